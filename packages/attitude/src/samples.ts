import { nanoseconds, secondsBetween } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { finiteValues, lastAtOrBefore, median, quat } from '@alidade/math';
import type { Quaternion } from '@alidade/math';
import { ATTITUDE_FLAGS } from './flags.ts';

/** What is known between a sample and the next. */
export const LINK = { continuous: 0, bridged: 1, none: 2 } as const;

/** An attitude history, in order of time. Plain data. */
export interface AttitudeSamples {
  readonly times: BigInt64Array;
  /** Body to ICRF, four numbers each, with continuous signs. NaN where there is no solution. */
  readonly quaternions: Float64Array;
  /** About the body axes in rad², as xx, yy, zz, xy, xz, yz. NaN where it is unknown. */
  readonly covariances: Float32Array;
  readonly flags: Uint16Array;
  readonly links: Uint8Array;
}

export interface AttitudePoint {
  readonly quaternion?: Quaternion;
  /** The variances about x, y and z; NaN if unknown. */
  readonly variances: readonly number[];
  /** The covariances xy, xz and yz, likewise. */
  readonly cross: readonly number[];
  readonly flags: number;
}

export const UNKNOWN_COVARIANCE: readonly number[] = [NaN, NaN, NaN, NaN, NaN, NaN];
const UNKNOWN = { variances: [NaN, NaN, NaN], cross: [NaN, NaN, NaN] };

/** Samples further apart than this many usual intervals have a gap between them. One missing sample makes none. */
export const GAP_INTERVALS = 2.5;

const [STRETCHES, STRETCH_INTERVALS] = [64, 64];

/** The median time between samples at different times; 0 if there are none. */
export function usualIntervalS(times: BigInt64Array): number {
  // A long series is judged by stretches that are evenly spread.
  const skipped = Math.max(0, Math.floor((times.length - 1) / STRETCHES) - STRETCH_INTERVALS);
  const intervals = finiteValues(skipped > 0 ? STRETCHES * STRETCH_INTERVALS : times.length - 1, (k) => {
    const i = k + skipped * Math.floor(k / STRETCH_INTERVALS);
    return secondsBetween(times[i], times[i + 1]) || NaN;
  });
  return intervals.length > 0 ? median(intervals) : 0;
}

const SLOWED_SAMPLES = 10;

/** Where many samples in a row first come so far apart that each interval counts as a gap. */
export function slowedFrom(times: BigInt64Array): Instant | undefined {
  const longest = nanoseconds(GAP_INTERVALS * usualIntervalS(times));
  for (let i = 1, inRow = 0; i < times.length; i++) {
    inRow = times[i] - times[i - 1] > longest ? inRow + 1 : 0;
    if (inRow === SLOWED_SAMPLES) return times[i - SLOWED_SAMPLES];
  }
  return undefined;
}

function allocate(count: number): AttitudeSamples {
  return {
    times: new BigInt64Array(count),
    quaternions: new Float64Array(4 * count),
    covariances: new Float32Array(6 * count),
    flags: new Uint16Array(count),
    links: new Uint8Array(count),
  };
}

function copyInto(target: AttitudeSamples, source: AttitudeSamples, at: number): void {
  target.times.set(source.times, at);
  target.quaternions.set(source.quaternions, 4 * at);
  target.covariances.set(source.covariances, 6 * at);
  target.flags.set(source.flags, at);
  target.links.set(source.links, at);
}

/** A view that shares its memory. */
export function sliceSamples(samples: AttitudeSamples, from: number, to: number): AttitudeSamples {
  return {
    times: samples.times.subarray(from, to),
    quaternions: samples.quaternions.subarray(4 * from, 4 * to),
    covariances: samples.covariances.subarray(6 * from, 6 * to),
    flags: samples.flags.subarray(from, to),
    links: samples.links.subarray(from, to),
  };
}

/** A copy that goes on, by this link, to one more sample. */
export function withSample(samples: AttitudeSamples, link: number, next: AttitudeSamples): AttitudeSamples {
  const count = samples.times.length;
  const all = allocate(count + 1);
  copyInto(all, samples, 0);
  copyInto(all, next, count);
  all.links[count - 1] = link;
  return all;
}

/** Builds a history sample by sample, and works out how each is linked to the next. */
export class SampleWriter {
  private samples = allocate(1024);
  private count = 0;
  /** Where the last solution's quaternion is. */
  private lastAt = 0;
  private lastHasSolution = false;

  /** Samples up to this far apart are continuous even without a gyro between them. */
  continuityS = 0;

  /** Longer gaps than `maxGapS` get no values. */
  constructor(private readonly maxGapS: number) {}

  /** `carried` says that a gyro links it to the sample before. A time that is not later than the last is ignored. */
  add(
    time: Instant,
    quaternion: ArrayLike<number> | undefined,
    covariance: ArrayLike<number>,
    flags: number,
    carried = false,
  ): void {
    const index = this.count;
    if (index > 0 && time <= this.samples.times[index - 1]) return;
    if (index === this.samples.times.length) this.reserve(Math.ceil(index / 2));
    const { times, quaternions, covariances, links } = this.samples;
    if (quaternion && this.lastHasSolution) {
      const apart = carried ? 0 : secondsBetween(times[index - 1], time);
      links[index - 1] = apart <= this.continuityS ? LINK.continuous : apart <= this.maxGapS ? LINK.bridged : LINK.none;
    }
    times[index] = time;
    if (quaternion) {
      let alike = 0;
      for (let i = 0; i < 4; i++) alike += quaternion[i] * quaternions[this.lastAt + i];
      this.lastAt = 4 * index;
      for (let i = 0; i < 4; i++) quaternions[4 * index + i] = alike < 0 ? -quaternion[i] : quaternion[i];
      for (let i = 0; i < 6; i++) covariances[6 * index + i] = covariance[i];
    } else {
      quaternions.fill(NaN, 4 * index, 4 * index + 4);
      covariances.fill(NaN, 6 * index, 6 * index + 6);
    }
    this.samples.flags[index] = quaternion ? flags : flags | ATTITUDE_FLAGS.noSolution;
    links[index] = LINK.none;
    this.lastHasSolution = quaternion !== undefined;
    this.count++;
  }

  /** Whether a solution at this time would follow the last one without a gap. */
  isContinuousWith(time: Instant): boolean {
    return this.lastHasSolution && secondsBetween(this.samples.times[this.count - 1], time) <= this.continuityS;
  }

  finish(): AttitudeSamples {
    return sliceSamples(this.samples, 0, this.count);
  }

  /** Makes room for this many more. */
  reserve(more: number): void {
    const before = this.samples;
    if (this.count + more <= before.times.length) return;
    this.samples = allocate(this.count + more);
    copyInto(this.samples, before, 0);
  }
}

/** The attitude at a time within the samples' span. */
export function attitudeAt(
  { times, quaternions, covariances, flags, links }: AttitudeSamples,
  time: Instant,
): AttitudePoint {
  const index = lastAtOrBefore(times, time);
  const blend = (fraction: number): Pick<AttitudePoint, 'variances' | 'cross'> => {
    const entry = (k: number): number =>
      covariances[6 * index + k] +
      (fraction && fraction * (covariances[6 * index + 6 + k] - covariances[6 * index + k]));
    return { variances: [entry(0), entry(1), entry(2)], cross: [entry(3), entry(4), entry(5)] };
  };
  if (times[index] === time) {
    const quaternion = flags[index] & ATTITUDE_FLAGS.noSolution ? undefined : quat.at(quaternions, 4 * index);
    return { quaternion, ...blend(0), flags: flags[index] };
  }
  if (index < 0 || links[index] === LINK.none) return { ...UNKNOWN, flags: ATTITUDE_FLAGS.noSolution };

  const fraction = Number(time - times[index]) / Number(times[index + 1] - times[index]);
  const quaternion = quat.slerp(quat.at(quaternions, 4 * index), quat.at(quaternions, 4 * index + 4), fraction);
  const inherited = flags[index] | flags[index + 1];
  if (links[index] === LINK.bridged) return { quaternion, ...UNKNOWN, flags: inherited | ATTITUDE_FLAGS.gap };
  return { quaternion, ...blend(fraction), flags: inherited };
}

/** Sets a flag on the samples within a span. */
export function flagSpan({ times, flags }: AttitudeSamples, { start, stop }: Span, flag: number): void {
  for (let i = lastAtOrBefore(times, start - 1n) + 1; i < times.length && times[i] <= stop; i++) flags[i] |= flag;
}

/** From the first to the last time of each run of samples that pass a test. */
export function spansWhere(
  times: BigInt64Array,
  holds: (sample: number) => boolean,
  joinsNext: (sample: number) => boolean = () => true,
): Span[] {
  const spans = [];
  for (let first = 0, last = 0; first < times.length; first = ++last) {
    if (!holds(first)) continue;
    while (last + 1 < times.length && holds(last + 1) && joinsNext(last)) last++;
    spans.push({ start: times[first], stop: times[last] });
  }
  return spans;
}
