import { secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { lastAtOrBefore, quat, vec3 } from '@alidade/math';
import type { Mat3, Quaternion, Vec3 } from '@alidade/math';
import { LINK, attitudeAt } from '../samples.ts';
import type { AttitudePoint, AttitudeSamples } from '../samples.ts';
import { unpackCovariance } from '../single-frame/fix.ts';

/** All that a history says about one time. The rate and the covariance are about the body axes, and NaN if unknown. */
export interface AttitudeMotion {
  readonly attitude?: Quaternion;
  readonly rate: Vec3;
  readonly covariance: Mat3;
  readonly flags: number;
}

const UNKNOWN_RATE: Vec3 = [NaN, NaN, NaN];

/** The mean rate from a sample to the next. A jump is held as two samples a nanosecond apart, and has none. */
function slopeAfter(
  { times, quaternions, links }: AttitudeSamples,
  i: number,
): { rate: Vec3; seconds: number } | undefined {
  if (i < 0 || i + 1 >= times.length || links[i] !== LINK.continuous || times[i + 1] - times[i] === 1n)
    return undefined;
  const seconds = secondsBetween(times[i], times[i + 1]);
  const turn = quat.difference(quat.at(quaternions, 4 * i), quat.at(quaternions, 4 * i + 4));
  return { rate: vec3.scale(turn, 1 / seconds), seconds };
}

/** Consecutive chunks of samples, of which neighbours share one unless a gap parts them. */
export class AttitudeHistory {
  private readonly starts: BigInt64Array;

  constructor(readonly chunks: readonly AttitudeSamples[]) {
    this.starts = BigInt64Array.from(chunks, ({ times }) => times[0]);
  }

  /** At a time within the samples, without the rate. */
  pointAt(time: Instant): AttitudePoint {
    return attitudeAt(this.chunks[lastAtOrBefore(this.starts, time)], time);
  }

  /**
   * At a time within the samples. Between two of them the rate is that of the interpolation. At one, it is the slope of
   * the parabola through it and its neighbours, or the mean rate on one side if the other has a gap.
   */
  at(time: Instant): AttitudeMotion {
    const chunk = lastAtOrBefore(this.starts, time);
    const samples = this.chunks[chunk];
    const { quaternion: attitude, variances, cross, flags } = attitudeAt(samples, time);
    const covariance = unpackCovariance([...variances, ...cross]);
    const i = lastAtOrBefore(samples.times, time);
    const after = attitude && slopeAfter(samples, i);
    if (!attitude || samples.times[i] !== time)
      return { attitude, rate: after?.rate ?? UNKNOWN_RATE, covariance, flags };
    const earlier =
      i === 0 && chunk > 0 && this.chunks[chunk - 1].times.at(-1) === time ? this.chunks[chunk - 1] : undefined;
    const before = earlier ? slopeAfter(earlier, earlier.times.length - 2) : slopeAfter(samples, i - 1);
    if (!before || !after) return { attitude, rate: (before ?? after)?.rate ?? UNKNOWN_RATE, covariance, flags };
    const share = before.seconds / (before.seconds + after.seconds);
    const rate = vec3.add(vec3.scale(before.rate, 1 - share), vec3.scale(after.rate, share));
    return { attitude, rate, covariance, flags };
  }
}
