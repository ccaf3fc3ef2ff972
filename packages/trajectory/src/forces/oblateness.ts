import { BODIES, EARTH_J2, EARTH_RADIUS_M } from '@alidade/astro';
import type { EarthRotation } from '@alidade/astro';
import { addCentralGradient } from './force.ts';
import type { Force, ForceState } from './force.ts';

/** The Earth's J2, about the ITRF z axis of date. */
export class Oblateness implements Force {
  private readonly strength = -1.5 * EARTH_J2 * BODIES.earth.gm * EARTH_RADIUS_M * EARTH_RADIUS_M;

  constructor(private readonly earth: EarthRotation) {}

  add({ t, y, acceleration, gradient, wantsPartials }: ForceState): void {
    const rotation = this.earth.itrfToGcrf(t);
    const r2 = y[0] * y[0] + y[1] * y[1] + y[2] * y[2];
    const height = y[0] * rotation[2] + y[1] * rotation[5] + y[2] * rotation[8];
    const sinSquared = (height * height) / r2;
    const k = this.strength / (r2 * r2 * Math.sqrt(r2));
    const radial = k * (1 - 5 * sinSquared);
    for (let i = 0; i < 3; i++) acceleration[i] += radial * y[i] + 2 * k * height * rotation[3 * i + 2];
    if (!wantsPartials) return;

    addCentralGradient(gradient, radial, (k * (35 * sinSquared - 5)) / r2, y[0], y[1], y[2]);
    const mixed = (-10 * k * height) / r2;
    for (let i = 0; i < 3; i++) {
      const pole = rotation[3 * i + 2];
      for (let j = 0; j < 3; j++)
        gradient[3 * i + j] += (mixed * y[i] + 2 * k * pole) * rotation[3 * j + 2] + mixed * pole * y[j];
    }
  }
}
