// From the spacecraft's configuration to what a fit models and solves for.
import type { Spacecraft } from '@alidade/api';
import { geodeticToItrf } from '@alidade/astro';
import { required } from '@alidade/errors';
import { angleValues, frequencyValues, isAzimuthOrElevation, isOneWayFrequency, twoWayValues } from '@alidade/formats';
import type { TrackingSeries, TwoWayValues } from '@alidade/formats';
import { DEGREE } from '@alidade/math';
import { angleModel, dopplerModel, frequencyModel, rangeModel } from '@alidade/trajectory';
import type { MeasurementModel, Site, SolveFor } from '@alidade/trajectory';

export type Noise = NonNullable<Spacecraft['tracking']>;

export function twoWayModel({ count, modulusM, ...values }: TwoWayValues, site: Site, noise: Noise): MeasurementModel {
  const link = {
    ...values,
    station: site.name,
    stationItrf: geodeticToItrf(site),
    troposphere: noise.troposphere ? site : undefined,
  };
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

export function modelOf(series: TrackingSeries, site: Site, noise: Noise): MeasurementModel {
  if (isOneWayFrequency(series)) {
    const need = (field: 'frequencySigmaHz' | 'transmitFrequencyHz'): number =>
      required(noise[field], `tracking.${field}`, 'a fit to frequencies');
    return frequencyModel(
      {
        ...frequencyValues(series),
        times: series.times,
        station: site.name,
        place: site,
        sigma: need('frequencySigmaHz'),
      },
      { nominalHz: need('transmitFrequencyHz'), offsetSigmaHz: noise.transmitFrequencySigmaHz },
      noise.troposphere,
    );
  }
  if (!isAzimuthOrElevation(series))
    return twoWayModel(twoWayValues(series, noise.twoWayRange === 'round-trip'), site, noise);
  const sigma = DEGREE * required(noise.angleSigmaDeg, 'tracking.angleSigmaDeg', 'a fit to angles');
  return angleModel(
    { ...angleValues(series), times: series.times, station: site.name, place: site, sigma },
    { biasSigma: DEGREE * (noise.angleBiasSigmaDeg ?? 0), refracts: noise.troposphere },
  );
}

export function solveForOf(
  { estimation }: Spacecraft,
  input: { solveCr: boolean; solveCd: boolean; consider?: SolveFor['consider'] },
): SolveFor {
  const { crSigma, cdSigma, burnSigmaFraction = 1 } = estimation ?? {};
  return { cr: input.solveCr, crSigma, cd: input.solveCd, cdSigma, burnSigmaFraction, consider: input.consider };
}
