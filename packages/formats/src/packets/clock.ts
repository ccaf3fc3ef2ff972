import {
  calendarToCount,
  countToCalendar,
  countToInstant,
  DAY_NANOS,
  NS_PER_DAY,
  NS_PER_SECOND,
  parseCalendar,
  utcToInstant,
} from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { DAY } from '@alidade/math';
import { isWideInteger, readInteger, readNumber } from '../xtce/decoder.ts';
import { findField } from '../xtce/definition.ts';
import type { Container } from '../xtce/definition.ts';

/** How a time is read from a packet: the sum of some fields, counted from an epoch. */
export interface Clock {
  /** A count of UTC has 86,400 s in every day, unless it has a field of days, after which the rest may reach a leap second. */
  readonly scale: 'TAI' | 'UTC' | 'GPS' | 'TT';
  /** ISO 8601, in that scale. */
  readonly epoch: string;
  /** Each field has either a unit or a number of counts to the second. */
  readonly fields: readonly {
    readonly parameter: string;
    readonly unit?: 'day' | 's' | 'ms' | 'us' | 'ns';
    readonly countsPerSecond?: number;
  }[];
}

const COUNTS_PER_SECOND = { day: 1 / DAY, s: 1, ms: 1e3, us: 1e6, ns: 1e9 };
/** Times outside 1972 to 2200 are taken for garbage, such as a clock that has not been set. */
const [FIRST_COUNT, LAST_COUNT] = ['1972-01-02', '2200-01-01'].map((date) =>
  calendarToCount(parseCalendar(date, false)),
);

/** Undefined if the packet holds no valid time. */
export type TimeReader = (bytes: Uint8Array, packet: number) => Instant | undefined;

/** Undefined if the container lacks one of the clock's fields. */
export function timeReader(clock: Clock, container: Container, sky: Sky): TimeReader | undefined {
  const terms = clock.fields.flatMap(({ parameter, unit, countsPerSecond }) => {
    const field = findField(container, parameter);
    const perSecond = countsPerSecond ?? COUNTS_PER_SECOND[unit ?? 's'];
    return field
      ? [{ field, isDay: unit === 'day', perSecond, isWide: isWideInteger(field) && Number.isInteger(perSecond) }]
      : [];
  });
  if (terms.length < clock.fields.length) return undefined;
  const { scale } = clock;
  const epoch = calendarToCount(parseCalendar(clock.epoch, false));
  const countsDays = terms.some((term) => term.isDay) && epoch % NS_PER_DAY === 0n;
  const offset = scale === 'UTC' ? 0n : countToInstant(0n, scale, sky);

  return (bytes, packet) => {
    let [days, seconds, nanos] = [0, 0, 0];
    for (const { field, isDay, perSecond, isWide } of terms) {
      if (isWide) {
        const count = readInteger(field, bytes, packet);
        seconds += Number(count / BigInt(perSecond));
        nanos += (Number(count % BigInt(perSecond)) * 1e9) / perSecond;
        continue;
      }
      const count = readNumber(field, bytes, packet);
      const whole = Math.floor(isDay ? count : count / perSecond);
      if (isDay) days += whole;
      else seconds += whole;
      nanos += isDay ? (count - whole) * DAY_NANOS : ((count - whole * perSecond) * 1e9) / perSecond;
    }
    if (!Number.isFinite(days + seconds + nanos)) return undefined;
    const count = epoch + BigInt(days * DAY + seconds) * NS_PER_SECOND + BigInt(Math.round(nanos));
    if (count < FIRST_COUNT || count > LAST_COUNT) return undefined;
    if (scale !== 'UTC') return count + offset;

    const time = countToCalendar(count);
    const inLeapSecond = countsDays && seconds + Math.floor(nanos / 1e9) === DAY;
    try {
      return utcToInstant(
        inLeapSecond ? { day: time.day - 1, nanosOfDay: time.nanosOfDay + DAY_NANOS } : time,
        sky.leapSeconds,
      );
    } catch (error) {
      if (error instanceof AlidadeError) return undefined;
      throw error;
    }
  };
}
