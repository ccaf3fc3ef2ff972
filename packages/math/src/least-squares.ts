import { AlidadeError } from '@alidade/errors';
import { SquareRootInformation } from './linear-least-squares.ts';
import * as matrix from './matrix.ts';
import type { Matrix } from './matrix.ts';
import { median, MEDIAN_TO_SIGMA } from './statistics.ts';

/** A model at one value of its parameters. Each row is divided by its measurement's standard deviation. */
export interface Linearisation {
  /** Observed minus computed. */
  readonly residuals: Float64Array;
  /** Partials of the computed values, one row for each measurement. */
  readonly jacobian: Float64Array;
}

export interface LeastSquaresProblem<L extends Linearisation> {
  readonly names: readonly string[];
  readonly guess: Float64Array;
  /** What was known before: the equations `weights · (x − mean) = 0`, of unit weight. It may have no rows. */
  readonly prior: { readonly mean: Float64Array; readonly weights: Matrix };
  /** For each measurement, a small number that it shares with those whose residuals should be alike. */
  readonly groups: Uint8Array;
  /** May throw an AlidadeError where the model breaks down; a shorter step is then tried. */
  linearise(parameters: Float64Array): L;
}

export interface LeastSquaresOptions {
  readonly maxIterations: number;
  /** Rejects residuals beyond this many sigmas, or as many times their group's scatter if that is larger. */
  readonly rejectSigmas?: number;
  readonly onIteration?: (iteration: Iteration) => void;
}

export interface Iteration {
  readonly iteration: number;
  /** Of the measurements in use, in sigmas, before this iteration's correction. */
  readonly normalisedRms: number;
  readonly used: number;
  readonly rejected: number;
  /** The length of the correction in units of the solution's own standard deviation. */
  readonly correctionSigmas: number;
}

export interface LeastSquaresFit<L> {
  readonly parameters: Float64Array;
  readonly model: L;
  /** 1 for each measurement in use, 0 for each rejected one. */
  readonly used: Uint8Array;
  readonly iterations: readonly Iteration[];
  /** A square root of the covariance, or why there is no solution; the other fields then hold the last iterate. */
  readonly outcome: { readonly covarianceRoot: Matrix } | { readonly failure: AlidadeError };
}

const CONVERGED_SIGMAS = 0.02;
const MAX_EDITING_PASSES = 12;
const MAX_HALVINGS = 12;
/** A step may raise the cost, as long as it beats the worst of this many earlier ones (Grippo et al. 1986). */
const COST_MEMORY = 3;

/** Gauss-Newton iteration with a step control and outlier editing. Throws only if the first guess cannot be evaluated. */
export function leastSquares<L extends Linearisation>(
  problem: LeastSquaresProblem<L>,
  options: LeastSquaresOptions,
): LeastSquaresFit<L> {
  let parameters = problem.guess;
  let model = problem.linearise(parameters);
  const used = new Uint8Array(model.residuals.length).fill(1);
  const iterations: Iteration[] = [];
  const costs: number[] = [];
  const end = (outcome: LeastSquaresFit<L>['outcome']): LeastSquaresFit<L> => ({
    parameters,
    model,
    used,
    iterations,
    outcome,
  });

  for (;;) {
    const information = editedInformation(problem, parameters, model, used, options.rejectSigmas);
    const open = information.undetermined();
    if (open !== undefined) {
      const message = `the measurements and the a priori do not determine ${problem.names[open]}: add data, give it an a priori sigma, or do not solve for it`;
      return end({ failure: new AlidadeError(iterations.length > 0 ? 'no-convergence' : 'unobservable', message) });
    }
    const { solution: correction, sigmas } = information.solve();
    const count = used.reduce((sum, flag) => sum + flag, 0);
    const normalisedRms = Math.sqrt(measurementCost(model, used) / count);
    const iteration = {
      iteration: iterations.length + 1,
      normalisedRms,
      used: count,
      rejected: used.length - count,
      correctionSigmas: sigmas,
    };
    iterations.push(iteration);
    options.onIteration?.(iteration);

    if (sigmas < CONVERGED_SIGMAS * Math.max(1, normalisedRms)) {
      return end({ covarianceRoot: matrix.invertUpper(information.upper()) });
    }
    const state = `the residuals stand at ${normalisedRms.toPrecision(3)} sigma RMS`;
    if (iterations.length >= options.maxIterations) {
      return end({
        failure: new AlidadeError('no-convergence', `no convergence in ${iterations.length} iterations; ${state}`),
      });
    }
    costs.push(totalCost(problem, parameters, model, used));
    const next = takeStep(problem, parameters, correction, used, Math.max(...costs.slice(-COST_MEMORY)));
    if (!next) {
      const message = `no convergence: no step from iteration ${iterations.length} improves the fit, and ${state}`;
      return end({ failure: new AlidadeError('no-convergence', message) });
    }
    ({ parameters, model } = next);
  }
}

function takeStep<L extends Linearisation>(
  problem: LeastSquaresProblem<L>,
  from: Float64Array,
  correction: Float64Array,
  used: Uint8Array,
  costToBeat: number,
): { parameters: Float64Array; model: L } | undefined {
  for (let halvings = 0, fraction = 1; halvings <= MAX_HALVINGS; halvings++, fraction /= 2) {
    const parameters = from.map((value, j) => value + fraction * correction[j]);
    try {
      const model = problem.linearise(parameters);
      // A rise of the cost by less than one is statistically nothing, and is what rounding does near the minimum.
      if (totalCost(problem, parameters, model, used) < costToBeat + 1) return { parameters, model };
    } catch (error) {
      if (!(error instanceof AlidadeError)) throw error;
    }
  }
  return undefined;
}

/** Solves the linear problem and edits on its post-fit residuals, in turn, until `used` settles. */
function editedInformation(
  problem: LeastSquaresProblem<Linearisation>,
  parameters: Float64Array,
  model: Linearisation,
  used: Uint8Array,
  rejectSigmas: number | undefined,
): SquareRootInformation {
  const size = parameters.length;
  const offsets = priorResiduals(problem, parameters);
  for (let pass = 1; ; pass++) {
    const information = new SquareRootInformation(size);
    offsets.forEach((offset, i) => information.add(problem.prior.weights.values, i * size, offset));
    for (let i = 0; i < used.length; i++) if (used[i]) information.add(model.jacobian, i * size, model.residuals[i]);
    if (rejectSigmas === undefined || pass === MAX_EDITING_PASSES || information.undetermined() !== undefined)
      return information;
    if (!edit(model, information.solve().solution, problem.groups, used, rejectSigmas)) return information;
  }
}

/** Judges every measurement afresh, so that a rejected one can come back. Returns whether anything changed. */
function edit(
  model: Linearisation,
  correction: Float64Array,
  groups: Uint8Array,
  used: Uint8Array,
  rejectSigmas: number,
): boolean {
  const size = correction.length;
  const sizes = new Float64Array(used.length);
  let lastGroup = 0;
  for (let i = 0; i < used.length; i++) {
    let residual = model.residuals[i];
    for (let j = 0; j < size; j++) residual -= model.jacobian[i * size + j] * correction[j];
    sizes[i] = Math.abs(residual);
    lastGroup = Math.max(lastGroup, groups[i]);
  }
  const members = new Float64Array(used.length);
  let changed = false;
  for (let group = 0; group <= lastGroup; group++) {
    let count = 0;
    for (let i = 0; i < used.length; i++) if (groups[i] === group) members[count++] = sizes[i];
    if (count === 0) continue;
    const limit = rejectSigmas * Math.max(1, MEDIAN_TO_SIGMA * median(members.subarray(0, count)));
    for (let i = 0; i < used.length; i++) {
      if (groups[i] !== group) continue;
      const keep = sizes[i] <= limit ? 1 : 0;
      changed ||= keep !== used[i];
      used[i] = keep;
    }
  }
  return changed;
}

function priorResiduals({ prior }: LeastSquaresProblem<Linearisation>, parameters: Float64Array): Float64Array {
  return matrix.multiply(
    prior.weights,
    matrix.create(parameters.length, 1, (j) => prior.mean[j] - parameters[j]),
  ).values;
}

function measurementCost({ residuals }: Linearisation, used: Uint8Array): number {
  let sum = 0;
  for (let i = 0; i < used.length; i++) if (used[i]) sum += residuals[i] * residuals[i];
  return sum;
}

function totalCost(
  problem: LeastSquaresProblem<Linearisation>,
  parameters: Float64Array,
  model: Linearisation,
  used: Uint8Array,
): number {
  return priorResiduals(problem, parameters).reduce((sum, r) => sum + r * r, measurementCost(model, used));
}
