import { errorAtLine, locate, quote } from '@alidade/errors';
import { ARCSEC } from '@alidade/math';
import { dayOfDate, formatDate, MJD_OF_DAY_ZERO } from '../time/calendar.ts';
import { taiMinusUtc } from '../time/leap-seconds.ts';
import type { LeapSeconds } from '../time/leap-seconds.ts';
import type { EopRecord } from './earth-orientation.ts';

/** A field's first and last column, counted from 1, and its number of decimals. */
type Columns = readonly [number, number, number];

const MJD: Columns = [8, 15, 2];
// Each quantity has a rapid value (Bulletin A) and, a month later, a final one (Bulletin B), which is preferred.
const POLE_X: Columns[] = [
  [135, 144, 6],
  [19, 27, 6],
];
const POLE_Y: Columns[] = [
  [145, 154, 6],
  [38, 46, 6],
];
const UT1_MINUS_UTC: Columns[] = [
  [155, 165, 7],
  [59, 68, 7],
];
const D_X: Columns[] = [
  [166, 175, 3],
  [98, 106, 3],
];
const D_Y: Columns[] = [
  [176, 185, 3],
  [117, 125, 3],
];

/** `finals.all` has the same layout, with offsets from the 1980 nutation that are tens of times larger than this. */
const LARGEST_POLE_OFFSET_MAS = 30;

function readField(text: string, line: number, [first, last, decimals]: Columns): number | undefined {
  const field = text.slice(first - 1, last);
  if (field.trim() === '') return undefined;
  const value = Number(field);
  if (Number.isFinite(value) && field.length === last - first + 1 && text[last - decimals - 1] === '.') return value;
  throw errorAtLine(
    line,
    `columns ${first} to ${last} should hold a number in the layout of finals2000A, but hold ${quote(field)}`,
  );
}

function readDay(text: string, line: number): number {
  const day = (readField(text, line, MJD) ?? NaN) - MJD_OF_DAY_ZERO;
  const [year, month, dayOfMonth] = [0, 2, 4].map((column) => Number(text.slice(column, column + 2)));
  if (day !== dayOfDate(1900 + year, month, dayOfMonth) && day !== dayOfDate(2000 + year, month, dayOfMonth)) {
    throw errorAtLine(line, 'a row of finals2000A begins with a date and its MJD, and this one does not');
  }
  return day;
}

/**
 * Reads an IERS `finals2000A` file (.all, .data or .daily). UT1 − TAI follows the file's own leap seconds, so its
 * predictions stay right under a table that has since gained one. A leap second that `leapSeconds` lacks is refused.
 */
export function parseFinals(lines: readonly string[], leapSeconds: LeapSeconds): EopRecord[] {
  const records: EopRecord[] = [];
  lines.forEach((text, index) => {
    const line = index + 1;
    if (text.trim() === '') return;
    const day = readDay(text, line);
    // The file ends in rows that hold a date alone.
    if (text.slice(16).trim() === '') return;

    const read = ([final, rapid]: Columns[]): number | undefined =>
      readField(text, line, final) ?? readField(text, line, rapid);
    const [poleX, poleY, ut1MinusUtcS] = [read(POLE_X), read(POLE_Y), read(UT1_MINUS_UTC)];
    if (poleX === undefined || poleY === undefined || ut1MinusUtcS === undefined)
      throw errorAtLine(line, 'the pole or UT1-UTC is missing');
    if (Math.max(Math.abs(poleX), Math.abs(poleY), Math.abs(ut1MinusUtcS)) > 1)
      throw errorAtLine(line, 'the pole or UT1-UTC is beyond 1');
    const [dX, dY] = [read(D_X) ?? 0, read(D_Y) ?? 0];
    if (Math.hypot(dX, dY) > LARGEST_POLE_OFFSET_MAS) {
      throw errorAtLine(line, 'the celestial pole offsets are too large for IAU 2000A: send finals2000A, not finals');
    }

    const previous = records.at(-1);
    if (previous && day !== previous.day + 1)
      throw errorAtLine(line, `expected the row of ${formatDate(previous.day + 1)}`);
    const byTable = locate(line, () => taiMinusUtc(leapSeconds, day));
    const taiMinusUtcS = previous ? Math.round(ut1MinusUtcS - previous.ut1MinusTaiS) : byTable;
    if (previous && taiMinusUtcS !== previous.taiMinusUtcS && taiMinusUtcS !== byTable) {
      throw errorAtLine(
        line,
        `UT1-UTC jumps on ${formatDate(day)}, where no leap second is known: upload newer leap seconds first`,
      );
    }
    records.push({
      day,
      taiMinusUtcS,
      status: (text[16] + text[57]).toUpperCase() === 'II' ? 'observed' : 'predicted',
      poleX: poleX * ARCSEC,
      poleY: poleY * ARCSEC,
      ut1MinusTaiS: ut1MinusUtcS - taiMinusUtcS,
      dX: (dX * ARCSEC) / 1000,
      dY: (dY * ARCSEC) / 1000,
    });
  });
  if (records.length === 0) throw errorAtLine(lines.length, 'the file ends without any Earth-orientation values');
  return records;
}
