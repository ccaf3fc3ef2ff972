// Ties an on-board clock to real time. A partition is the clock's run from one reset or step to the next.
import { ALL_TIME, compareInstants, NS_PER_SECOND, secondsBetween } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { lastAtOrBefore } from '@alidade/math';

/** More than 32 bits of seconds hold, and within 62 bits of nanoseconds. */
export const LONGEST_READING_S = 4.6e9;
export const LAST_PARTITION = 65534;
/** The partition of a reading that does not give one. */
export const UNSTATED = -1;

/** How far real time can stray from the clock's in so many nanoseconds: 1,000 ppm, and 10 ms for the pairs' own errors. */
export const mostDrift = (elapsed: bigint): bigint => (elapsed < 0n ? -elapsed : elapsed) / 1000n + 10_000_000n;

export interface ClockPair {
  readonly partition: number;
  /** In nanoseconds of the on-board clock. */
  readonly reading: bigint;
  readonly time: Instant;
  readonly line: number;
}

export interface Partition {
  /** An entry without pairs stands for all the numbers between two that have some. */
  readonly firstNumber: number;
  readonly lastNumber: number;
  /** When it may have run: after every pair of the partitions before it, and before those of the later ones. */
  readonly reach: Span;
  /** Ascending, as are their times. */
  readonly readings: BigInt64Array;
  readonly times: BigInt64Array;
  /** The file that first gave each pair. */
  readonly sources: readonly string[];
}

/** In order, and with an entry for every number. */
export type ClockCorrelation = readonly Partition[];

type SourcedPair = ClockPair & { readonly source: string };

export function formatReading(reading: bigint): string {
  const size = reading < 0n ? -reading : reading;
  const fraction = `.${String(size % NS_PER_SECOND).padStart(9, '0')}`.replace(/\.?0+$/, '');
  return `${reading < 0n ? '-' : ''}${size / NS_PER_SECOND}${fraction}`;
}

/** Why the second pair cannot follow the first, if it cannot. */
function objection(a: ClockPair, b: ClockPair): string | undefined {
  if (a.partition !== b.partition) {
    if (b.time > a.time) return undefined;
    return `partition ${b.partition} has a pair that is not later than one of partition ${a.partition}: number the partitions in order of time`;
  }
  const [onboard, real] = [b.reading - a.reading, b.time - a.time];
  if (onboard > 0n && real > 0n && real - onboard <= mostDrift(onboard) && onboard - real <= mostDrift(onboard))
    return undefined;
  return `the clock advances by ${formatReading(onboard)} s in ${formatReading(real)} s of real time. If it was reset or stepped, give the later pairs the next partition; if a file corrects another, withdraw that one`;
}

/** Merges files of pairs, of which repeated ones count once. Refuses pairs that no steady clock can have made. */
export function correlate(files: readonly { source: string; pairs: readonly ClockPair[] }[]): ClockCorrelation {
  const all = files
    .flatMap(({ source, pairs }) => pairs.map((pair) => ({ ...pair, source })))
    .sort((a, b) => a.partition - b.partition || compareInstants(a.time, b.time));
  const runs: SourcedPair[][] = [];
  for (const pair of all) {
    const run = runs.at(-1) ?? [];
    const last = run.at(-1);
    if (last?.partition === pair.partition && last.reading === pair.reading && last.time === pair.time) continue;
    const reason = last && objection(last, pair);
    if (reason) {
      const isOneFile = last.source === pair.source;
      const place = ({ line, source }: SourcedPair): string => `line ${line}${isOneFile ? '' : ` of ${source}`}`;
      const members = isOneFile ? { line: pair.line } : {};
      const message = `${place(pair)} contradicts ${place(last)}: ${reason}`;
      throw new AlidadeError(isOneFile ? 'invalid-file' : 'conflict', message, { members });
    }
    if (last?.partition === pair.partition) run.push(pair);
    else runs.push([pair]);
  }

  const partitions: Partition[] = [];
  const add = (firstNumber: number, lastNumber: number, reach: Span, pairs: readonly SourcedPair[] = []): void => {
    const readings = BigInt64Array.from(pairs, ({ reading }) => reading);
    const times = BigInt64Array.from(pairs, ({ time }) => time);
    if (firstNumber <= lastNumber)
      partitions.push({ firstNumber, lastNumber, reach, readings, times, sources: pairs.map(({ source }) => source) });
  };
  let [number, start] = [0, ALL_TIME.start];
  runs.forEach((run, k) => {
    const [{ partition, time }] = run;
    add(number, partition - 1, { start, stop: time - 1n });
    add(partition, partition, { start, stop: (runs.at(k + 1)?.[0].time ?? ALL_TIME.stop + 1n) - 1n }, run);
    [number, start] = [partition + 1, run[run.length - 1].time + 1n];
  });
  add(number, Number.MAX_SAFE_INTEGER, { start, stop: ALL_TIME.stop });
  return partitions;
}

/** The partition with only the pairs that bear on these readings. */
export function nearReadings(partition: Partition, { start, stop }: Span): Partition {
  const { readings, times, sources } = partition;
  const [from, to] = [Math.max(0, lastAtOrBefore(readings, start)), lastAtOrBefore(readings, stop - 1n) + 2];
  return {
    ...partition,
    readings: readings.slice(from, to),
    times: times.slice(from, to),
    sources: sources.slice(from, to),
  };
}

export interface PartitionQuality {
  /** From its first pair to its last; positive if the clock runs fast. */
  readonly driftPpm?: number;
  readonly longestGapS: number;
  /** The pair that lies furthest from the line through its neighbours, which is how well interpolation does. */
  readonly worst?: { readonly reading: bigint; readonly offS: number };
}

export function partitionQuality({ readings, times }: Partition): PartitionQuality {
  const gain = (a: number, b: number): number => secondsBetween(times[b] - times[a], readings[b] - readings[a]);
  const elapsed = (a: number, b: number): number => secondsBetween(times[a], times[b]);
  const last = times.length - 1;
  let longestGapS = 0;
  let worst: PartitionQuality['worst'];
  for (let i = 1; i <= last; i++) {
    longestGapS = Math.max(longestGapS, elapsed(i - 1, i));
    if (i === last) break;
    const offS = Math.abs(gain(i - 1, i) - (gain(i - 1, i + 1) * elapsed(i - 1, i)) / elapsed(i - 1, i + 1));
    if (!worst || offS > worst.offS) worst = { reading: readings[i], offS };
  }
  return { driftPpm: last > 0 ? (1e6 * gain(0, last)) / elapsed(0, last) : undefined, longestGapS, worst };
}
