// What a TDM's metadata says about two-way range and integrated Doppler (CCSDS 503.0-B-2, table 3-3).
import { nanoseconds, SPEED_OF_LIGHT_MPS } from '@alidade/astro';
import { errorAtLine } from '@alidade/errors';
import { KM } from '@alidade/math';
import type { Block } from './block.ts';
import type { TrackingSeries } from './tdm.ts';

type Description = Pick<TrackingSeries, 'type' | 'path' | 'metadata'>;

/** Whether the signal goes from a station to one other participant and back to that station. */
export const isRoundTrip = (path: readonly string[]): boolean =>
  path.length === 3 && path[0] === path[2] && path[0] !== path[1];

/** Whether this is a range or an integrated Doppler count over a round trip. */
export function isTwoWay({ type, path, metadata }: Description): boolean {
  return (
    (type === 'RANGE' || type === 'DOPPLER_INTEGRATED') &&
    isRoundTrip(path) &&
    (metadata.MODE ?? 'SEQUENTIAL') === 'SEQUENTIAL'
  );
}

const LONGEST_S = 86400;

/** Refuses metadata that would change the answer and is missing or not supported. */
export function checkTwoWay({ type, metadata }: Description, block: Block, warnings: Set<string>): void {
  const refuse = (key: string, reason: string, code?: 'unsupported'): never => {
    throw errorAtLine(block.lineOf(key), reason, code);
  };
  if (type === 'RANGE') {
    if (metadata.RANGE_UNITS === 'RU')
      refuse('RANGE_UNITS', 'RANGE_UNITS is RU, which is not supported: give the range in km or s', 'unsupported');
    if (metadata.RANGE_MODE === 'ONE_WAY') refuse('RANGE_MODE', 'RANGE_MODE is ONE_WAY, but PATH is a round trip');
    if (Number(metadata.RANGE_MODULUS) < 0) refuse('RANGE_MODULUS', 'RANGE_MODULUS cannot be negative');
  } else {
    const interval = Number(metadata.INTEGRATION_INTERVAL);
    if (!(interval >= 1e-3 && interval <= LONGEST_S))
      refuse('INTEGRATION_INTERVAL', 'DOPPLER_INTEGRATED needs an INTEGRATION_INTERVAL between 1 ms and a day');
    if (metadata.INTEGRATION_REF === undefined)
      refuse(
        'INTEGRATION_REF',
        'DOPPLER_INTEGRATED needs INTEGRATION_REF, to say where in the count its time tag lies',
      );
  }
  const correction = type === 'RANGE' ? 'CORRECTION_RANGE' : 'CORRECTION_DOPPLER';
  if (metadata[correction] && metadata.CORRECTIONS_APPLIED === undefined)
    refuse(correction, `${correction} needs CORRECTIONS_APPLIED, to say whether the values hold it`);
  for (const key of block.records.keys()) {
    if (key.includes('_DELAY_') && block.has(key) && !(Math.abs(block.number(key, 's')) < 1))
      refuse(key, `${key} must be under a second`);
  }
  if (metadata.TIMETAG_REF === undefined)
    warnings.add('a segment has no TIMETAG_REF, so its time tags are taken as times of reception');
}

export interface TwoWayValues {
  readonly taggedAt: 'receive' | 'transmit';
  /** At the station's antenna. */
  readonly times: BigInt64Array;
  /** For half the round trip, in m or m/s, with the corrections added and the delays taken off. */
  readonly values: Float64Array;
  readonly modulusM?: number;
  /** For Doppler: the count, in seconds from the time tag. */
  readonly count?: { readonly startS: number; readonly stopS: number };
}

/** Where a count lies, in seconds from its time tag. */
export function countOf(metadata: TrackingSeries['metadata']): { startS: number; stopS: number } {
  const interval = Number(metadata.INTEGRATION_INTERVAL);
  const startS =
    metadata.INTEGRATION_REF === 'START' ? 0 : metadata.INTEGRATION_REF === 'END' ? -interval : -interval / 2;
  return { startS, stopS: startS + interval };
}

/** `wholeTrip` says that the file's ranges are for the whole round trip, which the standard leaves to agreement. */
export function twoWayValues({ type, metadata, times, values }: TrackingSeries, wholeTrip: boolean): TwoWayValues {
  const number = (key: string): number => Number(metadata[key] ?? 0);
  const toApply = (key: string): number => (metadata.CORRECTIONS_APPLIED === 'NO' ? number(key) : 0);
  const taggedAt = metadata.TIMETAG_REF === 'TRANSMIT' ? 'transmit' : 'receive';
  const shift = nanoseconds(taggedAt === 'receive' ? -number('RECEIVE_DELAY_1') : number('TRANSMIT_DELAY_1'));
  const tags = { taggedAt, times: shift === 0n ? times : times.map((time) => time + shift) } as const;

  if (type === 'DOPPLER_INTEGRATED') {
    const correction = toApply('CORRECTION_DOPPLER');
    return {
      ...tags,
      values: values.map((value) => (value + correction) * KM),
      count: countOf(metadata),
    };
  }
  const toMetres = (metadata.RANGE_UNITS === 'S' ? SPEED_OF_LIGHT_MPS : KM) / (wholeTrip ? 2 : 1);
  const delayS = ['TRANSMIT_DELAY_1', 'RECEIVE_DELAY_2', 'TRANSMIT_DELAY_2', 'RECEIVE_DELAY_1'].reduce(
    (sum, key) => sum + number(key),
    0,
  );
  const correction = toApply('CORRECTION_RANGE');
  const metres = values.map((value) => (value + correction) * toMetres - (SPEED_OF_LIGHT_MPS * delayS) / 2);
  return { ...tags, values: metres, modulusM: number('RANGE_MODULUS') * toMetres || undefined };
}
