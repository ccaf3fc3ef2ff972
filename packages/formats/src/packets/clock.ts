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
import { COUNTS_PER_SECOND, END_S, FIRST_S } from '../counts.ts';
import { BLOCK_PACKETS, blocksOf, planOf } from '../xtce/columns.ts';
import type { Block } from '../xtce/columns.ts';
import { isWideInteger, readInteger } from '../xtce/decoder.ts';
import { findField, uncalibrated } from '../xtce/definition.ts';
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
  /** In place of an epoch: the parameters that give the date, from whose midnight the fields count. */
  readonly date?: { readonly year: string; readonly month?: string; readonly day: string };
  /** The parameter that counts an on-board clock's resets. */
  readonly partition?: string;
  /** Each field has either a unit or a number of counts to the second. */
  readonly fields: readonly {
    readonly parameter: string;
    readonly unit?: keyof typeof COUNTS_PER_SECOND;
    readonly countsPerSecond?: number;
  }[];
}

interface Term {
  readonly field: Field;
  readonly isDay: boolean;
  readonly perSecond: number;
}

/** One block's sums of the terms, and the values of one of them. */
const [days, seconds, nanos, counts] = [0, 1, 2, 3].map(() => new Float64Array(BLOCK_PACKETS));

function addTerm({ field, isDay, perSecond }: Term, block: Block, bytes: Uint8Array, starts: Uint32Array): void {
  if (isWideInteger(field) && Number.isInteger(perSecond)) {
    const divisor = BigInt(perSecond);
    starts.subarray(block.from, block.from + block.length).forEach((start, i) => {
      const count = readInteger(field, bytes, start);
      seconds[i] += Number(count / divisor);
      nanos[i] += (Number(count % divisor) * 1e9) / perSecond;
    });
    return;
  }
  block.decode(planOf(field), counts, 0);
  const isWhole = !['float', 'text'].includes(field.parameter.encoding.kind) && !field.parameter.calibrator;
  if (isDay) addCounts(days, block.length, 1, DAY_NANOS, isWhole);
  else addCounts(seconds, block.length, perSecond, 1e9 / perSecond, isWhole);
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

/** Without a month, the day is that of the year. NaN for a date that does not exist. */
function setDates([year, day, month]: readonly (Field | undefined)[], block: Block): void {
  for (const [field, out] of [
    [year, seconds],
    [day, days],
    [month, nanos],
  ] as const)
    if (field) block.decode(planOf(field), out, 0);
  for (let i = 0; i < block.length; i++) {
    const [y, m, d] = [seconds[i], month ? nanos[i] : 1, days[i]];
    const date = dayOfDate(y, m, d);
    const exists = y > 1900 && m >= 1 && m <= 12 && d >= 1 && date < dayOfDate(y, month ? m + 1 : 13, 1);
    days[i] = exists ? date : NaN;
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

/** Counts from `firstS` up to `endS` become instants by a constant offset. */
interface Stretch {
  readonly firstS: number;
  readonly endS: number;
  readonly offsetS: number;
  readonly offsetNanos: number;
}

/** Turns a block's sums into instants, or into readings of an on-board clock. */
class Conversion {
  private readonly epochS: number;
  private readonly epochNanos: number;
  private readonly isUtc: boolean;
  /** The second of the day that stands for a leap second, if the clock counts days. */
  private readonly leapSecond: number;
  /** In UTC, the day that came last, without its last second. */
  private stretch: Stretch = { firstS: 0, endS: 0, offsetS: 0, offsetNanos: 0 };

  constructor(
    { scale, epoch: text, date, fields }: Clock,
    private readonly sky: Sky,
  ) {
    const epoch =
      scale === 'onboard' || date ? 0n : calendarToCount(parseCalendar(required(text, 'epoch', 'a clock'), false));
    [this.epochS, this.epochNanos] = [Number(epoch / NS_PER_SECOND), Number(epoch % NS_PER_SECOND)];
    this.isUtc = scale === 'UTC';
    const countsDays = this.isUtc && (date ?? fields.some(({ unit }) => unit === 'day')) && epoch % NS_PER_DAY === 0n;
    this.leapSecond = countsDays ? DAY : NaN;
    if (scale === 'onboard') this.stretch = { ...this.stretch, firstS: -LONGEST_READING_S, endS: LONGEST_READING_S };
    else if (scale !== 'UTC')
      this.stretch = { firstS: FIRST_S, endS: END_S, offsetS: 0, offsetNanos: Number(countToInstant(0n, scale, sky)) };
  }

  write(times: BigInt64Array, halves: Int32Array, at: number, length: number): void {
    for (let i = this.writeStretch(halves, at, 0, length); i < length; i = this.writeStretch(halves, at, i + 1, length))
      times[at + i] = this.isUtc ? this.byCalendar(i) : NO_TIME;
  }

  /** Returns the first packet that lies outside the stretch. */
  private writeStretch(halves: Int32Array, at: number, from: number, length: number): number {
    const { epochS, epochNanos, leapSecond } = this;
    const { firstS, endS, offsetS, offsetNanos } = this.stretch;
    const wholeDays = days;
    const wholeSeconds = seconds;
    const rests = nanos;
    for (let i = from; i < length; i++) {
      let rest = epochNanos + Math.floor(rests[i] + 0.5);
      let second = wholeSeconds[i];
      if (rest < 0 || rest >= 1e9) {
        second += Math.floor(rest / 1e9);
        rest -= Math.floor(rest / 1e9) * 1e9;
      }
      const count = epochS + wholeDays[i] * DAY + second;
      if (!(count >= firstS && count < endS && rest >= 0) || second === leapSecond) return i;
      setInstant(halves, at + i, count + offsetS, rest + offsetNanos);
    }
    return length;
  }

  /** For the first time of a day of UTC, and for its last second and any leap second. */
  private byCalendar(i: number): Instant {
    const sum = this.epochNanos + Math.round(nanos[i]);
    const carry = Math.floor(sum / 1e9);
    const count = this.epochS + days[i] * DAY + seconds[i] + carry;
    if (!(count >= FIRST_S && count < END_S)) return NO_TIME;
    const day = Math.floor(count / DAY) - Number(seconds[i] + carry === this.leapSecond);
    const midnight = fromUtc(day, 0, this.sky.leapSeconds);
    if (midnight === NO_TIME) return NO_TIME;
    const offsetS = secondsBetween(BigInt(day) * NS_PER_DAY, midnight);
    this.stretch = { firstS: day * DAY, endS: (day + 1) * DAY - 1, offsetS, offsetNanos: 0 };
    return fromUtc(day, (count - day * DAY - carry) * 1e9 + sum, this.sky.leapSeconds);
  }
}

/**
 * What the clock shows in each packet: an instant, or on board a reading in nanoseconds. NO_TIME where that is not
 * valid. Undefined if the container lacks one of the clock's fields.
 */
export function readClock(
  clock: Clock,
  container: Container,
  bytes: Uint8Array,
  starts: Uint32Array,
  sky: Sky,
): BigInt64Array | undefined {
  const terms = clock.fields.flatMap(({ parameter, unit, countsPerSecond }): Term[] => {
    const field = findField(container, parameter);
    const perSecond = countsPerSecond ?? COUNTS_PER_SECOND[unit ?? 's'];
    const ownRate = perSecond === 1 ? field?.parameter.time?.countsPerSecond : undefined;
    if (field && ownRate) return [{ field: uncalibrated(field), isDay: false, perSecond: ownRate }];
    return field ? [{ field, isDay: unit === 'day', perSecond }] : [];
  });
  const { date } = clock;
  const dateFields = [date?.year, date?.day, date?.month].flatMap((name) =>
    name === undefined ? [] : [findField(container, name)],
  );
  if (terms.length < clock.fields.length || dateFields.includes(undefined)) return undefined;
  const times = new BigInt64Array(starts.length);
  const [conversion, halves] = [new Conversion(clock, sky), halvesOf(times)];
  for (const block of blocksOf(bytes, starts)) {
    if (date) setDates(dateFields, block);
    for (const sums of date ? [seconds, nanos] : [days, seconds, nanos]) sums.fill(0, 0, block.length);
    for (const term of terms) addTerm(term, block, bytes, starts);
    conversion.write(times, halves, block.from, block.length);
  }
  return times;
}
