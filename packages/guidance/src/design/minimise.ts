// Sequential quadratic programming on an exact penalty, in a box that is trusted, with damped BFGS updates and
// second-order corrections. It is meant for a dozen variables whose evaluation is costly.
import { dot, findRoot, matrix } from '@alidade/math';
import type { Matrix } from '@alidade/math';

/** Costs `weight` for each unit by which its value is positive. */
export interface Penalty {
  readonly value: number;
  readonly gradient: readonly number[];
  readonly weight: number;
}

export interface Variable {
  /** The cost of one unit. */
  readonly price: number;
  /** A change over which the penalties are roughly linear. */
  readonly scale: number;
  readonly min: number;
  readonly max: number;
}

export interface Evaluated {
  readonly x: readonly number[];
  /** The same ones in the same order, at every x. */
  readonly penalties: readonly Penalty[];
}

const MAX_ITERATIONS = 80;
/** The kink of a penalty is rounded off over this much for each unit of its multiplier, and more if it is steep. */
const ROUNDING = 1e-6;
const WALL = 1e6;

interface Rounded extends Penalty {
  readonly rounding: number;
}

const times = (m: Matrix, v: readonly number[]): number[] => [...matrix.apply(m, Float64Array.from(v))];
const multiplierOf = ({ weight, rounding }: Rounded, value: number): number =>
  Math.max(0, Math.min(weight, value / rounding));
const valueAfter = ({ value, gradient }: Penalty, step: readonly number[]): number => value + dot(gradient, step);

/** The least of prices·d + ½ d·curvature·d + the linearised penalties: piecewise quadratic, so Newton's method ends on it. */
function solveModel(prices: readonly number[], curvature: Matrix, penalties: readonly Rounded[]): number[] {
  const n = prices.length;
  let step = prices.map(() => 0);
  for (let i = 0; i < 100; i++) {
    const values = penalties.map((penalty) => valueAfter(penalty, step));
    const smooth = times(curvature, step).map((value, j) => value + prices[j]);
    const slope = [...smooth];
    const hessian = { ...curvature, values: curvature.values.slice() };
    for (const [k, penalty] of penalties.entries()) {
      const [multiplier, { gradient, weight }] = [multiplierOf(penalty, values[k]), penalty];
      for (let j = 0; multiplier > 0 && j < n; j++) {
        slope[j] += multiplier * gradient[j];
        for (let l = 0; multiplier < weight && l < n; l++)
          hessian.values[j * n + l] += (gradient[j] * gradient[l]) / penalty.rounding;
      }
    }
    const way = times(matrix.invert(hessian), slope).map((value) => -value);
    if (!(dot(slope, way) < -1e-10)) break;
    const rates = penalties.map(({ gradient }) => dot(gradient, way));
    const [start, bend] = [dot(smooth, way), dot(way, times(curvature, way))];
    const along = (x: number): number =>
      penalties.reduce((sum, p, k) => sum + rates[k] * multiplierOf(p, values[k] + x * rates[k]), start + x * bend);
    const whole = { x: 1, value: along(1) };
    const share = whole.value <= 0 ? 1 : findRoot(along, { x: 0, value: along(0) }, whole, 1e-12);
    step = step.map((value, j) => value + share * way[j]);
  }
  return step;
}

function updatedCurvature(curvature: Matrix, step: readonly number[], slopeChange: readonly number[]): Matrix {
  const expected = times(curvature, step);
  const [had, seen] = [dot(step, expected), dot(step, slopeChange)];
  const share = seen >= 0.2 * had ? 1 : (0.8 * had) / (had - seen);
  const change = slopeChange.map((value, j) => share * value + (1 - share) * expected[j]);
  const along = dot(step, change);
  return matrix.create(
    step.length,
    step.length,
    (i, j) =>
      matrix.get(curvature, i, j) +
      (change[i] * change[j]) / along -
      (expected[i] * expected[j]) / had +
      (i === j ? 1e-4 : 0),
  );
}

const meritOf = (variables: readonly Variable[], { x, penalties }: Evaluated): number =>
  penalties.reduce(
    (sum, { value, weight }) => sum + weight * Math.max(0, value),
    variables.reduce((sum, { price }, j) => sum + price * x[j], 0),
  );

/**
 * A local minimum of the prices and the penalties together. It ends when a step promises less than `tolerance`.
 * `evaluate` is given a point nearby to start from, and returns nothing where it fails. The curvature that a like
 * problem ended with saves iterations.
 */
export function minimise<E extends Evaluated>(
  variables: readonly Variable[],
  first: E,
  evaluate: (x: number[], near: E) => E | undefined,
  { tolerance, curvature: known }: { readonly tolerance: (at: E) => number; readonly curvature?: Matrix },
): { best: E; curvature: Matrix } {
  const n = variables.length;
  const prices = variables.map(({ price, scale }) => price * scale);
  const scaled = ({ penalties }: E): Rounded[] =>
    penalties.map(({ value, weight, gradient: given }) => {
      const gradient = given.map((g, j) => g * variables[j].scale);
      return { value, weight, gradient, rounding: ROUNDING * Math.max(1, Math.sqrt(dot(gradient, gradient))) };
    });
  let [best, radius, curvature] = [first, 1, known ?? matrix.create(n, n, (i, j) => (i === j ? 0.3 : 0))];

  for (let i = 0; i < MAX_ITERATIONS && radius > 1e-3; i++) {
    const [{ x }, penalties, merit] = [best, scaled(best), meritOf(variables, best)];
    const walls = variables.flatMap(({ min, max, scale }, j) =>
      [-1, 1].map((sign) => ({
        value: -Math.min(radius, (sign > 0 ? max - x[j] : x[j] - min) / scale),
        gradient: prices.map((_, l) => (l === j ? sign : 0)),
        weight: WALL,
        rounding: ROUNDING,
      })),
    );
    const stepFor = (model: readonly Rounded[]): number[] =>
      solveModel(prices, curvature, [...model.filter((p) => isWithinReach(p, radius)), ...walls]);
    const after = (step: readonly number[]): number[] =>
      variables.map(({ min, max, scale }, j) => Math.max(min, Math.min(max, x[j] + scale * step[j])));

    let step = stepFor(penalties);
    const linear = penalties.map((penalty) => ({ ...penalty, value: valueAfter(penalty, step) }));
    const promised =
      merit - meritOf(variables, { x: after(step), penalties: linear }) - dot(step, times(curvature, step)) / 2;
    if (!(promised > tolerance(best) * Math.min(1, radius))) break;

    let trial = evaluate(after(step), best);
    const kept = (): number => (trial ? (merit - meritOf(variables, trial)) / promised : -1);
    if (trial) {
      const there = scaled(trial);
      const multipliers = linear.map((penalty) => multiplierOf(penalty, penalty.value));
      const slopeChange = prices.map((_, j) =>
        multipliers.reduce((sum, m, k) => sum + m * (there[k].gradient[j] - penalties[k].gradient[j]), 0),
      );
      const updated = updatedCurvature(curvature, step, slopeChange);
      if (kept() < 0.5) {
        step = stepFor(penalties.map((p, k) => ({ ...p, value: p.value + there[k].value - linear[k].value })));
        const corrected = evaluate(after(step), trial);
        if (corrected && meritOf(variables, corrected) < meritOf(variables, trial)) trial = corrected;
      }
      curvature = updated;
    }
    const length = Math.max(...step.map(Math.abs));
    if (kept() < 0.2) radius = Math.min(radius, length) / 2.5;
    else if (kept() > 0.6) radius = Math.min(3, Math.max(radius, 2 * length));
    if (trial && kept() > 0) best = trial;
  }
  return { best, curvature };
}

const isWithinReach = ({ value, gradient }: Penalty, radius: number): boolean =>
  gradient.reduce((sum, g) => sum + radius * Math.abs(g), value) > 0;
