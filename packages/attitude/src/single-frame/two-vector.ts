import { HALF_TURNS, TURN_SIGNS, turnBack } from './half-turns.ts';
import { isParallelPair } from './vectors.ts';
import type { FlatSolver, VectorSet } from './vectors.ts';

const trial = new Float64Array(4);

/** Writes Peng and Choukroun's unnormalised quaternion (d₁ × d₂, s₁·d₂) in a turned frame (their eqs. 14 to 17 and 24). */
export function unnormalisedQuaternion(
  set: VectorSet,
  start: number,
  turn: number,
  out: Float64Array,
  offset: number,
): void {
  const { body: b, reference: r } = set;
  const at = 3 * start;
  const u = TURN_SIGNS[3 * turn];
  const v = TURN_SIGNS[3 * turn + 1];
  const w = TURN_SIGNS[3 * turn + 2];
  const x1 = (b[at] - u * r[at]) / 2;
  const y1 = (b[at + 1] - v * r[at + 1]) / 2;
  const z1 = (b[at + 2] - w * r[at + 2]) / 2;
  const x2 = (b[at + 3] - u * r[at + 3]) / 2;
  const y2 = (b[at + 4] - v * r[at + 4]) / 2;
  const z2 = (b[at + 5] - w * r[at + 5]) / 2;
  out[offset] = y1 * z2 - z1 * y2;
  out[offset + 1] = z1 * x2 - x1 * z2;
  out[offset + 2] = x1 * y2 - y1 * x2;
  out[offset + 3] = (b[at] - x1) * x2 + (b[at + 1] - y1) * y2 + (b[at + 2] - z1) * z2;
}

/**
 * The frame in which the unnormalised quaternion is longest. It vanishes whenever the rotation's axis lies in the plane of
 * the two vectors, which covers all four cases of the paper's table 1; in the best frame it is at least |r₁ × r₂|/2.
 */
export function bestHalfTurn(set: VectorSet, start: number): number {
  let best = 0;
  let longest = 0;
  for (let turn = 0; turn < HALF_TURNS.length; turn++) {
    unnormalisedQuaternion(set, start, turn, trial, 0);
    const squared = trial[0] * trial[0] + trial[1] * trial[1] + trial[2] * trial[2] + trial[3] * trial[3];
    // A tie goes to the earlier frame, whatever the rounding.
    if (squared > longest * (1 + 1e-12)) {
      longest = squared;
      best = turn;
    }
  }
  return best;
}

/** Peng and Choukroun's estimator (eq. 8), from exactly two directions. It ignores their weights. */
export const solveTwoVector: FlatSolver = (set, start, end, out, offset) => {
  if (end - start !== 2 || isParallelPair(set.body, 3 * start) || isParallelPair(set.reference, 3 * start))
    return false;
  const turn = bestHalfTurn(set, start);
  unnormalisedQuaternion(set, start, turn, out, offset);
  turnBack(out, offset, turn);
  return true;
};
