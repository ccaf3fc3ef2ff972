// A table of pairs: what the on-board clock read, and when.
import type { Sky } from '@alidade/astro';
import { errorAtLine, quote } from '@alidade/errors';
import { COUNTS_PER_SECOND } from '../counts.ts';
import { Table } from '../tables/table.ts';
import type { Column, TableRow } from '../tables/table.ts';
import { timeInRow } from '../tables/times.ts';
import { LAST_PARTITION, LONGEST_READING_S } from './correlation.ts';
import type { ClockPair } from './correlation.ts';

/** In nanoseconds. */
export function readingInRow(table: Table, row: TableRow, column: Column, unit: 'day' | 's' | 'ms', sky: Sky): bigint {
  if (Math.abs(table.number(row, column) / COUNTS_PER_SECOND[unit]) >= LONGEST_READING_S)
    throw errorAtLine(
      row.line,
      `the reading ${quote(table.text(row, column))} is over 145 years: is its unit ${unit}?`,
    );
  // An instant counts from this epoch in this scale, so it is the bare count.
  return timeInRow(table, row, { column, scale: 'TAI', countsFrom: { epoch: '1958-01-01', unit } }, sky);
}

export const isPartition = (value: number): boolean => Number.isInteger(value) && value >= 0 && value <= LAST_PARTITION;

export function partitionInRow(table: Table, row: TableRow, column: Column): number {
  const partition = table.number(row, column);
  if (isPartition(partition)) return partition;
  throw errorAtLine(row.line, `a partition is a whole number from 0 to ${LAST_PARTITION}, and cannot be ${partition}`);
}

export function readClockPairs(bytes: Uint8Array, sky: Sky): ClockPair[] {
  const table = new Table(bytes, ['onboard_s', 'utc'], ['partition']);
  table.refuseLookalike('partition', /^part|partition/);
  return table.rows.map((row) => ({
    partition: table.has('partition') ? partitionInRow(table, row, 'partition') : 0,
    reading: readingInRow(table, row, 'onboard_s', 's', sky),
    time: timeInRow(table, row, { column: 'utc', scale: 'UTC' }, sky),
    line: row.line,
  }));
}
