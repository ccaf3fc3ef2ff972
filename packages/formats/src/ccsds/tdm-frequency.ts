// What a TDM's metadata says about a one-way received frequency (CCSDS 503.0-B-2, table 3-3).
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

/** Whether this is the frequency at which one participant heard another, over a count whose place at reception is known. */
export const isOneWayFrequency = ({ type, path, metadata }: Description): boolean =>
  type.startsWith('RECEIVE_FREQ') &&
  path.length === 2 &&
  isSequential(metadata) &&
  metadata.TIMETAG_REF !== 'TRANSMIT' &&
  metadata.INTEGRATION_REF !== undefined &&
  hasUsableInterval(metadata);

/** Refuses metadata that would change the answer and is missing or not supported. */
export function checkFrequency({ type, metadata }: Description, block: Block): void {
  const receiver = block.has('PATH') ? block.text('PATH').split(',').at(-1)?.trim() : undefined;
  if (receiver === undefined || (type !== 'RECEIVE_FREQ' && type !== `RECEIVE_FREQ_${receiver}`))
    refuseKeyword(block, 'PATH', `${type} needs a PATH that ends at the participant that received it`);
  checkCorrection(metadata, block, 'CORRECTION_RECEIVE');
  for (const key of ['CORRECTION_TRANSMIT', 'CORRECTION_DOPPLER'])
    if (metadata[key] && metadata.CORRECTIONS_APPLIED !== 'YES')
      refuseKeyword(block, key, `${key} is not supported for a one-way frequency`, 'unsupported');
}

/** In Hz, with the offset and the correction added. */
export function frequencyValues({ metadata, values }: TrackingSeries): {
  values: Float64Array;
  count: Count;
} {
  const correction = pendingCorrection(metadata, 'CORRECTION_RECEIVE');
  return {
    values: values.map((value) => value + Number(metadata.FREQ_OFFSET ?? 0) + correction),
    count: countOf(metadata),
  };
}
