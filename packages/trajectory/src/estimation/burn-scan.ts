import { addSeconds, secondsBetween, timeOrder } from '@alidade/astro';
import { findMinimum, priorResiduals, SquareRootInformation, vec3 } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import type { Burn } from '../burns.ts';
import { readTrajectory } from '../trajectory.ts';
import type { BatchFit } from './batch.ts';

/** The measurements are taken in at most this many groups, and a burn is tried between each two. */
const MOST_GROUPS = 200;
/** Keeps a trial burn determined where few measurements follow it. */
const TRIAL_SIGMA_MPS = 1000;

/** The rows, in order of time and in groups that never part equal times. */
function groupRows(times: BigInt64Array, include: Uint8Array): number[][] {
  const order = timeOrder(times).filter((row) => include[row]);
  const groups: number[][] = [];
  order.forEach((row, k) => {
    const last = groups.at(-1);
    if (last && (last.length < order.length / MOST_GROUPS || times[row] === times[order[k - 1]])) last.push(row);
    else groups.push([row]);
  });
  return groups;
}

/**
 * The one impulse that best explains a fit's residuals, by its linearisation, and the chi-square that it takes off.
 *
 * To the measurements after it, a burn looks like a change of the initial state. So the measurements before and after
 * each gap are folded into a triangle each, once, and any time in the gap is then tried on those few rows.
 */
export function bestBurn(
  { linearisation, residuals, unknowns, values }: BatchFit,
  include: Uint8Array,
): { burn: Burn; gain: number } | undefined {
  const { jacobian, trajectory } = linearisation;
  const size = values.length;
  const times = BigInt64Array.from(residuals.flatMap((set) => [...set.times]));
  const groups = groupRows(times, include);
  const accumulate = (information: SquareRootInformation, order: readonly number[][]): Matrix[] =>
    order.map((rows) => {
      for (const row of rows) information.add(jacobian, row * size, linearisation.residuals[row]);
      return information.equations();
    });

  const forward = new SquareRootInformation(size);
  const { prior } = unknowns;
  priorResiduals(prior, values).forEach((offset, i) => forward.add(prior.weights.values, i * size, offset));
  const [before, after] = [
    accumulate(forward, groups),
    accumulate(new SquareRootInformation(size), groups.toReversed()).reverse(),
  ];
  const withoutBurn = forward.solve().sigmas;

  const y = new Float64Array(42);
  const row = new Float64Array(size + 3);
  const tryAt = (gap: number, t: number): ReturnType<SquareRootInformation['solve']> => {
    readTrajectory(trajectory, t, y, y.length);
    const information = new SquareRootInformation(size + 3);
    for (const equations of [before[gap], after[gap + 1]]) {
      for (let i = 0, at = 0; i < size; i++, at += size + 1) {
        row.fill(0).set(equations.values.subarray(at, at + size));
        // The transition matrix is symplectic, so its inverse is its own blocks, transposed.
        for (let axis = 0; equations !== before[gap] && axis < 3; axis++) {
          for (let j = 0; j < 3; j++)
            row[size + axis] += row[3 + j] * y[6 + 6 * j + axis] - row[j] * y[24 + 6 * j + axis];
        }
        information.add(row, 0, equations.values[at + size]);
      }
    }
    for (let axis = 0; axis < 3; axis++)
      information.add(row.fill(0).fill(1 / TRIAL_SIGMA_MPS, size + axis, size + axis + 1), 0, 0);
    return information.solve();
  };

  let best: { gap: number; x: number; value: number } | undefined;
  for (let gap = 0; gap + 1 < groups.length; gap++) {
    const [from, to] = [groups[gap][groups[gap].length - 1], groups[gap + 1][0]].map((each) =>
      secondsBetween(trajectory.epoch, times[each]),
    );
    const margin = (to - from) / 1000;
    const found = findMinimum((t) => -tryAt(gap, t).sigmas, Math.max(from, 0) + margin, to - margin, (to - from) / 30);
    if (found.value < (best?.value ?? 0)) best = { gap, ...found };
  }
  if (!best) return undefined;
  const { solution, sigmas } = tryAt(best.gap, best.x);
  const epoch = addSeconds(trajectory.epoch, best.x);
  return {
    burn: { epoch, nominalEpoch: epoch, frame: 'GCRF', deltaVMps: vec3.at(solution, size), deltaMassKg: 0 },
    gain: sigmas * sigmas - withoutBurn * withoutBurn,
  };
}
