import { AlidadeError } from '@alidade/errors';
import { diagonalise, matrix, quat, vec3 } from '@alidade/math';
import type { Matrix, Quaternion, Vec3 } from '@alidade/math';
import { HALF_TURNS, TURN_SIGNS } from './half-turns.ts';
import type { HalfTurn } from './half-turns.ts';
import { bestHalfTurn, unnormalisedQuaternion } from './two-vector.ts';
import { PARALLEL_SINE } from './vectors.ts';
import type { VectorSet } from './vectors.ts';

// The bias and covariance of Peng and Choukroun's estimator. Equation numbers are theirs.

export interface TwoVectorNoise {
  /** `additive` is the paper's: noise on all three components, left as it is. With `unit` the vectors are normalised. */
  readonly model: 'additive' | 'unit';
  /** For each component, of the first and the second vector. */
  readonly bodySigmas: readonly [number, number];
  readonly referenceSigmas: readonly [number, number];
}

export interface Moments {
  readonly bias: readonly number[];
  /** About the mean. */
  readonly covariance: Matrix;
}

export interface TwoVectorErrors {
  readonly halfTurn: HalfTurn;
  /** The length of the unnormalised quaternion in each frame. Errors grow as its inverse. */
  readonly lengths: Readonly<Record<HalfTurn, number>>;
  /** Body to reference, with a scalar part that is not negative. The quaternion errors below go with this sign. */
  readonly attitude: Quaternion;
  /** Of the true less the estimated quaternion, before normalising (eqs. 45 and 54). */
  readonly unnormalised: Moments;
  /** The same after normalising (eqs. 49 and 57), and its eigenvalues from the largest down. */
  readonly additive: Moments & { readonly eigenvalues: readonly number[] };
  /** Of q⁻¹ q̂ less the identity (eqs. 50 and 58). */
  readonly multiplicative: Moments;
  /** Of the error about the body axes, in radians (eqs. 63 and 64). */
  readonly rotation: Moments;
}

const TURN_QUATERNIONS: readonly Quaternion[] = [quat.IDENTITY, ...vec3.AXES.map((axis): Quaternion => [...axis, 0])];

function unnormalisedIn(set: VectorSet, turn: number): Quaternion {
  const out = new Float64Array(4);
  unnormalisedQuaternion(set, 0, turn, out, 0);
  return quat.at(out);
}

/** The moments of eq. 34, to second order in the noise. `toOutput` takes a quaternion out of the turned frame. */
function unnormalisedMoments(set: VectorSet, noise: TwoVectorNoise, turn: number, toOutput: Quaternion): Moments {
  const turned = (v: Vec3): Vec3 => vec3.at(v.map((value, i) => value * TURN_SIGNS[3 * turn + i]));
  const b = [vec3.at(set.body), vec3.at(set.body, 3)];
  const r = [turned(vec3.at(set.reference)), turned(vec3.at(set.reference, 3))];
  const [d1, d2] = b.map((body, i) => vec3.scale(vec3.sub(body, r[i]), 0.5));
  const s1 = vec3.sub(b[0], d1);

  const columns: Quaternion[] = [];
  const bias = [0, 0, 0, 0];
  for (const i of [0, 1]) {
    for (const [vector, sigma, sign] of [
      [b[i], noise.bodySigmas[i], 1],
      [r[i], noise.referenceSigmas[i], -1],
    ] as const) {
      const response = (change: Vec3): Quaternion => {
        const [ds, dd] = [vec3.scale(change, 0.5), vec3.scale(change, 0.5 * sign)];
        return quat.multiply(
          toOutput,
          i === 0 ? [...vec3.cross(dd, d2), vec3.dot(ds, d2)] : [...vec3.cross(d1, dd), vec3.dot(s1, dd)],
        );
      };
      for (const axis of vec3.AXES) {
        const along = noise.model === 'unit' ? vec3.dot(axis, vector) : 0;
        columns.push(response(vec3.scale(vec3.sub(axis, vec3.scale(vector, along)), sigma)));
      }
      // A noisy unit vector is short by σ² on average.
      if (noise.model === 'unit') response(vec3.scale(vector, sigma * sigma)).forEach((value, k) => (bias[k] += value));
    }
  }
  return { bias, covariance: matrix.square(matrix.create(4, columns.length, (i, j) => columns[j][i])) };
}

const apply = (m: Matrix, v: readonly number[]): number[] => [...matrix.apply(m, Float64Array.from(v))];
const trace = (m: Matrix): number => m.values[0] + m.values[5] + m.values[10] + m.values[15];

const transform = (m: Matrix, { bias, covariance }: Moments): Moments => ({
  bias: apply(m, bias),
  covariance: matrix.multiply(matrix.multiply(m, covariance), matrix.transpose(m)),
});

/** What normalising does to the scaled error of eq. 28. */
function normalisedMoments(scaled: Moments, q: Quaternion): Moments {
  const tangent = transform(
    matrix.create(4, 4, (i, j) => (i === j ? 1 : 0) - q[i] * q[j]),
    scaled,
  );
  const pq = apply(scaled.covariance, q);
  const halfTrace = (trace(scaled.covariance) - 3 * quat.dot(q, quat.at(pq))) / 2;
  // Eq. 57 prints the squared bias here. The variance along q is half the trace of the tangent covariance's square, which
  // is also what the paper's table 2 shows.
  const radial = trace(matrix.square(tangent.covariance)) / 2;
  return {
    bias: q.map((value, i) => tangent.bias[i] + pq[i] + halfTrace * value),
    covariance: matrix.create(4, 4, (i, j) => matrix.get(tangent.covariance, i, j) + radial * q[i] * q[j]),
  };
}

function eigenvalues(m: Matrix): number[] {
  const values = m.values.slice();
  diagonalise(values, new Float64Array(16), 4);
  return [values[0], values[5], values[10], values[15]].sort((a, b) => b - a);
}

/** The estimator's errors about two pairs of unit vectors that are not parallel, by default in the best frame. */
export function twoVectorErrors(set: VectorSet, noise: TwoVectorNoise, halfTurn?: HalfTurn): TwoVectorErrors {
  const turn = halfTurn ? HALF_TURNS.indexOf(halfTurn) : bestHalfTurn(set, 0);
  const [none, x, y, z] = HALF_TURNS.map((_, k) => quat.norm(unnormalisedIn(set, k)));
  const length = [none, x, y, z][turn];
  if (length < PARALLEL_SINE / 4) {
    throw new AlidadeError(
      'unobservable',
      `the estimator is singular with the half turn "${HALF_TURNS[turn]}", since the rotation's axis then lies in the plane of the two vectors; "${HALF_TURNS[bestHalfTurn(set, 0)]}" avoids that`,
    );
  }
  const unsigned = quat.multiply(TURN_QUATERNIONS[turn], unnormalisedIn(set, turn));
  const toOutput = quat.multiply([0, 0, 0, unsigned[3] < 0 ? -1 : 1], TURN_QUATERNIONS[turn]);
  const q = quat.withSignOf(quat.normalise(unsigned), quat.IDENTITY);

  const unnormalised = unnormalisedMoments(set, noise, turn, toOutput);
  const byLength = matrix.create(4, 4, (i, j) => (i === j ? 1 / length : 0));
  const additive = normalisedMoments(transform(byLength, unnormalised), q);
  // Eq. 42: the matrix that multiplies by −q⁻¹ from the left.
  const units = [...TURN_QUATERNIONS.slice(1), quat.IDENTITY];
  const m = matrix.create(4, 4, (i, j) => -quat.multiply(quat.conjugate(q), units[j])[i]);
  const multiplicative = transform(m, additive);
  return {
    halfTurn: HALF_TURNS[turn],
    lengths: { none, x, y, z },
    attitude: q,
    unnormalised,
    additive: { ...additive, eigenvalues: eigenvalues(additive.covariance) },
    multiplicative,
    rotation: transform(
      matrix.create(3, 4, (i, j) => (i === j ? 2 : 0)),
      multiplicative,
    ),
  };
}
