import { secondsBetween } from '@alidade/astro';
import { GAP_INTERVALS, usualIntervalS } from './samples.ts';

/** What a rate is: the mean over the interval that ends at its time tag, over the one that starts there, or the rate at the tag. */
export type RateSampling = 'mean-before' | 'mean-after' | 'instantaneous';

/** A step of more than this many usual intervals lacks a sample. Shorter ones are jitter of the time tags. */
const MISSING_INTERVALS = 1.5;

/**
 * Sums rates, which are given sample by sample for each axis, into the angles of a `Gyro`. A missing sample is
 * interpolated, and `bridged` counts those. The angle across a longer gap means nothing, and `GyroTrack` does not use it.
 */
export function sumRates(
  times: BigInt64Array,
  rates: Float64Array,
  sampling: RateSampling,
): { angles: Float64Array; bridged: number } {
  const axes = rates.length / times.length;
  const intervalS = usualIntervalS(times);
  const angles = new Float64Array(rates.length);
  let bridged = 0;
  for (let i = 1; i < times.length; i++) {
    const stepS = secondsBetween(times[i - 1], times[i]);
    const isGap = stepS > GAP_INTERVALS * intervalS;
    const missingS = stepS > MISSING_INTERVALS * intervalS ? stepS - intervalS : 0;
    if (missingS > 0 && !isGap) bridged++;
    const laterS = { 'mean-before': stepS - missingS / 2, 'mean-after': missingS / 2, instantaneous: stepS / 2 }[
      sampling
    ];
    for (let at = i * axes; at < (i + 1) * axes; at++)
      angles[at] = angles[at - axes] + (isGap ? 0 : rates[at] * laterS + rates[at - axes] * (stepS - laterS));
  }
  return { angles, bridged };
}
