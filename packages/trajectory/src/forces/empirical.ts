import { mat3, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { localToGcrf } from '../burns.ts';
import { indexOfParameter } from '../parameters.ts';
import type { Parameter } from '../parameters.ts';
import type { Force, ForceState } from './force.ts';

/** An acceleration of unknown cause, such as a leak, that is linear in time. A term with a sigma is estimated. */
export interface Empirical {
  readonly frame: 'GCRF' | 'RTN';
  readonly accelerationMps2?: Vec3;
  readonly rateMps3?: Vec3;
  /** In UTC: when the rate has added nothing yet. */
  readonly epoch?: string;
  readonly sigmaMps2?: number;
  readonly rateSigmaMps3?: number;
}

/** The three components of the constant term (order 0) or of the rate (order 1). */
export const empiricalParameters = ({ frame, epoch }: Empirical, order: 0 | 1): Parameter[] =>
  [0, 1, 2].map((axis) => ({ kind: 'acceleration', order, axis, frame, since: epoch }));

/** The turning of RTN with the state is left out of the partials. */
export class EmpiricalAcceleration implements Force {
  private readonly columns: number[][];

  constructor(
    private readonly model: Empirical,
    /** From the model's epoch to the propagation's. */
    private readonly offsetS: number,
    parameters: readonly Parameter[],
  ) {
    this.columns = ([0, 1] as const).map((order) =>
      empiricalParameters(model, order).map((each) => indexOfParameter(parameters, each)),
    );
  }

  add({ t, y, acceleration, partials }: ForceState): void {
    const { frame, accelerationMps2 = vec3.ZERO, rateMps3 = vec3.ZERO } = this.model;
    const axes = frame === 'RTN' ? localToGcrf(frame, y) : mat3.IDENTITY;
    const elapsedS = t + this.offsetS;
    for (let axis = 0; axis < 3; axis++) {
      const [constant, rate] = [this.columns[0][axis], this.columns[1][axis]];
      for (let i = 0; i < 3; i++) {
        const along = axes[3 * i + axis];
        acceleration[i] += along * (accelerationMps2[axis] + elapsedS * rateMps3[axis]);
        if (constant >= 0) partials[3 * constant + i] = along;
        if (rate >= 0) partials[3 * rate + i] = along * elapsedS;
      }
    }
  }
}
