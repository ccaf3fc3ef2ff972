// The cheapest one or two burns from a transfer into a small Lissajous orbit (Hechler and Yáñez 2006, section 3.1.2).
import { addSeconds, secondsBetween } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { DAY, DEGREE, mat3, vec3 } from '@alidade/math';
import { integratedSegments, propagate, stateIn } from '@alidade/trajectory';
import type { Burn, InitialConditions, Orbit, Segment } from '@alidade/trajectory';
import { nearerPoint, requireSun, rotatingToGcrf } from '../libration.ts';
import type { LibrationPoint } from '../libration.ts';
import { burnShape, costOf } from './burn-shape.ts';
import { excursionAt } from './excursion.ts';
import { axesAt, descend, firstGuess, KEPT_WITHIN_DEG, startFrom } from './insertion-descent.ts';
import type { Descent, InsertionProblem, Start } from './insertion-descent.ts';
import { BURN_SPACING_S } from './insertion-goal.ts';
import type { InsertionGoal } from './insertion-goal.ts';
import { insertionSeeds } from './insertion-seeds.ts';
import { ON_STATION } from './on-station.ts';
import { seamlessOrbit, trimmed } from './shooting.ts';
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
const SEARCH_TOLERANCE = 1e-9;
const SEARCH = { gapM: 2e7, onStationTolerance: 1e-6 };
const [SEARCH_MPS, SHARE_OF_EXCESS] = [0.15, 0.03];
const WELL_OVER = 1.2;
const FINAL = { gapM: 1e5, costMps: () => 0.002 };
/** A second burn must save this much. */
const SECOND_BURN_MPS = 0.5;
const MAX_SEEDS = 6;
/** A seed is tried if it costs no more than this many times the best insertion so far. */
const WORTH_TRYING = 1.2;
const FAR_MORE = 1.5;
const FIRST_BURN = { leadS: 45 * DAY, mps: 4, nearLimit: 0.1 * DEGREE };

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
    if (distance > 1.1 * ON_STATION.minDistanceM) point ??= nearerPoint(vec3.at(y), addSeconds(from.epoch, t), sky);
    return distance > ON_STATION.maxDistanceM || (point !== undefined && distance < ON_STATION.minDistanceM);
  };
  const { trajectory } = propagate(from, addSeconds(from.epoch, goal.latestS), sky, { dense: true, onStep });
  if (!point)
    throw new AlidadeError('no-solution', `the orbit does not come near L1 or L2 within ${goal.latestS / DAY} days`);
  return { from, point, goal, nearby: integratedSegments(trajectory), sky };
}

/** The cheapest insertion near the start, if it keeps the limits. It is rougher if it costs well over `worthMps`. */
export function descendFrom(problem: InsertionProblem, start: () => Start, worthMps: number): Descent | undefined {
  const costMps = (mps: number): number => SEARCH_MPS + SHARE_OF_EXCESS * Math.max(0, mps - WELL_OVER * worthMps);
  const descent = unlessUnsolvable(() => descend(problem, start(), { ...SEARCH, costMps }));
  return keepsLimits(descent) ? descent : undefined;
}

const cheaper = (a?: Descent, b?: Descent): Descent | undefined => (a && (!b || rankOf(a) <= rankOf(b)) ? a : b);

/** A single burn that is made at the limit has had to wait for it. An earlier one towards the ecliptic may then pay. */
export function withFirstBurn(problem: InsertionProblem, single: Descent, worthMps: number): Descent {
  const { from, goal, sky } = problem;
  const start = startFrom(single);
  const [last] = start.seed;
  const leadS = Math.min(FIRST_BURN.leadS, secondsBetween(from.epoch, last.epoch) - goal.earliestS);
  if (start.seed.length >= goal.maxBurns || leadS < 2 * BURN_SPACING_S) return single;
  const settled = addSeconds(last.epoch, goal.settlingS);
  const state = stateIn(segmentsOf(single), settled, sky);
  if (excursionAt(goal.vertex, sky)(state, settled) < goal.maxAngle - FIRST_BURN.nearLimit) return single;

  const pole = mat3.apply(rotatingToGcrf(settled, sky), [0, 0, 1]);
  const deltaVMps = vec3.scale(pole, -Math.sign(vec3.dot(pole, vec3.at(state))) * FIRST_BURN.mps);
  const seed = [{ epoch: addSeconds(last.epoch, -leadS), deltaVMps }, last];
  return (
    cheaper(
      single,
      descendFrom(problem, () => ({ seed, guess: start.guess }), worthMps),
    ) ?? single
  );
}

export interface SearchOptions {
  /** An insertion that would cost far more than this is not sought. Once one costs less, seeds of two burns are passed over. */
  readonly worthMps?: number;
  readonly onProgress?: (fraction: number) => void;
}

/** Descends from each of the linear theory's insertions that might turn out the cheapest. */
export function searchInsertions(
  problem: InsertionProblem,
  { worthMps, onProgress }: SearchOptions = {},
): Descent | undefined {
  const seeds = insertionSeeds(problem.nearby, problem.point, problem.goal, problem.sky).slice(0, MAX_SEEDS);
  const limitMps = worthMps ?? Infinity;
  let best: Descent | undefined;
  for (const [i, { cost, seed }] of seeds.entries()) {
    const bestMps = best?.equivalentMps ?? Infinity;
    if (cost > FAR_MORE * limitMps || cost > WORTH_TRYING * Math.max(bestMps, seeds[0].cost)) break;
    if (worthMps !== undefined && bestMps <= worthMps && seed.length > 1) continue;
    onProgress?.(i / seeds.length);
    const found = descendFrom(problem, () => firstGuess(problem, seed), limitMps);
    best = cheaper(best, found && withFirstBurn(problem, found, limitMps));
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
  const found = searchInsertions(search, { onProgress });
  const problem = { ...search, from, nearby: found ? segmentsOf(found) : [] };
  const final = found && descend(problem, { ...startFrom(found), curvature: undefined }, FINAL);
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
