// A neighbour of a trajectory from its partials, without integrating again.
import { MOON_RADIUS_M } from '@alidade/astro';
import { DENSE_TERMS } from '@alidade/math';
import type { DenseOutput } from '@alidade/math';
import type { Arc, Trajectory } from './trajectory.ts';

function shiftSteps(dense: DenseOutput, change: Float64Array, tolerance: number): DenseOutput | undefined {
  const [from, coefficients] = [dense.coefficients, dense.coefficients.slice()];
  const [stride, block] = [dense.dimension * DENSE_TERMS, 6 * DENSE_TERMS];
  const moved = new Float64Array(block);
  const lengthOf = (values: Float64Array, at: number): number =>
    Math.hypot(values[at], values[at + DENSE_TERMS], values[at + 2 * DENSE_TERMS]);
  for (let at = 0; at < from.length; at += stride) {
    moved.fill(0);
    for (let j = 0, partials = at + block; j < change.length; j++, partials += block)
      for (let k = 0; k < block; k++) moved[k] += change[j] * from[partials + k];
    // Its terms 0 and 1 are the shift at the step's start, and what that grows by in the step.
    const distance = lengthOf(moved, 0) + lengthOf(moved, 1);
    // What a step leaves out is under distance² over the distance to the nearest body's centre, which is at least the Moon's radius.
    if (!((distance * distance) / MOON_RADIUS_M < tolerance * lengthOf(from, at))) return undefined;
    for (let k = 0; k < block; k++) coefficients[at + k] += moved[k];
  }
  return { ...dense, coefficients };
}

/**
 * To first order, the trajectory after a change of the initial state and of the parameters whose partials it holds.
 * Undefined if any step would then be off by more than the integrator's `tolerance` allows it.
 */
export function shiftTrajectory(
  trajectory: Trajectory,
  change: Float64Array,
  tolerance: number,
): Trajectory | undefined {
  const arcs: Arc[] = [];
  for (const arc of trajectory.arcs) {
    const dense = shiftSteps(arc.dense, change, tolerance);
    if (!dense) return undefined;
    arcs.push({ ...arc, dense });
  }
  return { ...trajectory, arcs };
}
