import { AlidadeError } from '@alidade/errors';
import { quat, vec3 } from '@alidade/math';
import type { Mat3 } from '@alidade/math';
import { solveEsoq2 } from './esoq2.ts';
import { solveQMethod } from './q-method.ts';
import { solveQuest } from './quest.ts';
import { optimalCovariance, tasteOf } from './residuals.ts';
import { solveTriad, triadCovariance } from './triad.ts';
import { twoVectorErrors } from './two-vector-errors.ts';
import { solveTwoVector } from './two-vector.ts';
import { toVectorSet, whyUndetermined } from './vectors.ts';
import type { AttitudeFix, FlatSolver, OptimalFix, VectorObservation, VectorSet } from './vectors.ts';

// One fix at a time, with its input checked. Each throws `unobservable` if the directions are all parallel.

type Observations = readonly VectorObservation[];

function solve(solver: FlatSolver, set: VectorSet): Float64Array {
  const q = new Float64Array(4);
  if (!solver(set, 0, set.weights.length, q, 0)) throw new AlidadeError('unobservable', whyUndetermined(set));
  return q;
}

/** The matrix that is held as xx, yy, zz, xy, xz, yz. */
export const unpackCovariance = (p: ArrayLike<number>, at = 0): Mat3 =>
  [0, 3, 4, 3, 1, 5, 4, 5, 2].map((k) => p[at + k]);

function optimalFix(solver: FlatSolver, observations: Observations): OptimalFix {
  const set = toVectorSet(observations);
  const q = solve(solver, set);
  const packed = new Float64Array(6);
  optimalCovariance(set, 0, observations.length, packed, 0);
  return {
    attitude: quat.at(q),
    covariance: unpackCovariance(packed),
    taste: tasteOf(set, 0, observations.length, q, 0),
  };
}

function toPair(method: string, observations: Observations): VectorSet {
  if (observations.length === 2) return toVectorSet(observations);
  throw new AlidadeError('invalid-input', `${method} takes exactly two directions, not ${observations.length}`);
}

export const qMethod = (observations: Observations): OptimalFix => optimalFix(solveQMethod, observations);
export const quest = (observations: Observations): OptimalFix => optimalFix(solveQuest, observations);
export const esoq2 = (observations: Observations): OptimalFix => optimalFix(solveEsoq2, observations);

/** The first direction is matched exactly, so it should be the better one. */
export function triad(observations: Observations): AttitudeFix {
  const set = toPair('TRIAD', observations);
  return {
    attitude: quat.at(solve(solveTriad, set)),
    covariance: triadCovariance(vec3.at(set.body), vec3.at(set.body, 3), 1 / set.weights[0], 1 / set.weights[1]),
  };
}

/** Peng and Choukroun's estimator. */
export function twoVector(observations: Observations): AttitudeFix {
  const set = toPair('the two-vector quaternion', observations);
  const attitude = quat.at(solve(solveTwoVector, set));
  // To first order an error across a reference vector acts as one across its body vector does.
  const bodySigmas = [observations[0].sigma, observations[1].sigma] as const;
  const { rotation } = twoVectorErrors(set, { model: 'unit', bodySigmas, referenceSigmas: [0, 0] });
  return { attitude, covariance: rotation.covariance.values };
}

export const SINGLE_FRAME_SOLVERS = {
  'q-method': qMethod,
  quest,
  esoq2,
  triad,
  'two-vector': twoVector,
} as const satisfies Record<string, (observations: Observations) => AttitudeFix>;

export type SingleFrameMethod = keyof typeof SINGLE_FRAME_SOLVERS;
