// From a series of tracking data to its measurement model.
import type { Tracking } from '@alidade/api';
import { required } from '@alidade/errors';
import {
  angleValues,
  antennaTags,
  correctedRanges,
  countOf,
  dopplerValues,
  frequencyValues,
  pathDelayS,
  rangeUnitsPerCycle,
  rangeValues,
  skyAnglesOf,
  trackingKind,
  turnaroundOf,
} from '@alidade/formats';
import type { TrackingSeries } from '@alidade/formats';
import { angleModel, dopplerModel, frequencyModel, rangeModel, rangeUnitModel } from '@alidade/trajectory';
import type { Angles, Antenna, Link, MeasurementModel, Ramp } from '@alidade/trajectory';

/** A part of a series over which nothing around it changes. */
export interface Track {
  readonly series: TrackingSeries;
  readonly from?: Antenna;
  readonly to?: Antenna;
  /** The one under whose name it goes. */
  readonly antenna: Antenna;
  readonly tracking: Tracking;
  /** Of the path's first participant, if it needs them and a TDM gives them. */
  readonly ramps?: readonly Ramp[];
}

export const needsRamps = (series: TrackingSeries): boolean =>
  trackingKind(series) === 'frequency' || (series.type === 'RANGE' && series.metadata.RANGE_UNITS === 'RU');

function anglesOf({ series, tracking }: Track): Angles {
  const isFirst = series.type === 'ANGLE_1';
  if (series.metadata.ANGLE_TYPE === 'AZEL')
    return { type: isFirst ? 'azimuth' : 'elevation', refracts: tracking.troposphere };
  const { frame, isAstrometric } = skyAnglesOf(series);
  return {
    type: isFirst ? 'right-ascension' : 'declination',
    frame,
    isAstrometric:
      isAstrometric ??
      required(tracking.raDec, 'tracking.raDec', 'a fit to right ascension and declination') === 'astrometric',
  };
}

const NO_UPLINK = 'no TRANSMIT_FREQ of the day before gives the uplink';

function frequenciesOf(
  { series, tracking, ramps }: Track,
  link: Link,
  times: BigInt64Array,
): MeasurementModel | string {
  const [measured, count] = [{ times, values: frequencyValues(series), sigma: 1 }, countOf(series)];
  if (!link.from) {
    const nominal = (): number =>
      required(
        tracking.transmitFrequencyHz,
        'tracking.transmitFrequencyHz',
        'a fit to frequencies with no TRANSMIT_FREQ',
      );
    const transmitted = ramps ?? [{ start: times[0], hertz: nominal(), rateHzPerS: 0 }];
    return frequencyModel(link, measured, {
      transmitted,
      turnaround: 1,
      count,
      offsetSigmaHz: tracking.transmitFrequencySigmaHz,
    });
  }
  if (!ramps) return NO_UPLINK;
  const turnaround = link.to ? turnaroundOf(series, ramps[0].hertz) : 1;
  return turnaround
    ? frequencyModel(link, measured, { transmitted: ramps, turnaround, count })
    : 'neither TURNAROUND_NUMERATOR and TURNAROUND_DENOMINATOR nor RECEIVE_BAND gives the turnaround ratio';
}

function rangesOf({ series, tracking, ramps }: Track, link: Link, times: BigInt64Array): MeasurementModel | string {
  const { transponderDelayS = 0, twoWayRange } = tracking;
  if (!needsRamps(series)) {
    const { values, modulusM } = rangeValues(series, { wholeTrip: twoWayRange === 'round-trip', transponderDelayS });
    return rangeModel(link, { times, values, sigma: 1 }, modulusM);
  }
  if (!ramps) return NO_UPLINK;
  const [{ values, modulus }, perCycle] = [correctedRanges(series), rangeUnitsPerCycle(ramps[0].hertz)];
  if (!perCycle) return 'RANGE_UNITS is RU, which is known only for an uplink in the S, X or Ka band';
  return rangeUnitModel(
    link,
    { times, values, sigma: 1 },
    { uplink: ramps, perCycle, modulus, delayS: pathDelayS(series, transponderDelayS) },
  );
}

/** With a sigma of 1 and no bias, or else the reason that the track cannot be used. */
export function modelOf(track: Track): MeasurementModel | string {
  const { series, from, to, antenna, tracking } = track;
  const kind = trackingKind(series);
  if (kind === 'angles')
    return angleModel(antenna, { times: series.times, values: angleValues(series), sigma: 1 }, anglesOf(track));
  const { taggedAt, times } = antennaTags(series);
  const link = { from, to, taggedAt, troposphere: tracking.troposphere };
  if (kind === 'doppler')
    return dopplerModel(link, { times, values: dopplerValues(series), sigma: 1 }, countOf(series));
  return (kind === 'range' ? rangesOf : frequenciesOf)(track, link, times);
}
