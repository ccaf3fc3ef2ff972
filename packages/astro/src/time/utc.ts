import { AlidadeError } from '@alidade/errors';
import { calendarToCount, countToCalendar, DAY_NANOS, formatCalendar, formatDate, parseCalendar } from './calendar.ts';
import type { CalendarTime } from './calendar.ts';
import type { Instant, Span } from './instant.ts';
import { taiMinusUtc } from './leap-seconds.ts';
import type { LeapSeconds } from './leap-seconds.ts';

function lengthOfDayNanos(table: LeapSeconds, day: number): number {
  return DAY_NANOS + (taiMinusUtc(table, day + 1) - taiMinusUtc(table, day)) * 1e9;
}

export function utcToInstant({ day, nanosOfDay }: CalendarTime, table: LeapSeconds): Instant {
  if (nanosOfDay >= DAY_NANOS - 1e9 && nanosOfDay >= lengthOfDayNanos(table, day)) {
    throw new AlidadeError('invalid-input', `${formatDate(day)} does not end in a leap second, by the table in use`);
  }
  return calendarToCount({ day, nanosOfDay: nanosOfDay + taiMinusUtc(table, day) * 1e9 });
}

export function instantToUtc(instant: Instant, table: LeapSeconds): CalendarTime {
  const tai = countToCalendar(instant);
  const nanosOfDay = tai.nanosOfDay - taiMinusUtc(table, tai.day) * 1e9;
  if (nanosOfDay >= 0) return { day: tai.day, nanosOfDay };
  return { day: tai.day - 1, nanosOfDay: nanosOfDay + lengthOfDayNanos(table, tai.day - 1) };
}

/** An ISO 8601 time; one with no zone is UTC. */
export const parseUtc = (text: string, table: LeapSeconds): Instant => utcToInstant(parseCalendar(text, true), table);

/** With nine decimals and `Z`. */
export const formatUtc = (instant: Instant, table: LeapSeconds): string =>
  `${formatCalendar(instantToUtc(instant, table))}Z`;

export const formatSpan = (span: Span, table: LeapSeconds): string =>
  `${formatUtc(span.start, table)} to ${formatUtc(span.stop, table)}`;
