// Fast sensors, whose samples within a second tell the filter no more than their weighted mean does. Each sample is
// referred to the pool's start by the gyro, so only the gyro's random walk since then is left out of its noise.
import { BIAS, mix } from './covariance.ts';
import type { Observation } from './sensor.ts';

/** A sensor that gives a whole attitude has at most this many residuals. */
const ROWS = 3;

export class MeasurementPool {
  /** The attitude's rows of the transition matrix from the pool's start. */
  readonly transition: Float64Array;
  /** For each sensor and row, the weighted sums of 1, the residual, and its partials by the core and the sensor's own states. */
  private readonly sums: Float64Array[];

  constructor(
    private readonly core: number,
    ownStates: readonly number[],
  ) {
    this.transition = new Float64Array(3 * core);
    this.sums = ownStates.map((own) => new Float64Array(ROWS * (2 + core + own)));
    this.clear();
  }

  /** The largest weight that any of the means has. */
  get weight(): number {
    let most = 0;
    for (const sums of this.sums)
      for (let at = 0; at < sums.length; at += sums.length / ROWS) most = Math.max(most, sums[at]);
    return most;
  }

  clear(): void {
    for (const sums of this.sums) sums.fill(0);
    this.transition.fill(0);
    for (let i = 0; i < 3; i++) this.transition[i * (this.core + 1)] = 1;
  }

  /** Follows one more step of the gyro. */
  advance(step: Float64Array): void {
    const { transition, core } = this;
    for (let j = 0; j < core; j++) {
      const x = transition[j];
      const y = transition[core + j];
      const z = transition[2 * core + j];
      for (let at = 0; at < step.length; at += core)
        transition[at + j] = step[at] * x + step[at + 1] * y + step[at + 2] * z + (j < BIAS ? 0 : step[at + j]);
    }
  }

  add(sensor: number, { residuals, variances, partials }: Observation, addedVariance: number): void {
    const { transition, core } = this;
    const sums = this.sums[sensor];
    const own = sums.length / ROWS - 2 - core;
    for (let row = 0, at = 0, from = 0; row < residuals.length; row++) {
      const weight = 1 / (variances[row] + addedVariance);
      const x = weight * partials[from++];
      const y = weight * partials[from++];
      const z = weight * partials[from++];
      sums[at++] += weight;
      sums[at++] += weight * residuals[row];
      for (let j = 0; j < core; j++)
        sums[at++] += x * transition[j] + y * transition[core + j] + z * transition[2 * core + j];
      for (let k = 0; k < own; k++) sums[at++] += weight * partials[from++];
    }
  }

  /** A sensor's means, with partials by the core's states at the pool's start and by its own. */
  means(sensor: number): Observation {
    const sums = this.sums[sensor];
    const width = sums.length / ROWS - 2;
    let rows = 0;
    while (rows < ROWS && sums[rows * (width + 2)] > 0) rows++;
    const [residuals, variances, partials] = [rows, rows, rows * width].map((length) => new Float64Array(length));
    for (let row = 0, at = 0; row < rows; row++) {
      variances[row] = 1 / sums[at++];
      residuals[row] = variances[row] * sums[at++];
      for (let k = 0; k < width; k++) partials[row * width + k] = variances[row] * sums[at++];
    }
    return { residuals, variances, partials };
  }

  /** Takes a correction of the states at the pool's start to its end. */
  carry(correction: Float64Array): void {
    mix(correction, 0, 1, this.transition, this.core);
  }
}
