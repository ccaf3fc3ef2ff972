// The linear square-root information filter and its smoother (Bierman 1977, chapters VI, VII and X).
import { compactRoot, matrix, solveConsidering, SquareRootInformation } from '@alidade/math';
import type { Considered, LinearSolution, Matrix } from '@alidade/math';

/** The equation `Σ coefficient × variable = value`, of unit weight, by the variables' places. */
export interface Equation {
  readonly terms: readonly (readonly [place: number, coefficient: number])[];
  readonly value: number;
}

/**
 * How one stage's variables follow from the next one's, and from some that end with it: `map · [ending, next] − offset`.
 */
export interface Transition {
  readonly ending: number;
  readonly map: Matrix;
  readonly offset: Float64Array;
  /** The a priori of what is new in the next stage, in the same order of variables. */
  readonly equations: readonly Equation[];
}

export interface Stage {
  readonly size: number;
  readonly considered: readonly Considered[];
  /** Adds the stage's measurements. */
  observe(information: SquareRootInformation): void;
  /** The last stage has none. */
  readonly transition?: Transition;
}

export interface Smoothed {
  /** For each stage. */
  readonly solutions: readonly Float64Array[];
  /** Square roots of their covariances, with the noise multiplied by `scale`. */
  roots(scale: number): Matrix[];
  /** What the stages before one say about it; undefined while they leave something open. */
  predicted(stage: number): LinearSolution | undefined;
}

function addEquations(information: SquareRootInformation, equations: readonly Equation[]): void {
  const row = new Float64Array(information.size);
  for (const { terms, value } of equations) {
    row.fill(0);
    for (const [place, coefficient] of terms) row[place] = coefficient;
    information.add(row, 0, value);
  }
}

const block = (m: Matrix, [top, bottom]: readonly number[], [left, right]: readonly number[]): Matrix =>
  matrix.create(bottom - top, right - left, (i, j) => matrix.get(m, top + i, left + j));

/** The time update. It parts the equations into those that give the ending variables from the next stage's, and that stage's own. */
function advance(
  equations: Matrix,
  { ending, map, offset, equations: added }: Transition,
): { kept: Matrix; next: Matrix } {
  const [size, total] = [equations.rows, map.columns];
  const upper = block(equations, [0, size], [0, size]);
  const [moved, shift] = [matrix.multiply(upper, map), matrix.apply(upper, offset)];
  const information = new SquareRootInformation(total);
  for (let i = 0; i < size; i++) information.add(moved.values, i * total, matrix.get(equations, i, size) + shift[i]);
  addEquations(information, added);
  const all = information.equations();
  return { kept: block(all, [0, ending], [0, total + 1]), next: block(all, [ending, total], [ending, total + 1]) };
}

/** Runs forwards through the stages and back. If the last stage's variables are not all determined, it returns the place of one. */
export function filterAndSmooth(prior: readonly Equation[], stages: readonly Stage[]): Smoothed | number {
  const steps: { transition: Transition; inverse: Matrix; kept: Matrix; next: Matrix }[] = [];
  let information = new SquareRootInformation(stages[0].size);
  addEquations(information, prior);
  for (const stage of stages) {
    stage.observe(information);
    const { transition } = stage;
    if (!transition) break;
    const { kept, next } = advance(information.equations(), transition);
    steps.push({ transition, kept, next, inverse: matrix.invertUpper(block(kept, [0, kept.rows], [0, kept.rows])) });
    information = SquareRootInformation.of(next);
  }
  const last = solveConsidering(information.equations(), stages[stages.length - 1].considered);
  if (typeof last === 'number') return last;

  const solutions = [last.solution];
  for (const { transition, inverse, kept } of steps.toReversed()) {
    const next = solutions[solutions.length - 1];
    const rest = matrix.apply(kept, Float64Array.of(...new Float64Array(kept.rows), ...next.map((value) => -value), 1));
    const own = matrix.apply(transition.map, Float64Array.of(...matrix.apply(inverse, rest), ...next));
    solutions.push(own.map((value, i) => value - transition.offset[i]));
  }
  return {
    solutions: solutions.reverse(),
    roots(scale) {
      const roots = [last.root(scale)];
      for (const { transition, inverse, kept } of steps.toReversed()) {
        const [next, { ending, map }] = [roots[roots.length - 1], transition];
        const carried = matrix.multiply(
          inverse,
          matrix.multiply(block(kept, [0, ending], [ending, map.columns]), next),
        );
        const joint = matrix.create(map.columns, ending + next.columns, (i, j) => {
          if (j < ending) return i < ending ? scale * matrix.get(inverse, i, j) : 0;
          return i < ending ? -matrix.get(carried, i, j - ending) : matrix.get(next, i - ending, j - ending);
        });
        roots.push(compactRoot(matrix.multiply(map, joint)));
      }
      return roots.reverse();
    },
    predicted(stage) {
      const solved = solveConsidering(steps[stage - 1].next, stages[stage].considered);
      return typeof solved === 'number' ? undefined : solved;
    },
  };
}
