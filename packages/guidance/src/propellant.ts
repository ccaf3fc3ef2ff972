import { vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';

export const STANDARD_GRAVITY = 9.80665;

/** The rocket equation. The result is zero or negative. */
export function massChangeKg(massKg: number, deltaVMps: number, ispS: number): number {
  return massKg * Math.expm1(-Math.abs(deltaVMps) / (STANDARD_GRAVITY * ispS));
}

/** In the body, while a thruster fires. What its configuration does not determine is absent. */
export function forceAndTorque(thruster: {
  readonly thrustN?: number;
  readonly direction?: Vec3;
  readonly positionM?: Vec3;
  readonly torqueNm?: Vec3;
}): { forceN?: Vec3; torqueNm?: Vec3 } {
  const { thrustN, direction, positionM, torqueNm } = thruster;
  const forceN = direction && thrustN !== undefined ? vec3.scale(vec3.unit(direction), thrustN) : undefined;
  return { forceN, torqueNm: torqueNm ?? (forceN && positionM && vec3.cross(positionM, forceN)) };
}

/** On a spacecraft that keeps an axis on the Sun, and can fire at any phase about it. */
export interface SunPointedThruster {
  /** From the Sun to the force, in radians. */
  readonly sunAspect: number;
  /** With the losses of canting and pulsing. */
  readonly effectiveIspS: number;
}

export interface SunPointedSplit {
  /** For a burn of 1 m/s: what each firing gives, and its angle from the Sun, which is negative on the far side. */
  readonly shares: readonly { readonly thruster: number; readonly size: number; readonly angle: number }[];
  /** Of the burn as a whole. Over one ideal thruster's, it is the efficiency in this direction. */
  readonly effectiveIspS: number;
}

/** A burn this near to a thruster's own direction needs no second one. */
const ALIGNED = 1e-9;

/** The sizes of two firings that add up to a burn in their plane, given the three angles from the Sun. Undefined unless the burn lies between them. */
export function splitBetween(a: number, b: number, sunAspect: number, size: number): [number, number] | undefined {
  const spread = Math.sin(b - a);
  const [first, second] = [Math.sin(b - sunAspect), Math.sin(sunAspect - a)].map((sine) => (size * sine) / spread);
  return Math.abs(spread) > ALIGNED && first >= 0 && second >= 0 ? [first, second] : undefined;
}

/**
 * The firings of least propellant that add up to a burn at `sunAspect` (Hechler and Yáñez 2006, section 3.1.4), or
 * undefined if none do. They lie in the plane of the Sun and the burn, so that the linear program's optimum has at most two.
 */
export function splitSunPointed(
  thrusters: readonly SunPointedThruster[],
  sunAspect: number,
): SunPointedSplit | undefined {
  const firings = thrusters.flatMap((each, thruster) =>
    [1, -1].map((side) => ({ thruster, angle: side * each.sunAspect })),
  );
  const alone = firings.filter(({ angle }) => Math.abs(angle - sunAspect) < ALIGNED).map((a) => [{ ...a, size: 1 }]);
  const pairs = firings.flatMap((a, i) =>
    firings.slice(0, i).flatMap((b) => {
      const sizes = splitBetween(a.angle, b.angle, sunAspect, 1);
      return sizes?.every((size) => size >= ALIGNED / 2)
        ? [[a, b].map((firing, k) => ({ ...firing, size: sizes[k] }))]
        : [];
    }),
  );
  return [...alone, ...pairs]
    .map((shares) => ({
      shares,
      effectiveIspS: 1 / shares.reduce((sum, { size, thruster }) => sum + size / thrusters[thruster].effectiveIspS, 0),
    }))
    .sort((a, b) => b.effectiveIspS - a.effectiveIspS)
    .at(0);
}
