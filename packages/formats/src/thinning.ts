// Chooses the few rows of a long table that draw the same picture as all of them.
import type { Span } from '@alidade/astro';
import { lastAtOrBefore } from '@alidade/math';

/** The span is cut into this many equal parts. */
export interface Thinning extends Span {
  readonly buckets: number;
}

export interface ThinnedRow {
  readonly row: number;
  /** How many rows were left out just before it. */
  readonly skipped: number;
}

/** A text parameter can differ in every row. */
const MOST_STATES = 16;

/**
 * Of the rows in each bucket, keeps the first and the last, those with each column's least and greatest value, the two
 * around the longest pause, and the first and the last in each state. A state is a label, a set of flags, or whatever
 * else has no order. The times ascend, and rows outside the span are dropped.
 */
export function thinRows(
  times: BigInt64Array,
  { start, stop, buckets }: Thinning,
  columns: readonly ((row: number) => number)[],
  stateOf: (row: number) => unknown,
): ThinnedRow[] {
  const [count, length] = [BigInt(buckets), stop - start + 1n];
  const end = lastAtOrBefore(times, stop) + 1;
  const thinned: ThinnedRow[] = [];
  for (let from = lastAtOrBefore(times, start - 1n) + 1; from < end;) {
    const bucket = ((times[from] - start) * count) / length;
    const to = lastAtOrBefore(times, start + ((bucket + 1n) * length - 1n) / count) + 1;
    const kept = new Set([
      from,
      to - 1,
      ...columns.flatMap((column) => extremes(column, from, to)),
      ...longestPause(times, from, to),
      ...endsOfStates(stateOf, from, to),
    ]);
    for (const row of [...kept].sort((a, b) => a - b)) {
      thinned.push({ row, skipped: row - from });
      from = row + 1;
    }
  }
  return thinned;
}

function extremes(column: (row: number) => number, from: number, to: number): number[] {
  let [least, greatest, leastAt, greatestAt] = [Infinity, -Infinity, from, from];
  for (let row = from; row < to; row++) {
    const value = column(row);
    if (value < least) [least, leastAt] = [value, row];
    if (value > greatest) [greatest, greatestAt] = [value, row];
  }
  return [leastAt, greatestAt];
}

function longestPause(times: BigInt64Array, from: number, to: number): number[] {
  let [longest, endsAt] = [0n, from];
  for (let row = from + 1; row < to; row++) {
    const pause = times[row] - times[row - 1];
    if (pause > longest) [longest, endsAt] = [pause, row];
  }
  return endsAt > from ? [endsAt - 1, endsAt] : [];
}

function endsOfStates(stateOf: (row: number) => unknown, from: number, to: number): number[] {
  const states = new Map<unknown, number[]>();
  for (let row = from; row < to; row++) {
    const state = stateOf(row);
    const ends = states.get(state);
    if (ends) ends[1] = row;
    else if (states.size < MOST_STATES) states.set(state, [row, row]);
  }
  return [...states.values()].flat();
}
