import { EarthRotation, secondsBetween } from '@alidade/astro';
import type { Geodetic, Instant, Sky } from '@alidade/astro';
import { wrapSigned } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { RoundTrips } from './light-time.ts';
import type { MeasurementModel, Measurements } from './measurement-model.ts';

/** Measurements on a signal that one station sends and receives. Values are for half the round trip. */
export interface TwoWayLink extends Omit<Measurements, 'type'> {
  readonly stationItrf: Vec3;
  readonly taggedAt: 'receive' | 'transmit';
  /** The station's place, if the troposphere above it delays the signal. */
  readonly troposphere?: Geodetic;
}

function roundTrips(link: TwoWayLink, offsetS: number, epoch: Instant, sky: Sky): RoundTrips {
  const times = new Float64Array(link.times.length).map((_, i) => secondsBetween(epoch, link.times[i]) + offsetS);
  return new RoundTrips(
    new EarthRotation(sky.earthOrientation, epoch),
    link.stationItrf,
    times,
    link.taggedAt === 'receive' ? -1 : 1,
    link.troposphere,
  );
}

function reachOf(
  link: TwoWayLink,
  lightTimeS: number,
  count = { startS: 0, stopS: 0 },
): { before: number; after: number } {
  const [before, after] = link.taggedAt === 'receive' ? [lightTimeS, 0] : [0, lightTimeS];
  return { before: before - count.startS, after: after + count.stopS };
}

/** Range in metres. With `biasSigmaM`, the station's constant bias is estimated. With `modulusM`, values repeat. */
export function rangeModel(
  link: TwoWayLink,
  options: { readonly biasSigmaM?: number; readonly modulusM?: number } = {},
): MeasurementModel {
  const { biasSigmaM, modulusM } = options;
  return {
    measurements: { ...link, type: 'range' },
    parameters: biasSigmaM ? [{ parameter: { kind: 'range-bias', station: link.station }, sigma: biasSigmaM }] : [],
    reach: (lightTimeS) => reachOf(link, lightTimeS),
    prepare(epoch, sky) {
      const trips = roundTrips(link, 0, epoch, sky);
      return ({ trajectory, columns, own }) => {
        const y = new Float64Array(6 + 6 * columns);
        const bias = own.at(0);
        return (index, row) => {
          const residual = link.values[index] - trips.halfLength(index, trajectory, y, row, 1) - (bias?.value ?? 0);
          if (bias) row[bias.column] = 1;
          return modulusM ? wrapSigned(residual, modulusM) : residual;
        };
      };
    },
  };
}

/** The mean rate of the range in m/s, positive when it grows, over a count that is placed in seconds from each time tag. */
export function dopplerModel(
  link: TwoWayLink,
  count: { readonly startS: number; readonly stopS: number },
): MeasurementModel {
  const weight = 1 / (count.stopS - count.startS);
  return {
    measurements: { ...link, type: 'doppler' },
    parameters: [],
    reach: (lightTimeS) => reachOf(link, lightTimeS, count),
    prepare(epoch, sky) {
      const [starts, stops] = [count.startS, count.stopS].map((offsetS) => roundTrips(link, offsetS, epoch, sky));
      return ({ trajectory, columns }) => {
        const y = new Float64Array(6 + 6 * columns);
        return (index, row) => {
          const change =
            stops.halfLength(index, trajectory, y, row, weight) - starts.halfLength(index, trajectory, y, row, -weight);
          return link.values[index] - weight * change;
        };
      };
    },
  };
}
