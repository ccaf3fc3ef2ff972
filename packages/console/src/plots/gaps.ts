import type { Row } from '../csv.ts';
import { secondsOf } from '../format.ts';

/** A pause of more than so many usual steps is a gap. */
const GAP_STEPS = 5;

/**
 * The rows with their times, and a null in each gap, so that no line is drawn where there is no data. A distance between
 * two rows of a thinned table is a pause only if nothing was skipped there.
 */
export function withGaps(rows: readonly Row[]): { times: number[]; rows: (Row | null)[] } {
  const times = rows.map(({ utc }) => secondsOf(utc));
  const skipped = rows.map((row) => Number(row.skipped) || 0);
  const steps = times
    .map((time, i) => (time - times[i - 1]) / (skipped[i] + 1))
    .filter((step) => step > 0)
    .sort((a, b) => a - b);
  const usual = steps[Math.floor((steps.length - 1) / 2)];
  const isGap = (i: number): boolean => skipped[i] === 0 && times[i] - times[i - 1] > GAP_STEPS * usual;
  return {
    times: times.flatMap((time, i) => (isGap(i) ? [(times[i - 1] + time) / 2, time] : time)),
    rows: rows.flatMap((row, i) => (isGap(i) ? [null, row] : [row])),
  };
}

/** The first and last index of each stretch without a null. */
export function runsOf(values: readonly (number | null)[]): [from: number, to: number][] {
  const runs: [number, number][] = [];
  for (let from = 0, to = 0; from < values.length; from = ++to) {
    if (values[from] === null) continue;
    while ((values[to + 1] ?? null) !== null) to++;
    runs.push([from, to]);
  }
  return runs;
}
