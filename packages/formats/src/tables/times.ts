import {
  calendarToCount,
  calendarToInstant,
  countToCalendar,
  MONTH_NAMES,
  nanoseconds,
  parseCalendar,
  parseTime,
} from '@alidade/astro';
import type { Instant, Sky, TimeScale } from '@alidade/astro';
import { AlidadeError, errorAtLine, locate, quote } from '@alidade/errors';
import { COUNTS_PER_SECOND, LONGEST_COUNT_S } from '../counts.ts';
import type { Column, Table, TableRow } from './table.ts';

/** Where a table has its times. They are dates, unless `countsFrom` makes them numbers. */
export interface TimeColumn {
  readonly column: Column;
  readonly scale: TimeScale;
  /** Every day of a count has 86,400 s, as in Unix time and in a modified Julian date. */
  readonly countsFrom?: { readonly epoch: string; readonly unit: 'day' | 's' | 'ms' };
}

const monthNumber = (name: string): number => MONTH_NAMES.indexOf(name.slice(0, 3).toUpperCase()) + 1;

/** Turns the spellings that can mean only one time into ISO 8601. */
function toIso(cell: string, scale: TimeScale): string {
  return cell
    .replace(new RegExp(` ?${scale}$`, 'i'), '')
    .replace(/\s+/g, ' ')
    .replace(/^(\d{4})[/.](\d\d?)[/.](\d\d?)\b/, '$1-$2-$3')
    .replace(
      /^(\d{4})[- ]([a-z]{3,9})[- ](\d\d?)\b/i,
      (_, y: string, m: string, d: string) => `${y}-${monthNumber(m)}-${d}`,
    )
    .replace(
      /^(\d\d?)[- ]([a-z]{3,9})[- ](\d{4}),?/i,
      (_, d: string, m: string, y: string) => `${y}-${monthNumber(m)}-${d}`,
    )
    .replace(/^([a-z]{3,9}) (\d\d?), (\d{4}),?/i, (_, m: string, d: string, y: string) => `${y}-${monthNumber(m)}-${d}`)
    .replace(/^(\d\d?)\.(\d\d?)\.(\d{4})\b/, '$3-$2-$1')
    .replace(/(:\d\d(?:[.,]\d+)?) (?=[+-]\d|Z$)/, '$1');
}

const PLAIN_ISO = /^\d{4}-\d\d-\d\dT[\d:.]+Z?$/;

export function dateInCell(cell: string, scale: TimeScale, sky: Sky): Instant {
  if (/^\d\d?[/-]\d\d?[/-]\d\d/.test(cell))
    throw new AlidadeError(
      'invalid-input',
      `in ${quote(cell)}, day and month cannot be told apart: write the year first`,
    );
  return parseTime(PLAIN_ISO.test(cell) ? cell : toIso(cell, scale), scale, sky);
}

export function timeInRow(table: Table, row: TableRow, { column, scale, countsFrom }: TimeColumn, sky: Sky): Instant {
  const cell = table.text(row, column);
  if (!countsFrom) return locate(row.line, () => dateInCell(cell, scale, sky));
  const [count, unitS] = [table.number(row, column), 1 / COUNTS_PER_SECOND[countsFrom.unit]];
  if (Math.abs(count * unitS) > LONGEST_COUNT_S)
    throw errorAtLine(row.line, `the time ${quote(cell)} is centuries from its epoch: is its unit ${countsFrom.unit}?`);
  // A double holds too few digits for both parts, so the fraction is read from the text where it can be.
  const decimals = /^\d{4,}[.,](\d+)$/.exec(cell)?.[1];
  const whole = decimals === undefined ? Math.trunc(count) : parseInt(cell);
  const fraction = decimals === undefined ? count - whole : Number(`0.${decimals}`);
  const elapsed = BigInt(whole) * nanoseconds(unitS) + nanoseconds(fraction * unitS);
  const epoch = calendarToCount(parseCalendar(countsFrom.epoch, false));
  return locate(row.line, () => calendarToInstant(countToCalendar(epoch + elapsed), scale, sky));
}
