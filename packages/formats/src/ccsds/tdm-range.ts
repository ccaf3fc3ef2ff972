// What a TDM's metadata says about range and Doppler (CCSDS 503.0-B-2, table 3-3).
import { SPEED_OF_LIGHT_MPS } from '@alidade/astro';
import { KM } from '@alidade/math';
import type { Block } from './block.ts';
import { checkCorrection, checkCount, pathDelayS, pendingCorrection, refuseKeyword } from './tdm-metadata.ts';
import type { Description } from './tdm-metadata.ts';
import type { TrackingSeries } from './tdm.ts';

/** Refuses metadata that would change the answer and is missing or not supported. */
export function checkRange({ path, metadata }: Description, block: Block, hasUplink: boolean): void {
  if (metadata.RANGE_UNITS === 'RU' && !hasUplink)
    refuseKeyword(block, 'RANGE_UNITS', 'RANGE_UNITS is RU, but the file gives no uplink frequency (TRANSMIT_FREQ)');
  if (metadata.RANGE_MODE === 'ONE_WAY' && path.length > 2)
    refuseKeyword(block, 'RANGE_MODE', 'RANGE_MODE is ONE_WAY, but PATH is a round trip');
  if (Number(metadata.RANGE_MODULUS) < 0) refuseKeyword(block, 'RANGE_MODULUS', 'RANGE_MODULUS cannot be negative');
  checkCorrection(metadata, block, 'CORRECTION_RANGE');
}

export function checkDoppler(series: Description, block: Block): void {
  if (series.type === 'DOPPLER_INTEGRATED') checkCount(series, block);
  checkCorrection(series.metadata, block, 'CORRECTION_DOPPLER');
}

/** In m/s, for the mean of the legs, with the correction added. */
export function dopplerValues({ metadata, values }: TrackingSeries): Float64Array {
  const correction = pendingCorrection(metadata, 'CORRECTION_DOPPLER');
  return values.map((value) => (value + correction) * KM);
}

/** What the standard leaves to agreement. */
export interface RangeConventions {
  /** Whether a range in km or s on two legs is for both, and not for their mean. */
  readonly wholeTrip: boolean;
  readonly transponderDelayS: number;
}

/** In the file's unit, with the correction added. The modulus is 0 if values do not repeat. */
export function correctedRanges({ metadata, values }: TrackingSeries): { values: Float64Array; modulus: number } {
  const correction = pendingCorrection(metadata, 'CORRECTION_RANGE');
  return { values: values.map((value) => value + correction), modulus: Number(metadata.RANGE_MODULUS ?? 0) };
}

/** A range in km or s, as the mean of the legs in metres, with the delays taken off. */
export function rangeValues(
  series: TrackingSeries,
  { wholeTrip, transponderDelayS }: RangeConventions,
): { values: Float64Array; modulusM?: number } {
  const legs = series.path.length - 1;
  const toMetres = (series.metadata.RANGE_UNITS === 'S' ? SPEED_OF_LIGHT_MPS : KM) / (wholeTrip ? legs : 1);
  const delayM = (SPEED_OF_LIGHT_MPS * pathDelayS(series, transponderDelayS)) / legs;
  const { values, modulus } = correctedRanges(series);
  return { values: values.map((value) => value * toMetres - delayM), modulusM: modulus * toMetres || undefined };
}
