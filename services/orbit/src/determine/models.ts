// The model of each kind of measurement, with the spacecraft's noise.
import type { Spacecraft } from '@alidade/api';
import { geodeticToItrf } from '@alidade/astro';
import { required } from '@alidade/errors';
import type { TwoWayValues } from '@alidade/formats';
import { dopplerModel, rangeModel } from '@alidade/trajectory';
import type { MeasurementModel, Site } from '@alidade/trajectory';

export type Noise = NonNullable<Spacecraft['tracking']>;

export function twoWayModel({ count, modulusM, ...values }: TwoWayValues, site: Site, noise: Noise): MeasurementModel {
  const link = { ...values, station: site.name, stationItrf: geodeticToItrf(site) };
  if (count)
    return dopplerModel(
      { ...link, sigma: required(noise.dopplerSigmaMps, 'tracking.dopplerSigmaMps', 'a fit to Doppler') },
      count,
    );
  return rangeModel(
    { ...link, sigma: required(noise.rangeSigmaM, 'tracking.rangeSigmaM', 'a fit to range') },
    { modulusM, biasSigmaM: noise.rangeBiasSigmaM },
  );
}
