import { BandedSystem, DenseRecorder, Dop853, matrix, quat, vec3 } from '@alidade/math';
import type { DenseOutput, Matrix } from '@alidade/math';
import { COST, POINT } from './tracking-equations.ts';
import type { TrackingEquations } from './tracking-equations.ts';

// Multiple shooting. The costates grow exponentially, so one shot across a long slew would lose every digit. Instead the
// solution is held at evenly spaced nodes, and Newton's method closes the gaps between them.

export type Nodes = readonly Float64Array[];

/** A node's freedoms: a turn, the rate error, λ and μ, each in units of its usual size. */
export const FREEDOMS = 12;
const NUDGE = 1e-7;
/** A shot that needs more steps than this has run away. */
const MOST_STEPS = 60;

function moved(equations: TrackingEquations, node: Float64Array, change: ArrayLike<number>): Float64Array {
  const result = node.slice();
  result.set(quat.normalise(quat.turn(quat.at(node), vec3.at(change))));
  for (let i = 3; i < FREEDOMS; i++) result[i + 1] += change[i] * equations.sizes[Math.floor(i / 3)];
  return result;
}

export const movedNodes = (equations: TrackingEquations, nodes: Nodes, change: Float64Array): Nodes =>
  nodes.map((node, k) => moved(equations, node, change.subarray(FREEDOMS * k)));

/** The change that moves `from` to `to`. */
function gap(equations: TrackingEquations, from: Float64Array, to: Float64Array): number[] {
  const change = [...quat.difference(quat.at(from), quat.at(to))];
  for (let i = 3; i < FREEDOMS; i++) change.push((to[i + 1] - from[i + 1]) / equations.sizes[Math.floor(i / 3)]);
  return change;
}

/** Carries points through one span together, all by the steps that the first needs. Undefined if it runs away. */
function shoot(
  equations: TrackingEquations,
  points: Nodes,
  [fromS, toS]: readonly [number, number],
  tolerance: number,
  recorder?: DenseRecorder,
): Nodes | undefined {
  const dimension = POINT * points.length;
  const integrator = new Dop853(
    {
      dimension,
      controlled: COST,
      derivative(_t, y, out) {
        for (let at = 0; at < dimension; at += POINT) equations.derivative(y, at, out);
      },
      tolerances(_y, out) {
        for (let i = 0; i < COST; i++) out[i] = tolerance * equations.sizes[Math.max(0, Math.floor((i - 1) / 3))];
      },
    },
    toS - fromS,
  );
  integrator.restart(fromS, Float64Array.from(points.flatMap((point) => [...point])));
  for (let step = 0; integrator.t < toS; step++) {
    if (step === MOST_STEPS) return undefined;
    integrator.propose(toS);
    recorder?.add(integrator.tNext, integrator.dense());
    integrator.accept();
  }
  return points.map((_, k) => integrator.y.slice(k * POINT, (k + 1) * POINT));
}

function spanOf(equations: TrackingEquations, nodes: Nodes, k: number): [number, number] {
  const { durationS } = equations.problem;
  return [durationS * (k / (nodes.length - 1)), durationS * ((k + 1) / (nodes.length - 1))];
}

export interface NewtonStep {
  /** The largest gap before the step. */
  readonly miss: number;
  readonly step: Float64Array;
  readonly response: Float64Array;
  /** By each node's freedoms: of its shot's end, or for the last node of the final conditions. */
  readonly partials: readonly Matrix[];
}

/**
 * Newton's step, which leaves the first node's errors as they are, and how the whole solution responds if those change by
 * `startChange`. Undefined if a shot runs away.
 */
export function newtonStep(
  equations: TrackingEquations,
  nodes: Nodes,
  startChange: readonly number[],
  tolerance: number,
): NewtonStep | undefined {
  const [step, response] = [new Float64Array(FREEDOMS * nodes.length), new Float64Array(FREEDOMS * nodes.length)];
  response.set(startChange);
  const partials: Matrix[] = [];
  const system = new BandedSystem(FREEDOMS * nodes.length, 1.5 * FREEDOMS - 1);
  for (let i = 0; i < FREEDOMS / 2; i++) system.set(i, i, 1);
  for (const [k, node] of nodes.entries()) {
    const nudged = Array.from({ length: FREEDOMS }, (_, j) =>
      moved(equations, node, new Float64Array(FREEDOMS).fill(NUDGE, j, j + 1)),
    );
    const isLast = k === nodes.length - 1;
    const ends = isLast
      ? [node, ...nudged]
      : shoot(equations, [node, ...nudged], spanOf(equations, nodes, k), tolerance);
    if (!ends) return undefined;
    const [misses, ...others] = ends.map((end) =>
      isLast ? equations.finalConditions(end) : gap(equations, nodes[k + 1], end),
    );
    partials.push(matrix.create(misses.length, FREEDOMS, (i, j) => (others[j][i] - misses[i]) / NUDGE));
    misses.forEach((miss, i) => {
      const row = FREEDOMS * k + FREEDOMS / 2 + i;
      step[row] = -miss;
      for (let j = 0; j < FREEDOMS; j++) system.set(row, FREEDOMS * k + j, matrix.get(partials[k], i, j));
      if (!isLast) system.set(row, FREEDOMS * (k + 1) + i, -1);
    });
  }
  const miss = step.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
  system.solve([step, response]);
  return { miss, step, response, partials };
}

/** The continuous solution through converged nodes, with the running cost. */
export function traceNodes(equations: TrackingEquations, nodes: Nodes, tolerance: number): DenseOutput | undefined {
  const recorder = new DenseRecorder(POINT, 0);
  let previous = nodes[0];
  for (let k = 0; k < nodes.length - 1; k++) {
    const node = nodes[k].slice();
    node.set(quat.withSignOf(quat.at(node), quat.at(previous)));
    node[COST] = previous[COST];
    const end = shoot(equations, [node], spanOf(equations, nodes, k), tolerance, recorder);
    if (!end) return undefined;
    previous = end[0];
  }
  return recorder.finish();
}
