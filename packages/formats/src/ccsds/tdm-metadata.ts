// The parts of a TDM's metadata that mean the same for every type of measurement (CCSDS 503.0-B-2, table 3-3).
import { nanoseconds } from '@alidade/astro';
import { errorAtLine } from '@alidade/errors';
import type { Count } from '@alidade/trajectory';
import type { Block } from './block.ts';
import type { TrackingSeries } from './tdm.ts';

export type Description = Pick<TrackingSeries, 'type' | 'path' | 'metadata'>;
type Metadata = TrackingSeries['metadata'];

/** What a fit can use. A ramp is no measurement: it says what a participant transmits. */
export type TrackingKind = 'range' | 'doppler' | 'frequency' | 'angles' | 'ramp';

export const USED_TRACKING =
  'RANGE, DOPPLER_INTEGRATED, DOPPLER_INSTANTANEOUS and RECEIVE_FREQ on a sequential path of one or two legs (two for range units), and angles of the types AZEL and RADEC';

export function trackingKind({ type, path, metadata }: Description): TrackingKind | undefined {
  if (type.startsWith('TRANSMIT_FREQ')) return 'ramp';
  if ((metadata.MODE ?? 'SEQUENTIAL') !== 'SEQUENTIAL' || path.some((name, i) => name === path[i - 1]))
    return undefined;
  if (type.startsWith('ANGLE'))
    return metadata.ANGLE_TYPE === 'AZEL' || metadata.ANGLE_TYPE === 'RADEC' ? 'angles' : undefined;
  if (path.length > 3 || (type === 'RANGE' && metadata.RANGE_UNITS === 'RU' && path.length === 2)) return undefined;
  if (type === 'DOPPLER_INTEGRATED' || type === 'DOPPLER_INSTANTANEOUS') return 'doppler';
  return type === 'RANGE' ? 'range' : type.startsWith('RECEIVE_FREQ') ? 'frequency' : undefined;
}

export function refuseKeyword(block: Block, key: string, reason: string, code?: 'unsupported'): never {
  throw errorAtLine(block.lineOf(key), reason, code);
}

export function checkCorrection(metadata: Metadata, block: Block, key: string): void {
  if (metadata[key] && metadata.CORRECTIONS_APPLIED === undefined)
    refuseKeyword(block, key, `${key} needs CORRECTIONS_APPLIED, to say whether the values hold it`);
}

/** For a correction that is not known to be in the values already, and that we cannot apply. */
export function refuseCorrection({ type, metadata }: Description, block: Block, key: string): void {
  if (metadata[key] && metadata.CORRECTIONS_APPLIED !== 'YES')
    refuseKeyword(block, key, `${key} is not supported for ${type}, unless it has been applied`, 'unsupported');
}

export function refuseTransmitTags({ type, metadata }: Description, block: Block): void {
  if (metadata.TIMETAG_REF === 'TRANSMIT')
    refuseKeyword(block, 'TIMETAG_REF', `TIMETAG_REF is TRANSMIT, which is not supported for ${type}`, 'unsupported');
}

/** What is still to be added to the values. */
export const pendingCorrection = (metadata: Metadata, key: string): number =>
  metadata.CORRECTIONS_APPLIED === 'NO' ? Number(metadata[key] ?? 0) : 0;

export function checkCount({ type, metadata }: Description, block: Block): void {
  const interval = Number(metadata.INTEGRATION_INTERVAL);
  if (!(interval >= 1e-3 && interval <= 86400))
    refuseKeyword(block, 'INTEGRATION_INTERVAL', `${type} needs an INTEGRATION_INTERVAL between 1 ms and a day`);
  if (metadata.INTEGRATION_REF === undefined)
    refuseKeyword(
      block,
      'INTEGRATION_REF',
      `${type} needs INTEGRATION_REF, to say where in the count its time tag lies`,
    );
}

/** Undefined for a value that holds at an instant. */
export function countOf({ type, metadata }: Description): Count | undefined {
  if (type === 'DOPPLER_INSTANTANEOUS' || metadata.INTEGRATION_INTERVAL === undefined) return undefined;
  const interval = Number(metadata.INTEGRATION_INTERVAL);
  const startS =
    metadata.INTEGRATION_REF === 'START' ? 0 : metadata.INTEGRATION_REF === 'END' ? -interval : -interval / 2;
  return { startS, stopS: startS + interval };
}

export function checkDelays(block: Block): void {
  for (const key of block.records.keys()) {
    if (key.includes('_DELAY_') && block.has(key) && !(Math.abs(block.number(key, 's')) < 1))
      refuseKeyword(block, key, `${key} must be under a second`);
  }
}

/** The delay of the participant at a place in the path, which counts from 0. */
const delayAt = ({ path, metadata }: Description, side: 'TRANSMIT' | 'RECEIVE', place: number): number | undefined =>
  metadata[`${side}_DELAY_${path.indexOf(path[place]) + 1}`] as number | undefined;

/** All that the electronics add on the path. The transponder's delay counts where the file gives none of its own. */
export function pathDelayS(series: Description, transponderS: number): number {
  const ends = (delayAt(series, 'TRANSMIT', 0) ?? 0) + (delayAt(series, 'RECEIVE', series.path.length - 1) ?? 0);
  if (series.path.length < 3) return ends;
  const [received, sent] = [delayAt(series, 'RECEIVE', 1), delayAt(series, 'TRANSMIT', 1)];
  return ends + ((received ?? sent) === undefined ? transponderS : (received ?? 0) + (sent ?? 0));
}

/** The time tags, moved to the antenna. */
export function antennaTags(series: TrackingSeries): { taggedAt: 'receive' | 'transmit'; times: BigInt64Array } {
  const taggedAt = series.metadata.TIMETAG_REF === 'TRANSMIT' ? 'transmit' : 'receive';
  const delayS =
    taggedAt === 'receive' ? delayAt(series, 'RECEIVE', series.path.length - 1) : delayAt(series, 'TRANSMIT', 0);
  const shift = nanoseconds((taggedAt === 'receive' ? -1 : 1) * (delayS ?? 0));
  return { taggedAt, times: shift === 0n ? series.times : series.times.map((time) => time + shift) };
}
