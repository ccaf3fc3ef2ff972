// What a burn costs by its direction, for a spacecraft that keeps one axis on the Sun and may turn about it (Hechler
// and Yáñez 2006, section 3.1.4).
import { mat3, vec3 } from '@alidade/math';
import type { Mat3, Vec3 } from '@alidade/math';
import { splitBetween } from '../propellant.ts';
import type { Variable } from './minimise.ts';

export interface DesignThruster {
  readonly name: string;
  /** Between its thrust and the direction to the Sun. Without it, the spacecraft turns to point it anywhere. */
  readonly sunAspect?: number;
  /** The delta-v that it gives for each m/s of equivalent delta-v. */
  readonly efficiency: number;
}

/** A burn as a function of a few variables, in which its cost is linear. Vectors are in the axes of `sunAxes`. */
export interface BurnShape {
  readonly variables: readonly Variable[];
  vector(x: readonly number[]): Vec3;
  /** The cheapest variables that give the vector, or if none do, ones that come near. */
  fit(vector: Vec3): number[];
  /** What each thruster gives. */
  shares(x: readonly number[]): { name: string; deltaVMps: number }[];
}

/** Its columns point to the Sun, along the ecliptic, and to the north of it. */
export function sunAxes(toSun: Vec3, eclipticPole: Vec3): Mat3 {
  const [sun, trace] = [vec3.unit(toSun), vec3.unit(vec3.cross(eclipticPole, toSun))];
  return mat3.transpose(mat3.fromRows(sun, trace, vec3.cross(sun, trace)));
}

export const costOf = ({ variables }: BurnShape, x: readonly number[]): number =>
  variables.reduce((sum, { price }, j) => sum + price * x[j], 0);

const ANGLE: Variable = { price: 0, scale: 0.15, min: -Infinity, max: Infinity };
const size = (price: number): Variable => ({ price, scale: 15, min: 0, max: Infinity });
const about = (axial: number, radial: number, phase: number): Vec3 => [
  axial,
  radial * Math.cos(phase),
  radial * Math.sin(phase),
];

const spherical = (v: Vec3): number[] => [vec3.norm(v), vec3.angle(v, [1, 0, 0]), Math.atan2(v[2], v[1])];

/** The variables are each thruster's delta-v and their common phase; or where it can point anywhere, a size and two angles. */
export function burnShape(given: readonly DesignThruster[]): BurnShape {
  const thrusters = given.flatMap(({ sunAspect, ...rest }) => (sunAspect === undefined ? [] : { ...rest, sunAspect }));
  if (thrusters.length === 0)
    return {
      variables: [size(1 / (given.at(0)?.efficiency ?? 1)), ANGLE, ANGLE],
      vector: ([mps, aspect, phase]) => about(mps * Math.cos(aspect), mps * Math.sin(aspect), phase),
      fit: spherical,
      shares: ([deltaVMps]) => given.map(({ name }) => ({ name, deltaVMps })),
    };
  // To push nearer to the Sun's line than any thruster points, the nearest fires again half a turn later.
  const sorted = thrusters.toSorted((a, b) => a.sunAspect - b.sunAspect);
  const opposed = [...new Set([sorted[0], sorted[sorted.length - 1]])]
    .filter(({ sunAspect }) => Math.sin(sunAspect) > 1e-9)
    .map((thruster) => ({ ...thruster, sunAspect: -thruster.sunAspect }));
  const firings = [...thrusters, ...opposed];
  const sum = (x: readonly number[], part: (angle: number) => number): number =>
    firings.reduce((total, { sunAspect }, j) => total + x[j] * part(sunAspect), 0);

  const shape: BurnShape = {
    variables: [...firings.map(({ efficiency }) => size(1 / efficiency)), ANGLE],
    vector: (x) => about(sum(x, Math.cos), sum(x, Math.sin), x[firings.length]),
    fit(vector) {
      const [mps, aspect, phase] = spherical(vector);
      const only = (amounts: Record<number, number>): number[] => [...firings.map((_, j) => amounts[j] ?? 0), phase];
      const pairs = firings.flatMap(({ sunAspect: a }, i) =>
        firings.slice(0, i).flatMap(({ sunAspect: b }, j) => {
          const sizes = splitBetween(a, b, aspect, mps);
          return sizes ? [only({ [i]: sizes[0], [j]: sizes[1] })] : [];
        }),
      );
      if (pairs.length > 0) return pairs.reduce((a, b) => (costOf(shape, b) < costOf(shape, a) ? b : a));
      const offsets = firings.map(({ sunAspect }) => Math.abs(sunAspect - aspect));
      const nearest = Math.min(...offsets);
      return only({ [offsets.indexOf(nearest)]: mps * Math.max(0, Math.cos(nearest)) });
    },
    shares: (x) =>
      thrusters.map(({ name }) => ({
        name,
        deltaVMps: firings.reduce((total, firing, j) => total + (firing.name === name ? x[j] : 0), 0),
      })),
  };
  return shape;
}
