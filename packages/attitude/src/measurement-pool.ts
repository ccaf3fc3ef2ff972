// Fast sensors, whose samples within a second tell the filter no more than one fitted attitude does. Each sample is
// referred to the pool's start by the gyro, so only the gyro's random walk since then is left out of its noise.
import { chainTransition, mix } from './covariance.ts';
import type { Observation } from './sensor.ts';

/** An axis with less than this share of the weight, beyond what the others tell of it, has not been measured. */
const NEGLIGIBLE = 1e-10;

export class MeasurementPool {
  /** The attitude's rows of the transition matrix from the pool's start. */
  readonly transition: Float64Array;
  /**
   * For each sensor, a row for each axis of the attitude. It sums, weighted by the partial by that axis: the partials by
   * all three, the residual, and the partials by the core's states at the pool's start and by the sensor's own.
   */
  private readonly sums: Float64Array[];

  constructor(
    private readonly core: number,
    ownStates: readonly number[],
  ) {
    this.transition = new Float64Array(3 * core);
    this.sums = ownStates.map((own) => new Float64Array(3 * (4 + core + own)));
    this.clear();
  }

  /** The largest inverse variance that a sensor's samples give about an axis. */
  get weight(): number {
    let most = 0;
    for (const sums of this.sums) for (let i = 0; i < 3; i++) most = Math.max(most, sums[i * (sums.length / 3 + 1)]);
    return most;
  }

  clear(): void {
    for (const sums of this.sums) sums.fill(0);
    this.transition.fill(0);
    for (let i = 0; i < 3; i++) this.transition[i * (this.core + 1)] = 1;
  }

  /** Follows one more step of the gyro. */
  advance(step: Float64Array): void {
    chainTransition(this.transition, step);
  }

  add(sensor: number, { residuals, variances, partials }: Observation, addedVariance: number): void {
    const { transition, core } = this;
    const sums = this.sums[sensor];
    const width = (sums.length / 3) | 0;
    for (let row = 0, from = 0; row < residuals.length; row++) {
      const weight = 1 / (variances[row] + addedVariance);
      const x = partials[from];
      const y = partials[from + 1];
      const z = partials[from + 2];
      for (let at = 0, j = -4; at < width; at++, j++) {
        let value;
        if (j === -1) value = residuals[row];
        else if (j < 0 || j >= core) value = partials[from++];
        else value = x * transition[j] + y * transition[core + j] + z * transition[2 * core + j];
        value *= weight;
        sums[at] += x * value;
        sums[width + at] += y * value;
        sums[2 * width + at] += z * value;
      }
    }
  }

  /** Up to three independent residuals that stand for a sensor's samples. It may be asked once for each pool. */
  reduce(sensor: number): Observation {
    const sums = this.sums[sensor];
    const width = sums.length / 3;
    const least = NEGLIGIBLE * (sums[0] + sums[width + 1] + sums[2 * width + 2]);
    const [residuals, variances, partials] = [3, 3, 3 * (width - 4)].map((length) => new Float64Array(length));
    let rows = 0;
    for (let i = 0, at = 0; i < 3; i++, at += width) {
      const weight = sums[at + i];
      if (!(weight > least)) continue;
      for (let later = at + width; later < sums.length; later += width)
        for (let k = 0, share = sums[later + i] / weight; k < width; k++) sums[later + k] -= share * sums[at + k];
      for (let k = 4; k < width; k++) partials[rows * (width - 4) + k - 4] = sums[at + k] / weight;
      residuals[rows] = sums[at + 3] / weight;
      variances[rows++] = 1 / weight;
    }
    return { residuals: residuals.subarray(0, rows), variances, partials };
  }

  /** Takes a correction of the states at the pool's start to its end. */
  carry(correction: Float64Array): void {
    mix(correction, 0, 1, this.transition, this.core);
  }
}
