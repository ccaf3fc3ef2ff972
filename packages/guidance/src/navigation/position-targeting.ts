// The classical guidance: one burn that reaches a later position (Hechler and Yáñez 2006, sections 4.2.1 and 4.4.1).
import { secondsBetween } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { DAY, KM, matrix, sumOfSquares, vec3 } from '@alidade/math';
import type { Matrix, Vec3 } from '@alidade/math';
import { propagate, pushed, transitionOf } from '@alidade/trajectory';
import type { InitialConditions } from '@alidade/trajectory';
import { transitionBetween } from './nominal.ts';
import type { Nominal } from './nominal.ts';

const [CLOSE_ENOUGH_M, MOST_TRIALS] = [10, 40];

/** Targeting counts as singular where a move costs this many times as much as it would with no forces. */
const SINGULAR = 50;

const burnByMove = (transition: Matrix): Matrix =>
  matrix.invert(matrix.create(3, 3, (i, j) => matrix.get(transition, i, 3 + j)));

const burnToMove = (transition: Matrix, missM: Float64Array): Vec3 =>
  vec3.scale(vec3.at(matrix.apply(burnByMove(transition), missM)), -1);

/** Near a singularity one direction outweighs the others, so the root sum square of the partials is its own. */
export function singularWarnings(transition: Matrix, aheadS: number, burn = 'the burn'): string[] {
  const mpsPerM = Math.sqrt(sumOfSquares(burnByMove(transition).values));
  if (mpsPerM * aheadS < SINGULAR) return [];
  return [
    `position targeting is nearly singular for ${burn}: in one direction, 1000 km of miss ${(aheadS / DAY).toFixed(1)} days later costs ${Number((1000 * KM * mpsPerM).toPrecision(2))} m/s; choose another time for the burn or the target, or another method`,
  ];
}

/** The same for a burn at one node of a nominal orbit that targets another. */
export function singularBetween(nominal: Nominal, from: number, to: number): string[] {
  const [first, burn, target] = [0, from, to].map((node) => nominal.nodes[node].epoch);
  const day = Number((secondsBetween(first, burn) / DAY).toFixed(2));
  return singularWarnings(transitionBetween(nominal, from, to), secondsBetween(burn, target), `the burn on day ${day}`);
}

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
