// The parts of a TDM's metadata that mean the same for every type of measurement (CCSDS 503.0-B-2, table 3-3).
import { errorAtLine } from '@alidade/errors';
import type { Block } from './block.ts';
import type { TrackingSeries } from './tdm.ts';

export type Description = Pick<TrackingSeries, 'type' | 'path' | 'metadata'>;
type Metadata = TrackingSeries['metadata'];

/** In seconds from a time tag. */
export interface Count {
  readonly startS: number;
  readonly stopS: number;
}

export function refuseKeyword(block: Block, key: string, reason: string, code?: 'unsupported'): never {
  throw errorAtLine(block.lineOf(key), reason, code);
}

export const isSequential = (metadata: Metadata): boolean => (metadata.MODE ?? 'SEQUENTIAL') === 'SEQUENTIAL';

export function checkCorrection(metadata: Metadata, block: Block, key: string): void {
  if (metadata[key] && metadata.CORRECTIONS_APPLIED === undefined)
    refuseKeyword(block, key, `${key} needs CORRECTIONS_APPLIED, to say whether the values hold it`);
}

/** What is still to be added to the values. */
export const pendingCorrection = (metadata: Metadata, key: string): number =>
  metadata.CORRECTIONS_APPLIED === 'NO' ? Number(metadata[key] ?? 0) : 0;

/** Whether the count lasts from 1 ms to a day. */
export function hasUsableInterval(metadata: Metadata): boolean {
  const interval = Number(metadata.INTEGRATION_INTERVAL);
  return interval >= 1e-3 && interval <= 86400;
}

export function countOf(metadata: Metadata): Count {
  const interval = Number(metadata.INTEGRATION_INTERVAL);
  const startS =
    metadata.INTEGRATION_REF === 'START' ? 0 : metadata.INTEGRATION_REF === 'END' ? -interval : -interval / 2;
  return { startS, stopS: startS + interval };
}
