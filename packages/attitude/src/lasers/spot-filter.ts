// Filters spots' centroids. What all spots share is measured once by each, and may be fast; what each does alone is
// usually slow. So the two are smoothed apart, each as far as its own data allows.
import { secondsBetween } from '@alidade/astro';
import { finiteValues, median } from '@alidade/math';
import { ATTITUDE_FLAGS } from '../flags.ts';
import { GAP_INTERVALS, usualIntervalS } from '../samples.ts';
import { findSpikes } from './spot-screening.ts';
import type { Spots } from './spot-screening.ts';
import { smoothTrend } from './trend.ts';

export interface FilteredSpots extends Spots {
  /** For each time and spot: the variances of h and v together, NaN if unknown; and ATTITUDE_FLAGS. */
  readonly variances: Float64Array;
  readonly flags: Uint8Array;
}

/** A spot fits poorly where the mean of this many of its residuals is off by that many of its sigmas. */
const [FIT_SAMPLES, FIT_SIGMAS] = [25, 5.5];
/** A spot's usual place comes from at most about this many samples. */
const PLACE_SAMPLES = 1000;

/** Each spot's usual place: in its distance from the best seen one, which their shared motion does not change. */
function usualPlaces(values: Float64Array, count: number): Float64Array {
  const length = values.length / count;
  const seen = new Uint32Array(count);
  for (let at = 0; at < values.length;)
    for (let spot = 0; spot < count; spot++) if (!Number.isNaN(values[at++])) seen[spot]++;
  const anchor = seen.indexOf(Math.max(...seen));
  const middle = (valueAt: (at: number) => number): number => {
    const stride = Math.ceil(length / PLACE_SAMPLES);
    const found = [];
    for (let i = 0; i < length; i++) {
      if (Number.isNaN(valueAt(i * count))) continue;
      found.push(valueAt(i * count));
      i += stride - 1;
    }
    return found.length > 0 ? median(Float64Array.from(found)) : NaN;
  };
  const origin = middle((at) => values[at + anchor]);
  return new Float64Array(count).map((_, spot) => {
    const apart = middle((at) => values[at + spot] - values[at + anchor]);
    return Number.isNaN(apart) ? middle((at) => values[at + spot]) : origin + apart;
  });
}

interface AxisFit {
  readonly fitted: Float64Array;
  readonly variances: Float64Array;
}

/** Fits one axis of all spots, in units of the noise. `steps` marks where all curves start anew. Returns whether it found more. */
function filterAxis(
  times: Float64Array,
  values: Float64Array,
  count: number,
  steps: Uint8Array,
  { fitted: own, variances }: AxisFit,
): boolean {
  const { length } = times;
  const places = usualPlaces(values, count);
  own.fill(0);
  variances.fill(0);
  let foundSteps = false;
  const shared = { times, steps, values: new Float64Array(length), variances: new Float64Array(length) };
  const single = { times, steps, values: new Float64Array(length), variances: new Float64Array(length) };
  const shareOut = (): void => {
    for (let i = 0; i < length; i++) {
      let sum = 0;
      let seen = 0;
      for (let spot = 0, at = i * count; spot < count; spot++, at++) {
        if (Number.isNaN(values[at])) continue;
        sum += values[at] - places[spot] - own[at];
        seen++;
      }
      shared.values[i] = sum / seen;
      shared.variances[i] = 1 / seen;
    }
  };

  shareOut();
  for (let spot = 0; spot < count; spot++) {
    for (let i = 0; i < length; i++) {
      // A spot that is seen alone says nothing about its place among the others.
      single.variances[i] = 1 - shared.variances[i];
      single.values[i] = single.variances[i] > 0 ? values[i * count + spot] - places[spot] - shared.values[i] : NaN;
    }
    const trend = smoothTrend(single);
    for (const step of trend.steps) {
      foundSteps ||= steps[step] === 0;
      steps[step] = 1;
    }
    for (let i = 0; i < length; i++) {
      if (Number.isNaN(trend.values[i])) continue;
      // Far from any company, the curve is worse than none: the spot's whole motion then counts as shared.
      if (Number.isNaN(single.values[i]) && !Number.isNaN(values[i * count + spot]) && trend.variances[i] > 1) continue;
      own[i * count + spot] = trend.values[i];
      variances[i * count + spot] += trend.variances[i];
    }
  }
  shareOut();
  const common = smoothTrend(shared);
  for (let i = 0; i < length; i++) {
    for (let spot = 0, at = i * count; spot < count; spot++, at++) {
      own[at] += places[spot] + common.values[i];
      variances[at] += common.variances[i];
    }
  }
  return foundSteps;
}

function flagPoorFits(measured: Float64Array, fitted: Float64Array, count: number, flags: Uint8Array): void {
  for (let spot = 0; spot < count; spot++) {
    for (let first = spot; first < measured.length; first += FIT_SAMPLES * count) {
      const end = Math.min(measured.length, first + FIT_SAMPLES * count);
      let sum = 0;
      let seen = 0;
      for (let at = first; at < end; at += count) {
        if (Number.isNaN(measured[at])) continue;
        sum += measured[at] - fitted[at];
        seen++;
      }
      if (Math.abs(sum) <= FIT_SIGMAS * Math.sqrt(seen)) continue;
      for (let at = first; at < end; at += count) flags[at] |= ATTITUDE_FLAGS.poorFit;
    }
  }
}

/**
 * `noise` is that of one centroid along each axis. Where a spot lacks one centroid, or has a wild one, the curve stands in
 * for it, flagged `rejected`. A longer hole of up to `maxGapS` is flagged `gap`, and has no variance. Any other stays empty.
 */
export function filterSpots(spots: Spots, noise: number, maxGapS: number): FilteredSpots {
  const { count } = spots;
  const intervalS = usualIntervalS(spots.times) || 1;
  const times = finiteValues(spots.times.length, (i) => secondsBetween(spots.times[0], spots.times[i]) / intervalS);
  const lacks = findSpikes(spots, noise);
  for (let at = 0; at < lacks.length; at++)
    if (Number.isNaN(spots.tangents[2 * at] + spots.tangents[2 * at + 1])) lacks[at] = 1;

  const [tangents, variances] = [new Float64Array(2 * lacks.length), new Float64Array(lacks.length)];
  const [flags, values] = [new Uint8Array(lacks.length), new Float64Array(lacks.length)];
  const fit = { fitted: new Float64Array(lacks.length), variances: new Float64Array(lacks.length) };
  for (let axis = 0; axis < 2; axis++) {
    for (let at = 0; at < lacks.length; at++) values[at] = lacks[at] ? NaN : spots.tangents[2 * at + axis] / noise;
    // One spot's step moves the mean, and so shows faintly in all the others: too faintly for them to find it.
    const steps = new Uint8Array(times.length);
    if (filterAxis(times, values, count, steps, fit)) filterAxis(times, values, count, steps, fit);
    flagPoorFits(values, fit.fitted, count, flags);
    for (let at = 0; at < lacks.length; at++) {
      tangents[2 * at + axis] = fit.fitted[at] * noise;
      variances[at] += fit.variances[at] * noise * noise;
    }
  }

  for (let spot = lacks.includes(1) ? 0 : count; spot < count; spot++) {
    for (let first = 0, end = 0; first < times.length; first = ++end) {
      while (end < times.length && lacks[end * count + spot]) end++;
      if (end === first) continue;
      const hole = times[end] - times[first - 1];
      const { rejected, gap, noSolution } = ATTITUDE_FLAGS;
      const flag = hole <= GAP_INTERVALS ? rejected : hole * intervalS <= maxGapS ? gap : noSolution;
      for (let at = first * count + spot; at < end * count; at += count) {
        flags[at] |= flag;
        if (flag !== rejected) variances[at] = NaN;
        if (flag === noSolution) tangents[2 * at] = tangents[2 * at + 1] = NaN;
      }
    }
  }
  return { times: spots.times, count, tangents, variances, flags };
}
