import { mat3 } from '@alidade/math';
import { localToGcrf } from '../burns.ts';
import { indexOfParameter } from '../parameters.ts';
import type { Parameter } from '../parameters.ts';
import type { Disturbance } from '../process-noise.ts';
import type { Force, ForceState } from './force.ts';

/** The values that the random processes have during one step. It must follow solar pressure and drag. */
export class Disturbances implements Force {
  private readonly columns: number[];
  private readonly needsAxes: boolean;

  constructor(
    private readonly disturbances: readonly Disturbance[],
    parameters: readonly Parameter[],
  ) {
    this.columns = disturbances.map(({ parameter }) => indexOfParameter(parameters, parameter));
    this.needsAxes = disturbances.some(({ acts }) => acts === 'RTN');
  }

  add({ y, acceleration, partials, sunlight, drag }: ForceState): void {
    const local = this.needsAxes ? localToGcrf('RTN', y) : mat3.IDENTITY;
    this.disturbances.forEach(({ acts, axis, sigma, value }, k) => {
      const axes = acts === 'RTN' ? local : mat3.IDENTITY;
      for (let i = 0; i < 3; i++) {
        const push = sigma * (acts === 'solar-pressure' ? sunlight[i] : acts === 'drag' ? drag[i] : axes[3 * i + axis]);
        acceleration[i] += value * push;
        if (this.columns[k] >= 0) partials[3 * this.columns[k] + i] = push;
      }
    });
  }
}
