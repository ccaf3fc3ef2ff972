import { ARCSEC, mat3, polynomial, polynomialThrough } from '@alidade/math';
import type { Mat3 } from '@alidade/math';
import { byDay } from '../time/daily.ts';
import { centuriesOfTt } from '../time/tdb.ts';
import { delaunayArguments, nutation } from './nutation.ts';

// The Fukushima-Williams angles of the IAU 2006 precession, frame bias included, in arcseconds by powers of Julian
// centuries (Petit and Luzum 2010, eq. 5.40).
const GAMMA = [-0.052928, 10.556378, 0.4932044, -0.00031238, -0.000002788, 0.000000026];
const PHI = [84381.412819, -46.811016, 0.0511268, 0.00053289, -0.00000044, -0.0000000176];
const PSI = [-0.041775, 5038.481484, 1.5584175, -0.00018522, -0.000026452, -0.0000000148];
const EPSILON = [84381.406, -46.836769, -0.0001831, 0.0020034, -0.000000576, -0.0000000434];

/** At t Julian centuries of TT from J2000. At t = 0 it is the frame bias. */
export function gcrfToMeanOfDate(t: number, nutationAngles = { longitude: 0, obliquity: 0 }): Mat3 {
  const angle = (terms: readonly number[]): number => polynomial(terms, t) * ARCSEC;
  return mat3.product(
    mat3.turnX(-angle(EPSILON) - nutationAngles.obliquity),
    mat3.turnZ(-angle(PSI) - nutationAngles.longitude),
    mat3.turnX(angle(PHI)),
    mat3.turnZ(angle(GAMMA)),
  );
}

/** Each day's nutation is kept, as the series has 1,365 terms. */
const nutationAtMidnight = byDay((day) => nutation(centuriesOfTt(day)));

/** Eight days about a day interpolate the nutation to about 2 µas. */
const WINDOW = [-3, -2, -1, 0, 1, 2, 3, 4];
const fitDay = (day: number, value: (day: number) => number): number[] =>
  polynomialThrough(
    WINDOW,
    WINDOW.map((k) => value(day + k)),
  );

const nutationOfDay = byDay((day) => ({
  longitude: fitDay(day, (node) => nutationAtMidnight(node).longitude),
  obliquity: fitDay(day, (node) => nutationAtMidnight(node).obliquity),
}));

/** At a time given in TAI days since 1958. */
export function gcrfToTrueOfDate(taiDay: number): Mat3 {
  const day = Math.floor(taiDay);
  const { longitude, obliquity } = nutationOfDay(day);
  const angles = { longitude: polynomial(longitude, taiDay - day), obliquity: polynomial(obliquity, taiDay - day) };
  return gcrfToMeanOfDate(centuriesOfTt(taiDay), angles);
}

/** The CIO locator s, from the terms of s + XY/2 above 1.5 µas (Petit and Luzum 2010, table 5.2d). */
function cioLocator(t: number, x: number, y: number): number {
  const [, , f, d, node] = delaunayArguments(t);
  const sin = (fs: number, ds: number, nodes: number): number => Math.sin(fs * f + ds * d + nodes * node);
  const constant =
    94 -
    2640.73 * sin(0, 0, 1) -
    63.53 * sin(0, 0, 2) -
    11.75 * sin(2, -2, 3) -
    11.21 * sin(2, -2, 1) +
    4.57 * sin(2, -2, 2) -
    2.02 * sin(2, 0, 3) -
    1.98 * sin(2, 0, 1) +
    1.72 * sin(0, 0, 3);
  const quadratic = -122.68 + 743.52 * sin(0, 0, 1) + 56.91 * sin(2, -2, 2) + 9.84 * sin(2, 0, 2) - 8.85 * sin(0, 0, 2);
  return polynomial([constant, 3808.65, quadratic, -72574.11, 27.98, 15.62], t) * 1e-6 * ARCSEC - (x * y) / 2;
}

const poleAtMidnight = byDay((day) => {
  const t = centuriesOfTt(day);
  const toTrue = gcrfToMeanOfDate(t, nutationAtMidnight(day));
  return { x: toTrue[6], y: toTrue[7], s: cioLocator(t, toTrue[6], toTrue[7]) };
});

/** The celestial intermediate pole's X and Y, and s, in radians: polynomials in the fraction of a TAI day. */
export const celestialPoleOfDay = byDay((day) => ({
  x: fitDay(day, (node) => poleAtMidnight(node).x),
  y: fitDay(day, (node) => poleAtMidnight(node).y),
  s: fitDay(day, (node) => poleAtMidnight(node).s),
}));
