// Nonlinear least squares with one dense Jacobian.
import { gaussNewton } from './gauss-newton.ts';
import type { GaussNewtonFit, GaussNewtonProblem, LeastSquaresOptions, LinearStep } from './gauss-newton.ts';
import { solveConsidering, SquareRootInformation } from './linear-least-squares.ts';
import type { Considered, LinearSolution } from './linear-least-squares.ts';
import * as matrix from './matrix.ts';
import type { Matrix } from './matrix.ts';
import { sumOfSquares } from './statistics.ts';

/** A model at one value of its parameters. Each row is divided by its measurement's standard deviation. */
export interface Linearisation {
  /** Observed minus computed. */
  readonly residuals: Float64Array;
  /** Partials of the computed values, one row for each measurement. */
  readonly jacobian: Float64Array;
}

/** What was known before: the equations `weights · (x − mean) = 0`, of unit weight. It may have no rows. */
export interface Prior {
  readonly mean: Float64Array;
  readonly weights: Matrix;
}

export interface LeastSquaresProblem<L extends Linearisation> extends Pick<
  GaussNewtonProblem<L, LinearStep>,
  'guess' | 'groups' | 'linearise'
> {
  readonly names: readonly string[];
  readonly prior: Prior;
  readonly considered?: readonly Considered[];
}

/** Its outcome is a square root of the covariance. */
export type LeastSquaresFit<L> = GaussNewtonFit<L, { readonly covarianceRoot: Matrix }>;

/** The right-hand sides of the a priori's equations for a correction. Further parameters have no a priori. */
export const priorResiduals = ({ mean, weights }: Prior, parameters: Float64Array): Float64Array =>
  matrix.apply(
    weights,
    mean.map((value, j) => value - parameters[j]),
  );

export function denseProblem<L extends Linearisation>(
  problem: LeastSquaresProblem<L>,
): GaussNewtonProblem<L, LinearStep & LinearSolution> {
  const { prior, names, considered } = problem;
  const size = problem.guess.length;
  return {
    ...problem,
    priorCost: (parameters) => sumOfSquares(priorResiduals(prior, parameters)),
    solve(parameters, { jacobian, residuals }, used) {
      const information = new SquareRootInformation(size);
      priorResiduals(prior, parameters).forEach((offset, i) => information.add(prior.weights.values, i * size, offset));
      for (let i = 0; i < used.length; i++) if (used[i]) information.add(jacobian, i * size, residuals[i]);
      const solved = solveConsidering(information.equations(), considered);
      if (typeof solved === 'number') return names[solved];
      const { solution } = solved;
      const residualsAfter = (): Float64Array => {
        const after = residuals.slice();
        for (let i = 0; i < after.length; i++)
          for (let j = 0; j < size; j++) after[i] -= jacobian[i * size + j] * solution[j];
        return after;
      };
      return { ...solved, correction: solution, residualsAfter };
    },
  };
}

/** Throws only if the first guess cannot be evaluated. */
export function leastSquares<L extends Linearisation>(
  problem: LeastSquaresProblem<L>,
  options: LeastSquaresOptions,
): LeastSquaresFit<L> {
  const { outcome, ...fit } = gaussNewton(denseProblem(problem), options);
  return { ...fit, outcome: 'failure' in outcome ? outcome : { covarianceRoot: outcome.step.root() } };
}
