import { PARALLEL_SINE } from './vectors.ts';
import type { VectorSet } from './vectors.ts';

// What the optimal solvers share: the attitude profile matrix B = Σ w b rᵀ, with weights scaled to a sum of 1, and the
// largest eigenvalue of Davenport's K. A profile is B by rows, followed by these two values.

export const EIGENVALUE = 9;
/** An eighth of the characteristic polynomial's slope there: about the spread of the directions, in rad². */
export const SEPARATION = 10;

export const createProfile = (): Float64Array => new Float64Array(11);

const LEAST_SPREAD = (PARALLEL_SINE * PARALLEL_SINE) / 4;
/** Newton's method leaves a double root with a separation near the square root of the rounding error. */
const DOUBLE_ROOT = 1e-6;
const MOST_ITERATIONS = 200;

/** Fills in a profile. Returns false if the largest eigenvalue is not single, so that no one attitude is best. */
export function buildProfile(set: VectorSet, start: number, end: number, profile: Float64Array): boolean {
  const { body, reference, weights } = set;
  // prettier-ignore
  let b0 = 0, b1 = 0, b2 = 0, b3 = 0, b4 = 0, b5 = 0, b6 = 0, b7 = 0, b8 = 0, total = 0;
  for (let i = start, at = 3 * start; i < end; i++, at += 3) {
    const weight = weights[i];
    const x = weight * body[at];
    const y = weight * body[at + 1];
    const z = weight * body[at + 2];
    const u = reference[at];
    const v = reference[at + 1];
    const w = reference[at + 2];
    total += weight;
    b0 += x * u;
    b1 += x * v;
    b2 += x * w;
    b3 += y * u;
    b4 += y * v;
    b5 += y * w;
    b6 += z * u;
    b7 += z * v;
    b8 += z * w;
  }
  const scale = 1 / total;
  profile[0] = b0 * scale;
  profile[1] = b1 * scale;
  profile[2] = b2 * scale;
  profile[3] = b3 * scale;
  profile[4] = b4 * scale;
  profile[5] = b5 * scale;
  profile[6] = b6 * scale;
  profile[7] = b7 * scale;
  profile[8] = b8 * scale;
  return findEigenvalue(profile, end - start === 2);
}

/**
 * Solves Mortari's (2000) eq. 4, by his eq. 5 for two vectors and else by eq. 6, repeated until it settles. The quartic is
 * grouped as (λ² − |B|²)² − 8λ det B − 4|adj B|². Expanded, its terms cancel for stars in a narrow field, and the attitude
 * would lose twice as many digits.
 */
function findEigenvalue(b: Float64Array, isPair: boolean): boolean {
  // prettier-ignore
  const b0 = b[0], b1 = b[1], b2 = b[2], b3 = b[3], b4 = b[4], b5 = b[5], b6 = b[6], b7 = b[7], b8 = b[8];
  const c0 = b4 * b8 - b5 * b7;
  const c1 = b5 * b6 - b3 * b8;
  const c2 = b3 * b7 - b4 * b6;
  const c3 = b7 * b2 - b8 * b1;
  const c4 = b8 * b0 - b6 * b2;
  const c5 = b6 * b1 - b7 * b0;
  const c6 = b1 * b5 - b2 * b4;
  const c7 = b2 * b3 - b0 * b5;
  const c8 = b0 * b4 - b1 * b3;
  const size = b0 * b0 + b1 * b1 + b2 * b2 + (b3 * b3 + b4 * b4 + b5 * b5) + (b6 * b6 + b7 * b7 + b8 * b8);
  const adjugate = c0 * c0 + c1 * c1 + c2 * c2 + (c3 * c3 + c4 * c4 + c5 * c5) + (c6 * c6 + c7 * c7 + c8 * c8);
  if (!(adjugate >= LEAST_SPREAD * LEAST_SPREAD)) return false;

  if (isPair) {
    const spread = Math.sqrt(adjugate);
    b[EIGENVALUE] = Math.sqrt(size + 2 * spread);
    b[SEPARATION] = spread * b[EIGENVALUE];
    return true;
  }

  // The cofactors of the cofactors are det B times B. Unlike an expansion along a row, this keeps a small det B accurate.
  const determinant =
    (b0 * (c4 * c8 - c5 * c7) +
      b1 * (c5 * c6 - c3 * c8) +
      b2 * (c3 * c7 - c4 * c6) +
      (b3 * (c7 * c2 - c8 * c1) + b4 * (c8 * c0 - c6 * c2) + b5 * (c6 * c1 - c7 * c0)) +
      (b6 * (c1 * c5 - c2 * c4) + b7 * (c2 * c3 - c0 * c5) + b8 * (c0 * c4 - c1 * c3))) /
    size;
  let lambda = 1;
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const excess = lambda * lambda - size;
    const slope = 4 * lambda * excess - 8 * determinant;
    if (!(slope > 0 && slope * slope > 64 * DOUBLE_ROOT * DOUBLE_ROOT * adjugate)) return false;
    const step = (excess * excess - 8 * lambda * determinant - 4 * adjugate) / slope;
    lambda -= step;
    // The second derivative is at most 12, so this bounds the next step.
    if (6 * step * step < Number.EPSILON * slope * 0.5 && Math.abs(step) < 1e-3 * slope) {
      b[EIGENVALUE] = lambda;
      b[SEPARATION] = slope / 8;
      return true;
    }
  }
  return false;
}
