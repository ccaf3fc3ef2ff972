// What a TDM's metadata says about angles (CCSDS 503.0-B-2, table 3-3).
import type { Frame } from '@alidade/astro';
import { DEGREE } from '@alidade/math';
import type { Block } from './block.ts';
import { frameNamed, frameOf, isLocal } from './orbit-metadata.ts';
import {
  checkCorrection,
  pendingCorrection,
  refuseCorrection,
  refuseKeyword,
  refuseTransmitTags,
} from './tdm-metadata.ts';
import type { Description } from './tdm-metadata.ts';
import type { TrackingSeries } from './tdm.ts';

/** Refuses metadata that would change the answer and is missing or not supported. */
export function checkAngles(series: Description, block: Block): void {
  const { type, metadata } = series;
  refuseTransmitTags(series, block);
  checkCorrection(metadata, block, `CORRECTION_${type}`);
  refuseCorrection(series, block, 'CORRECTION_ABERRATION_DIURNAL');
  const yearly = 'CORRECTION_ABERRATION_YEARLY';
  if (metadata.ANGLE_TYPE === 'AZEL') return refuseCorrection(series, block, yearly);
  checkCorrection(metadata, block, yearly);
  if (isLocal(frameOf(block, 'REFERENCE_FRAME')))
    refuseKeyword(block, 'REFERENCE_FRAME', 'right ascension cannot be given in a frame that follows the spacecraft');
}

/** In radians, with the correction added. */
export function angleValues({ type, metadata, values }: TrackingSeries): Float64Array {
  const correction = pendingCorrection(metadata, `CORRECTION_${type}`);
  return values.map((value) => (value + correction) * DEGREE);
}

/** The frame of a right ascension or declination, and whether the yearly aberration is still to be allowed for, if the file says. */
export function skyAnglesOf({ metadata }: Description): { frame: Frame; isAstrometric?: boolean } {
  return {
    frame: frameNamed(String(metadata.REFERENCE_FRAME)) as Frame,
    isAstrometric: metadata.CORRECTION_ABERRATION_YEARLY ? metadata.CORRECTIONS_APPLIED === 'NO' : undefined,
  };
}
