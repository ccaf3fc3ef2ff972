// From the spacecraft's configuration to the noise and the biases of each type of measurement.
import type { Tracking } from '@alidade/api';
import { required } from '@alidade/errors';
import { ARCSEC, DEGREE } from '@alidade/math';
import { withBias, withNoiseByDeclination, withNoiseByElevation, withPassBiases } from '@alidade/trajectory';
import type { Antenna, MeasurementModel, MeasurementType } from '@alidade/trajectory';

const FIELDS = {
  range: ['range', 'M', 1],
  doppler: ['doppler', 'Mps', 1],
  'one-way-range': ['oneWayRange', 'M', 1],
  'one-way-doppler': ['oneWayDoppler', 'Mps', 1],
  frequency: ['frequency', 'Hz', 1],
  azimuth: ['angle', 'Deg', DEGREE],
  elevation: ['angle', 'Deg', DEGREE],
  'right-ascension': ['raDec', 'Arcsec', ARCSEC],
  declination: ['raDec', 'Arcsec', ARCSEC],
} as const satisfies Partial<Record<MeasurementType, unknown>>;

/** Gives a station's model its sigma and its biases. `passes` says when that station's passes begin. */
export function withNoise(
  bare: MeasurementModel,
  antenna: Antenna,
  tracking: Tracking,
  passes: () => BigInt64Array,
): MeasurementModel {
  const { type } = bare.measurements;
  const [stem, unit, size] = FIELDS[type as keyof typeof FIELDS];
  const given = (of: '' | 'Bias' | 'PassBias'): number | undefined =>
    tracking[`${stem}${of}Sigma${unit}` as keyof Tracking] as number | undefined;
  const sigma = size * required(given(''), `tracking.${stem}Sigma${unit}`, `a fit to ${type}`);
  const steps = (tracking.noiseByElevation ?? []).map(({ belowDeg, factor }) => ({ below: belowDeg * DEGREE, factor }));

  let model = withNoiseByElevation({ ...bare, measurements: { ...bare.measurements, sigma } }, antenna, steps);
  if (type === 'right-ascension') model = withNoiseByDeclination(model, antenna);
  model = withBias(model, size * (given('Bias') ?? 0));
  const passSigma = given('PassBias');
  return passSigma ? withPassBiases(model, size * passSigma, passes()) : model;
}
