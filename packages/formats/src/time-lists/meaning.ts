// What the entries of a list of times mean. A number has no scale, unit or epoch until somebody names them.
import {
  FIXED_MINUS_TAI_S,
  MJD_OF_DAY_ZERO,
  NS_PER_SECOND,
  parseCalendar,
  taiMinusUtc,
  utcToInstant,
} from '@alidade/astro';
import type { Instant, LeapSeconds } from '@alidade/astro';
import { AlidadeError, errorInField, locate, quote } from '@alidade/errors';
import { DAY } from '@alidade/math';
import { END_S, FIRST_S } from '../counts.ts';
import type { CountUnit } from '../counts.ts';
import { LONGEST_READING_S } from '../packets/correlation.ts';
import { halvesOf, setInstant } from '../packets/instants.ts';
import { refuseZ } from '../tables/times.ts';

export interface TimeListOptions {
  readonly scale?: 'UTC' | 'TAI' | 'GPS' | 'TT' | 'onboard';
  readonly unit?: CountUnit;
  /** A date in the scale, or `MJD` or `JD`. */
  readonly epoch?: string;
  readonly leapSeconds?: 'counted' | 'ignored';
  /** The name of a table's column of times. */
  readonly timeColumn?: string;
}
const TIME_LIST_FIELDS = ['scale', 'unit', 'epoch', 'leapSeconds', 'timeColumn'] as const;

export interface ListedTimes {
  /** Instants, or else nanoseconds of the on-board clock. */
  readonly times: BigInt64Array;
  readonly areReadings: boolean;
  /** If they came as floating-point numbers: the distance from the largest to the next such number. */
  readonly resolutionS?: number;
}

export const isOnboard = ({ scale }: TimeListOptions): boolean => scale === 'onboard';

/** Joins what the list says of itself to what the request says of it. */
export function withImplied(given: TimeListOptions, implied: TimeListOptions, by: string): TimeListOptions {
  for (const field of TIME_LIST_FIELDS)
    if (given[field] !== undefined && implied[field] !== undefined && given[field] !== implied[field])
      throw errorInField(field, `it is ${quote(given[field])}, but ${by} means ${quote(implied[field])}`);
  return { ...given, ...implied };
}

const NAMED_EPOCHS = new Map([
  ['MJD', { day: -MJD_OF_DAY_ZERO, nanosOfDay: 0 }],
  ['JD', { day: -MJD_OF_DAY_ZERO - 2_400_001, nanosOfDay: 43_200e9 }],
]);

const [FIRST, END] = [FIRST_S, END_S].map((seconds) => BigInt(seconds) * NS_PER_SECOND);
export const OUT_OF_RANGE = 'is not between 1972 and 2200';
export const isInRange = (time: Instant): boolean => time >= FIRST && time < END;

function needed<T>(value: T | undefined, field: string, what: string): T {
  if (value === undefined) throw errorInField(field, `the times are numbers, so say ${what}`);
  return value;
}

/** Where a count begins, in whole seconds and nanoseconds from 1958: of TAI, or of a UTC whose days all have 86,400 s. */
function originOf(options: TimeListOptions, table: LeapSeconds): [number, number] {
  const scale = needed(options.scale, 'scale', 'which clock they count: UTC, TAI, GPS, TT or onboard');
  if (scale !== 'UTC' && options.leapSeconds) throw errorInField('leapSeconds', 'it holds only for UTC');
  if (scale === 'onboard') {
    if (options.epoch !== undefined) throw errorInField('epoch', 'an on-board clock has none, but a correlation');
    return [0, 0];
  }
  const text = needed(options.epoch, 'epoch', `from when they count: a date in ${scale}, or MJD or JD`);
  const leapSeconds =
    scale === 'UTC' &&
    needed(options.leapSeconds, 'leapSeconds', 'whether those are "counted", or "ignored" as in Unix time and MJD');
  return locate('epoch', () => {
    refuseZ(text, scale);
    const epoch = NAMED_EPOCHS.get(text) ?? parseCalendar(text, scale === 'UTC');
    if (leapSeconds === 'counted') {
      const instant = utcToInstant(epoch, table);
      return [Number(instant / NS_PER_SECOND), Number(instant % NS_PER_SECOND)];
    }
    if (epoch.nanosOfDay >= DAY * 1e9) throw new AlidadeError('invalid-input', 'this count has no leap seconds');
    return [epoch.day * DAY, epoch.nanosOfDay - (scale === 'UTC' ? 0 : Math.round(FIXED_MINUS_TAI_S[scale] * 1e9))];
  });
}

/** Turns counts into times. Each comes in two whole parts, as one double would lose digits and a bigint is slow. */
export class Counts {
  readonly unit: CountUnit;
  readonly times: BigInt64Array;
  /** What is wrong with a count that `set` refuses. */
  readonly fault: string;
  private readonly halves: Int32Array;
  private readonly originS: number;
  private readonly originNanos: number;
  private readonly firstS: number;
  private readonly endS: number;
  private readonly skipsLeapSeconds: boolean;
  private day = NaN;
  private leapS = 0;

  constructor(
    options: TimeListOptions,
    length: number,
    private readonly table: LeapSeconds,
  ) {
    [this.originS, this.originNanos] = originOf(options, table);
    this.unit = needed(options.unit, 'unit', 'what they count: day, s, ms, us or ns');
    this.skipsLeapSeconds = options.leapSeconds === 'ignored';
    [this.firstS, this.endS] = isOnboard(options) ? [-LONGEST_READING_S, LONGEST_READING_S] : [FIRST_S, END_S];
    this.fault = isOnboard(options)
      ? 'is a reading of over 145 years: check the unit'
      : `${OUT_OF_RANGE}: check the unit and the epoch`;
    this.times = new BigInt64Array(length);
    this.halves = halvesOf(this.times);
  }

  /** False if there is no such time. */
  set(i: number, seconds: number, nanos: number): boolean {
    const carry = Math.floor((this.originNanos + nanos) / 1e9);
    const whole = this.originS + seconds + carry;
    if (!(whole >= this.firstS && whole < this.endS)) return false;
    if (this.skipsLeapSeconds && Math.floor(whole / DAY) !== this.day) {
      this.day = Math.floor(whole / DAY);
      this.leapS = taiMinusUtc(this.table, this.day);
    }
    setInstant(this.halves, i, whole + this.leapS, this.originNanos + nanos - carry * 1e9);
    return true;
  }
}
