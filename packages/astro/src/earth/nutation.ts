import { ARCSEC, polynomial } from '@alidade/math';
import series from '../../data/nutation-2000a.json' with { type: 'json' };

/** l, l′, F, D and Ω in arcseconds, by powers of Julian centuries (Petit and Luzum 2010, eq. 5.43). */
const DELAUNAY = [
  [485868.249036, 1717915923.2178, 31.8792, 0.051635, -0.0002447],
  [1287104.793048, 129596581.0481, -0.5532, 0.000136, -0.00001149],
  [335779.526232, 1739527262.8478, -12.7512, -0.001037, 0.00000417],
  [1072260.703692, 1602961601.209, -6.3706, 0.006593, -0.00003169],
  [450160.398036, -6962890.5431, 7.4722, 0.007702, -0.00005939],
];

/** Mean longitudes of Mercury to Neptune, and the general precession, in radians (eq. 5.44). */
const PLANETARY = [
  [4.402608842, 2608.7903141574],
  [3.176146697, 1021.3285546211],
  [1.753470314, 628.3075849991],
  [6.203480913, 334.06124267],
  [0.599546497, 52.9690962641],
  [0.874016757, 21.329910496],
  [5.481293872, 7.4781598567],
  [5.311886287, 3.8133035638],
  [0, 0.02438175, 0.00000538691],
];

const SERIES_UNIT = 1e-7 * ARCSEC;

/** In radians, at t Julian centuries of TT from J2000. */
export const delaunayArguments = (t: number): number[] =>
  DELAUNAY.map((terms) => (polynomial(terms, t) % 1296000) * ARCSEC);

function phase(term: readonly number[], angles: readonly number[]): number {
  let sum = 0;
  for (let i = 0; i < angles.length; i++) sum += term[i] * angles[i];
  return sum;
}

/**
 * IAU 2000A nutation in radians, adjusted to go with the IAU 2006 precession (Wallace and Capitaine 2006, eq. 5).
 * A term's row holds the multiples of the arguments, then its amplitudes.
 */
export function nutation(t: number): { longitude: number; obliquity: number } {
  const lunar = delaunayArguments(t);
  const all = [...lunar, ...PLANETARY.map((terms) => polynomial(terms, t))];
  let longitude = 0;
  let obliquity = 0;
  for (const term of series.luniSolar) {
    const angle = phase(term, lunar);
    const sin = Math.sin(angle);
    const cos = Math.cos(angle);
    longitude += (term[5] + term[6] * t) * sin + term[7] * cos;
    obliquity += (term[8] + term[9] * t) * cos + term[10] * sin;
  }
  for (const term of series.planetary) {
    const angle = phase(term, all);
    const sin = Math.sin(angle);
    const cos = Math.cos(angle);
    longitude += term[14] * sin + term[15] * cos;
    obliquity += term[16] * sin + term[17] * cos;
  }
  const j2Change = -2.7774e-6 * t;
  return {
    longitude: longitude * SERIES_UNIT * (1 + 0.4697e-6 + j2Change),
    obliquity: obliquity * SERIES_UNIT * (1 + j2Change),
  };
}
