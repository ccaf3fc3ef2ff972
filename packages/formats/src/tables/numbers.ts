// Numbers as spreadsheets write them, with either decimal mark and with thousands separators.
import { errorAtLine, quote } from '@alidade/errors';
import { parseNumber } from '../text.ts';

export type DecimalMark = '.' | ',';

const READS_WITH: Record<DecimalMark, RegExp> = {
  '.': /^[+-]?(?:\d*|[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d{0,2}(?:[ '’]\d{3})+)(?:\.\d*)?(?:[ed][+-]?\d+)?$/i,
  ',': /^[+-]?(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+|[1-9]\d{0,2}(?:[ '’]\d{3})+)(?:,\d*)?(?:[ed][+-]?\d+)?$/i,
};

const marksOf = (cell: string): DecimalMark[] => (['.', ','] as const).filter((mark) => READS_WITH[mark].test(cell));

/** The mark that the cells prove, or undefined if they prove both. Without any proof it is the point, unless a comma stands in a number. */
export function decimalMarkOf(cells: Iterable<string>): DecimalMark | undefined {
  const proven = new Set<DecimalMark>();
  let hasOpenComma = false;
  for (const cell of cells) {
    const marks = marksOf(cell);
    if (marks.length === 1) proven.add(marks[0]);
    else if (marks.length === 2 && cell.includes(',')) hasOpenComma = true;
  }
  if (proven.size === 1) return [...proven][0];
  return proven.size === 0 && !hasOpenComma ? '.' : undefined;
}

/** Whether no cell shows that its point is a decimal one, as 12.5 does and 1.200 does not. */
export function leavesPointOpen(cells: Iterable<string>): boolean {
  for (const cell of cells) if (cell.includes('.') && marksOf(cell).join() === '.') return false;
  return true;
}

/** With a decimal point and no separators. `mark` settles a cell such as 1,234, which reads both ways. */
export function plainNumber(cell: string, mark: DecimalMark | undefined, line: number, what: string): string {
  const marks = marksOf(cell);
  if (marks.length === 0 || !/\d/.test(cell)) {
    const advice = /^(?:\([\d.,]+\)|[\d.,]+-)$/.test(cell) ? ': if it is negative, write a minus sign before it' : '';
    throw errorAtLine(line, `${what} must be a number, but is ${cell === '' ? 'empty' : quote(cell)}${advice}`);
  }
  const own = marks.length === 1 ? marks[0] : mark;
  if (!own && /[.,]/.test(cell)) {
    throw errorAtLine(
      line,
      `${what} is ${quote(cell)}, and the file does not show whether that has decimals or thousands: write decimal points, and no thousands separators`,
    );
  }
  return own === ',' ? cell.replace(/[. '’]/g, '').replace(',', '.') : cell.replace(/[, '’]/g, '');
}

export const numberInCell = (cell: string, mark: DecimalMark | undefined, line: number, what: string): number =>
  parseNumber(plainNumber(cell, mark, line, what), line, what);
