// The iteration that every nonlinear fit shares. How each linear problem is solved is up to the caller.
import { AlidadeError } from '@alidade/errors';
import { median, MEDIAN_TO_SIGMA } from './statistics.ts';

/** Observed minus computed, each divided by its standard deviation. */
interface Evaluation {
  readonly residuals: Float64Array;
}

export interface LinearStep {
  readonly correction: Float64Array;
  /** Its length in units of the solution's own standard deviation. */
  readonly sigmas: number;
  /** What each residual would be after it. */
  residualsAfter(): Float64Array;
}

export interface GaussNewtonProblem<L extends Evaluation, S extends LinearStep> {
  readonly guess: Float64Array;
  /** For each measurement, a small number that it shares with those whose residuals should be alike. */
  readonly groups: Uint8Array;
  /**
   * May throw an AlidadeError where the model breaks down; a shorter step is then tried. `near` is the last iterate's
   * model, if that is only a fraction of a sigma away. A model with noise of its own may go on from it, and so keep the same noise.
   */
  linearise(parameters: Float64Array, near?: L): L;
  /** From the measurements in use. If they leave an unknown open, it returns that one's name. */
  solve(parameters: Float64Array, model: L, used: Uint8Array): S | string;
  /** The chi-square of all that was known before. */
  priorCost(parameters: Float64Array): number;
  /** For a problem with constraints: whether they hold. Meeting them may raise the cost, so no step is shortened for that. */
  readonly isFeasible?: (model: L) => boolean;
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

export interface GaussNewtonFit<L, Outcome> {
  readonly parameters: Float64Array;
  readonly model: L;
  /** 1 for each measurement in use, 0 for each rejected one. */
  readonly used: Uint8Array;
  readonly iterations: readonly Iteration[];
  /** Of the measurements in use and of the a priori. */
  readonly chiSquare: number;
  /** After a failure, the other fields hold the last iterate. */
  readonly outcome: Outcome | { readonly failure: AlidadeError };
}

const CONVERGED_SIGMAS = 0.02;
/** A correction under this may be the model's own noise, such as an integrator's. It is, if three in a row have stopped shrinking. */
const NEAR_SIGMAS = 0.5;
/** In the later passes no measurement comes back, so that one at the limit cannot go in and out for ever. */
const [MAX_EDITING_PASSES, READMITTING_PASSES] = [12, 6];
const MAX_HALVINGS = 12;
/** A step may raise the cost, as long as it beats the worst of this many earlier ones (Grippo et al. 1986). */
const COST_MEMORY = 3;

/** Gauss-Newton iteration with a step control and outlier editing. Throws only if the first guess cannot be evaluated. */
export function gaussNewton<L extends Evaluation, S extends LinearStep>(
  problem: GaussNewtonProblem<L, S>,
  options: LeastSquaresOptions,
): GaussNewtonFit<L, { readonly step: S }> {
  let parameters = problem.guess;
  let model = problem.linearise(parameters);
  const used = new Uint8Array(model.residuals.length).fill(1);
  const iterations: Iteration[] = [];
  const costs: number[] = [];
  type Result = GaussNewtonFit<L, { readonly step: S }>;
  const end = (outcome: Result['outcome']): Result => ({
    ...{ parameters, model, used, iterations, outcome },
    chiSquare: problem.priorCost(parameters) + measurementCost(model, used),
  });

  for (;;) {
    const step = editedStep(problem, parameters, model, used, options.rejectSigmas);
    if (typeof step === 'string') {
      const message = `the measurements and the a priori do not determine ${step}: add data, give it an a priori sigma, or do not solve for it`;
      return end({ failure: new AlidadeError(iterations.length > 0 ? 'no-convergence' : 'unobservable', message) });
    }
    const count = used.reduce((sum, flag) => sum + flag, 0);
    const cost = measurementCost(model, used);
    const normalisedRms = Math.sqrt(cost / count);
    const iteration = {
      iteration: iterations.length + 1,
      normalisedRms,
      used: count,
      rejected: used.length - count,
      correctionSigmas: step.sigmas,
    };
    iterations.push(iteration);
    options.onIteration?.(iteration);

    const recent = iterations.slice(-3).map(({ correctionSigmas }) => correctionSigmas);
    const hasStalled = recent.length === 3 && Math.max(...recent) < NEAR_SIGMAS && recent[2] >= recent[1];
    const isSmall = step.sigmas < CONVERGED_SIGMAS * Math.max(1, normalisedRms);
    if ((isSmall || hasStalled) && (problem.isFeasible?.(model) ?? true)) return end({ step });
    const state = `the residuals stand at ${normalisedRms.toPrecision(3)} sigma RMS`;
    if (iterations.length >= options.maxIterations) {
      return end({
        failure: new AlidadeError('no-convergence', `no convergence in ${iterations.length} iterations; ${state}`),
      });
    }
    costs.push(problem.isFeasible ? Infinity : cost + problem.priorCost(parameters));
    const from = { parameters, near: step.sigmas < NEAR_SIGMAS ? model : undefined };
    const next = takeStep(problem, from, step.correction, used, Math.max(...costs.slice(-COST_MEMORY)));
    if (!next) {
      const message = `no convergence: no step from iteration ${iterations.length} improves the fit, and ${state}`;
      return end({ failure: new AlidadeError('no-convergence', message) });
    }
    ({ parameters, model } = next);
  }
}

function takeStep<L extends Evaluation>(
  problem: GaussNewtonProblem<L, LinearStep>,
  from: { parameters: Float64Array; near?: L },
  correction: Float64Array,
  used: Uint8Array,
  costToBeat: number,
): { parameters: Float64Array; model: L } | undefined {
  for (let halvings = 0, fraction = 1; halvings <= MAX_HALVINGS; halvings++, fraction /= 2) {
    const parameters = from.parameters.map((value, j) => value + fraction * correction[j]);
    try {
      const model = problem.linearise(parameters, from.near);
      // A rise of the cost by less than one is statistically nothing, and is what rounding does near the minimum.
      if (problem.priorCost(parameters) + measurementCost(model, used) < costToBeat + 1) return { parameters, model };
    } catch (error) {
      if (!(error instanceof AlidadeError)) throw error;
    }
  }
  return undefined;
}

/** Solves the linear problem and edits on its post-fit residuals, in turn, until `used` settles. */
function editedStep<L extends Evaluation, S extends LinearStep>(
  problem: GaussNewtonProblem<L, S>,
  parameters: Float64Array,
  model: L,
  used: Uint8Array,
  rejectSigmas: number | undefined,
): S | string {
  for (let pass = 1; ; pass++) {
    const step = problem.solve(parameters, model, used);
    if (rejectSigmas === undefined || pass === MAX_EDITING_PASSES || typeof step === 'string') return step;
    if (!edit(step.residualsAfter(), problem.groups, used, rejectSigmas, pass <= READMITTING_PASSES)) return step;
  }
}

/** Judges every measurement afresh. Returns whether anything changed. */
function edit(
  residuals: Float64Array,
  groups: Uint8Array,
  used: Uint8Array,
  rejectSigmas: number,
  readmits: boolean,
): boolean {
  let lastGroup = 0;
  for (let i = 0; i < used.length; i++) lastGroup = Math.max(lastGroup, groups[i]);
  const members = new Float64Array(used.length);
  let changed = false;
  for (let group = 0; group <= lastGroup; group++) {
    let count = 0;
    for (let i = 0; i < used.length; i++) if (groups[i] === group) members[count++] = Math.abs(residuals[i]);
    if (count === 0) continue;
    const limit = rejectSigmas * Math.max(1, MEDIAN_TO_SIGMA * median(members.subarray(0, count)));
    for (let i = 0; i < used.length; i++) {
      if (groups[i] !== group) continue;
      const keep = Math.abs(residuals[i]) <= limit && (readmits || used[i]) ? 1 : 0;
      changed ||= keep !== used[i];
      used[i] = keep;
    }
  }
  return changed;
}

function measurementCost({ residuals }: Evaluation, used: Uint8Array): number {
  let sum = 0;
  for (let i = 0; i < used.length; i++) if (used[i]) sum += residuals[i] * residuals[i];
  return sum;
}
