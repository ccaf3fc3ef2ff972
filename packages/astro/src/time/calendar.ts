import { AlidadeError, quote } from '@alidade/errors';
import { NS_PER_DAY } from './instant.ts';

/** A reading of some time scale's clock. In a UTC leap second, `nanosOfDay` passes 86,400 s. */
export interface CalendarTime {
  /** Days since 1958-01-01. */
  readonly day: number;
  readonly nanosOfDay: number;
}

export const DAY_NANOS = 86400e9;
export const MJD_OF_DAY_ZERO = 36204;
/** 2000-01-01T12:00:00, in days since 1958-01-01. */
export const J2000_DAY = 15340.5;
export const MONTH_NAMES = ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC'];

const DAY_MS = 86400e3;
const DAY_ZERO_MS = Date.UTC(1958, 0, 1);
const [FIRST_YEAR, LAST_YEAR] = [1900, 2200];

/** `month` counts from 1. A day past the month's end runs on into the next. */
export const dayOfDate = (year: number, month: number, day: number): number =>
  (Date.UTC(year, month - 1, day) - DAY_ZERO_MS) / DAY_MS;
export const formatDate = (day: number): string => new Date(DAY_ZERO_MS + day * DAY_MS).toISOString().slice(0, 10);

// Some stations write a colon before the fraction of a second, and ISO 8601 allows a comma.
const ISO_TIME =
  /^(\d{4})-(?:(\d{1,2})-(\d{1,2})|(\d{3}))(?:[T ](\d{1,2}):(\d\d)(?::(\d\d)(?:[.,:](\d*))?)?)?(?:Z|([+-])(\d\d):?(\d\d)?)?$/i;

let lastRead = { prefix: '\0', day: NaN };
const PLAIN_CLOCK = /(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,9})?Z?$/y;

/** The times of a file mostly share their date with the one before, and then only the clock has to be read. */
function onLastDate(text: string): CalendarTime | undefined {
  const at = (PLAIN_CLOCK.lastIndex = lastRead.prefix.length);
  if (!text.startsWith(lastRead.prefix) || !PLAIN_CLOCK.test(text)) return undefined;
  const pair = (i: number): number => 10 * text.charCodeAt(at + i) + text.charCodeAt(at + i + 1) - 528;
  let nanos = 0;
  for (let i = at + 9; i < at + 18; i++)
    nanos = 10 * nanos + (i < text.length && text[i] !== 'Z' ? text.charCodeAt(i) - 48 : 0);
  return { day: lastRead.day, nanosOfDay: (3600 * pair(0) + 60 * pair(3) + pair(6)) * 1e9 + nanos };
}

/**
 * Reads an ISO 8601 time with a calendar date or a day of the year, and rounds it to the nanosecond. A zone offset is
 * taken off if `allowZone` is set, and refused otherwise: it has no meaning outside UTC.
 */
export function parseCalendar(text: string, allowZone: boolean): CalendarTime {
  const quick = onLastDate(text);
  if (quick) return quick;
  const refuse = (reason: string): never => {
    throw new AlidadeError('invalid-input', `${quote(text)} is not a valid time: ${reason}`);
  };
  const parts: (string | undefined)[] =
    ISO_TIME.exec(text.trim()) ?? refuse('write it as 2011-03-01T12:00:00.000 or 2011-060T12:00:00.000');
  const [year, month, dayOfMonth, dayOfYear, hour, minute, second] = parts.slice(1, 8).map((part) => Number(part ?? 0));
  if (year < FIRST_YEAR || year > LAST_YEAR) refuse(`the year must be from ${FIRST_YEAR} to ${LAST_YEAR}`);

  const ordinal = parts[4] !== undefined;
  let day = ordinal ? dayOfDate(year, 1, dayOfYear) : dayOfDate(year, month, dayOfMonth);
  const dateExists = ordinal
    ? dayOfYear >= 1 && day < dayOfDate(year + 1, 1, 1)
    : month >= 1 && month <= 12 && dayOfMonth >= 1 && day < dayOfDate(year, month + 1, 1);
  if (!dateExists) refuse('there is no such date');
  const clockAt = text.indexOf('T') + 1;
  if (clockAt > 0) lastRead = { prefix: text.slice(0, clockAt), day };
  if (hour > 23 || minute > 59 || second > 60) refuse('there is no such time of day');

  const [zoneHours, zoneMinutes] = [Number(parts[10] ?? 0), Number(parts[11] ?? 0)];
  if (zoneHours > 23 || zoneMinutes > 59) refuse('there is no such zone');
  const zone = (parts[9] === '-' ? -1 : 1) * (zoneHours * 60 + zoneMinutes);
  if (zone !== 0 && !allowZone) refuse('only UTC can have a zone offset');
  let minutes = hour * 60 + minute - zone;
  day += Math.floor(minutes / 1440);
  minutes = (minutes + 1440) % 1440;
  if (second === 60 && minutes !== 1439) refuse('a leap second comes at 23:59:60 UTC');

  // Rounding never carries into the next second, which could make a leap second of it.
  const nanos = Math.min(Math.round(Number(`0.${parts[8] ?? ''}0`) * 1e9), 999_999_999);
  return { day, nanosOfDay: (minutes * 60 + second) * 1e9 + nanos };
}

let lastDate = { day: NaN, text: '' };
const twoDigits = (value: number): string => (value < 10 ? `0${value}` : `${value}`);

/** ISO 8601 with nine decimals and no zone. */
export function formatCalendar({ day, nanosOfDay }: CalendarTime): string {
  if (day !== lastDate.day) lastDate = { day, text: formatDate(day) };
  const seconds = Math.floor(nanosOfDay / 1e9);
  const minutes = Math.min(Math.floor(seconds / 60), 1439);
  const clock = `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}:${twoDigits(seconds - minutes * 60)}`;
  return `${lastDate.text}T${clock}.${String(nanosOfDay - seconds * 1e9).padStart(9, '0')}`;
}

/** Nanoseconds since 1958-01-01 on a clock whose days all have 86,400 s. */
export const calendarToCount = ({ day, nanosOfDay }: CalendarTime): bigint =>
  BigInt(day) * NS_PER_DAY + BigInt(nanosOfDay);

export function countToCalendar(count: bigint): CalendarTime {
  const [day, nanosOfDay] = [Number(count / NS_PER_DAY), Number(count % NS_PER_DAY)];
  return nanosOfDay < 0 ? { day: day - 1, nanosOfDay: nanosOfDay + DAY_NANOS } : { day, nanosOfDay };
}
