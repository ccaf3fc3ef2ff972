// Ties a gyro's record, gaps and all, to the attitudes that the roll drift is fitted to.
import { secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { DEGREE, lastAtOrBefore, quat, vec3 } from '@alidade/math';
import { GyroTrack, spansSpace } from '../gyro.ts';
import type { Gyro } from '../gyro.ts';
import type { AttitudeFix } from '../single-frame/index.ts';
import { fitRollDrift } from './roll-drift.ts';
import type { RollDrift, RollSample } from './roll-drift.ts';

export type TimedFix = AttitudeFix & { readonly time: Instant };

/** A sense axis this near to body x is a roll gyro. */
const ALONG_X = 1e-3;
/** Turns about x no longer add up once the body turns this far about another axis between two fixes. */
const MOST_CROSS_TURN = 5 * DEGREE;
const FEWEST_FIXES = 10;

/** A track whose rate about x is the gyro's. Undefined if its axes cannot tell that rate. */
export function rollTrack(gyro: Gyro): GyroTrack | undefined {
  const epoch = gyro.times.at(0) ?? 0n;
  if (spansSpace(gyro.axes)) return new GyroTrack(gyro, epoch);
  const roll = gyro.axes.findIndex(([, y, z]) => Math.hypot(y, z) < ALONG_X);
  if (roll < 0) return undefined;
  const angles = new Float64Array(3 * gyro.times.length).map((_, k) =>
    k % 3 === 0 ? gyro.angles[(k / 3) * gyro.axes.length + roll] / gyro.axes[roll][0] : 0,
  );
  return new GyroTrack({ ...gyro, axes: vec3.AXES, angles }, epoch);
}

function stretchesOf(fixes: readonly TimedFix[], track: GyroTrack): RollSample[][] {
  const { times, runs } = track;
  const angles = new Float64Array(times.length);
  for (const { first, last } of runs)
    for (let i = first; i < last; i++) angles[i + 1] = angles[i] + track.rateAfter(i)[0] * (times[i + 1] - times[i]);

  const stretches: RollSample[][] = [];
  let [runIndex, lastRun] = [0, -1];
  for (const { time, attitude, covariance } of fixes) {
    const t = secondsBetween(track.epoch, time);
    while (runIndex < runs.length && times[runs[runIndex].last] < t) runIndex++;
    const run = runs.at(runIndex);
    if (!run || t < times[run.first]) continue;
    const before = stretches.at(-1)?.at(-1);
    const [, pitch, yaw] = before ? quat.difference(before.attitude, attitude) : vec3.ZERO;
    if (runIndex !== lastRun || Math.hypot(pitch, yaw) > MOST_CROSS_TURN) stretches.push([]);
    lastRun = runIndex;
    const i = lastAtOrBefore(times, t);
    const gyroAngle = angles[i] + track.rateAt(run, t)[0] * (t - times[i]);
    stretches[stretches.length - 1].push({ t, attitude, rollSigma: Math.sqrt(covariance[0]), gyroAngle });
  }
  return stretches.filter(({ length }) => length >= FEWEST_FIXES);
}

/**
 * The weighted mean of the drifts in the stretches in which the gyro has no gap and the body turns about x alone.
 * Undefined if there is no such stretch.
 */
export function meanRollDrift(
  fixes: readonly TimedFix[],
  track: GyroTrack,
): Pick<RollDrift, 'driftRadS' | 'sigmaRadS'> | undefined {
  const walk = track.gyro.angleRandomWalk * Math.sqrt(track.geometry[0]);
  const fits = stretchesOf(fixes, track).map((stretch) => fitRollDrift(stretch, walk));
  if (fits.length === 0) return undefined;
  const weight = fits.reduce((sum, { sigmaRadS }) => sum + sigmaRadS ** -2, 0);
  const driftRadS = fits.reduce((sum, fit) => sum + fit.driftRadS / fit.sigmaRadS ** 2, 0) / weight;
  const scatter = fits.reduce((sum, fit) => sum + ((fit.driftRadS - driftRadS) / fit.sigmaRadS) ** 2, 0);
  return { driftRadS, sigmaRadS: Math.sqrt(Math.max(1, scatter / Math.max(1, fits.length - 1)) / weight) };
}
