import { AlidadeError } from '@alidade/errors';
import type { Sky } from '../sky.ts';
import { calendarToCount, countToCalendar, DAY_NANOS, dayOfDate, formatCalendar, parseCalendar } from './calendar.ts';
import type { CalendarTime } from './calendar.ts';
import { fractionalDay } from './daily.ts';
import { addSeconds, NS_PER_DAY, secondsBetween } from './instant.ts';
import type { Instant } from './instant.ts';
import { tdbMinusTai, TT_MINUS_TAI_S } from './tdb.ts';
import { instantToUtc, utcToInstant } from './utc.ts';

export const TIME_SCALES = ['UTC', 'TAI', 'TT', 'TDB', 'GPS', 'UT1', 'TCG', 'TCB'] as const;
export type TimeScale = (typeof TIME_SCALES)[number];

/** The scales that keep a fixed distance from TAI. */
export const FIXED_MINUS_TAI_S = { TAI: 0, TT: TT_MINUS_TAI_S, GPS: -19 };
/** The defining constants of TT and TDB (IAU 2000 resolution B1.9, and 2006 resolution B3), which count from 1977-01-01 TAI. */
const [L_G, L_B, TDB_0_S] = [6.969290134e-10, 1.550519768e-8, -6.55e-5];
const secondsSince1977 = (instant: Instant): number =>
  secondsBetween(BigInt(dayOfDate(1977, 1, 1)) * NS_PER_DAY, instant);

function minusTai(scale: Exclude<TimeScale, 'UTC'>, instant: Instant, sky: Sky): number {
  switch (scale) {
    case 'TAI':
    case 'TT':
    case 'GPS':
      return FIXED_MINUS_TAI_S[scale];
    case 'TDB':
      return tdbMinusTai(fractionalDay(instant));
    case 'TCG':
      return TT_MINUS_TAI_S + (L_G / (1 - L_G)) * secondsSince1977(instant);
    case 'TCB':
      return tdbMinusTai(fractionalDay(instant)) - TDB_0_S + (L_B / (1 - L_B)) * secondsSince1977(instant);
    case 'UT1':
      return sky.earthOrientation.ut1MinusTai(fractionalDay(instant));
  }
}

/** The instant at which a scale without leap seconds has counted this many nanoseconds since its own 1958-01-01. */
export function countToInstant(count: bigint, scale: Exclude<TimeScale, 'UTC'>, sky: Sky): Instant {
  const guess = addSeconds(count, -minusTai(scale, count, sky));
  return scale in FIXED_MINUS_TAI_S ? guess : addSeconds(count, -minusTai(scale, guess, sky));
}

export function calendarToInstant(time: CalendarTime, scale: TimeScale, sky: Sky): Instant {
  if (scale === 'UTC') return utcToInstant(time, sky.leapSeconds);
  if (time.nanosOfDay >= DAY_NANOS)
    throw new AlidadeError('invalid-input', `${scale} has no leap seconds, so 23:59:60 is not a time in it`);
  return countToInstant(calendarToCount(time), scale, sky);
}

export function parseTime(text: string, scale: TimeScale, sky: Sky): Instant {
  return calendarToInstant(parseCalendar(text, scale === 'UTC'), scale, sky);
}

/** ISO 8601 with nine decimals and no zone. */
export function formatTime(instant: Instant, scale: TimeScale, sky: Sky): string {
  if (scale === 'UTC') return formatCalendar(instantToUtc(instant, sky.leapSeconds));
  return formatCalendar(countToCalendar(addSeconds(instant, minusTai(scale, instant, sky))));
}
