// What a TDM's metadata says about a one-way received frequency (CCSDS 503.0-B-2, table 3-3).
import { errorAtLine } from '@alidade/errors';
import type { Block } from './block.ts';
import { countOf } from './tdm-two-way.ts';
import type { TrackingSeries } from './tdm.ts';

type Description = Pick<TrackingSeries, 'type' | 'path' | 'metadata'>;

/** Whether this is the frequency at which one participant heard another, over a count whose place at reception is known. */
export const isOneWayFrequency = ({ type, path, metadata }: Description): boolean =>
  type.startsWith('RECEIVE_FREQ') &&
  path.length === 2 &&
  (metadata.MODE ?? 'SEQUENTIAL') === 'SEQUENTIAL' &&
  metadata.TIMETAG_REF !== 'TRANSMIT' &&
  metadata.INTEGRATION_REF !== undefined &&
  Number(metadata.INTEGRATION_INTERVAL) >= 1e-3 &&
  Number(metadata.INTEGRATION_INTERVAL) <= 86400;

/** Refuses metadata that would change the answer and is missing or not supported. */
export function checkFrequency({ type, metadata }: Description, block: Block): void {
  const receiver = block.has('PATH') ? block.text('PATH').split(',').at(-1)?.trim() : undefined;
  if (receiver === undefined || (type !== 'RECEIVE_FREQ' && type !== `RECEIVE_FREQ_${receiver}`))
    throw errorAtLine(block.lineOf('PATH'), `${type} needs a PATH that ends at the participant that received it`);
  if (metadata.CORRECTION_RECEIVE && metadata.CORRECTIONS_APPLIED === undefined)
    throw errorAtLine(
      block.lineOf('CORRECTION_RECEIVE'),
      'CORRECTION_RECEIVE needs CORRECTIONS_APPLIED, to say whether the values hold it',
    );
  for (const key of ['CORRECTION_TRANSMIT', 'CORRECTION_DOPPLER'])
    if (metadata[key] && metadata.CORRECTIONS_APPLIED !== 'YES')
      throw errorAtLine(block.lineOf(key), `${key} is not supported for a one-way frequency`, 'unsupported');
}

/** In Hz, with the offset and the correction added. */
export function frequencyValues({ metadata, values }: TrackingSeries): {
  values: Float64Array;
  count: ReturnType<typeof countOf>;
} {
  const correction = metadata.CORRECTIONS_APPLIED === 'NO' ? Number(metadata.CORRECTION_RECEIVE ?? 0) : 0;
  return {
    values: values.map((value) => value + Number(metadata.FREQ_OFFSET ?? 0) + correction),
    count: countOf(metadata),
  };
}
