import { ASTRONOMICAL_UNIT_M, EARTH_RADIUS_M } from '@alidade/astro';
import { addCentralGradient } from './force.ts';
import type { Force, ForceState } from './force.ts';
import { discsSeenFrom, litFraction } from './shadow.ts';

export const PRESSURE_AT_1_AU = 4.56e-6;
/** More than the tangent of the penumbra's half-angle. */
const PENUMBRA_SLOPE = 0.005;

/**
 * Sunlight on a sphere. The gradient leaves out the motion of the shadow's edge, which is worth less than a millionth
 * of the gravity gradient.
 */
export class SolarPressure implements Force {
  private readonly strength: number;

  constructor(
    areaM2: number,
    private readonly cr: number,
    /** Where the Sun is in `ForceState.bodies`. */
    private readonly sunAt: number,
    /** Cr's place among the parameters, or −1. */
    private readonly crIndex: number,
  ) {
    this.strength = PRESSURE_AT_1_AU * ASTRONOMICAL_UNIT_M * ASTRONOMICAL_UNIT_M * areaM2;
  }

  add({ y, bodies, massKg, acceleration, gradient, partials, wantsPartials }: ForceState): void {
    const { sunAt, crIndex, cr } = this;
    const dx = y[0] - bodies[sunAt];
    const dy = y[1] - bodies[sunAt + 1];
    const dz = y[2] - bodies[sunAt + 2];
    const d2 = dx * dx + dy * dy + dz * dz;
    const distance = Math.sqrt(d2);

    const behind = (y[0] * dx + y[1] * dy + y[2] * dz) / distance;
    const reach = EARTH_RADIUS_M * (1 + PENUMBRA_SLOPE) + PENUMBRA_SLOPE * behind;
    const nearShadow = behind > 0 && y[0] * y[0] + y[1] * y[1] + y[2] * y[2] - behind * behind < reach * reach;
    const lit = nearShadow
      ? litFraction(discsSeenFrom([y[0], y[1], y[2]], [bodies[sunAt], bodies[sunAt + 1], bodies[sunAt + 2]]))
      : 1;

    const perCr = (lit * this.strength) / (massKg * d2 * distance);
    acceleration[0] += cr * perCr * dx;
    acceleration[1] += cr * perCr * dy;
    acceleration[2] += cr * perCr * dz;
    if (!wantsPartials) return;
    addCentralGradient(gradient, cr * perCr, (-3 * cr * perCr) / d2, dx, dy, dz);
    if (crIndex < 0) return;
    partials[3 * crIndex] = perCr * dx;
    partials[3 * crIndex + 1] = perCr * dy;
    partials[3 * crIndex + 2] = perCr * dz;
  }
}
