// The classical guidance: one burn that reaches a later position (Hechler and Yáñez 2006, sections 4.2.1 and 4.4.1).
import type { Sky } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { KM, matrix, vec3 } from '@alidade/math';
import type { Matrix, Vec3 } from '@alidade/math';
import { propagate } from '@alidade/trajectory';
import type { InitialConditions } from '@alidade/trajectory';
import { pushed, transitionOf } from './nominal.ts';

const [CLOSE_ENOUGH_M, MOST_TRIALS] = [10, 40];

const burnToMove = (transition: Matrix, missM: Float64Array): Vec3 =>
  vec3.scale(
    vec3.at(matrix.apply(matrix.invert(matrix.create(3, 3, (i, j) => matrix.get(transition, i, 3 + j))), missM)),
    -1,
  );

/** The burn after which a deviation leaves no error of position at the transition's end. */
export const linearTargeting = (transition: Matrix, deviation: Float64Array): Vec3 =>
  burnToMove(transition, matrix.apply(transition, deviation));

/** Newton's method from a first guess, with each step halved until it brings the orbit nearer. */
export function targetPosition(
  from: InitialConditions,
  target: Pick<InitialConditions, 'epoch' | 'state'>,
  guess: Vec3,
  sky: Sky,
): Vec3 {
  let best = { burn: guess, missM: Infinity };
  let step = vec3.ZERO;
  for (let trial = 0; trial < MOST_TRIALS; trial++) {
    const burn = vec3.add(best.burn, step);
    const { end, partials } = propagate(pushed(from, burn), target.epoch, sky, { sensitivities: [] });
    const miss = end.state.slice(0, 3).map((value, i) => value - target.state[i]);
    const missM = vec3.norm(vec3.at(miss));
    if (missM < CLOSE_ENOUGH_M) return burn;
    if (missM < best.missM) [best, step] = [{ burn, missM }, burnToMove(transitionOf(partials), miss)];
    else step = vec3.scale(step, 0.5);
  }
  throw new AlidadeError(
    'no-solution',
    `no burn was found that reaches the reference's position; the best misses it by ${(best.missM / KM).toPrecision(3)} km: choose another time for the burn or the target`,
  );
}
