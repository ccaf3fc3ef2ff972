// How a camera turns on its bench, from spots whose sources are fixed to that bench (Smith, Bae and Schutz, section 4.3.2).
import { secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { lastAtOrBefore, matrix } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { usualIntervalS } from '../samples.ts';
import { findSpikes } from './spot-screening.ts';
import type { Spots } from './spot-screening.ts';
import { smoothTrend } from './trend.ts';

export interface ReferenceMotion {
  /** Of the samples in which at least two spots were seen. */
  readonly times: BigInt64Array;
  /** About the camera's x, y and z: its true alignment is the nominal one, turned by these angles. */
  readonly angles: readonly Float64Array[];
  readonly variances: readonly Float64Array[];
}

/** `nominal` has the h and v that each spot has when the camera is aligned as it is configured. */
export function referenceMotion(spots: Spots, nominal: Float64Array, noise: number): ReferenceMotion {
  const { count, tangents } = spots;
  const spikes = findSpikes(spots, noise);
  // The spots move against the camera's turn.
  const partials = Array.from({ length: count }, (_, spot) => {
    const [h, v] = nominal.subarray(2 * spot);
    return [h * v, -1 - h * h, v, 1 + v * v, -h * v, -h];
  }).flat();
  const covariances = new Map<number, Float64Array>();
  const covarianceOf = (seen: number): Float64Array => {
    const rows = matrix.create(3, 2 * count, (axis, k) => (seen & (1 << (k >> 1)) ? partials[3 * k + axis] : 0));
    const covariance = matrix.invert(matrix.square(rows)).values;
    covariances.set(seen, covariance);
    return covariance;
  };

  const { length } = spots.times;
  const times = new BigInt64Array(length);
  const series = [0, 1, 2].map(() => ({ values: new Float64Array(length), variances: new Float64Array(length) }));
  const right = new Float64Array(3);
  let solved = 0;
  for (let i = 0; i < length; i++) {
    let seen = 0;
    right.fill(0);
    for (let spot = 0, at = i * count; spot < count; spot++, at++) {
      const h = (tangents[2 * at] - nominal[2 * spot]) / noise;
      const v = (tangents[2 * at + 1] - nominal[2 * spot + 1]) / noise;
      if (spikes[at] || Number.isNaN(h + v)) continue;
      seen |= 1 << spot;
      for (let k = 0; k < 3; k++) right[k] += partials[6 * spot + k] * h + partials[6 * spot + 3 + k] * v;
    }
    if ((seen & (seen - 1)) === 0) continue;
    const p = covariances.get(seen) ?? covarianceOf(seen);
    for (let k = 0; k < 3; k++) {
      series[k].values[solved] = p[3 * k] * right[0] + p[3 * k + 1] * right[1] + p[3 * k + 2] * right[2];
      series[k].variances[solved] = p[4 * k];
    }
    times[solved++] = spots.times[i];
  }

  const intervalS = usualIntervalS(spots.times) || 1;
  const elapsed = new Float64Array(solved).map((_, i) => secondsBetween(times[0], times[i]) / intervalS);
  const trends = series.map(({ values, variances }) => {
    const unit = Math.sqrt(variances[0]);
    const trend = smoothTrend({
      times: elapsed,
      values: values.map((value) => value / unit),
      variances: variances.map((variance) => variance / (unit * unit)),
    });
    return {
      angles: trend.values.map((value) => value * unit * noise),
      variances: trend.variances.map((variance) => variance * (unit * noise) ** 2),
    };
  });
  return {
    times: times.subarray(0, solved),
    angles: trends.map(({ angles }) => angles),
    variances: trends.map(({ variances }) => variances),
  };
}

/** The motion is known up to this far from a sample of it. */
const REACH_S = 1;

/**
 * The turn across the boresight at the nearest sample, and the sum of its two variances. The turn about the boresight is
 * left out: spots so close together give it a hundred times less well, and it hardly moves a beam.
 */
export function tiltAt(motion: ReferenceMotion, time: Instant): { turn: Vec3; variance: number } | undefined {
  const { times, angles, variances } = motion;
  const before = lastAtOrBefore(times, time);
  const i =
    before < 0 || (before + 1 < times.length && times[before + 1] - time < time - times[before]) ? before + 1 : before;
  if (i >= times.length || Math.abs(secondsBetween(times[i], time)) > REACH_S) return undefined;
  return { turn: [angles[0][i], angles[1][i], 0], variance: variances[0][i] + variances[1][i] };
}
