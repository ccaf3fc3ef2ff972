// SPICE's ephemeris time: seconds of TDB from J2000, by the one-term model of its leap-second kernels. That is up to
// 40 µs from our own TDB. Kernels are read and written with it, so that SPICE and Alidade agree at the same UTC.
import { DAY } from '@alidade/math';
import { J2000_DAY } from './calendar.ts';
import { nanoseconds, NS_PER_SECOND, secondsBetween } from './instant.ts';
import type { Instant } from './instant.ts';
import { TT_MINUS_TAI_S } from './tdb.ts';

const J2000: Instant = nanoseconds(J2000_DAY * DAY) - nanoseconds(TT_MINUS_TAI_S);

/** The constants of naif0012.tls. */
export const SPICE_TDB = {
  amplitudeS: 1.657e-3,
  eccentricity: 1.671e-2,
  anomaly: 6.239996,
  anomalyPerS: 1.99096871e-7,
};

function tdbMinusTt(seconds: number): number {
  const anomaly = SPICE_TDB.anomaly + SPICE_TDB.anomalyPerS * seconds;
  return SPICE_TDB.amplitudeS * Math.sin(anomaly + SPICE_TDB.eccentricity * Math.sin(anomaly));
}

/** The nearest double, so that it undoes `fromSpiceTime` exactly. */
export function toSpiceTime(instant: Instant): number {
  const whole = (instant - J2000) / NS_PER_SECOND;
  return Number(whole) + (secondsBetween(J2000 + whole * NS_PER_SECOND, instant) + tdbMinusTt(Number(whole)));
}

export const fromSpiceTime = (seconds: number): Instant =>
  J2000 + nanoseconds(seconds) - nanoseconds(tdbMinusTt(seconds));
