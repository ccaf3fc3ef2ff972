import { ARCSEC, DAY, mat3, matrix, polynomial, TURN } from '@alidade/math';
import type { Mat3, Matrix } from '@alidade/math';
import type { Sky } from '../sky.ts';
import { J2000_DAY } from '../time/calendar.ts';
import { dayAndSeconds, fractionalDay } from '../time/daily.ts';
import { addSeconds } from '../time/instant.ts';
import type { Instant } from '../time/instant.ts';
import { centuriesOfTt } from '../time/tdb.ts';
import { EarthRotation } from './earth-rotation.ts';
import { gcrfToMeanOfDate, gcrfToTrueOfDate } from './precession.ts';

/** Axes alone; the centre is told apart. GCRF has the axes of ICRF. */
export const FRAMES = ['GCRF', 'EME2000', 'ECLIPJ2000', 'MOD', 'TOD', 'TEME', 'GTOD', 'ITRF'] as const;
export type Frame = (typeof FRAMES)[number];

export const isEarthFixed = (frame: string): boolean => frame === 'ITRF' || frame === 'GTOD';
/** Whether its axes are the same at all times. */
export const isConstantFrame = (frame: Frame): boolean => ['GCRF', 'EME2000', 'ECLIPJ2000'].includes(frame);

export const EME2000_TO_GCRF: Mat3 = mat3.transpose(gcrfToMeanOfDate(0));

/** JPL's ecliptic of J2000: ICRF turned by the IAU 1976 obliquity. */
const ECLIPTIC_TO_GCRF = mat3.turnX(-84381.448 * ARCSEC);

/** Greenwich mean sidereal time of 1982, which defines TEME (Vallado et al. 2006, appendix C). */
function siderealTime1982(day: number, ut1Seconds: number): number {
  const t = (day - J2000_DAY + ut1Seconds / DAY) / 36525;
  return (TURN * ((polynomial([24110.54841, 8640184.812866, 0.093104, -6.2e-6], t) + ut1Seconds) % DAY)) / DAY;
}

/** Greenwich true of date: ITRF without polar motion. */
function gtodToGcrf(instant: Instant, { earthOrientation }: Sky): Mat3 {
  const { day, seconds } = dayAndSeconds(instant);
  const { poleX, poleY } = earthOrientation.ofDay(day);
  return mat3.product(
    new EarthRotation(earthOrientation, instant).itrfToGcrf(0),
    mat3.turnX(-polynomial(poleY, seconds / DAY)),
    mat3.turnY(-polynomial(poleX, seconds / DAY)),
  );
}

function temeToGcrf(instant: Instant, sky: Sky): Mat3 {
  const { day, seconds } = dayAndSeconds(instant);
  const ut1Seconds = seconds + polynomial(sky.earthOrientation.ofDay(day).ut1MinusTaiS, seconds / DAY);
  return mat3.product(gtodToGcrf(instant, sky), mat3.turnZ(siderealTime1982(day, ut1Seconds)));
}

export function rotationToGcrf(frame: Frame, instant: Instant, sky: Sky): Mat3 {
  switch (frame) {
    case 'GCRF':
      return mat3.IDENTITY;
    case 'EME2000':
      return EME2000_TO_GCRF;
    case 'ECLIPJ2000':
      return ECLIPTIC_TO_GCRF;
    case 'MOD':
      return mat3.transpose(gcrfToMeanOfDate(centuriesOfTt(fractionalDay(instant))));
    case 'TOD':
      return mat3.transpose(gcrfToTrueOfDate(fractionalDay(instant)));
    case 'TEME':
      return temeToGcrf(instant, sky);
    case 'GTOD':
      return gtodToGcrf(instant, sky);
    case 'ITRF':
      return new EarthRotation(sky.earthOrientation, instant).itrfToGcrf(0);
  }
}

/** A five-point derivative, so that precession and the length of day count too: at L2 they are worth 1 cm/s. */
function rateToGcrf(frame: Frame, instant: Instant, sky: Sky): Mat3 | undefined {
  if (!isEarthFixed(frame)) return undefined;
  const step = 30;
  const rate = new Float64Array(9);
  [1, -8, 0, 8, -1].forEach((weight, k) => {
    if (weight === 0) return;
    const rotation = rotationToGcrf(frame, addSeconds(instant, (k - 2) * step), sky);
    for (let i = 0; i < 9; i++) rate[i] += (weight * rotation[i]) / (12 * step);
  });
  return rate;
}

/** The 6×6 matrix that turns position and velocity, given the rotation and its rate. */
export function stateRotation(rotation: Mat3, rate?: Mat3): Matrix {
  return matrix.create(6, 6, (i, j) => {
    const entry = 3 * (i % 3) + (j % 3);
    if (i < 3 === j < 3) return rotation[entry];
    return i < 3 ? 0 : (rate?.[entry] ?? 0);
  });
}

/** The 6×6 matrix that takes a state in the frame to GCRF. The of-date frames count as inertial at their date. */
export function stateToGcrf(frame: Frame, instant: Instant, sky: Sky): Matrix {
  return stateRotation(rotationToGcrf(frame, instant, sky), rateToGcrf(frame, instant, sky));
}

/** The inverse of `stateToGcrf`. */
export function stateFromGcrf(frame: Frame, instant: Instant, sky: Sky): Matrix {
  const rate = rateToGcrf(frame, instant, sky);
  return stateRotation(mat3.transpose(rotationToGcrf(frame, instant, sky)), rate && mat3.transpose(rate));
}
