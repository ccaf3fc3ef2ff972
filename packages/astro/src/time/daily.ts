import { DAY } from '@alidade/math';
import { countToCalendar } from './calendar.ts';
import type { Instant } from './instant.ts';

/**
 * Remembers a function of the day. Slow quantities are tabulated on this one grid of TAI days, and never on a grid that
 * starts with an arc, so that a value does not depend on who asked first.
 */
export function byDay<T>(compute: (day: number) => T): (day: number) => T {
  const known = new Map<number, T>();
  return (day) => {
    let value = known.get(day);
    if (value === undefined) known.set(day, (value = compute(day)));
    return value;
  };
}

/** An instant as a TAI day and the seconds into it, for loops that count seconds from that instant. */
export function dayAndSeconds(instant: Instant): { day: number; seconds: number } {
  const { day, nanosOfDay } = countToCalendar(instant);
  return { day, seconds: nanosOfDay / 1e9 };
}

export const fractionalDay = (instant: Instant): number => Number(instant) / 1e9 / DAY;
