// A table of samples that somebody has decoded already.
import { formatUtc, secondsBetween, timeOrder } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { errorAtLine, quote } from '@alidade/errors';
import type { SampleParameter } from '../packets/sample-packets.ts';
import { Table } from './table.ts';
import type { Column } from './table.ts';
import { timeInRow } from './times.ts';
import type { TimeColumn } from './times.ts';

export interface SampleColumns {
  readonly time: TimeColumn;
  readonly parameters: readonly (SampleParameter & { readonly column: Column })[];
}

/** In the file's order. */
export interface SampleTable {
  readonly lines: Uint32Array;
  readonly times: BigInt64Array;
  /** NaN where a cell has no value. */
  readonly columns: readonly (SampleParameter & { readonly values: Float64Array })[];
  /** Rows with the time of an earlier row. */
  readonly repeatedTimes: number;
  /** Rows whose time is before that of the row above. */
  readonly backwardSteps: number;
  readonly missingValues: number;
  readonly warnings: readonly string[];
}

/** A number or a date, but not a unit such as m/s2. */
const HOLDS_DATA = /^[+-]?[.,]?\d|\d{4}/;
const MOST_NAMED = 5;
const some = (items: readonly string[]): string =>
  items.slice(0, MOST_NAMED).join(', ') + (items.length > MOST_NAMED ? ', ...' : '');

/** Odd time tags are counted and kept as they are: only the sender can tell which of two tags is the wrong one. */
export function readSampleTable(bytes: Uint8Array, { time, parameters }: SampleColumns, sky: Sky): SampleTable {
  const chosen = [time.column, ...parameters.map(({ column }) => column)];
  const table = new Table(bytes, chosen);
  const [first] = table.rows;
  const hasUnits = table.rows.length > 1 && !chosen.some((column) => HOLDS_DATA.test(table.text(first, column)));
  const rows = table.rows.slice(hasUnits ? 1 : 0);
  const times = new BigInt64Array(rows.length);
  const columns = parameters.map(({ name, unit }) => ({ name, unit, values: new Float64Array(rows.length) }));
  const backward: string[] = [];
  let missingValues = 0;
  rows.forEach((row, i) => {
    if (table.isMissing(row, time.column)) throw errorAtLine(row.line, 'the row has no time');
    times[i] = timeInRow(table, row, time, sky);
    if (i > 0 && times[i] < times[i - 1])
      backward.push(`line ${row.line} by ${secondsBetween(times[i], times[i - 1])} s`);
    parameters.forEach(({ column }, k) => {
      const isMissing = table.isMissing(row, column);
      if (isMissing) missingValues++;
      columns[k].values[i] = isMissing ? NaN : table.number(row, column);
    });
  });

  const order = timeOrder(times);
  const repeated = Array.from(
    order.filter((row, k) => k > 0 && times[row] === times[order[k - 1]]),
    (row) => `line ${rows[row].line} at ${formatUtc(times[row], sky.leapSeconds)}`,
  );
  const warnings = columns
    .filter(({ values }) => values.every(Number.isNaN))
    .map(({ name }) => `no row has a value for ${quote(name)}`);
  if (hasUnits) warnings.push(`line ${first.line} has no numbers, and is passed over as a row of units`);
  const width = rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const short = rows.filter(({ cells }) => cells.length < width).map(({ line }) => `line ${line}`);
  if (short.length > 0) {
    warnings.push(
      `${short.length} row(s) have fewer cells than others (${some(short)}); if one was cut short or lost a cell, its values are false`,
    );
  }
  if (backward.length > 0)
    warnings.push(`the time steps back ${backward.length} time(s) (${some(backward)}); rows are ordered by their tags`);
  if (repeated.length > 0) {
    warnings.push(
      `${repeated.length} row(s) repeat the time of an earlier row (${some(repeated)}); a sensor takes the first valid row of each time`,
    );
  }
  const lines = Uint32Array.from(rows, ({ line }) => line);
  return {
    lines,
    times,
    columns,
    repeatedTimes: repeated.length,
    backwardSteps: backward.length,
    missingValues,
    warnings,
  };
}
