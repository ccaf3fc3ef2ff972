import type { Instant, Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { evaluateDense, matrix } from '@alidade/math';
import type { DenseOutput, Matrix } from '@alidade/math';

/** A stretch without a burn's edge. Its dense output counts seconds from the trajectory's epoch. */
export interface Arc extends Span {
  readonly dense: DenseOutput;
}

export interface Trajectory {
  readonly epoch: Instant;
  /** In order of time. */
  readonly arcs: readonly Arc[];
}

/** Writes the first `count` components of the state and its partials at t. At a burn, they are those after it. */
export function readTrajectory({ arcs }: Trajectory, t: number, out: Float64Array, count: number): void {
  let index = arcs.length - 1;
  while (index > 0 && t < arcs[index].dense.edges[0]) index--;
  const { dense } = arcs[index];
  if (!(t >= dense.edges[0] && t <= dense.edges[dense.edges.length - 1])) {
    throw new AlidadeError(
      'propagation-failed',
      `a measurement needs the orbit ${t.toFixed(3)} s from its epoch, beyond what was integrated`,
    );
  }
  evaluateDense(dense, t, out, count);
}

/** A propagation's partials as a matrix of six rows. */
export const transitionOf = (partials: Float64Array): Matrix =>
  matrix.transpose({ rows: partials.length / 6, columns: 6, values: partials });
