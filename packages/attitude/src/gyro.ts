import { secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { lastAtOrBefore, matrix, pseudoInverse, quat, wrapSigned } from '@alidade/math';
import type { Mat3, Quaternion, Vec3 } from '@alidade/math';
import { GAP_INTERVALS, usualIntervalS } from './samples.ts';

/** Rate-integrating gyros on three or more axes. Angles are in radians, and the noise is that of each sense axis. */
export interface Gyro {
  /** Of its valid samples, ascending. */
  readonly times: BigInt64Array;
  /** The accumulated angle about each axis, sample by sample. */
  readonly angles: Float64Array;
  /** Unit vectors in the body frame. */
  readonly axes: readonly Vec3[];
  /** The angle after which the counters start again, if they do. */
  readonly wrap?: number;
  /** In rad/√s. */
  readonly angleRandomWalk: number;
  /** In rad/s^1.5. */
  readonly rateRandomWalk: number;
  /** Of one reading, rounding included. It does not accumulate. */
  readonly readoutNoise: number;
  /** In rad/s. */
  readonly biasSigma: number;
}

/** Samples `first` to `last`, with no gap between them. It serves from one interval before to one after. */
export interface GyroRun {
  readonly first: number;
  readonly last: number;
  readonly fromS: number;
  readonly toS: number;
}

/** The matrix that turns the sense axes' readings into a body vector (Smith, Bae and Schutz, eq. 6). */
export function gyroCombination(axes: readonly Vec3[]): matrix.Matrix {
  const inverse = pseudoInverse(matrix.create(axes.length, 3, (i, j) => axes[i][j]));
  if (inverse && inverse.values.every((value) => Math.abs(value) < 1e3)) return inverse;
  throw new AlidadeError('invalid-input', "the gyro's axes lie in one plane, so they cannot sense every rotation");
}

/**
 * A gyro's readings as body rates. Across a gap, a counter may have wrapped any number of times, so no rate is formed
 * there: the readings fall into runs, and the filter finds the attitude anew in each.
 */
export class GyroTrack {
  /** Seconds from the epoch. */
  readonly times: Float64Array;
  readonly runs: GyroRun[] = [];
  /** Scales a sense axis's variance into a covariance in the body frame. */
  readonly geometry: Mat3;
  /** The mean rate from each sample to the next. */
  private readonly rates: Float64Array;

  constructor(
    readonly gyro: Gyro,
    epoch: Instant,
  ) {
    const { angles, axes, wrap } = gyro;
    const combination = gyroCombination(axes);
    this.geometry = matrix.square(combination).values;
    const times = (this.times = new Float64Array(gyro.times.length).map((_, i) =>
      secondsBetween(epoch, gyro.times[i]),
    ));
    this.rates = new Float64Array(3 * times.length);
    const intervalS = usualIntervalS(gyro.times);

    for (let i = 0, first = 0; i < times.length; i++) {
      const duration = times[i + 1] - times[i];
      if (!(duration <= GAP_INTERVALS * intervalS)) {
        if (i > first) this.runs.push({ first, last: i, fromS: times[first] - intervalS, toS: times[i] + intervalS });
        first = i + 1;
        continue;
      }
      for (let axis = 0; axis < axes.length; axis++) {
        const change = angles[(i + 1) * axes.length + axis] - angles[i * axes.length + axis];
        const rate = (wrap === undefined ? change : wrapSigned(change, wrap)) / duration;
        for (let k = 0; k < 3; k++) this.rates[3 * i + k] += combination.values[k * axes.length + axis] * rate;
      }
    }
  }

  /** How the body turns from one time to a later one within a run: attitude(to) = attitude(from) × the result. */
  rotation(
    run: GyroRun,
    fromS: number,
    toS: number,
    bias: ArrayLike<number>,
    hint = lastAtOrBefore(this.times, fromS),
  ): Quaternion {
    const { times, rates } = this;
    let rotation = quat.IDENTITY;
    for (let i = Math.max(run.first, Math.min(hint, run.last - 1)), t = fromS; t < toS; i++) {
      const end = i === run.last - 1 ? toS : Math.min(toS, times[i + 1]);
      const dt = end - t;
      rotation = quat.turn(rotation, [
        (rates[3 * i] - bias[0]) * dt,
        (rates[3 * i + 1] - bias[1]) * dt,
        (rates[3 * i + 2] - bias[2]) * dt,
      ]);
      t = end;
    }
    return rotation;
  }
}
