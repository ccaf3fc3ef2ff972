// The orbit that navigation steers by, and the linear motion about it.
import { addSeconds, secondsBetween } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { compactRoot, DAY, matrix, vec3 } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import { noiseProcesses, propagate, pushed, renewed, transitionOf } from '@alidade/trajectory';
import type { InitialConditions, Process, Trajectory } from '@alidade/trajectory';
import { nonEscapeBurn } from '../non-escape.ts';
import type { NonEscapeGoal } from '../non-escape.ts';

export interface Step {
  /** The force model's process noise, each held over the step. */
  readonly processes: readonly Process[];
  /** The partials of the state at the step's end: by the state at its start, then by each process. */
  readonly transition: Matrix;
  /** With the same partials. */
  readonly trajectory: Trajectory;
}

/** Step k leads from node k to node k + 1. */
export interface Nominal {
  readonly nodes: readonly InitialConditions[];
  readonly steps: readonly Step[];
}

/** A burn that holds for the second time has left a few hundredths of a mm/s to trim after the first. */
const [RETRIM_S, HORIZON_S] = [120 * DAY, 540 * DAY];

export const dailyTimes = (start: Instant, days: number): Instant[] =>
  Array.from({ length: days + 1 }, (_, day) => addSeconds(start, day * DAY));

export const deviation = (of: InitialConditions, from: InitialConditions): Float64Array =>
  of.state.map((value, i) => value - from.state[i]);

export function coastThrough(from: InitialConditions, times: readonly Instant[], sky: Sky): InitialConditions[] {
  let now = from;
  return times.map((time) => (now = propagate(now, time, sky).end));
}

/** The non-escape orbit through a position, for any length of time, and the change of velocity that leads onto it. */
export function nonEscapeThrough(
  from: InitialConditions,
  times: readonly Instant[],
  given: NonEscapeGoal,
  sky: Sky,
): { nodes: InitialConditions[]; trimMps: number } {
  const goal = { ...given, horizonS: Math.max(given.horizonS, HORIZON_S) };
  const trim = nonEscapeBurn(from, goal, sky).burn.deltaVMps;
  let [now, trimmed] = [pushed(from, trim), from.epoch];
  const nodes = times.map((time) => {
    now = propagate(now, time, sky).end;
    if (secondsBetween(trimmed, time) >= RETRIM_S) {
      now = pushed(now, nonEscapeBurn(now, { ...goal, along: 'escape-direction' }, sky).burn.deltaVMps);
      trimmed = time;
    }
    return now;
  });
  return { nodes, trimMps: vec3.norm(trim) };
}

export function linearise(nodes: readonly InitialConditions[], sky: Sky): Nominal {
  const steps = nodes.slice(1).map(({ epoch: stop }, k): Step => {
    const processes = noiseProcesses(nodes[k].forceModel, secondsBetween(nodes[k].epoch, stop));
    const { partials, trajectory } = propagate(nodes[k], stop, sky, {
      dense: true,
      sensitivities: processes.map(({ parameter }) => parameter),
      disturbances: processes.map((process) => ({ ...process, value: 0 })),
    });
    return { processes, transition: transitionOf(partials), trajectory };
  });
  return { nodes, steps };
}

/** The partials of the state at one node by that at an earlier one. */
export function transitionBetween({ steps }: Nominal, from: number, to: number): Matrix {
  return steps.slice(from, to).reduce(
    (product, { transition }) =>
      matrix.multiply(
        matrix.create(6, 6, (i, j) => matrix.get(transition, i, j)),
        product,
      ),
    matrix.identity(6),
  );
}

/**
 * A coast from a node to the nominal's end in one stride: the partials by the state and the noise processes at that node, and a
 * square root of the covariance that the processes' renewals add on the way.
 */
export function strideToEnd({ steps }: Nominal, from: number): { partials: Matrix; noiseRoot: Matrix } {
  let partials = matrix.create(6, steps[0].transition.columns, (i, j) => Number(i === j));
  let noiseRoot = matrix.create(6, 0);
  for (const { transition, processes } of steps.slice(from).reverse()) {
    const [later, root] = [partials, noiseRoot];
    noiseRoot = compactRoot(
      matrix.create(6, processes.length + root.columns, (i, j) =>
        j < processes.length
          ? renewed(processes[j]) * matrix.get(later, i, 6 + j)
          : matrix.get(root, i, j - processes.length),
      ),
    );
    const moved = matrix.multiply(
      matrix.create(6, 6, (i, j) => matrix.get(later, i, j)),
      transition,
    );
    partials = matrix.create(
      6,
      later.columns,
      (i, j) => matrix.get(moved, i, j) + (j < 6 ? 0 : processes[j - 6].kept * matrix.get(later, i, j)),
    );
  }
  return { partials, noiseRoot };
}
