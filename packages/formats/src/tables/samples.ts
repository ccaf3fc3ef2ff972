// A table of samples that somebody has decoded already.
import type { Sky } from '@alidade/astro';
import { errorAtLine } from '@alidade/errors';
import { partitionInRow, readingInRow } from '../packets/clock-pairs.ts';
import { UNSTATED } from '../packets/correlation.ts';
import type { SampleParameter } from '../packets/sample-packets.ts';
import { describeSamples, some } from './sample-table.ts';
import type { SampleTable } from './sample-table.ts';
import { HOLDS_DATA, Table } from './table.ts';
import type { Column } from './table.ts';
import { timeInRow } from './times.ts';
import type { TimeColumn } from './times.ts';

/** Readings of the on-board clock. */
export interface ReadingColumn {
  readonly column: Column;
  readonly scale: 'onboard';
  readonly unit: 'day' | 's' | 'ms';
  readonly partitionColumn?: Column;
}

export interface SampleColumns {
  readonly time: TimeColumn | ReadingColumn;
  readonly parameters: readonly (SampleParameter & { readonly column: Column })[];
}

export function readSampleTable(bytes: Uint8Array, { time, parameters }: SampleColumns, sky: Sky): SampleTable {
  const counter = time.scale === 'onboard' ? time.partitionColumn : undefined;
  const chosen = [time.column, ...(counter === undefined ? [] : [counter]), ...parameters.map(({ column }) => column)];
  const table = new Table(bytes, chosen);
  const [first] = table.rows;
  const hasUnits = table.rows.length > 1 && !chosen.some((column) => HOLDS_DATA.test(table.text(first, column)));
  const rows = table.rows.slice(hasUnits ? 1 : 0);
  const times = new BigInt64Array(rows.length);
  const partitions = time.scale === 'onboard' ? new Float64Array(rows.length).fill(UNSTATED) : undefined;
  const columns = parameters.map(({ name, unit }) => ({ name, unit, values: new Float64Array(rows.length) }));
  rows.forEach((row, i) => {
    if (table.isMissing(row, time.column)) throw errorAtLine(row.line, 'the row has no time');
    times[i] =
      time.scale === 'onboard'
        ? readingInRow(table, row, time.column, time.unit, sky)
        : timeInRow(table, row, time, sky);
    if (partitions && counter !== undefined) partitions[i] = partitionInRow(table, row, counter);
    parameters.forEach(({ column }, k) => {
      columns[k].values[i] = table.isMissing(row, column) ? NaN : table.number(row, column);
    });
  });

  const warnings = hasUnits ? [`line ${first.line} has no numbers, and is passed over as a row of units`] : [];
  const width = rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const short = rows.filter(({ cells }) => cells.length < width);
  if (short.length > 0) {
    warnings.push(
      `${short.length} row(s) have fewer cells than others (${some(short, ({ line }) => `line ${line}`)}); if one was cut short or lost a cell, its values are false`,
    );
  }
  const lines = Uint32Array.from(rows, ({ line }) => line);
  return describeSamples({ place: 'line', lines, times, partitions, columns, warnings }, sky);
}
