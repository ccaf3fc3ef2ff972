import { SPEED_OF_LIGHT_MPS } from '@alidade/astro';
import { vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { readTrajectory } from '../trajectory.ts';
import type { Trajectory } from '../trajectory.ts';

/**
 * The vector from a receiver at time t to where the spacecraft was when it sent the signal. Its state and partials at
 * that time are left in `y`. Each pass gains a factor of v/c.
 */
export function downlink(trajectory: Trajectory, t: number, receiver: Vec3, y: Float64Array): Vec3 {
  let sight = vec3.ZERO;
  for (let pass = 0; pass < 4; pass++) {
    readTrajectory(trajectory, t - vec3.norm(sight) / SPEED_OF_LIGHT_MPS, y, pass < 3 ? 3 : y.length);
    sight = vec3.sub(vec3.at(y), receiver);
  }
  return sight;
}
