import { secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { lastAtOrBefore, matrix, median, pseudoInverse, quat, vec3, wrapSigned } from '@alidade/math';
import type { Mat3, Quaternion, Vec3 } from '@alidade/math';
import { BIAS } from './covariance.ts';
import { GAP_INTERVALS, usualIntervalS } from './samples.ts';

/** Rate-integrating gyros on three or more axes. Angles are in radians, and the noise is that of each sense axis. */
export interface Gyro {
  /** Of its valid samples, ascending. */
  readonly times: BigInt64Array;
  /** The accumulated angle about each axis, sample by sample. */
  readonly angles: Float64Array;
  /** In the body frame. Their length is their scale, which is 1 unless it has been calibrated. */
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
  /** Of each axis's direction, of its scale as a fraction, and of the time tags in seconds. */
  readonly axisSigma: number;
  readonly scaleSigma: number;
  readonly timeSigma: number;
}

/** Samples `first` to `last`, with no gap between them. It serves from one interval before to one after. */
export interface GyroRun {
  readonly first: number;
  readonly last: number;
  readonly fromS: number;
  readonly toS: number;
}

/** A lasting change of the drift, in the body frame. The covariances say how well its size and its time are known. */
export interface DriftStep {
  /** The sample from which it holds. */
  readonly sample: number;
  /** In rad/s. It is taken off the rates. */
  readonly change: Vec3;
  readonly rateCovariance: Mat3;
  readonly angleCovariance: Mat3;
}

function combinationOf(axes: readonly Vec3[]): matrix.Matrix | undefined {
  const inverse = pseudoInverse(matrix.create(axes.length, 3, (i, j) => axes[i][j]));
  return inverse?.values.every((value) => Math.abs(value) < 1e3) ? inverse : undefined;
}

export const spansSpace = (axes: readonly Vec3[]): boolean => combinationOf(axes) !== undefined;

/** The matrix that turns the sense axes' readings into a body vector (Smith, Bae and Schutz, eq. 6). */
export function gyroCombination(axes: readonly Vec3[]): matrix.Matrix {
  const combination = combinationOf(axes);
  if (combination) return combination;
  throw new AlidadeError('invalid-input', "the gyro's axes lie in one plane, so they cannot sense every rotation");
}

export const withoutAxis = (gyro: Gyro, axis: number): Gyro => ({
  ...gyro,
  axes: gyro.axes.filter((_, i) => i !== axis),
  angles: gyro.angles.filter((_, i) => i % gyro.axes.length !== axis),
});

/** Places among the gyro's errors, which gyro-errors.ts describes. The bias comes first. */
export const [MATRIX, LATENESS] = [3, 12];

/** A reading has jumped if its rate differs from its neighbours' by this many times the noise, and by as many times their own changes. */
const JUMP_FACTOR = 20;
const JUMP_NEIGHBOURS = 4;
const NEARBY = 6;

/**
 * A gyro's readings as body rates. Across a gap a counter may have wrapped any number of times, and across a jump it is
 * wrong, so no rate is formed there: the readings fall into runs, and the filter finds the attitude anew in each.
 */
export class GyroTrack {
  /** Seconds from the epoch. */
  readonly times: Float64Array;
  readonly runs: GyroRun[] = [];
  readonly jumps: number;
  readonly combination: matrix.Matrix;
  /** Scales a sense axis's variance into a covariance in the body frame. */
  readonly geometry: Mat3;
  /** Of one reading, about the worst body axis. */
  readonly readoutVariance: number;
  readonly errorCount: number;
  /** The mean rate from each sample to the next; NaN across a gap. */
  readonly rates: Float64Array;
  private readonly turned = new Float64Array(4);
  private lastInterval = 0;

  constructor(
    readonly gyro: Gyro,
    readonly epoch: Instant,
    readonly steps: readonly DriftStep[] = [],
  ) {
    this.combination = gyroCombination(gyro.axes);
    this.geometry = matrix.square(this.combination).values;
    this.readoutVariance =
      gyro.readoutNoise * gyro.readoutNoise * Math.max(this.geometry[0], this.geometry[4], this.geometry[8]);
    this.errorCount = gyro.axisSigma + gyro.scaleSigma + gyro.timeSigma > 0 ? LATENESS + 1 : MATRIX;
    const times = (this.times = new Float64Array(gyro.times.length));
    for (let i = 0; i < times.length; i++) times[i] = secondsBetween(epoch, gyro.times[i]);
    const intervalS = usualIntervalS(gyro.times);
    this.rates = this.formRates(intervalS);

    const noise = Math.hypot((2 * gyro.readoutNoise) / intervalS, gyro.angleRandomWalk / Math.sqrt(intervalS));
    let jumps = 0;
    for (let i = 0, first = 0; i < times.length; i++) {
      const isGap = Number.isNaN(this.rates[3 * i]);
      if (!isGap && !this.hasJumped(i, noise)) continue;
      if (i > first) this.runs.push({ first, last: i, fromS: times[first] - intervalS, toS: times[i] + intervalS });
      if (i > first && !isGap) jumps++;
      first = i + 1;
    }
    this.jumps = jumps;
    for (const run of this.runs) this.addConing(run);
    for (const { sample, change } of steps)
      for (let i = 3 * sample; i < this.rates.length; i++) this.rates[i] -= change[i % 3];
  }

  /** Another run's gyro has not had the steps of its drift taken off, so they go back into the bias among these states. */
  restoreSteps(values: Float64Array, time: Instant): void {
    for (const { sample, change } of this.steps)
      if (this.gyro.times[sample] <= time) values.set(vec3.add(vec3.at(values, BIAS), change), BIAS);
  }

  /** The mean body rate from a sample to the next. */
  rateAfter(sample: number): Vec3 {
    return vec3.at(this.rates, 3 * sample);
  }

  /** How far one sense axis turns from a sample to the next. */
  senseAngleAfter(sample: number, axis: number): number {
    const { angles, axes, wrap } = this.gyro;
    const change = angles[(sample + 1) * axes.length + axis] - angles[sample * axes.length + axis];
    return wrap === undefined ? change : wrapSigned(change, wrap);
  }

  /** As measured. */
  rateAt(run: GyroRun, seconds: number): Vec3 {
    return this.rateAfter(this.intervalAt(run, seconds));
  }

  /** How the body turns from one time to a later one within a run: attitude(to) = attitude(from) × the result. */
  rotation(run: GyroRun, fromS: number, toS: number, errors: Float64Array): Quaternion {
    const { turned } = this;
    turned[0] = turned[1] = turned[2] = 0;
    turned[3] = 1;
    this.carry(turned, run, fromS, toS, errors, 0);
    return quat.at(turned);
  }

  /** Turns an attitude in place by that rotation. The gyro's errors begin at `at`. */
  carry(attitude: Float64Array, run: GyroRun, fromS: number, toS: number, errors: Float64Array, at: number): void {
    const { times, rates } = this;
    const isCalibrated = this.errorCount === MATRIX;
    const late = isCalibrated ? 0 : errors[at + LATENESS];
    for (let t = fromS + late, i = this.intervalAt(run, t); t < toS + late; i++) {
      const end = i === run.last - 1 ? toS + late : Math.min(toS + late, times[i + 1]);
      const u = rates[3 * i];
      const v = rates[3 * i + 1];
      const w = rates[3 * i + 2];
      let x = u - errors[at];
      let y = v - errors[at + 1];
      let z = w - errors[at + 2];
      if (!isCalibrated) {
        const k = at + MATRIX;
        x -= errors[k] * u + errors[k + 1] * v + errors[k + 2] * w;
        y -= errors[k + 3] * u + errors[k + 4] * v + errors[k + 5] * w;
        z -= errors[k + 6] * u + errors[k + 7] * v + errors[k + 8] * w;
      }
      quat.turnInPlace(attitude, 0, x * (end - t), y * (end - t), z * (end - t));
      t = end;
    }
  }

  private intervalAt(run: GyroRun, seconds: number): number {
    const { times } = this;
    // Times are mostly asked for in order, each a few samples from the one before.
    let i = Math.max(0, this.lastInterval - NEARBY);
    const end = Math.min(times.length - 1, i + 3 * NEARBY);
    if (times[i] <= seconds && seconds < times[end]) while (times[i + 1] <= seconds) i++;
    else i = lastAtOrBefore(times, seconds);
    this.lastInterval = i;
    return Math.max(run.first, Math.min(i, run.last - 1));
  }

  private formRates(intervalS: number): Float64Array {
    const { times, combination } = this;
    const { axes } = this.gyro;
    const rates = new Float64Array(3 * times.length).fill(NaN, -3);
    for (let i = 0; i + 1 < times.length; i++) {
      const duration = times[i + 1] - times[i] <= GAP_INTERVALS * intervalS ? times[i + 1] - times[i] : NaN;
      for (let axis = 0; axis < axes.length; axis++) {
        const rate = this.senseAngleAfter(i, axis) / duration;
        for (let k = 0; k < 3; k++) rates[3 * i + k] += combination.values[k * axes.length + axis] * rate;
      }
    }
    return rates;
  }

  /**
   * A rate whose axis turns within an interval rotates the body by more than its integral. This is the term in 1/6 of
   * Smith, Bae and Schutz's eq. 191, for unequal intervals; its other term comes from composing the turns one by one.
   */
  private addConing({ first, last }: GyroRun): void {
    const { times, rates } = this;
    for (let i = last - 1, at = 3 * i; i > first; i--, at -= 3) {
      const dt = times[i + 1] - times[i];
      const share = (dt * dt) / (6 * (times[i + 1] - times[i - 1]));
      const x = rates[at - 2] * rates[at + 2] - rates[at - 1] * rates[at + 1];
      const y = rates[at - 1] * rates[at] - rates[at - 3] * rates[at + 2];
      const z = rates[at - 3] * rates[at + 1] - rates[at - 2] * rates[at];
      rates[at] += share * x;
      rates[at + 1] += share * y;
      rates[at + 2] += share * z;
    }
  }

  /** A real change of rate lasts, so each rate lies between those on either side of it. That of a bad reading sticks out. */
  private hasJumped(interval: number, noise: number): boolean {
    const before = this.change(interval, interval - 1);
    if (before <= JUMP_FACTOR * noise) return false;
    const after = this.change(interval, interval + 1);
    const least = Number.isNaN(before) ? after : Number.isNaN(after) ? before : Math.min(before, after);
    if (!(least > JUMP_FACTOR * noise) || Math.hypot(before, after) < this.change(interval - 1, interval + 1))
      return false;
    const changes = new Float64Array(2 * JUMP_NEIGHBOURS + 2)
      .map((_, k) => this.change(interval - JUMP_NEIGHBOURS + k, interval - JUMP_NEIGHBOURS + k - 1))
      .filter(Number.isFinite);
    return least > JUMP_FACTOR * median(changes);
  }

  private change(a: number, b: number): number {
    const { rates } = this;
    if (Math.min(a, b) < 0 || 3 * Math.max(a, b) >= rates.length) return NaN;
    const x = rates[3 * a] - rates[3 * b];
    const y = rates[3 * a + 1] - rates[3 * b + 1];
    const z = rates[3 * a + 2] - rates[3 * b + 2];
    return Math.sqrt(x * x + y * y + z * z);
  }
}
