// What the batch estimator and the filter have in common.
import { formatUtc, hull } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { chiSquareQuantile } from '@alidade/math';
import type { GaussNewtonFit, Iteration, LeastSquaresOptions, Matrix } from '@alidade/math';
import { historyAt } from '../burn-history.ts';
import { mergeSimultaneous } from '../burns.ts';
import type { MeasurementModel } from '../measurements/measurement-model.ts';
import type { Anchor } from '../orbit/anchor.ts';
import type { Orbit, Segment } from '../orbit/orbit.ts';
import type { Uncertainty } from '../parameters.ts';
import { withImpulsesInGcrf } from '../propagate.ts';
import type { Evaluated, Residuals, Rows } from './rows.ts';
import { priorValuesOf, withUnknowns } from './unknowns.ts';
import type { SolveFor, Unknowns } from './unknowns.ts';

export interface FitProblem {
  /** At the start of the arc, which is the epoch of the solution. */
  readonly apriori: Anchor;
  /** The state to begin the iteration with, if not the a priori's. */
  readonly firstGuess?: Float64Array;
  /** Likewise for the parameters that are solved for, by their keys. Only the batch takes them. */
  readonly firstValues?: ReadonlyMap<string, number>;
  readonly stop: Instant;
  readonly models: readonly MeasurementModel[];
  readonly solveFor: SolveFor;
}

export interface FitOptions extends LeastSquaresOptions {
  /** A fit that converges with larger residuals than this, in sigmas RMS, has failed. */
  readonly maxNormalisedRms?: number;
}

/** What the data up to one time says about the state then. */
export interface Knowledge {
  readonly time: Instant;
  readonly state: Float64Array;
  readonly root: Matrix;
}

export interface Solution {
  readonly orbit: Orbit;
  /** At the start of the arc. It may lack the brief parameters. */
  readonly uncertainty: Uncertainty;
  /** Of every unknown. */
  readonly sigmas: Float64Array;
  /** What the formal sigmas were multiplied by because the residuals were larger than the stated noise allows. */
  readonly sigmaScale: number;
  /** From a filter's forward pass, once the state is determined. */
  readonly knowledge?: readonly Knowledge[];
}

export interface Fit {
  readonly unknowns: Unknowns;
  /** The solution, or the last iterate of a fit that failed. */
  readonly values: Float64Array;
  readonly iterations: readonly Iteration[];
  readonly residuals: readonly Residuals[];
  readonly outcome: Solution | { readonly failure: AlidadeError };
}

/**
 * Readies the a priori: the impulses in the arc are turned into GCRF along the first guess, so that they can be estimated,
 * and an empirical acceleration's rate that is estimated for the first time counts from the start of the arc.
 */
export function readyProblem(problem: FitProblem, sky: Sky): FitProblem {
  const { apriori, stop, firstGuess = apriori.state } = problem;
  if (problem.models.length === 0) throw new AlidadeError('no-data', 'there are no measurements to fit');
  const { pending } = withImpulsesInGcrf({ ...apriori, state: firstGuess }, stop, sky);
  const { empirical } = apriori.forceModel;
  const needsEpoch = empirical?.rateSigmaMps3 && empirical.epoch === undefined;
  return {
    ...problem,
    apriori: {
      ...apriori,
      pending: [
        ...mergeSimultaneous(pending.filter(({ epoch }) => epoch < stop)),
        ...pending.filter(({ epoch }) => epoch >= stop),
      ],
      forceModel: needsEpoch
        ? { ...apriori.forceModel, empirical: { ...empirical, epoch: formatUtc(apriori.epoch, sky.leapSeconds) } }
        : apriori.forceModel,
    },
  };
}

/** Residuals count as too large for the stated noise when chance would give them once in 30,000 fits. */
const CHI_SQUARE_SIGMAS = 4;

/** Judges the end of an iteration. `describe` gives the estimator's own part of a solution, for a scale of the noise. */
export function concludeFit<Step>(
  { apriori, stop }: FitProblem,
  { unknowns, rows, options }: { unknowns: Unknowns; rows: Rows; options: FitOptions },
  fit: GaussNewtonFit<Evaluated, { readonly step: Step }>,
  describe: (step: Step, sigmaScale: number) => Omit<Solution, 'orbit' | 'sigmaScale'> & { segments: Segment[] },
): Fit {
  const values = fit.parameters.slice(0, unknowns.guess.length);
  const tried = { unknowns, values, iterations: fit.iterations, residuals: rows.residuals(fit.model, fit.used) };
  if ('failure' in fit.outcome) return { ...tried, outcome: fit.outcome };

  const { normalisedRms, used } = fit.iterations[fit.iterations.length - 1];
  if (normalisedRms > (options.maxNormalisedRms ?? Infinity)) {
    const held =
      unknowns.considered.length > 0 ? 'the error of a parameter that consider keeps from being estimated, ' : '';
    const message = `the residuals stand at ${normalisedRms.toPrecision(3)} sigma RMS: look in them for ${held}an unannounced burn (findManoeuvres seeks those), a wrong force model or noise, or another spacecraft's data`;
    return { ...tried, outcome: { failure: new AlidadeError('poor-fit', message) } };
  }
  const freedom = used + unknowns.prior.weights.rows - values.length;
  const isNoisy = freedom > 0 && fit.chiSquare > chiSquareQuantile(freedom, CHI_SQUARE_SIGMAS);
  const sigmaScale = isNoisy ? Math.sqrt(fit.chiSquare / freedom) : 1;
  const { segments, ...solution } = describe(fit.outcome.step, sigmaScale);

  const solved = withUnknowns(apriori, unknowns.parameters, values);
  const { vehicle, flown, pending } = historyAt(solved, stop);
  const inherited: Span | undefined = unknowns.usesAprioriCovariance ? apriori.measured : undefined;
  const measured = hull(rows.measured, inherited ?? rows.measured);
  const priorValues = priorValuesOf(unknowns, values, apriori.priorValues);
  const orbit = { segments, vehicle, flown, pending, forceModel: solved.forceModel, measured, priorValues };
  return { ...tried, outcome: { ...solution, orbit, sigmaScale } };
}
