// What a TDM's metadata says about two-way range and integrated Doppler (CCSDS 503.0-B-2, table 3-3).
import { nanoseconds, SPEED_OF_LIGHT_MPS } from '@alidade/astro';
import { KM } from '@alidade/math';
import type { Block } from './block.ts';
import {
  checkCorrection,
  countOf,
  hasUsableInterval,
  isSequential,
  pendingCorrection,
  refuseKeyword,
} from './tdm-metadata.ts';
import type { Count, Description } from './tdm-metadata.ts';
import type { TrackingSeries } from './tdm.ts';

/** Whether the signal goes from a station to one other participant and back to that station. */
export const isRoundTrip = (path: readonly string[]): boolean =>
  path.length === 3 && path[0] === path[2] && path[0] !== path[1];

/** Whether this is a range or an integrated Doppler count over a round trip. */
export function isTwoWay({ type, path, metadata }: Description): boolean {
  return (type === 'RANGE' || type === 'DOPPLER_INTEGRATED') && isRoundTrip(path) && isSequential(metadata);
}

/** Refuses metadata that would change the answer and is missing or not supported. */
export function checkTwoWay({ type, metadata }: Description, block: Block, warnings: Set<string>): void {
  if (type === 'RANGE') {
    if (metadata.RANGE_UNITS === 'RU')
      refuseKeyword(
        block,
        'RANGE_UNITS',
        'RANGE_UNITS is RU, which is not supported: give the range in km or s',
        'unsupported',
      );
    if (metadata.RANGE_MODE === 'ONE_WAY')
      refuseKeyword(block, 'RANGE_MODE', 'RANGE_MODE is ONE_WAY, but PATH is a round trip');
    if (Number(metadata.RANGE_MODULUS) < 0) refuseKeyword(block, 'RANGE_MODULUS', 'RANGE_MODULUS cannot be negative');
  } else {
    if (!hasUsableInterval(metadata))
      refuseKeyword(
        block,
        'INTEGRATION_INTERVAL',
        'DOPPLER_INTEGRATED needs an INTEGRATION_INTERVAL between 1 ms and a day',
      );
    if (metadata.INTEGRATION_REF === undefined)
      refuseKeyword(
        block,
        'INTEGRATION_REF',
        'DOPPLER_INTEGRATED needs INTEGRATION_REF, to say where in the count its time tag lies',
      );
  }
  checkCorrection(metadata, block, type === 'RANGE' ? 'CORRECTION_RANGE' : 'CORRECTION_DOPPLER');
  for (const key of block.records.keys()) {
    if (key.includes('_DELAY_') && block.has(key) && !(Math.abs(block.number(key, 's')) < 1))
      refuseKeyword(block, key, `${key} must be under a second`);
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
  readonly count?: Count;
}

/** `wholeTrip` says that the file's ranges are for the whole round trip, which the standard leaves to agreement. */
export function twoWayValues({ type, metadata, times, values }: TrackingSeries, wholeTrip: boolean): TwoWayValues {
  const number = (key: string): number => Number(metadata[key] ?? 0);
  const taggedAt = metadata.TIMETAG_REF === 'TRANSMIT' ? 'transmit' : 'receive';
  const shift = nanoseconds(taggedAt === 'receive' ? -number('RECEIVE_DELAY_1') : number('TRANSMIT_DELAY_1'));
  const tags = { taggedAt, times: shift === 0n ? times : times.map((time) => time + shift) } as const;

  if (type === 'DOPPLER_INTEGRATED') {
    const correction = pendingCorrection(metadata, 'CORRECTION_DOPPLER');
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
  const correction = pendingCorrection(metadata, 'CORRECTION_RANGE');
  const metres = values.map((value) => (value + correction) * toMetres - (SPEED_OF_LIGHT_MPS * delayS) / 2);
  return { ...tags, values: metres, modulusM: number('RANGE_MODULUS') * toMetres || undefined };
}
