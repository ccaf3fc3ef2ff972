// A smooth curve through noisy values: the Kalman smoother of a quantity whose rate walks at random. The size of that
// walk is the likeliest one for the values, so nobody has to state a bandwidth.
import { findMinimum } from '@alidade/math';

/** Times are in usual sample intervals, and values in units of about one sample's noise. */
export interface Series {
  readonly times: Float64Array;
  /** NaN where there is none. */
  readonly values: Float64Array;
  readonly variances: Float64Array;
  /** 1 where the curve is known to step, so that it starts anew with the next value. */
  readonly steps?: Uint8Array;
  /** Set if it has no other steps. */
  readonly isSmooth?: boolean;
}

export interface Trend {
  /** The samples at which it starts anew, after the first. */
  readonly steps: readonly number[];
  /** NaN before the first value. */
  readonly values: Float64Array;
  readonly variances: Float64Array;
}

/** A value this many sigmas from its prediction is a step, and the curve starts anew there. */
const STEP_SIGMAS = 6;
const UNKNOWN_RATE_VARIANCE = 1e4;
/** The range of the walk's variance, in powers of ten: from a straight line through a day, to no smoothing at all. */
const [STIFFEST, LOOSEST, COARSE_STEP] = [-26, 4, 3];
/** A long series gives its walk from this many stretches: of the second many samples at first, then of the third. */
const [STRETCHES, ROUGH_SAMPLES, FINE_SAMPLES] = [4, 256, 16_384];
/** In powers of ten. Chunks that found their walks more roughly would differ at their seams. */
const WALK_TOLERANCE = 0.02;
/** The chi-square by which a walk must beat a straight line, and that a constant, so that the curve does not follow a chance wiggle. */
const SIGNIFICANT = 12;
/** A curve that follows more than the first many samples is judged again by their means, the second many to each. */
const [SLOW_SAMPLES, MEAN_SAMPLES] = [24, 12];
/** It is drawn through the means only if it follows this many of them. */
const DRAWN_MEANS = 20;
/** What the forward pass keeps of each sample: value, rate, their covariance, and 1 if the curve starts there. */
const KEPT = 6;

/** Returns twice the negative logarithm of the likelihood, but for a constant. */
function filterForward(series: Series, walk: number, from: number, to: number, kept?: Float64Array): number {
  const { times, values, variances, steps } = series;
  const limit = series.isSmooth ? Infinity : STEP_SIGMAS * STEP_SIGMAS;
  let hasStepped = false;
  let x = NaN;
  let rate = 0;
  let pxx = 0;
  let pxr = 0;
  let prr = 0;
  let cost = 0;
  let product = 1;
  for (let i = from; i < to; i++) {
    const dt = i > from ? times[i] - times[i - 1] : 0;
    x += rate * dt;
    pxx += dt * (2 * pxr + dt * (prr + (walk * dt) / 3));
    pxr += dt * (prr + (walk * dt) / 2);
    prr += walk * dt;
    let starts = 0;
    if (steps !== undefined && steps[i] === 1) hasStepped = true;
    if (!Number.isNaN(values[i])) {
      const innovation = values[i] - x;
      const total = pxx + variances[i];
      const weight = 1 / total;
      const square = innovation * innovation * weight;
      if (!hasStepped && square <= limit) {
        x += pxx * weight * innovation;
        rate += pxr * weight * innovation;
        prr -= pxr * pxr * weight;
        pxr *= variances[i] * weight;
        pxx *= variances[i] * weight;
        cost += square;
        product *= total;
      } else {
        x = values[i];
        rate = pxr = 0;
        pxx = variances[i];
        prr = UNKNOWN_RATE_VARIANCE;
        cost += STEP_SIGMAS * STEP_SIGMAS;
        starts = 1;
        hasStepped = false;
      }
      if (product > 1e100 || product < 1e-100) {
        cost += Math.log(product);
        product = 1;
      }
    }
    if (!kept) continue;
    kept[KEPT * i] = x;
    kept[KEPT * i + 1] = rate;
    kept[KEPT * i + 2] = pxx;
    kept[KEPT * i + 3] = pxr;
    kept[KEPT * i + 4] = prr;
    kept[KEPT * i + 5] = starts;
  }
  return cost + Math.log(product);
}

function costOver(series: Series, samples: number): (power: number) => number {
  const count = series.times.length;
  const [stretches, length] = count > STRETCHES * samples ? [STRETCHES, samples] : [1, count];
  return (power) => {
    let sum = 0;
    for (let k = 0; k < stretches; k++) {
      const from = Math.floor((k * (count - length)) / Math.max(1, stretches - 1));
      sum += filterForward(series, 10 ** power, from, from + length);
    }
    return sum;
  };
}

/**
 * The weighted means of a series, of which none reaches across one of `starts`. `leaps` says whether any value is as far
 * from the mean before it as a step would be.
 */
function meansOf(
  { times, values, variances }: Series,
  starts: Uint8Array | undefined,
  width: number,
): Series & { leaps: boolean } {
  const means = { times: [] as number[], values: [] as number[], variances: [] as number[], steps: [] as number[] };
  let leaps = false;
  for (let first = 0, end = 0, before = NaN; first < times.length; first = end) {
    let weight = 0;
    let time = 0;
    let value = 0;
    for (const until = times[first] + width; end < times.length && times[end] < until; end++) {
      if (starts !== undefined && end > first && starts[end] === 1) break;
      if (Number.isNaN(values[end])) continue;
      const share = 1 / variances[end];
      weight += share;
      time += share * times[end];
      value += share * values[end];
      if ((values[end] - before) * (values[end] - before) * share > STEP_SIGMAS * STEP_SIGMAS) leaps = true;
    }
    if (weight > 0) before = value / weight;
    means.times.push(weight > 0 ? time / weight : times[first]);
    means.values.push(value / weight);
    means.variances.push(1 / weight);
    means.steps.push(starts?.[first] ?? 0);
  }
  return {
    times: new Float64Array(means.times),
    values: new Float64Array(means.values),
    variances: new Float64Array(means.variances),
    steps: new Uint8Array(means.steps),
    isSmooth: true,
    leaps,
  };
}

/**
 * `spacing` is that of the series. A curve with the walk w follows about w^(−1/4) samples. If it is slow and has no steps,
 * the result has the means that it can be drawn through.
 */
function likeliestWalk(series: Series, spacing = 1, loosest = LOOSEST): { walk: number; means?: Series } {
  const rough = costOver(series, ROUGH_SAMPLES);
  let best = { power: STIFFEST, cost: Infinity };
  for (let power = STIFFEST; power <= loosest; power += COARSE_STEP) {
    const value = rough(power);
    if (value <= best.cost) best = { power, cost: value };
  }
  const slow = -4 * Math.log10(SLOW_SAMPLES * spacing);
  if (best.power > slow || series.times.length <= STRETCHES * ROUGH_SAMPLES) {
    const fine = costOver(series, FINE_SAMPLES);
    const { x } = findMinimum(fine, best.power - COARSE_STEP, best.power + COARSE_STEP, WALK_TOLERANCE);
    return { walk: 10 ** (fine(x) + SIGNIFICANT < fine(STIFFEST) ? x : STIFFEST) };
  }

  const width = MEAN_SAMPLES * spacing;
  let means = meansOf(series, series.steps, width);
  const hasSteps = !series.isSmooth && (means.leaps || means.steps?.includes(1));
  if (hasSteps) {
    // Steps are sought among single samples only: one that shows in the means alone is for the curve to follow.
    const kept = keptFor(series);
    filterForward(series, 10 ** slow, 0, series.times.length, kept);
    means = meansOf(
      series,
      new Uint8Array(series.times.length).map((_, i) => kept[KEPT * i + 5]),
      width,
    );
  }
  const { walk } = likeliestWalk(means, width, slow + 2 * COARSE_STEP);
  return { walk, means: hasSteps || walk > (DRAWN_MEANS * width) ** -4 ? undefined : means };
}

/** A straight line's ends are twice as uncertain as a constant, so it must earn its slope. */
function levelled({ values, variances }: Series, line: Trend): Trend {
  const [first, last] = [values.findIndex(Number.isFinite), values.findLastIndex(Number.isFinite)];
  let [weight, sum] = [0, 0];
  for (let i = first; i <= last; i++)
    if (Number.isFinite(values[i])) [weight, sum] = [weight + 1 / variances[i], sum + values[i] / variances[i]];
  const isLevel = (line.values[last] - sum / weight) ** 2 < SIGNIFICANT * (line.variances[last] - 1 / weight);
  return isLevel
    ? { steps: [], values: line.values.fill(sum / weight, first), variances: line.variances.fill(1 / weight) }
    : line;
}

/** A trend at other times, linear between its own. */
function resampled({ times: from }: Series, trend: Trend, { times, values }: Series): Trend {
  const result = { steps: [], values: new Float64Array(times.length), variances: new Float64Array(times.length) };
  const first = trend.values.findIndex(Number.isFinite);
  for (let i = 0, k = Math.max(0, first); i < times.length; i++) {
    while (k + 2 < from.length && from[k + 1] <= times[i]) k++;
    const next = Math.min(k + 1, from.length - 1);
    const share = next > k ? (times[i] - from[k]) / (from[next] - from[k]) : 0;
    result.values[i] = trend.values[k] + share * (trend.values[next] - trend.values[k]);
    result.variances[i] = trend.variances[k] + share * (trend.variances[next] - trend.variances[k]);
  }
  for (let i = 0; i < times.length && Number.isNaN(values[i]); i++) result.values[i] = NaN;
  return result;
}

let spare = new Float64Array(0);
const keptFor = ({ times }: Series): Float64Array =>
  spare.length < KEPT * times.length ? (spare = new Float64Array(KEPT * times.length)) : spare;

/** `given` is the variance that the rate gains in unit time. */
export function smoothTrend(series: Series, given?: number): Trend {
  const { walk, means } = given === undefined ? likeliestWalk(series) : { walk: given };
  if (!means) return smoothBack(series, walk);
  const trend = smoothBack(means, walk);
  return resampled(means, walk === 10 ** STIFFEST ? levelled(means, trend) : trend, series);
}

/** By Rauch, Tung and Striebel's recursion. */
function smoothBack(series: Series, walk: number): Trend {
  const { times } = series;
  const count = times.length;
  const kept = keptFor(series);
  filterForward(series, walk, 0, count, kept);
  const trend = { values: new Float64Array(count), variances: new Float64Array(count), steps: [] as number[] };
  for (let i = count - 1, at = KEPT * i, next = at + KEPT; i >= 0; i--, next = at, at -= KEPT) {
    if (i < count - 1 && kept[next + 5] === 0) {
      const dt = times[i + 1] - times[i];
      const pxx = kept[at + 2];
      const pxr = kept[at + 3];
      const prr = kept[at + 4];
      const mxx = pxx + dt * (2 * pxr + dt * (prr + (walk * dt) / 3));
      const mxr = pxr + dt * (prr + (walk * dt) / 2);
      const mrr = prr + walk * dt;
      // The gain [a b; c d] is P Φᵀ M⁻¹, with M the predicted covariance.
      const scale = 1 / (mxx * mrr - mxr * mxr);
      const a = ((pxx + dt * pxr) * mrr - pxr * mxr) * scale;
      const b = (pxr * mxx - (pxx + dt * pxr) * mxr) * scale;
      const c = ((pxr + dt * prr) * mrr - prr * mxr) * scale;
      const d = (prr * mxx - (pxr + dt * prr) * mxr) * scale;
      const dx = kept[next] - kept[at] - dt * kept[at + 1];
      const dr = kept[next + 1] - kept[at + 1];
      const exx = kept[next + 2] - mxx;
      const exr = kept[next + 3] - mxr;
      const err = kept[next + 4] - mrr;
      kept[at] += a * dx + b * dr;
      kept[at + 1] += c * dx + d * dr;
      kept[at + 2] += a * (a * exx + b * exr) + b * (a * exr + b * err);
      kept[at + 3] += c * (a * exx + b * exr) + d * (a * exr + b * err);
      kept[at + 4] += c * (c * exx + d * exr) + d * (c * exr + d * err);
    }
    if (kept[at + 5] === 1 && i > 0 && !Number.isNaN(kept[at - KEPT])) trend.steps.push(i);
    trend.values[i] = kept[at];
    trend.variances[i] = kept[at + 2];
  }
  return trend;
}
