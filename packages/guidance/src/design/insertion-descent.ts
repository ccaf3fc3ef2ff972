// From one guess of an insertion to the cheapest one nearby, in the full force model.
import { addSeconds, later, secondsBetween } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { required } from '@alidade/errors';
import { DAY, mat3, vec3 } from '@alidade/math';
import type { Mat3, Matrix, Vec3 } from '@alidade/math';
import { stateIn } from '@alidade/trajectory';
import type { Burn, InitialConditions, Segment } from '@alidade/trajectory';
import { escapeDirectionAt, rotatingToGcrf } from '../libration.ts';
import type { LibrationPoint } from '../libration.ts';
import { massChangeKg } from '../propellant.ts';
import { burnShape, costOf, sunAxes } from './burn-shape.ts';
import { BURN_SPACING_S } from './insertion-goal.ts';
import type { InsertionGoal, Seed } from './insertion-goal.ts';
import { limitExcesses } from './insertion-limits.ts';
import { minimise } from './minimise.ts';
import type { Evaluated, Penalty, Variable } from './minimise.ts';
import { keepOnStation } from './on-station.ts';
import { COLUMNS_PER_BURN, guessFrom, movedGuess, OVERSHOOT_S, shoot } from './shooting.ts';
import type { Course, Guess, Shot } from './shooting.ts';
import { unlessUnsolvable } from './unsolvable.ts';

export interface InsertionProblem {
  readonly from: InitialConditions;
  readonly point: LibrationPoint;
  readonly goal: InsertionGoal;
  /** An orbit near the one that is sought. The Sun's direction at a burn is taken from it. */
  readonly nearby: readonly Segment[];
  readonly sky: Sky;
}

export interface Descent extends Evaluated {
  readonly shot: Shot;
  /** Each burn's variables in its `BurnShape`. */
  readonly settings: readonly (readonly number[])[];
  /** With the penalty for a change of the first speed. */
  readonly equivalentMps: number;
  readonly trimMps: number;
  /** The most by which a limit is broken, in degrees. */
  readonly excessDeg: number;
  readonly curvature?: Matrix;
}

export interface Start {
  readonly seed: Seed;
  readonly guess: Guess;
  readonly curvature?: Matrix;
}

export interface Precision {
  readonly gapM: number;
  /** The saving that is not worth another step, at this cost. */
  readonly costMps: (equivalentMps: number) => number;
  /** The integrator's, after the burns. By default the force model's. */
  readonly onStationTolerance?: number;
}

/** How far the last burn may move from its guess. */
const LEEWAY_S = 18 * DAY;
/** In m/s for each degree: several times what a degree is worth. It is raised if a limit stays broken. */
const ANGLE_WEIGHTS = [50, 500];
/** Makes a trim of the last burn dearer than any thruster, so that none is left. */
const TRIM_WEIGHT = 10;
export const KEPT_WITHIN_DEG = 2e-3;
const HOPELESS_DEG = 1;

export function axesAt({ nearby, sky }: Pick<InsertionProblem, 'nearby' | 'sky'>, epoch: Instant): Mat3 {
  const toSun = vec3.sub(vec3.at(sky.ephemeris.geocentricState('sun', epoch)), vec3.at(stateIn(nearby, epoch, sky)));
  return sunAxes(toSun, mat3.apply(rotatingToGcrf(epoch, sky), [0, 0, 1]));
}

/** Makes the seed's last burn a non-escape one, and flies it. */
export function firstGuess({ from, point, goal, sky }: InsertionProblem, seed: Seed): Start {
  const last = seed[seed.length - 1];
  const burns = seed.map((burn): Burn => ({ ...burn, frame: 'GCRF', deltaMassKg: 0 }));
  const node = addSeconds(last.epoch, LEEWAY_S + goal.settlingS + DAY);
  const stop = addSeconds(later(node, addSeconds(from.epoch, goal.durationS)), OVERSHOOT_S);
  const { segments, trims } = keepOnStation({ ...from, pending: [...from.pending, ...burns] }, last.epoch, stop, sky);
  return {
    seed: [...seed.slice(0, -1), { ...last, deltaVMps: vec3.add(last.deltaVMps, trims[0].deltaVMps) }],
    guess: guessFrom(segments, node, point, sky),
  };
}

/** Where a descent ended, moved by a share of the way to where another did. */
export function startFrom(one: Descent, other = one, share = 0): Start {
  const [a, b] = [one, other].map(({ shot }) => movedGuess(shot, [1]));
  const blend = (x: number, y: number): number => x + share * (y - x);
  const seed = one.shot.course.burns.map(({ epoch, deltaVMps }, k) => {
    const to = other.shot.course.burns[k];
    return {
      epoch: addSeconds(epoch, share * secondsBetween(epoch, to.epoch)),
      deltaVMps: vec3.at(deltaVMps.map((value, i) => blend(value, to.deltaVMps[i]))),
    };
  });
  const nodes = a.nodes.map(({ epoch, state }, k) => ({
    epoch,
    state: state.map((x, i) => blend(x, b.nodes[k].state[i])),
  }));
  return { seed, guess: { ...a, nodes, trimMps: blend(a.trimMps, b.trimMps) }, curvature: one.curvature };
}

function trimOf({ from, point, goal, sky }: InsertionProblem, lastBurn: Instant): Course['trim'] {
  return goal.speedPenalty === undefined
    ? { at: 'last-burn', direction: escapeDirectionAt(point, lastBurn, sky) }
    : { at: 'start', direction: vec3.unit(vec3.at(from.state, 3)) };
}

/** The variables are, burn after burn, its time and then those of its shape. */
export function descend(problem: InsertionProblem, { seed, guess, curvature }: Start, precision: Precision): Descent {
  const { from, point, goal, sky } = problem;
  const shape = burnShape(goal.thrusters);
  const width = 1 + shape.variables.length;
  const times = seed.map(({ epoch }) => secondsBetween(from.epoch, epoch));
  const latestS = Math.min(goal.latestS, secondsBetween(from.epoch, guess.nodes[0].epoch) - goal.settlingS - DAY);
  const middleS = Math.max(times[times.length - 1] - LEEWAY_S, (times[0] + times[times.length - 1]) / 2);
  const variables = seed.flatMap((_, b): Variable[] => {
    const isLast = b === seed.length - 1;
    const min = isLast && b > 0 ? middleS + BURN_SPACING_S / 2 : goal.earliestS;
    const max = isLast ? latestS : middleS - BURN_SPACING_S / 2;
    return [{ price: 0, scale: (isLast ? 3 : 8) * DAY, min, max }, ...shape.variables];
  });
  const trim = trimOf(problem, seed[seed.length - 1].epoch);
  const onStation = { ...from.forceModel, tolerance: precision.onStationTolerance ?? from.forceModel.tolerance };
  const trimWeight = goal.speedPenalty ?? TRIM_WEIGHT;
  const vectorOf = ([t, ...setting]: readonly number[]): Vec3 =>
    mat3.apply(axesAt(problem, addSeconds(from.epoch, t)), shape.vector(setting));

  const evaluate = (x: number[], guessFor: (burns: Burn[]) => Guess, weight: number): Descent => {
    const own = seed.map((_, b) => x.slice(b * width, (b + 1) * width));
    const settings = own.map((values) => values.slice(1));
    const costs = settings.map((setting) => costOf(shape, setting));
    const masses = massChanges(problem, costs);
    const burns = own.map((values, b): Burn => ({
      epoch: addSeconds(from.epoch, values[0]),
      deltaVMps: vectorOf(values),
      frame: 'GCRF',
      deltaMassKg: masses[b],
    }));
    const shot = shoot({ from, point, burns, trim, onStation }, guessFor(burns), precision.gapM, sky);

    const turns = own.flatMap((values, b) =>
      values.map((value, j) => {
        const step = 1e-5 * variables[j].scale;
        return vec3.scale(vec3.sub(vectorOf(values.with(j, value + step)), burns[b].deltaVMps), 1 / step);
      }),
    );
    const penalty = (value: number, rates: readonly number[], cost: number): Penalty => ({
      value,
      weight: cost,
      gradient: turns.map((turn, j) => {
        const at = COLUMNS_PER_BURN * Math.floor(j / width);
        return vec3.dot(turn, vec3.at(rates, at)) + (j % width === 0 ? rates[at + 3] : 0);
      }),
    });
    const [due, ...trimRates] = shot.trimColumns;
    const trimMps = shot.guess.trimMps + due;
    const excesses = limitExcesses(shot, goal, sky);
    const penalties = [
      ...[-trimWeight, trimWeight].map((factor) =>
        penalty(
          factor * trimMps,
          trimRates.map((rate) => factor * rate),
          1,
        ),
      ),
      ...excesses.map(({ value, rates }) => penalty(value, rates, weight)),
    ];
    const equivalentMps = costs.reduce((sum, cost) => sum + cost, trimWeight * Math.abs(trimMps));
    const excessDeg = Math.max(...excesses.map(({ value }) => value));
    return { x, penalties, shot, settings, equivalentMps, trimMps, excessDeg };
  };
  const near =
    ({ shot }: Descent) =>
    (burns: Burn[]): Guess =>
      movedGuess(shot, [
        1,
        ...shot.course.burns.flatMap((old, b) => [
          ...vec3.sub(burns[b].deltaVMps, old.deltaVMps),
          secondsBetween(old.epoch, burns[b].epoch),
        ]),
      ]);

  const start = seed
    .flatMap(({ epoch, deltaVMps }, b) => [
      times[b],
      ...shape.fit(mat3.apply(mat3.transpose(axesAt(problem, epoch)), deltaVMps)),
    ])
    .map((value, j) => Math.max(variables[j].min, Math.min(variables[j].max, value)));
  let best = evaluate(start, () => guess, ANGLE_WEIGHTS[0]);
  for (const [round, weight] of ANGLE_WEIGHTS.entries()) {
    if (round > 0 && (best.excessDeg <= KEPT_WITHIN_DEG || best.excessDeg > HOPELESS_DEG)) break;
    if (round > 0) best = evaluate([...best.x], near(best), weight);
    const attempt = (x: number[], known: Descent): Descent | undefined =>
      unlessUnsolvable(() => evaluate(x, near(known), weight));
    const tolerance = ({ equivalentMps }: Descent): number => precision.costMps(equivalentMps);
    const found = minimise(variables, best, attempt, { tolerance, curvature });
    best = { ...found.best, curvature: found.curvature };
  }
  return best;
}

function massChanges({ from, goal: { ispS } }: InsertionProblem, costs: readonly number[]): number[] {
  if (ispS === undefined) return costs.map(() => 0);
  let massKg = required(from.vehicle.massKg, 'massKg', "a burn's propellant");
  return costs.map((cost) => {
    const change = massChangeKg(massKg, cost, ispS);
    massKg += change;
    return change;
  });
}
