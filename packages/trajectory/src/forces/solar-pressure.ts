import { ASTRONOMICAL_UNIT_M, EARTH_RADIUS_M } from '@alidade/astro';
import { addCentralGradient } from './force.ts';
import type { Force, ForceState } from './force.ts';
import type { Plates } from './plates.ts';
import { discsSeenFrom, litFraction } from './shadow.ts';

export const PRESSURE_AT_1_AU = 4.56e-6;
/** More than the tangent of the penumbra's half-angle. */
const PENUMBRA_SLOPE = 0.005;

/**
 * Sunlight on a sphere or on plates. The gradient leaves out the motion of the shadow's edge, which is worth less than a
 * millionth of the gravity gradient, and it leaves out plates altogether.
 */
export class SolarPressure implements Force {
  private readonly plates?: Plates;
  private readonly strength = PRESSURE_AT_1_AU * ASTRONOMICAL_UNIT_M * ASTRONOMICAL_UNIT_M;

  constructor(
    /** A sphere's cross-section in m², or the plates. */
    surface: number | Plates,
    /** For plates, the factor that takes its place. */
    private readonly cr: number,
    /** Where the Sun is in `ForceState.bodies`. */
    private readonly sunAt: number,
    /** Cr's place among the parameters, or −1. */
    private readonly crIndex: number,
  ) {
    if (typeof surface === 'number') this.strength *= surface;
    else this.plates = surface;
  }

  add(state: ForceState): void {
    const { y, bodies, massKg, acceleration, gradient, partials, sunlight } = state;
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
    const area = this.plates?.sunlitArea(state);
    for (let i = 0; i < 3; i++) {
      const push = perCr * (area ? distance * area[i] : i === 0 ? dx : i === 1 ? dy : dz);
      acceleration[i] += sunlight[i] = cr * push;
      if (crIndex >= 0) partials[3 * crIndex + i] = push;
    }
    if (state.wantsPartials && !area) addCentralGradient(gradient, cr * perCr, (-3 * cr * perCr) / d2, dx, dy, dz);
  }
}
