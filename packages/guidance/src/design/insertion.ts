// The cheapest one or two burns from a transfer into a small Lissajous orbit (Hechler and Yáñez 2006, section 3.1.2).
import { addSeconds } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { DAY, DEGREE, mat3, vec3 } from '@alidade/math';
import { integratedSegments, propagate } from '@alidade/trajectory';
import type { Burn, InitialConditions, Orbit, Segment } from '@alidade/trajectory';
import { nearerPoint } from '../libration.ts';
import type { LibrationPoint } from '../libration.ts';
import { burnShape, costOf } from './burn-shape.ts';
import { axesAt, descend, firstGuess, KEPT_WITHIN_DEG } from './insertion-descent.ts';
import type { Descent, InsertionProblem } from './insertion-descent.ts';
import type { InsertionGoal, Seed } from './insertion-goal.ts';
import { insertionSeeds } from './insertion-seeds.ts';
import { ON_STATION, requireSun } from './on-station.ts';
import { movedGuess, seamlessOrbit, trimmed } from './shooting.ts';
import { unlessUnsolvable } from './unsolvable.ts';

export interface InsertionBurn {
  readonly burn: Burn;
  readonly equivalentMps: number;
  readonly sunAspect: number;
  /** About the Sun's direction, from the ecliptic towards the north. */
  readonly phase: number;
  readonly shares: readonly { readonly name: string; readonly deltaVMps: number }[];
}

export interface Insertion {
  readonly point: LibrationPoint;
  /** With its speed changed, if that was allowed. */
  readonly from: InitialConditions;
  readonly speedChangeMps: number;
  readonly burns: readonly InsertionBurn[];
  /** Of the burns and the penalty for the change of speed. */
  readonly equivalentMps: number;
  readonly orbit: Orbit;
}

/** The search integrates to no better than this. */
export const SEARCH_TOLERANCE = 1e-9;
const SEARCH = { gapM: 1e7, costMps: 0.05 };
const FINAL = { gapM: 1e5, costMps: 0.002 };
/** A second burn must save this much. */
const SECOND_BURN_MPS = 0.5;
const MAX_SEEDS = 6;
/** A seed is tried if it costs no more than this many times the best insertion so far. */
const WORTH_TRYING = 1.2;

export const forSearch = <D extends Pick<InitialConditions, 'forceModel'>>(dynamics: D): D => ({
  ...dynamics,
  forceModel: { ...dynamics.forceModel, tolerance: Math.max(dynamics.forceModel.tolerance, SEARCH_TOLERANCE) },
});

const rankOf = ({ equivalentMps, settings }: Descent): number => equivalentMps + SECOND_BURN_MPS * settings.length;
const keepsLimits = (descent?: Descent): descent is Descent =>
  descent !== undefined && descent.excessDeg <= KEPT_WITHIN_DEG;

export const segmentsOf = ({ shot }: Descent): Segment[] =>
  shot.legs.flatMap(({ flight }) => integratedSegments(flight.trajectory));

/** Follows the transfer for as long as a burn may be made, or until it leaves. */
export function insertionProblem(from: InitialConditions, goal: InsertionGoal, sky: Sky): InsertionProblem {
  requireSun(from.forceModel);
  let point: LibrationPoint | undefined;
  const onStep = (t: number, y: Float64Array): boolean => {
    const distance = vec3.norm(vec3.at(y));
    if (distance > 1.25 * ON_STATION.minDistanceM) point ??= nearerPoint(vec3.at(y), addSeconds(from.epoch, t), sky);
    return distance > ON_STATION.maxDistanceM || (point !== undefined && distance < ON_STATION.minDistanceM);
  };
  const { trajectory } = propagate(from, addSeconds(from.epoch, goal.latestS), sky, { dense: true, onStep });
  if (!point)
    throw new AlidadeError('no-solution', `the orbit does not come near L1 or L2 within ${goal.latestS / DAY} days`);
  return { from, point, goal, nearby: integratedSegments(trajectory), sky };
}

/** The cheapest insertion near the seed, if it keeps the limits. */
export function descendFrom(problem: InsertionProblem, start: Seed): Descent | undefined {
  const descent = unlessUnsolvable(() => {
    const { seed, guess } = firstGuess(problem, start);
    return descend(problem, seed, guess, SEARCH);
  });
  return keepsLimits(descent) ? descent : undefined;
}

/** Descends from each of the linear theory's insertions that might turn out the cheapest. */
export function searchInsertions(
  problem: InsertionProblem,
  onProgress?: (fraction: number) => void,
): Descent | undefined {
  const seeds = insertionSeeds(problem.nearby, problem.point, problem.goal, problem.sky).slice(0, MAX_SEEDS);
  let best: Descent | undefined;
  for (const [i, { cost, seed }] of seeds.entries()) {
    if (best && cost > WORTH_TRYING * Math.max(best.equivalentMps, seeds[0].cost)) break;
    onProgress?.(i / seeds.length);
    const descent = descendFrom(problem, seed);
    if (descent && (!best || rankOf(descent) < rankOf(best))) best = descent;
  }
  return best;
}

export function optimalInsertion(
  from: InitialConditions,
  goal: InsertionGoal,
  sky: Sky,
  onProgress?: (fraction: number) => void,
): Insertion {
  const search = insertionProblem(forSearch(from), goal, sky);
  const found = searchInsertions(search, onProgress);
  const problem = { ...search, from, nearby: found ? segmentsOf(found) : [] };
  const final = found && descend(problem, found.shot.course.burns, movedGuess(found.shot, [1]), FINAL);
  if (!keepsLimits(final))
    throw new AlidadeError(
      'no-solution',
      `no insertion of up to ${goal.maxBurns} burn(s) from day ${goal.earliestS / DAY} to day ${goal.latestS / DAY} was found that keeps the angle between ${+(goal.minAngle / DEGREE).toFixed(6)}° and ${+(goal.maxAngle / DEGREE).toFixed(6)}°`,
    );

  const { shot, orbit } = seamlessOrbit(final.shot, addSeconds(from.epoch, goal.durationS), sky);
  const flown = trimmed(shot.course, shot.guess.trimMps);
  const shape = burnShape(goal.thrusters);
  const burns = flown.burns.map((burn, b) => {
    const local = mat3.apply(mat3.transpose(axesAt(problem, burn.epoch)), burn.deltaVMps);
    return {
      burn,
      equivalentMps: costOf(shape, final.settings[b]),
      sunAspect: vec3.angle(local, [1, 0, 0]),
      phase: Math.atan2(local[2], local[1]),
      shares: shape.shares(final.settings[b]),
    };
  });
  const speedChangeMps = goal.speedPenalty === undefined ? 0 : shot.guess.trimMps;
  return { point: search.point, from: flown.from, speedChangeMps, burns, equivalentMps: final.equivalentMps, orbit };
}
