// Decoded samples as any kind of file gives them, and what is odd about them.
import { formatUtc, secondsBetween, timeOrder } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { quote } from '@alidade/errors';
import { formatReading } from '../packets/correlation.ts';
import type { SampleParameter } from '../packets/sample-packets.ts';

/** In the file's order. */
export interface SampleRows {
  /** What stands before one of the `lines` in a message. */
  readonly place: string;
  readonly lines: Uint32Array;
  readonly times: BigInt64Array;
  /** If there are any, the times are readings of the on-board clock. */
  readonly partitions?: Float64Array;
  /** NaN where a cell has no value. */
  readonly columns: readonly (SampleParameter & { readonly values: Float64Array })[];
  readonly warnings: readonly string[];
}

export interface SampleTable extends SampleRows {
  /** Rows with the time of an earlier row. */
  readonly repeatedTimes: number;
  /** Rows whose time is before that of the row above. */
  readonly backwardSteps: number;
  readonly missingValues: number;
}

const MOST_NAMED = 5;
export const some = <T>(items: readonly T[], name: (item: T) => string): string =>
  items.slice(0, MOST_NAMED).map(name).join(', ') + (items.length > MOST_NAMED ? ', ...' : '');

function repeatedRows({ times, partitions }: SampleRows): number[] {
  const [order, repeated] = [timeOrder(times), [] as number[]];
  let seen = new Set<number | undefined>();
  for (let k = 1; k < order.length; k++) {
    if (times[order[k]] !== times[order[k - 1]]) {
      if (seen.size > 0) seen = new Set();
    } else if (seen.add(partitions?.[order[k - 1]]).has(partitions?.[order[k]])) repeated.push(order[k]);
  }
  return repeated;
}

/** Odd time tags are counted and kept as they are: only the sender can tell which of two tags is the wrong one. */
export function describeSamples(rows: SampleRows, sky: Sky): SampleTable {
  const { place, lines, times, partitions, columns } = rows;
  const backward: number[] = [];
  for (let i = 1; i < times.length; i++)
    if (times[i] < times[i - 1] && partitions?.[i] === partitions?.[i - 1]) backward.push(i);
  const repeated = repeatedRows(rows);
  const missing = columns.map(({ values }) => values.reduce((sum, value) => sum + Number(Number.isNaN(value)), 0));

  const warnings = columns
    .filter((_, k) => missing[k] === times.length)
    .map(({ name }) => `no row has a value for ${quote(name)}`)
    .concat(rows.warnings);
  if (backward.length > 0) {
    const named = some(backward, (i) => `${place} ${lines[i]} by ${secondsBetween(times[i], times[i - 1])} s`);
    const advice = partitions
      ? 'if the clock was reset there, upload the pairs of its new partition'
      : 'rows are ordered by their tags';
    warnings.push(`the time steps back ${backward.length} time(s) (${named}); ${advice}`);
  }
  if (repeated.length > 0) {
    const tag = (i: number): string =>
      partitions ? `${formatReading(times[i])} s` : formatUtc(times[i], sky.leapSeconds);
    warnings.push(
      `${repeated.length} row(s) repeat the time of an earlier row (${some(repeated, (i) => `${place} ${lines[i]} at ${tag(i)}`)}); a sensor takes the first valid row of each time`,
    );
  }
  const missingValues = missing.reduce((sum, count) => sum + count, 0);
  return { ...rows, repeatedTimes: repeated.length, backwardSteps: backward.length, missingValues, warnings };
}
