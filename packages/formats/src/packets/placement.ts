// Gives readings of the on-board clock their times. A reading gets one only if a single partition can have made it, and
// that partition has pairs on both sides of it.
import { ALL_TIME, earlier, formatUtc, hull, intersection, later, overlaps } from '@alidade/astro';
import type { Instant, LeapSeconds, Span } from '@alidade/astro';
import { lastAtOrBefore } from '@alidade/math';
import { formatReading, mostDrift, UNSTATED } from './correlation.ts';
import type { ClockCorrelation, Partition } from './correlation.ts';
import { columnSpan, NO_TIME } from './instants.ts';

/** Readings that get no time, for one reason. */
export interface Uncorrelated {
  readonly reason: 'no-pairs' | 'before-pairs' | 'after-pairs' | 'ambiguous' | 'no-partition';
  /** Ambiguous readings are listed under each partition that can have made them. */
  readonly partition?: number;
  readonly readings: Span;
  /** When they may have been taken. */
  readonly during: Span;
  readonly count: number;
}

/** Joins those of one reason and partition. */
export function addUncorrelated(list: Uncorrelated[], next: Uncorrelated): void {
  const at = list.findIndex(({ reason, partition }) => reason === next.reason && partition === next.partition);
  if (at < 0) return void list.push(next);
  const { readings, during, count } = list[at];
  list[at] = {
    ...next,
    readings: hull(readings, next.readings),
    during: hull(during, next.during),
    count: count + next.count,
  };
}

const EXPLANATIONS: Record<Uncorrelated['reason'], string> = {
  'no-pairs': 'there are no pairs for them: upload some',
  'before-pairs': 'they lie before the first pair: upload an earlier one',
  'after-pairs': 'they lie after the last pair: upload a later one',
  ambiguous:
    'the clock may have shown them on either side of a reset: configure the parameter that counts its partitions, or send the telemetry again with takenAfter and takenBefore',
  'no-partition':
    'no known partition can have shown them then: upload the pairs that follow a reset, or check takenAfter and takenBefore',
};

export function describeUncorrelated(each: Uncorrelated, leapSeconds: LeapSeconds): string {
  const { reason, partition, readings, during, count } = each;
  const from = during.start === ALL_TIME.start ? '' : ` from ${formatUtc(during.start, leapSeconds)}`;
  const to = during.stop === ALL_TIME.stop ? '' : ` up to ${formatUtc(during.stop, leapSeconds)}`;
  const inPartition = partition === undefined ? '' : ` in partition ${partition}`;
  const place = inPartition + from + to;
  return `on-board time ${formatReading(readings.start)} s to ${formatReading(readings.stop)} s (${count} readings${place && `, perhaps${place}`}) has no clock correlation, as ${EXPLANATIONS[reason]}`;
}

/** The partitions that a reading can belong to. Those before and after all pairs count only if the reading names them. */
export const partitionsFor = (correlation: ClockCorrelation, stated: number, taken: Span): Partition[] =>
  correlation.filter(({ firstNumber, lastNumber, reach, readings }, k) => {
    if (!overlaps(reach, taken)) return false;
    if (stated !== UNSTATED) return firstNumber <= stated && stated <= lastNumber;
    return readings.length > 0 || correlation.length === 1 || (k > 0 && k < correlation.length - 1);
  });

/** Linear between the pairs, which must enclose the readings. Each is replaced by its time. */
function interpolate(partition: Partition, readings: BigInt64Array): void {
  let [from, to, origin, slip] = [1n, 0n, 0n, 0];
  for (let i = 0; i < readings.length; i++) {
    const reading = readings[i];
    if (reading < from || reading > to) {
      const k = lastAtOrBefore(partition.readings, reading);
      const next = Math.min(k + 1, partition.readings.length - 1);
      [from, to, origin] = [partition.readings[k], partition.readings[next], partition.times[k]];
      slip = next === k ? 0 : Number(partition.times[next] - origin - (to - from)) / Number(to - from);
    }
    readings[i] = origin + (reading - from) + BigInt(Math.round(Number(reading - from) * slip));
  }
}

/** The earliest (−1) or the latest (1) time at which the partition can have shown a reading. */
function limit(partition: Partition, reading: bigint, side: bigint): Instant {
  const { readings, times } = partition;
  const nearest = reading < readings[0] ? 0 : readings.length - 1;
  const beyond = reading - readings[nearest];
  if (reading < readings[0] || beyond > 0n) return times[nearest] + beyond + side * mostDrift(beyond);
  const one = BigInt64Array.of(reading);
  interpolate(partition, one);
  return one[0];
}

function candidatesFor(
  partitions: readonly Partition[],
  { start, stop }: Span,
  taken: Span,
): { partition: Partition; shown: Span; during: Span }[] {
  return partitions.flatMap((partition) => {
    const shown =
      partition.readings.length > 0
        ? { start: limit(partition, start, -1n), stop: limit(partition, stop, 1n) }
        : partition.reach;
    const during = intersection(intersection(shown, partition.reach), taken);
    return during.start <= during.stop ? [{ partition, shown, during }] : [];
  });
}

function reasonFor({ readings }: Partition, { start, stop }: Span): Uncorrelated['reason'] | undefined {
  if (readings.length === 0) return 'no-pairs';
  if (start < readings[0]) return 'before-pairs';
  return stop > readings[readings.length - 1] ? 'after-pairs' : undefined;
}

/**
 * Replaces each reading by its time, or by NO_TIME. They all state the same partition, and their sender says that they
 * were taken within one span.
 */
export function placeReadings(
  readings: BigInt64Array,
  stated: number,
  taken: Span,
  correlation: ClockCorrelation,
  failures?: Uncorrelated[],
): void {
  const partitions = partitionsFor(correlation, stated, taken);
  const own = stated === UNSTATED ? undefined : stated;
  const named = own === undefined ? undefined : partitionsFor(correlation, own, ALL_TIME).at(0);
  // Two senders of one packet may contradict each other.
  const claimed = { start: earlier(taken.start, taken.stop), stop: later(taken.start, taken.stop) };
  const otherwise = named && overlaps(named.reach, claimed) ? intersection(named.reach, claimed) : claimed;

  // Most runs of readings share one fate. The others are halved until they do.
  const place = (run: BigInt64Array): void => {
    const span = columnSpan(run);
    if (span.start === NO_TIME) return;
    const candidates = span.stop === NO_TIME ? [] : candidatesFor(partitions, span, taken);
    if (candidates.length === 1) {
      const [{ partition, shown }] = candidates;
      if (!reasonFor(partition, span) && taken.start <= shown.start && shown.stop <= taken.stop)
        return interpolate(partition, run);
    }
    const sharesFate = (reading: bigint): boolean => {
      const end = { start: reading, stop: reading };
      return (
        candidatesFor(partitions, end, taken).length === candidates.length &&
        (candidates.length !== 1 ||
          reasonFor(candidates[0].partition, end) === reasonFor(candidates[0].partition, span))
      );
    };
    const isUniform = span.stop !== NO_TIME && sharesFate(span.start) && sharesFate(span.stop);
    if (!isUniform) {
      place(run.subarray(0, run.length >> 1));
      return place(run.subarray(run.length >> 1));
    }
    run.fill(NO_TIME);
    if (!failures) return;
    const common = { readings: span, count: run.length };
    if (candidates.length === 0)
      addUncorrelated(failures, { ...common, reason: 'no-partition', partition: own, during: otherwise });
    for (const { partition, during } of candidates) {
      const reason = (candidates.length === 1 ? reasonFor(partition, span) : undefined) ?? 'ambiguous';
      const number = partition.firstNumber === partition.lastNumber ? partition.firstNumber : own;
      addUncorrelated(failures, { ...common, reason, partition: number, during });
    }
  };
  if (readings.length > 0) place(readings);
}
