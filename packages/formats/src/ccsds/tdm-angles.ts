// What a TDM's metadata says about azimuth and elevation (CCSDS 503.0-B-2, table 3-3).
import { DEGREE } from '@alidade/math';
import type { Block } from './block.ts';
import { checkCorrection, isSequential, pendingCorrection, refuseKeyword } from './tdm-metadata.ts';
import type { Description } from './tdm-metadata.ts';
import type { TrackingSeries } from './tdm.ts';

/** Whether these are azimuths or elevations of a signal that the last participant received. */
export const isAzimuthOrElevation = ({ type, path, metadata }: Description): boolean =>
  (type === 'ANGLE_1' || type === 'ANGLE_2') &&
  metadata.ANGLE_TYPE === 'AZEL' &&
  isSequential(metadata) &&
  path.length >= 2;

/** Refuses metadata that would change the answer and is missing or not supported. */
export function checkAngles({ type, metadata }: Description, block: Block): void {
  if (!block.has('PATH'))
    refuseKeyword(block, 'ANGLE_TYPE', 'angles need a PATH, whose last participant is the station that measured them');
  if (metadata.TIMETAG_REF === 'TRANSMIT')
    refuseKeyword(block, 'TIMETAG_REF', 'TIMETAG_REF is TRANSMIT, which is not supported for angles', 'unsupported');
  checkCorrection(metadata, block, `CORRECTION_${type}`);
  for (const key of ['CORRECTION_ABERRATION_YEARLY', 'CORRECTION_ABERRATION_DIURNAL'])
    if (metadata[key]) refuseKeyword(block, key, `${key} is not supported for azimuth and elevation`, 'unsupported');
}

/** In radians, with the correction added. */
export function angleValues({ type, metadata, values }: TrackingSeries): {
  type: 'azimuth' | 'elevation';
  values: Float64Array;
} {
  const correction = pendingCorrection(metadata, `CORRECTION_${type}`);
  return {
    type: type === 'ANGLE_1' ? 'azimuth' : 'elevation',
    values: values.map((value) => (value + correction) * DEGREE),
  };
}
