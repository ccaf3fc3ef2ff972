// Newton's method for any number of goals and variables, and a descent in whatever freedom the goals leave.
import { unlessRefused } from '@alidade/errors';
import { diagonalise, dot, matrix } from '@alidade/math';
import type { Matrix } from '@alidade/math';

type Values = readonly number[];

export interface CorrectorProblem {
  /** For each goal, the components of its miss, in units of its tolerance. The variables must be of like scale. */
  misses(x: Values): readonly Values[];
  cost(x: Values): number;
  /** For finite differences. */
  readonly step: number;
  /** How far one iteration may move each variable. */
  readonly reach: Values;
  readonly maxIterations: number;
  readonly onIteration?: () => void;
}

interface Point {
  readonly x: Values;
  readonly misses: readonly Values[];
}

export interface Correction extends Point {
  readonly converged: boolean;
  readonly iterations: number;
  /** False if the descent of the cost was still gaining when it had to stop. */
  readonly settled: boolean;
}

/** A direction that moves the goals by less than this share of the strongest is left free. The second is tried if that fails. */
const RANK_CUTS = [1e-6, 1e-3];
/** The iteration aims this far inside the tolerances. */
const AIM = 0.01;
const [MOST_HALVINGS, MOST_DESCENTS, LEAST_SLOPE, LEAST_GAIN] = [14, 60, 1e-4, 1e-8];

const moved = (x: Values, by: Values, factor: number): number[] => x.map((value, i) => value + factor * by[i]);
const worstOf = ({ misses }: Point): number => Math.max(...misses.map((miss) => Math.hypot(...miss)));

/** Undefined where the orbit cannot be flown, or a goal has no value. */
function tryPoint(problem: CorrectorProblem, x: Values): Point | undefined {
  const misses = unlessRefused(['no-solution', 'propagation-failed'], () => problem.misses(x));
  return misses?.flat().every(Number.isFinite) ? { x, misses } : undefined;
}

/** The partials at one point. Each goal is weighted so that its miss counts as the step that would mend it. */
class Linearisation {
  private readonly weights: Values;
  private readonly partials: Matrix;
  private readonly directions: { vector: Values; strength: number }[];

  constructor(problem: CorrectorProblem, at: Point) {
    const n = at.x.length;
    const columns = at.x.map((value, j) => {
      const [ahead, behind] = [1, -1].map((side) => tryPoint(problem, at.x.with(j, value + side * problem.step)) ?? at);
      const width = ahead.x[j] - behind.x[j] || 1;
      return ahead.misses.map((miss, g) => miss.map((each, k) => (each - behind.misses[g][k]) / width));
    });
    // A goal that a step moves by a mere trace of its tolerance shows only rounding errors.
    const least = 1e-6 / problem.step;
    this.weights = at.misses.flatMap((miss, g) => {
      const size = Math.hypot(...columns.flatMap((column) => column[g]));
      return miss.map(() => (size > least ? 1 / size : 0));
    });
    const flat = columns.map((column) => column.flat());
    this.partials = matrix.create(this.weights.length, n, (i, j) => this.weights[i] * flat[j][i]);
    const [normal, vectors] = [matrix.square(matrix.transpose(this.partials)).values, new Float64Array(n * n)];
    diagonalise(normal, vectors, n);
    this.directions = at.x.map((_, j) => ({
      vector: at.x.map((__, i) => vectors[i * n + j]),
      strength: normal[j * n + j],
    }));
  }

  private weighted = ({ misses }: Point): number[] => misses.flat().map((miss, i) => miss * this.weights[i]);

  merit = (point: Point): number => Math.hypot(...this.weighted(point));

  private bound(cut: number): typeof this.directions {
    const strongest = Math.max(...this.directions.map(({ strength }) => strength));
    return this.directions.filter(({ strength }) => strength > cut * cut * strongest);
  }

  /** The shortest step that mends the misses as far as they can be. */
  newtonStep(point: Point, cut = RANK_CUTS[0]): Values {
    const pull = [...matrix.apply(matrix.transpose(this.partials), Float64Array.from(this.weighted(point)))];
    return this.bound(cut).reduce<Values>(
      (step, { vector, strength }) => moved(step, vector, -dot(vector, pull) / strength),
      point.x.map(() => 0),
    );
  }

  /** The part of a vector that leaves the goals alone. */
  freePart = (of: Values): Values =>
    this.bound(RANK_CUTS[0]).reduce((rest, { vector }) => moved(rest, vector, -dot(vector, of)), of);
}

function improve(problem: CorrectorProblem, from: Point, linear: Linearisation): Point | undefined {
  for (const cut of RANK_CUTS) {
    const step = linear.newtonStep(from, cut);
    let share = Math.min(1, ...step.map((each, j) => problem.reach[j] / Math.abs(each)));
    for (let k = 0; k < MOST_HALVINGS; k++, share /= 2) {
      const next = tryPoint(problem, moved(from.x, step, share));
      if (next && linear.merit(next) < (1 - 1e-3 * share) * linear.merit(from)) return next;
    }
  }
  return undefined;
}

/** Brings a point that is near the goals back to them, with partials from nearby. */
function restore(problem: CorrectorProblem, x: Values, linear: Linearisation): Point | undefined {
  let point = tryPoint(problem, x);
  for (let k = 0; point && worstOf(point) > AIM && k < 12; k++) {
    const next = tryPoint(problem, moved(point.x, linear.newtonStep(point), 1));
    if (!next || linear.merit(next) > 0.7 * linear.merit(point)) break;
    point = next;
  }
  return point && worstOf(point) <= 1 ? point : undefined;
}

/** Projected gradients, with the step lengths of Barzilai and Borwein. Every point on the way meets the goals. */
function descend(problem: CorrectorProblem, start: Point): { point: Point; settled: boolean } {
  let point = start;
  let before: { x: Values; slope: Values } | undefined;
  for (let k = 0; k < MOST_DESCENTS; k++) {
    problem.onIteration?.();
    const [{ x }, linear, cost] = [point, new Linearisation(problem, point), problem.cost(point.x)];
    const h = 1e-6 * cost || problem.step;
    const slope = linear.freePart(
      x.map((value, j) => (problem.cost(x.with(j, value + h)) - problem.cost(x.with(j, value - h))) / (2 * h)),
    );
    const steepness = Math.hypot(...slope);
    if (steepness < LEAST_SLOPE) return { point, settled: true };
    const [dx, dg] = [moved(x, before?.x ?? x, -1), moved(slope, before?.slope ?? slope, -1)];
    let length = Math.min(dot(dx, dg) > 0 ? dot(dx, dx) / dot(dx, dg) : 0.5 * cost, (0.25 * cost) / steepness);
    let next: Point | undefined;
    for (let tries = 0; !next && tries < MOST_HALVINGS; tries++, length /= 3) {
      const trial = restore(problem, moved(x, slope, -length), linear);
      if (trial && problem.cost(trial.x) < cost) next = trial;
    }
    if (!next || cost - problem.cost(next.x) < LEAST_GAIN * cost) return { point: next ?? point, settled: true };
    [before, point] = [{ x, slope }, next];
  }
  return { point, settled: false };
}

/** Throws what `misses` throws for the first guess. */
export function correct(problem: CorrectorProblem, guess: Values): Correction {
  let point: Point = { x: guess, misses: problem.misses(guess) };
  let iterations = 0;
  for (; iterations < problem.maxIterations && worstOf(point) > AIM; iterations++) {
    problem.onIteration?.();
    const next = improve(problem, point, new Linearisation(problem, point));
    if (!next || (worstOf(point) <= 1 && worstOf(next) > worstOf(point))) break;
    point = next;
  }
  if (!(worstOf(point) <= 1)) return { ...point, iterations, converged: false, settled: false };
  const { point: cheapest, settled } = descend(problem, point);
  return { ...cheapest, iterations, converged: true, settled };
}
