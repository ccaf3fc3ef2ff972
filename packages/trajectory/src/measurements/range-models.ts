import { SPEED_OF_LIGHT_MPS } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { wrapSigned } from '@alidade/math';
import { legsOf, LightPaths, linkModel, stationOfLink } from './light-time.ts';
import type { Count, Link } from './light-time.ts';
import type { MeasurementModel, ModelContext, Series } from './measurement-model.ts';
import { frequenciesAt, frequencyOverTime } from './ramps.ts';
import type { Ramp } from './ramps.ts';

/** Range in metres: the mean of the legs. With `modulusM`, values repeat. */
export function rangeModel(link: Link, series: Series, modulusM?: number): MeasurementModel {
  const type = legsOf(link) === 2 ? 'range' : 'one-way-range';
  return {
    measurements: { ...series, type, station: stationOfLink(link), period: modulusM },
    ...linkModel(link),
    prepare(epoch, sky) {
      const paths = new LightPaths(link, series.times, 0, epoch, sky);
      return (context) => {
        paths.use(context);
        return (index, row) => series.values[index] - paths.length(index, row, 1);
      };
    },
  };
}

export interface RangeUnits {
  readonly uplink: readonly Ramp[];
  /** How many units one cycle of the uplink makes. */
  readonly perCycle: number;
  /** In units; 0 if values do not repeat. */
  readonly modulus: number;
  /** What the electronics add to the round trip. */
  readonly delayS: number;
}

/** A two-way range that is counted in cycles of the uplink over the round trip. Its sigma and its residuals are in metres. */
export function rangeUnitModel(
  link: Link,
  series: Series,
  { uplink, perCycle, modulus, delayS }: RangeUnits,
): MeasurementModel {
  const metresPerUnit = (hertz: number): number => SPEED_OF_LIGHT_MPS / (2 * perCycle * hertz);
  const nominal = frequenciesAt(uplink, series.times).map(metresPerUnit);
  const inMetres = { ...series, values: series.values.map((value, i) => value * nominal[i]) };
  return {
    ...rangeModel(link, inMetres, modulus * nominal[0] || undefined),
    prepare(epoch, sky) {
      const [paths, meanHz] = [new LightPaths(link, series.times, 0, epoch, sky), frequencyOverTime(uplink, epoch)];
      return (context) => {
        paths.use(context);
        return (index, row) => {
          const tripS = (2 * paths.length(index, row, 1)) / SPEED_OF_LIGHT_MPS + delayS;
          const sent = paths.times[index] - (link.taggedAt === 'receive' ? tripS : 0);
          const hertz = meanHz(sent, sent + tripS);
          const units = series.values[index] - perCycle * hertz * tripS;
          return (modulus > 0 ? wrapSigned(units, modulus) : units) * metresPerUnit(hertz);
        };
      };
    },
  };
}

/** The rate of a link's length, at an instant or as the mean over a count, and the paths at the two ends of that count. */
export class RangeRates {
  readonly first: LightPaths;
  readonly last: LightPaths;

  constructor(
    link: Link,
    tags: BigInt64Array,
    private readonly count: Count | undefined,
    epoch: Instant,
    sky: Sky,
  ) {
    this.first = new LightPaths(link, tags, count?.startS ?? 0, epoch, sky);
    this.last = count ? new LightPaths(link, tags, count.stopS, epoch, sky) : this.first;
  }

  use(context: ModelContext): void {
    this.first.use(context);
    this.last.use(context);
  }

  /** In m/s, and positive when the range grows. Adds `weight` times its partials to `row`. */
  at(index: number, row: Float64Array, weight: number): number {
    const { first, last, count } = this;
    if (!count) return first.rate(index, row, weight);
    const perSecond = 1 / (count.stopS - count.startS);
    return perSecond * (last.length(index, row, weight * perSecond) - first.length(index, row, -weight * perSecond));
  }
}

/** Without a count it is instantaneous. */
export function dopplerModel(link: Link, series: Series, count?: Count): MeasurementModel {
  const type = legsOf(link) === 2 ? 'doppler' : 'one-way-doppler';
  return {
    measurements: { ...series, type, station: stationOfLink(link) },
    ...linkModel(link, count),
    prepare(epoch, sky) {
      const rates = new RangeRates(link, series.times, count, epoch, sky);
      return (context) => {
        rates.use(context);
        return (index, row) => series.values[index] - rates.at(index, row, 1);
      };
    },
  };
}
