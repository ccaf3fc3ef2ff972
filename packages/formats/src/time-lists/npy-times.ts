// Times in a NumPy file. They are read a block at a time, so a list may be longer than memory.
import type { LeapSeconds } from '@alidade/astro';
import { AlidadeError, errorAtIndex, errorInField, quote } from '@alidade/errors';
import { DAY } from '@alidade/math';
import { COUNTS_PER_SECOND } from '../counts.ts';
import type { CountUnit } from '../counts.ts';
import { readNpyHeader } from '../npy.ts';
import { Counts, isOnboard, withImplied } from './meaning.ts';
import type { ListedTimes, TimeListOptions } from './meaning.ts';

export const NPY_TIME_BYTES = 8;

/** Plain data. */
export interface NpyTimes {
  readonly count: number;
  /** Where the values begin in the file. */
  readonly offset: number;
  readonly kind: 'float' | 'signed' | 'unsigned';
  readonly isLittleEndian: boolean;
  readonly options: TimeListOptions;
}

const TIME_TYPE = /^([<>])(?:([fiu])8|M8\[(D|s|ms|us|ns)\])$/;
const refusal = (message: string): AlidadeError => new AlidadeError('invalid-file', message);

/** From the file's first bytes. */
export function npyTimes(head: Uint8Array, given: TimeListOptions): NpyTimes {
  const { type, shape, offset } = readNpyHeader(head);
  if (type === undefined) throw refusal('the array has records: send only its field of times');
  if (given.timeColumn !== undefined) throw errorInField('timeColumn', 'it holds only for a table in text');
  const parts: (string | undefined)[] | null = TIME_TYPE.exec(type);
  if (!parts) {
    const why = /f[24]$/.test(type) ? ', which has too few digits for a time' : '';
    throw refusal(
      `the array's type is ${quote(type)}${why}: send float64, int64, uint64, or datetime64 in D, s, ms, us or ns`,
    );
  }
  if (shape.length !== 1) throw refusal(`the array has ${shape.length} dimensions, and must have one`);
  const [, order, letter, dateUnit] = parts;
  if (dateUnit && isOnboard(given)) throw errorInField('scale', 'an on-board clock shows numbers, and these are dates');
  const scale = given.scale ?? 'UTC';
  const ofDates: TimeListOptions = {
    ...{ scale, epoch: '1970-01-01', unit: dateUnit === 'D' ? 'day' : (dateUnit as CountUnit) },
    ...(scale === 'UTC' && { leapSeconds: 'ignored' }),
  };
  return {
    ...{ count: shape[0], offset, isLittleEndian: order === '<' },
    kind: letter === 'f' ? 'float' : letter === 'u' ? 'unsigned' : 'signed',
    options: dateUnit ? withImplied(given, ofDates, "the array's type") : given,
  };
}

/** A count is cut into whole seconds, or whole days, and a rest. */
const partsOf = (unit: CountUnit): { perWhole: number; wholeS: number } =>
  unit === 'day' ? { perWhole: 1, wholeS: DAY } : { perWhole: COUNTS_PER_SECOND[unit], wholeS: 1 };

/** Each of these two returns the index of the first value that is no time, or −1. */
function setFloats(view: DataView, { isLittleEndian }: NpyTimes, counts: Counts): number {
  const { perWhole, wholeS } = partsOf(counts.unit);
  const nanosPerCount = (1e9 * wholeS) / perWhole;
  for (let i = 0; i < counts.times.length; i++) {
    const value = view.getFloat64(NPY_TIME_BYTES * i, isLittleEndian);
    const whole = Math.trunc(value / perWhole);
    if (!counts.set(i, whole * wholeS, Math.floor((value - whole * perWhole) * nanosPerCount + 0.5))) return i;
  }
  return -1;
}

function setIntegers(view: DataView, { isLittleEndian, kind }: NpyTimes, counts: Counts): number {
  const { perWhole, wholeS } = partsOf(counts.unit);
  const [lowAt, highAt] = isLittleEndian ? [0, 4] : [4, 0];
  for (let i = 0; i < counts.times.length; i++) {
    const low = view.getUint32(NPY_TIME_BYTES * i + lowAt, isLittleEndian);
    const high = view.getInt32(NPY_TIME_BYTES * i + highAt, isLittleEndian);
    // The double may make a second too few or too many. The rest, which the low half gives exactly, makes up for it.
    const whole = Math.floor(((kind === 'signed' ? high : high >>> 0) * 0x1_0000_0000 + low) / perWhole);
    const rest = (low - Math.imul(whole, perWhole)) | 0;
    if (!counts.set(i, whole * wholeS, rest * (1e9 / perWhole))) return i;
  }
  return -1;
}

function spacingOfLargest(view: DataView, { isLittleEndian }: NpyTimes): number {
  let exponent = 0;
  for (let at = isLittleEndian ? 6 : 0; at < view.byteLength; at += NPY_TIME_BYTES)
    exponent = Math.max(exponent, view.getUint16(at, isLittleEndian) & 0x7ff0);
  return 2 ** ((exponent >> 4) - 1075);
}

function shown(view: DataView, at: number, { kind, isLittleEndian }: NpyTimes): string {
  if (kind === 'float') return `${view.getFloat64(at, isLittleEndian)}`;
  const value = kind === 'signed' ? view.getBigInt64(at, isLittleEndian) : view.getBigUint64(at, isLittleEndian);
  return value === -(2n ** 63n) ? 'NaT' : `${value}`;
}

/** Whole values, of which the first has the index `first` in the array. */
export function readNpyTimes(block: Uint8Array, first: number, array: NpyTimes, table: LeapSeconds): ListedTimes {
  const view = new DataView(block.buffer, block.byteOffset, block.length);
  const counts = new Counts(array.options, block.length / NPY_TIME_BYTES, table);
  const isFloat = array.kind === 'float';
  const bad = (isFloat ? setFloats : setIntegers)(view, array, counts);
  if (bad >= 0) {
    const value = shown(view, NPY_TIME_BYTES * bad, array);
    const fault = /^Na|Infinity/.test(value) ? 'is not a time' : counts.fault;
    throw errorAtIndex(first + bad, `${value} ${fault}`);
  }
  const resolutionS = isFloat ? spacingOfLargest(view, array) / COUNTS_PER_SECOND[counts.unit] : undefined;
  return { times: counts.times, areReadings: isOnboard(array.options), resolutionS };
}
