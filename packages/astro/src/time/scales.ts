import { AlidadeError } from '@alidade/errors';
import type { Sky } from '../sky.ts';
import { calendarToCount, countToCalendar, DAY_NANOS, formatCalendar, parseCalendar } from './calendar.ts';
import type { CalendarTime } from './calendar.ts';
import { fractionalDay } from './daily.ts';
import { addSeconds } from './instant.ts';
import type { Instant } from './instant.ts';
import { tdbMinusTai, TT_MINUS_TAI_S } from './tdb.ts';
import { instantToUtc, utcToInstant } from './utc.ts';

export const TIME_SCALES = ['UTC', 'TAI', 'TT', 'TDB', 'GPS', 'UT1'] as const;
export type TimeScale = (typeof TIME_SCALES)[number];

const GPS_MINUS_TAI_S = -19;

function minusTai(scale: Exclude<TimeScale, 'UTC'>, instant: Instant, sky: Sky): number {
  switch (scale) {
    case 'TAI':
      return 0;
    case 'TT':
      return TT_MINUS_TAI_S;
    case 'GPS':
      return GPS_MINUS_TAI_S;
    case 'TDB':
      return tdbMinusTai(fractionalDay(instant));
    case 'UT1':
      return sky.earthOrientation.ut1MinusTai(fractionalDay(instant));
  }
}

/** The instant at which a scale without leap seconds has counted this many nanoseconds since its own 1958-01-01. */
export function countToInstant(count: bigint, scale: Exclude<TimeScale, 'UTC'>, sky: Sky): Instant {
  const guess = addSeconds(count, -minusTai(scale, count, sky));
  return scale === 'TDB' || scale === 'UT1' ? addSeconds(count, -minusTai(scale, guess, sky)) : guess;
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
