import { formatUtc } from '@alidade/astro';
import type { Instant, LeapSeconds } from '@alidade/astro';

/** The two time columns of every table: `utc` leads the row, and `tai_ns` follows the contract's columns. */
export function csvRow(
  time: Instant | undefined,
  leapSeconds: LeapSeconds,
  cells: string,
  extraCells?: string,
): string {
  const [utc, taiNs] = time === undefined ? ['', ''] : [formatUtc(time, leapSeconds), time.toString()];
  return extraCells === undefined ? `${utc},${cells},${taiNs}\n` : `${utc},${cells},${taiNs},${extraCells}\n`;
}

/** Empty for a value that is not known. */
export const csvFixed = (value: number, decimals: number): string =>
  Number.isFinite(value) ? value.toFixed(decimals) : '';

/** Six significant digits, which is plenty for a standard deviation; empty if it is not known. */
export const csvSigma = (value: number): string => (Number.isFinite(value) ? value.toPrecision(6) : '');

/** What a spreadsheet would run, and what would read as that once an apostrophe were taken off. */
const FORMULA = /^'*(?:\s*[=+\-@]|[\t\r])/;

/** Undoes the apostrophe of `csvText`. */
export const textOfCell = (cell: string): string => (cell[0] === "'" && FORMULA.test(cell) ? cell.slice(1) : cell);

/** Users' text. An apostrophe goes before what a spreadsheet would run as a formula. */
export function csvText(text: string): string {
  const inert = FORMULA.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
