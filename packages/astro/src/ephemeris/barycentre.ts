import { DAY, polynomial } from '@alidade/math';
import { fractionalDay } from '../time/daily.ts';
import type { Instant } from '../time/instant.ts';
import { centuriesOfTt } from '../time/tdb.ts';

/**
 * DE440 added the Kuiper belt (Park et al. 2021), which moved the solar-system barycentre by about 116 km. This is the
 * Sun's barycentric position in DE440 minus that in DE421, in metres by powers of Julian centuries, as fitted by
 * scripts/fit-barycentre.py. It holds to 0.1 km from 2000 to 2030, and is extrapolated beyond.
 */
const DE440_MINUS_DE421 = [
  [-108136, 8252, 7177],
  [-47374, 2856, -233],
  [5908, -58003, 13155],
];

/** DE441 is DE440 over a longer span. */
const MULTIPLES = new Map([
  ['DE421', 0],
  ['DE440', 1],
  ['DE441', 1],
]);

/**
 * What to add to a barycentric state that was made with one ephemeris, to use it with another, in m and m/s. Undefined
 * if that is not known.
 */
export function barycentreShift(from: string | undefined, to: string, instant: Instant): Float64Array | undefined {
  const multiple = from === to ? 0 : (MULTIPLES.get(to) ?? NaN) - (MULTIPLES.get(from ?? '') ?? NaN);
  if (Number.isNaN(multiple)) return undefined;
  const t = centuriesOfTt(fractionalDay(instant));
  const rates = DE440_MINUS_DE421.map(([, linear, quadratic]) => (linear + 2 * quadratic * t) / (36525 * DAY));
  return Float64Array.from(
    [...DE440_MINUS_DE421.map((terms) => polynomial(terms, t)), ...rates],
    (value) => multiple * value,
  );
}
