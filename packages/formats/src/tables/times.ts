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
    .replace(
      / (0?[1-9]|1[0-2])(:[\d:.,]+) ?([ap])m\b/i,
      (_, hour: string, rest: string, half: string) =>
        ` ${String((Number(hour) % 12) + (/p/i.test(half) ? 12 : 0)).padStart(2, '0')}${rest}`,
    )
    .replace(/(:\d\d(?:[.,]\d+)?) (?=[+-]\d|Z$)/, '$1');
}

const PLAIN_ISO = /^\d{4}-\d\d-\d\dT[\d:.]+Z?$/;

/** No date without separators has so many digits. */
const COUNT = /^(?:\d{5}|\d{9,10}|\d{13})(?:[.,]\d+)?$/;

/** ISO 8601's Z means UTC, and is not overruled in silence. */
export function refuseZ(text: string, scale: string): void {
  if (scale !== 'UTC' && /z$/i.test(text))
    throw new AlidadeError('invalid-input', `${quote(text)} ends in Z, which means UTC, but the scale is ${scale}`);
}

export function dateInCell(cell: string, scale: TimeScale, sky: Sky): Instant {
  refuseZ(cell, scale);
  if (cell === '') throw new AlidadeError('invalid-input', 'the cell for the time is empty');
  if (COUNT.test(cell))
    throw new AlidadeError(
      'invalid-input',
      `${quote(cell)} is a count, such as a spreadsheet's days or Unix time, where a date is expected: format the column as yyyy-mm-dd hh:mm:ss.000, or if it has a mapping, give that countsFrom`,
    );
  if (/^\d\d?[/-]\d\d?[/-]\d\d/.test(cell))
    throw new AlidadeError(
      'invalid-input',
      `in ${quote(cell)}, day and month cannot be told apart: write the year first`,
    );
  if (/^\d\d:\d\d[.,]\d$/.test(cell))
    throw new AlidadeError(
      'invalid-input',
      `${quote(cell)} is only minutes and seconds, as a spreadsheet saves a time: format the column as yyyy-mm-dd hh:mm:ss.000`,
    );
  return parseTime(PLAIN_ISO.test(cell) ? cell : toIso(cell, scale), scale, sky);
}

const YEAR_LAST = /^(\d\d?)[/-](\d\d?)[/-](\d{4})\b/;
const ORDERS = new WeakMap<Table, Map<Column, string>>();

/** Puts the year first, if days above 12 show in which order the column has day and month. */
function yearFirst(cell: string, table: Table, column: Column): string {
  if (!YEAR_LAST.test(cell)) return cell;
  const orders = ORDERS.get(table) ?? new Map<Column, string>();
  let order = orders.get(column);
  if (order === undefined) {
    const dates = table.rows.map((row) => YEAR_LAST.exec(table.text(row, column)));
    const [dayFirst, monthFirst] = [1, 2].map((part) => dates.some((date) => Number(date?.[part]) > 12));
    order = dayFirst === monthFirst ? '$&' : dayFirst ? '$3-$2-$1' : '$3-$1-$2';
    ORDERS.set(table, orders.set(column, order));
  }
  return cell.replace(YEAR_LAST, order);
}

/** A spreadsheet may save a long number with six digits or fewer. */
const ROUNDED_BY_SHEET = /^\d(?:[.,]\d{1,5})?E\+(?:0[6-9]|1\d)$/;

export function timeInRow(table: Table, row: TableRow, { column, scale, countsFrom }: TimeColumn, sky: Sky): Instant {
  const cell = table.text(row, column);
  table.refuseUnitsOrTotals(row);
  if (!countsFrom) return locate(row.line, () => dateInCell(yearFirst(cell, table, column), scale, sky));
  if (ROUNDED_BY_SHEET.test(cell))
    throw errorAtLine(row.line, `the time ${quote(cell)} has lost its last digits in a spreadsheet: save it with all`);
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
