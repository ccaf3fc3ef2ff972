// With more than three sense axes, some combinations of their readings do not change when the body turns. What does
// change in them is the gyros' own error.
import { lastAtOrBefore } from '@alidade/math';
import type { GyroTrack } from './gyro.ts';

/** A lasting change in the rate of the parity. */
export interface ParityStep {
  /** The gyro's sample from which it holds. */
  readonly sample: number;
  /** Counting only the time that the gyro's runs cover. */
  readonly timeSigmaS: number;
  /** The length of the gaps that are so near that the step may lie in them. */
  readonly gapS: number;
  /** On each sense axis, in rad/s: the part of the change that no rotation explains. */
  readonly change: readonly number[];
  /** Of the change, along any unit combination of the axes. */
  readonly sigma: number;
}

export interface Parity {
  /** The parity's scatter over a few seconds, as a multiple of what the stated noise gives. */
  readonly noiseRatio: number;
  /** In order of time. */
  readonly steps: readonly ParityStep[];
}

const POINT_INTERVAL_S = 0.25;
const STEP_SIGMAS = 6;
/** The search ends here: so many steps are no longer single events. */
export const MOST_STEPS = 12;
/** In points. Windows grow from the shortest by doubling. */
const [SHORTEST_WINDOW, NOISE_WINDOW] = [2, 8];

/** The readings, summed over the gyro's runs and thinned to points. */
class ParitySeries {
  readonly samples: number[] = [];
  /** For each point: the time covered by runs, the number of runs begun, the body's three angles, and each axis's parity angle. */
  private readonly sums: number[] = [];
  private readonly width: number;

  constructor(private readonly track: GyroTrack) {
    const { times, runs, rates, gyro } = track;
    const axes = Float64Array.from(gyro.axes.flat());
    const sum = new Float64Array((this.width = 5 + gyro.axes.length));
    for (const run of runs) {
      sum[1]++;
      for (let i = run.first, since = Infinity; i <= run.last; i++) {
        if (since > 0.99 * POINT_INTERVAL_S || (i === run.last && run === runs.at(-1))) {
          this.samples.push(i);
          for (const value of sum) this.sums.push(value);
          since = 0;
        }
        if (i === run.last) break;
        const dt = times[i + 1] - times[i];
        const x = rates[3 * i] * dt;
        const y = rates[3 * i + 1] * dt;
        const z = rates[3 * i + 2] * dt;
        since += dt;
        sum[0] += dt;
        sum[2] += x;
        sum[3] += y;
        sum[4] += z;
        for (let axis = 0; axis < gyro.axes.length; axis++)
          sum[5 + axis] +=
            track.senseAngleAfter(i, axis) - (axes[3 * axis] * x + axes[3 * axis + 1] * y + axes[3 * axis + 2] * z);
      }
    }
  }

  secondsAt = (point: number): number => this.track.times[this.samples[point]];

  /** The time between two points that no run covers. */
  gapsBetween = (a: number, c: number): number =>
    this.secondsAt(c) - this.secondsAt(a) - (this.sums[c * this.width] - this.sums[a * this.width]);

  /** The mean rate from point b to c, less that from a to b, with the variance that sound gyros would give it. */
  compare(a: number, b: number, c: number): { change: number[]; variance: number; chiSquare: number } {
    const { sums, width } = this;
    const { angleRandomWalk, rateRandomWalk, readoutNoise, axisSigma, scaleSigma } = this.track.gyro;
    const rise = (from: number, to: number, k: number): number => sums[to * width + k] - sums[from * width + k];
    const [before, after] = [rise(a, b, 0), rise(b, c, 0)];
    const bend = (k: number): number => rise(b, c, k) / after - rise(a, b, k) / before;
    const readings = (1 + rise(a, b, 1)) / before ** 2 + (1 + rise(b, c, 1)) / after ** 2 + 1 / (before * after);
    const variance =
      angleRandomWalk ** 2 * (1 / before + 1 / after) +
      rateRandomWalk ** 2 * ((before + after) / 3 + this.gapsBetween(a, c)) +
      2 * readoutNoise ** 2 * readings +
      Math.max(axisSigma, scaleSigma) ** 2 * (bend(2) ** 2 + bend(3) ** 2 + bend(4) ** 2);
    const change = [];
    let sum = 0;
    for (let k = 5; k < width; k++) sum += change[change.push(bend(k)) - 1] ** 2;
    return { change, variance, chiSquare: sum / variance };
  }
}

function noiseRatioOf(series: ParitySeries, freedom: number): number {
  let [sum, count] = [0, 0];
  for (let b = NOISE_WINDOW; b + NOISE_WINDOW < series.samples.length; b += NOISE_WINDOW, count++)
    sum += Math.min(series.compare(b - NOISE_WINDOW, b, b + NOISE_WINDOW).chiSquare / freedom, STEP_SIGMAS ** 2);
  // One window of nominal noise is counted in, so that a short series has a ratio too.
  return Math.sqrt((sum + 1) / (count + 1));
}

/** The point between two others at which the rate changes most clearly, if its chi-square exceeds the threshold. */
function clearestStep(series: ParitySeries, first: number, last: number, threshold: number): number | undefined {
  let best = { chiSquare: threshold, a: 0, c: 0 };
  for (let window = SHORTEST_WINDOW; window < last - first; window *= 2) {
    for (let b = first + 1; b < last; b += Math.max(1, window / 4)) {
      const [a, c] = [Math.max(first, b - window), Math.min(last, b + window)];
      const { chiSquare } = series.compare(a, b, c);
      if (chiSquare > best.chiSquare) best = { chiSquare, a, c };
    }
  }
  let [corner, clearest] = [-1, 0];
  for (let b = best.a + 1; b < best.c; b++) {
    const { chiSquare } = series.compare(best.a, b, best.c);
    if (chiSquare > clearest) [corner, clearest] = [b, chiSquare];
  }
  return corner < 0 ? undefined : corner;
}

/** Undefined if there are only three axes, or if no noise is stated to judge them by. */
export function checkParity(track: GyroTrack): Parity | undefined {
  const { axes, angleRandomWalk, readoutNoise } = track.gyro;
  const freedom = axes.length - 3;
  if (freedom === 0 || angleRandomWalk + readoutNoise === 0 || track.runs.length === 0) return undefined;
  const series = new ParitySeries(track);
  const noiseRatio = noiseRatioOf(series, freedom);
  const inflation = Math.max(1, noiseRatio);
  const threshold = (inflation * (STEP_SIGMAS + Math.sqrt(freedom) - 1)) ** 2;

  // Each step that is found splits its stretch in two, and both are searched again.
  const corners = [0, series.samples.length - 1];
  for (let i = 0; i + 1 < corners.length && corners.length - 2 < MOST_STEPS;) {
    const corner = clearestStep(series, corners[i], corners[i + 1], threshold);
    if (corner === undefined) i++;
    else corners.splice(lastAtOrBefore(corners, corner) + 1, 0, corner);
  }

  const steps = corners.slice(1, -1).map((b, i): ParityStep => {
    const [first, last] = [corners[i], corners[i + 2]];
    let best = series.compare(b - 1, b, b + 1);
    for (let window = 2; window < 2 * (last - first); window *= 2) {
      const next = series.compare(Math.max(first, b - window), b, Math.min(last, b + window));
      if (next.variance < best.variance) best = next;
    }
    // A random walk hides a corner for some five times as long as the step takes to outgrow it.
    const size = Math.hypot(...best.change) / inflation;
    const spacing = (series.secondsAt(b + 1) - series.secondsAt(b - 1) - series.gapsBetween(b - 1, b + 1)) / 2;
    const timeSigmaS = Math.hypot(5 * (angleRandomWalk / size) ** 2, readoutNoise / size, spacing / 2);
    const reach = Math.ceil((STEP_SIGMAS * timeSigmaS) / spacing);
    const gapS = series.gapsBetween(Math.max(first, b - reach), Math.min(last, b + reach));
    return {
      sample: series.samples[b],
      timeSigmaS,
      gapS,
      change: best.change,
      sigma: inflation * Math.sqrt(best.variance),
    };
  });
  return { noiseRatio, steps };
}
