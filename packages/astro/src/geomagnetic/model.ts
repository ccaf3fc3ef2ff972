import { AlidadeError } from '@alidade/errors';
import { KM, lastAtOrBefore, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { DAY_NANOS, dayOfDate } from '../time/calendar.ts';
import type { Instant } from '../time/instant.ts';
import type { LeapSeconds } from '../time/leap-seconds.ts';
import { instantToUtc } from '../time/utc.ts';
import { GEOMAGNETIC_RADIUS_M, harmonicField } from './harmonics.ts';

/** In tesla. */
export const NANOTESLA = 1e-9;

/** Deeper than any borehole, so a position below this has the wrong unit or centre. */
const LEAST_RADIUS_M = 6300e3;
/** From about here out, the magnetosphere's currents are no longer small beside the Earth's own field. */
const FAR_RADIUS_M = 4 * GEOMAGNETIC_RADIUS_M;

/** The UTC year and the part of it that has passed: the time argument of field models. */
export function decimalYear(instant: Instant, leapSeconds: LeapSeconds): number {
  const { day, nanosOfDay } = instantToUtc(instant, leapSeconds);
  let year = 1958 + Math.floor((day + 2) / 365.2425);
  if (day < dayOfDate(year, 1, 1)) year--;
  const first = dayOfDate(year, 1, 1);
  return year + (day - first + Math.min(1, nanosOfDay / DAY_NANOS)) / (dayOfDate(year + 1, 1, 1) - first);
}

/** The Earth's main field, linear in time between epochs. The last epoch's coefficients are a forecast. */
export class GeomagneticModel {
  private readonly rates: readonly Float64Array[];

  /** For each of two or more ascending years, the Gauss-normalised coefficients in tesla, by `coefficientIndex`. */
  constructor(
    readonly name: string,
    private readonly degree: number,
    private readonly years: readonly number[],
    private readonly coefficients: readonly Float64Array[],
  ) {
    this.rates = coefficients
      .slice(1)
      .map((next, i) => next.map((value, k) => (value - coefficients[i][k]) / (years[i + 1] - years[i])));
  }

  /** In tesla and ITRF axes, at an ITRF position in metres. Throws outside the model's years. */
  field(itrf: Vec3, year: number): Vec3 {
    const { name, years } = this;
    const last = years.length - 1;
    if (!(year >= years[0] && year <= years[last])) {
      throw new AlidadeError(
        'outside-span',
        `the year ${year} is outside ${name}, which runs from the start of ${years[0]} to the start of ${years[last]}`,
      );
    }
    if (!(vec3.norm(itrf) >= LEAST_RADIUS_M)) {
      throw new AlidadeError(
        'invalid-input',
        `a place ${(vec3.norm(itrf) / KM).toFixed(1)} km from the Earth's centre is deep inside it, where ${name} does not hold`,
      );
    }
    const i = Math.min(lastAtOrBefore(years, year), last - 1);
    return harmonicField(this.degree, this.coefficients[i], this.rates[i], year - years[i], itrf);
  }

  /** What whoever uses the field up to this year, and out to this distance from the Earth's centre, should know. */
  caveats(latestYear: number, farthestM: number): string[] {
    const forecastFrom = this.years[this.years.length - 2];
    const caveats = [];
    if (latestYear > forecastFrom) caveats.push(`after the start of ${forecastFrom}, ${this.name} is a forecast`);
    if (farthestM > FAR_RADIUS_M) {
      caveats.push(
        `${this.name} is the Earth's own field alone: ${Math.round(farthestM / KM)} km from the centre, the magnetosphere's currents change it greatly`,
      );
    }
    return caveats;
  }
}
