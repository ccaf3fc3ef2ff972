import {
  calendarToCount,
  countToInstant,
  DAY_NANOS,
  dayOfDate,
  NS_PER_DAY,
  NS_PER_SECOND,
  parseCalendar,
  secondsBetween,
  utcToInstant,
} from '@alidade/astro';
import type { Instant, LeapSeconds, Sky } from '@alidade/astro';
import { AlidadeError, required } from '@alidade/errors';
import { DAY } from '@alidade/math';
import { BLOCK_PACKETS, decodeColumn, planOf } from '../xtce/columns.ts';
import { isWideInteger, readInteger } from '../xtce/decoder.ts';
import { findField } from '../xtce/definition.ts';
import type { Container, Field } from '../xtce/definition.ts';
import { LONGEST_READING_S } from './correlation.ts';
import { halvesOf, NO_TIME, setInstant } from './instants.ts';

/** How a time is read from a packet: the sum of some fields, counted from an epoch. */
export interface Clock {
  /**
   * A count of UTC has 86,400 s in every day, unless it has a field of days, after which the rest may reach a leap
   * second. An `onboard` count has no epoch: a correlation ties it to UTC.
   */
  readonly scale: 'TAI' | 'UTC' | 'GPS' | 'TT' | 'onboard';
  /** ISO 8601, in that scale. */
  readonly epoch?: string;
  /** The parameter that counts an on-board clock's resets. */
  readonly partition?: string;
  /** Each field has either a unit or a number of counts to the second. */
  readonly fields: readonly {
    readonly parameter: string;
    readonly unit?: 'day' | 's' | 'ms' | 'us' | 'ns';
    readonly countsPerSecond?: number;
  }[];
}

export const COUNTS_PER_SECOND = { day: 1 / DAY, s: 1, ms: 1e3, us: 1e6, ns: 1e9 };
/** Times outside 1972 to 2200 are taken for garbage, such as a clock that has not been set. */
const [FIRST_S, LAST_S] = [DAY * dayOfDate(1972, 1, 2), DAY * dayOfDate(2200, 1, 1)];

interface Term {
  readonly field: Field;
  readonly isDay: boolean;
  readonly perSecond: number;
}

/** One block's sums of the terms, and the values of one of them. */
const [days, seconds, nanos, counts] = [0, 1, 2, 3].map(() => new Float64Array(BLOCK_PACKETS));

function addTerm({ field, isDay, perSecond }: Term, view: DataView, starts: Uint32Array): void {
  if (isWideInteger(field) && Number.isInteger(perSecond)) {
    const [bytes, divisor] = [new Uint8Array(view.buffer, view.byteOffset, view.byteLength), BigInt(perSecond)];
    starts.forEach((start, i) => {
      const count = readInteger(field, bytes, start);
      seconds[i] += Number(count / divisor);
      nanos[i] += (Number(count % divisor) * 1e9) / perSecond;
    });
    return;
  }
  decodeColumn(planOf(field), view, starts, counts, 0);
  const isWhole = field.parameter.encoding.kind !== 'float' && !field.parameter.calibrator;
  if (isDay) addCounts(days, starts.length, 1, DAY_NANOS, isWhole);
  else addCounts(seconds, starts.length, perSecond, 1e9 / perSecond, isWhole);
}

function addCounts(
  wholes: Float64Array,
  length: number,
  perWhole: number,
  nanosPerCount: number,
  isWhole: boolean,
): void {
  const values = counts;
  const rests = nanos;
  if (perWhole === 1 && isWhole) for (let i = 0; i < length; i++) wholes[i] += values[i];
  else {
    // Where the rounded inverse makes a whole too few or too many, the rest makes up for it.
    const inverse = 1 / perWhole;
    for (let i = 0; i < length; i++) {
      const whole = Math.floor(values[i] * inverse);
      wholes[i] += whole;
      rests[i] += (values[i] - whole * perWhole) * nanosPerCount;
    }
  }
}

function fromUtc(day: number, nanosOfDay: number, table: LeapSeconds): Instant {
  try {
    return utcToInstant({ day, nanosOfDay }, table);
  } catch (error) {
    if (error instanceof AlidadeError) return NO_TIME;
    throw error;
  }
}

/** Turns a block's sums into instants, or into readings of an on-board clock. */
class Conversion {
  private readonly epochS: number;
  private readonly epochNanos: number;
  private readonly offsetNanos: number = 0;
  private readonly firstS: number = FIRST_S;
  private readonly lastS: number = LAST_S;
  private readonly isUtc: boolean;
  private readonly countsDays: boolean;
  /** The UTC day that came last, and its TAI − UTC. */
  private dayStartS = -Infinity;
  private leapS = 0;

  constructor(
    { scale, epoch: text, fields }: Clock,
    private readonly sky: Sky,
  ) {
    const epoch = scale === 'onboard' ? 0n : calendarToCount(parseCalendar(required(text, 'epoch', 'a clock'), false));
    [this.epochS, this.epochNanos] = [Number(epoch / NS_PER_SECOND), Number(epoch % NS_PER_SECOND)];
    this.isUtc = scale === 'UTC';
    this.countsDays = this.isUtc && fields.some(({ unit }) => unit === 'day') && epoch % NS_PER_DAY === 0n;
    if (scale === 'onboard') [this.firstS, this.lastS] = [-LONGEST_READING_S, LONGEST_READING_S];
    else if (scale !== 'UTC') this.offsetNanos = Number(countToInstant(0n, scale, sky));
  }

  write(times: BigInt64Array, halves: Int32Array, at: number, length: number): void {
    const { epochS, epochNanos, offsetNanos, firstS, lastS, isUtc, countsDays } = this;
    const [wholeDays, wholeSeconds, rests] = [days, seconds, nanos];
    for (let i = 0; i < length; i++) {
      const sum = epochNanos + Math.floor(rests[i] + 0.5);
      const carry = sum >= 0 && sum < 1e9 ? 0 : Math.floor(sum / 1e9);
      const count = epochS + wholeDays[i] * DAY + wholeSeconds[i] + carry;
      const rest = sum - carry * 1e9;
      const inLeapSecond = countsDays && wholeSeconds[i] + carry === DAY;
      if (!(count >= firstS && count < lastS)) times[at + i] = NO_TIME;
      else if (!isUtc) setInstant(halves, at + i, count, rest + offsetNanos);
      else if (!inLeapSecond && count >= this.dayStartS && count < this.dayStartS + DAY - 1)
        setInstant(halves, at + i, count + this.leapS, rest);
      else times[at + i] = this.byCalendar(count, rest, inLeapSecond);
    }
  }

  /** For the first time of a day, and for its last second and any leap second. */
  private byCalendar(count: number, rest: number, inLeapSecond: boolean): Instant {
    const day = Math.floor(count / DAY) - Number(inLeapSecond);
    const midnight = fromUtc(day, 0, this.sky.leapSeconds);
    if (midnight !== NO_TIME)
      [this.dayStartS, this.leapS] = [day * DAY, secondsBetween(BigInt(day) * NS_PER_DAY, midnight)];
    return fromUtc(day, (count - day * DAY) * 1e9 + rest, this.sky.leapSeconds);
  }
}

/**
 * What the clock shows in each packet: an instant, or on board a reading in nanoseconds. NO_TIME where that is not
 * valid. Undefined if the container lacks one of the clock's fields.
 */
export function readClock(
  clock: Clock,
  container: Container,
  view: DataView,
  starts: Uint32Array,
  sky: Sky,
): BigInt64Array | undefined {
  const terms = clock.fields.flatMap(({ parameter, unit, countsPerSecond }): Term[] => {
    const field = findField(container, parameter);
    const perSecond = countsPerSecond ?? COUNTS_PER_SECOND[unit ?? 's'];
    return field ? [{ field, isDay: unit === 'day', perSecond }] : [];
  });
  if (terms.length < clock.fields.length) return undefined;
  const times = new BigInt64Array(starts.length);
  const [conversion, halves] = [new Conversion(clock, sky), halvesOf(times)];
  for (let at = 0; at < starts.length; at += BLOCK_PACKETS) {
    const block = starts.subarray(at, at + BLOCK_PACKETS);
    for (const sums of [days, seconds, nanos]) sums.fill(0);
    for (const term of terms) addTerm(term, view, block);
    conversion.write(times, halves, at, block.length);
  }
  return times;
}
