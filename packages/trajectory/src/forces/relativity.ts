import { SPEED_OF_LIGHT_MPS } from '@alidade/astro';
import type { Force, ForceState } from './force.ts';

/** The Earth's Schwarzschild term (Petit and Luzum 2010, eq. 10.12). Its partials, a billionth of gravity's, are left out. */
export class Relativity implements Force {
  constructor(private readonly gm: number) {}

  add({ y, acceleration }: ForceState): void {
    const r2 = y[0] * y[0] + y[1] * y[1] + y[2] * y[2];
    const r = Math.sqrt(r2);
    const k = this.gm / (SPEED_OF_LIGHT_MPS * SPEED_OF_LIGHT_MPS * r2 * r);
    const radial = k * ((4 * this.gm) / r - (y[3] * y[3] + y[4] * y[4] + y[5] * y[5]));
    const along = 4 * k * (y[0] * y[3] + y[1] * y[4] + y[2] * y[5]);
    for (let i = 0; i < 3; i++) acceleration[i] += radial * y[i] + along * y[3 + i];
  }
}
