import { AlidadeError, errorAtLine, quote } from '@alidade/errors';
import { DAY, lastAtOrBefore } from '@alidade/math';
import { dayOfDate, formatDate, MJD_OF_DAY_ZERO, MONTH_NAMES } from './calendar.ts';

/** TAI − UTC is `offsetsS[i]` from 0 h UTC of `days[i]` on. Days count from 1958-01-01. */
export interface LeapSeconds {
  readonly days: readonly number[];
  readonly offsetsS: readonly number[];
  /** The last day for which the table's publisher rules out a further leap second, if the file says so. */
  readonly validUntilDay?: number;
}

export function taiMinusUtc(table: LeapSeconds, day: number): number {
  const index = lastAtOrBefore(table.days, day);
  if (index >= 0) return table.offsetsS[index];
  throw new AlidadeError('unsupported', `UTC before ${formatDate(table.days[0])} is not supported: use TAI, TT or TDB`);
}

const NTP_DAY_ZERO = dayOfDate(1900, 1, 1);
const monthNumber = (name: string): number => MONTH_NAMES.indexOf(name.slice(0, 3).toUpperCase()) + 1;

/** Reads the IERS's `Leap_Second.dat` or the NTP `leap-seconds.list`. */
export function parseLeapSeconds(lines: readonly string[]): LeapSeconds {
  const [days, offsetsS]: number[][] = [[], []];
  let validUntilDay: number | undefined;
  lines.forEach((text, index) => {
    const expiry = /expires\s+on:?\s+(\d+)\s+([a-z]+)\s+(\d{4})/i.exec(text);
    if (expiry) validUntilDay = dayOfDate(Number(expiry[3]), monthNumber(expiry[2]), Number(expiry[1]));
    const content = text.split('#')[0].trim();
    if (content === '') return;

    const fields = content.split(/\s+/).map(Number);
    if (!fields.every(Number.isInteger) || (fields.length !== 2 && fields.length !== 5)) {
      throw errorAtLine(
        index + 1,
        `expected "MJD day month year TAI-UTC" or "NTP-seconds TAI-UTC", but found ${quote(content)}`,
      );
    }
    const day = fields.length === 5 ? fields[0] - MJD_OF_DAY_ZERO : NTP_DAY_ZERO + fields[0] / DAY;
    const offsetS = fields[fields.length - 1];
    if (!Number.isInteger(day) || Math.abs(day) > 1e5)
      throw errorAtLine(index + 1, 'this is not the start of a day between 1900 and 2200');
    if (fields.length === 5 && day !== dayOfDate(fields[3], fields[2], fields[1])) {
      throw errorAtLine(index + 1, 'the MJD and the date disagree');
    }
    const last = days.length - 1;
    if (last >= 0 && (day <= days[last] || Math.abs(offsetS - offsetsS[last]) !== 1)) {
      throw errorAtLine(index + 1, 'each entry must be later than the one before, and differ from it by one second');
    }
    days.push(day);
    offsetsS.push(offsetS);
  });
  if (days.length === 0) throw errorAtLine(lines.length, 'the file ends without any leap second');
  return { days, offsetsS, validUntilDay };
}

/** Refuses a table that would change what a known UTC time means. */
export function checkContinues(known: LeapSeconds, candidate: LeapSeconds): void {
  known.days.forEach((day, i) => {
    if (candidate.days[i] === day && candidate.offsetsS[i] === known.offsetsS[i]) return;
    const entry = `TAI - UTC = ${known.offsetsS[i]} s from ${formatDate(day)}`;
    throw new AlidadeError(
      'invalid-file',
      `entry ${i + 1} must be ${entry}: the table is older than the one in use, or damaged`,
    );
  });
}
