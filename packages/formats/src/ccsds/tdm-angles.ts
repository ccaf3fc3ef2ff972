// What a TDM's metadata says about azimuth and elevation (CCSDS 503.0-B-2, table 3-3).
import { errorAtLine } from '@alidade/errors';
import { DEGREE } from '@alidade/math';
import type { Block } from './block.ts';
import type { TrackingSeries } from './tdm.ts';

type Description = Pick<TrackingSeries, 'type' | 'path' | 'metadata'>;

/** Whether these are azimuths or elevations of a signal that the last participant received. */
export const isAzimuthOrElevation = ({ type, path, metadata }: Description): boolean =>
  (type === 'ANGLE_1' || type === 'ANGLE_2') &&
  metadata.ANGLE_TYPE === 'AZEL' &&
  (metadata.MODE ?? 'SEQUENTIAL') === 'SEQUENTIAL' &&
  path.length >= 2;

/** Refuses metadata that would change the answer and is missing or not supported. */
export function checkAngles({ type, metadata }: Description, block: Block): void {
  const refuse = (key: string, reason: string, code?: 'unsupported'): never => {
    throw errorAtLine(block.lineOf(key), reason, code);
  };
  if (!block.has('PATH'))
    refuse('ANGLE_TYPE', 'angles need a PATH, whose last participant is the station that measured them');
  if (metadata.TIMETAG_REF === 'TRANSMIT')
    refuse('TIMETAG_REF', 'TIMETAG_REF is TRANSMIT, which is not supported for angles', 'unsupported');
  const correction = `CORRECTION_${type}`;
  if (metadata[correction] && metadata.CORRECTIONS_APPLIED === undefined)
    refuse(correction, `${correction} needs CORRECTIONS_APPLIED, to say whether the values hold it`);
  for (const key of ['CORRECTION_ABERRATION_YEARLY', 'CORRECTION_ABERRATION_DIURNAL'])
    if (metadata[key]) refuse(key, `${key} is not supported for azimuth and elevation`, 'unsupported');
}

/** In radians, with the correction added. */
export function angleValues({ type, metadata, values }: TrackingSeries): {
  type: 'azimuth' | 'elevation';
  values: Float64Array;
} {
  const correction = metadata.CORRECTIONS_APPLIED === 'NO' ? Number(metadata[`CORRECTION_${type}`] ?? 0) : 0;
  return {
    type: type === 'ANGLE_1' ? 'azimuth' : 'elevation',
    values: values.map((value) => (value + correction) * DEGREE),
  };
}
