import {
  addSeconds,
  compareInstants,
  formatUtc,
  hull,
  secondsBetween,
  spanOf,
  SPEED_OF_LIGHT_MPS,
} from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { chiSquareQuantile, leastSquares, matrix, vec3 } from '@alidade/math';
import type { Iteration, LeastSquaresOptions, Linearisation } from '@alidade/math';
import { mergeSimultaneous, totalMassChange } from '../burns.ts';
import type { Burn } from '../burns.ts';
import type { ForceModel } from '../dynamics.ts';
import type { Anchor } from '../orbit/anchor.ts';
import { clipSegments, integratedSegments } from '../orbit/orbit.ts';
import type { Orbit } from '../orbit/orbit.ts';
import { indexOfParameter, isDynamic } from '../parameters.ts';
import type { Uncertainty } from '../parameters.ts';
import { propagate } from '../propagate.ts';
import type { InitialConditions } from '../propagate.ts';
import type { Trajectory } from '../trajectory.ts';
import { takeColumns, withConsidered } from './consider.ts';
import { MEASUREMENT_TYPES } from './measurement-model.ts';
import type { MeasurementModel, MeasurementType } from './measurement-model.ts';
import { chooseUnknowns, withUnknowns } from './unknowns.ts';
import type { SolveFor, Unknowns } from './unknowns.ts';

export interface BatchProblem {
  /** At the start of the arc, which is the epoch of the solution. */
  readonly apriori: Anchor;
  readonly stop: Instant;
  readonly models: readonly MeasurementModel[];
  readonly solveFor: SolveFor;
}

export interface BatchOptions extends LeastSquaresOptions {
  /** A fit that converges with larger residuals than this, in sigmas RMS, has failed. */
  readonly maxNormalisedRms?: number;
}

/** One model's measurements after a fit, in SI units. */
export interface Residuals {
  readonly type: MeasurementType;
  readonly station: string;
  readonly sigma: number;
  readonly times: BigInt64Array;
  readonly observed: Float64Array;
  /** Observed minus computed. */
  readonly residuals: Float64Array;
  readonly used: Uint8Array;
}

export interface Solution {
  readonly orbit: Orbit;
  readonly uncertainty: Uncertainty;
  /** What the formal sigmas were multiplied by because the residuals were larger than the stated noise allows. */
  readonly sigmaScale: number;
}

export interface BatchFit {
  readonly unknowns: Unknowns;
  /** The solution, or the last iterate of a fit that failed. */
  readonly values: Float64Array;
  readonly iterations: readonly Iteration[];
  readonly residuals: readonly Residuals[];
  /** At `values`, with its rows in the order of `residuals`. */
  readonly linearisation: Model;
  readonly outcome: Solution | { readonly failure: AlidadeError };
}

type Model = Linearisation & { readonly trajectory: Trajectory; readonly taken: readonly Float64Array[] };

/** Residuals count as too large for the stated noise when chance would give them once in 30,000 fits. */
const CHI_SQUARE_SIGMAS = 4;

/** Batch least squares over one arc. Throws if there is nothing to fit; a fit that was tried is returned even if it failed. */
export function batchLeastSquares(problem: BatchProblem, options: BatchOptions, sky: Sky): BatchFit {
  const { models } = problem;
  const apriori = {
    ...problem.apriori,
    forceModel: withRateEpoch(problem.apriori, sky),
    pending: burnsInGcrf(problem.apriori, problem.stop, sky),
  };
  if (models.length === 0) throw new AlidadeError('no-data', 'there are no measurements to fit');
  const measured = models.map((model) => spanOf(model.measurements.times)).reduce(hull);
  const unknowns = chooseUnknowns({ ...problem, apriori }, measured, sky);

  const firstRows = [0];
  for (const { measurements } of models) firstRows.push(firstRows[firstRows.length - 1] + measurements.times.length);
  const groups = new Uint8Array(firstRows[models.length]);
  models.forEach(({ measurements }, m) =>
    groups.fill(MEASUREMENT_TYPES.indexOf(measurements.type), firstRows[m], firstRows[m + 1]),
  );

  const linearise = lineariser({ ...problem, apriori }, unknowns, groups.length, sky);
  const fit = leastSquares({ ...unknowns, groups, linearise }, options);
  const residuals = models.map(({ measurements: { type, station, sigma, times, values } }, m) => ({
    ...{ type, station, sigma, times, observed: values },
    residuals: fit.model.residuals.slice(firstRows[m], firstRows[m + 1]).map((residual) => residual * sigma),
    used: fit.used.slice(firstRows[m], firstRows[m + 1]),
  }));
  const tried = { unknowns, values: fit.parameters, iterations: fit.iterations, residuals, linearisation: fit.model };
  if ('failure' in fit.outcome) return { ...tried, outcome: fit.outcome };

  const { normalisedRms, used } = fit.iterations[fit.iterations.length - 1];
  if (normalisedRms > (options.maxNormalisedRms ?? Infinity)) {
    const message = `the residuals stand at ${normalisedRms.toPrecision(3)} sigma RMS: look in them for an unannounced burn (findManoeuvres seeks those), a wrong force model or noise, or another spacecraft's data`;
    return { ...tried, outcome: { failure: new AlidadeError('poor-fit', message) } };
  }
  const freedom = used + unknowns.prior.weights.rows - unknowns.guess.length;
  const chiSquare = normalisedRms * normalisedRms * used;
  const sigmaScale =
    freedom > 0 && chiSquare > chiSquareQuantile(freedom, CHI_SQUARE_SIGMAS) ? Math.sqrt(chiSquare / freedom) : 1;
  const { parameters } = unknowns;
  const uncertainty = {
    parameters,
    values: [...fit.parameters.subarray(6)],
    root: withConsidered(matrix.scale(fit.outcome.covarianceRoot, sigmaScale), unknowns, fit.model, fit.used),
  };
  const solved = withUnknowns(apriori, parameters, fit.parameters);
  const inherited = unknowns.usesAprioriCovariance ? apriori.measured : undefined;
  const orbit = {
    ...solvedOrbit(solved, fit.model.trajectory, uncertainty, problem.stop),
    measured: hull(measured, inherited ?? measured),
  };
  return { ...tried, outcome: { orbit, uncertainty, sigmaScale } };
}

/** An empirical acceleration's rate that is estimated for the first time counts from the start of the arc. */
function withRateEpoch({ forceModel, epoch }: Anchor, sky: Sky): ForceModel {
  const { empirical } = forceModel;
  if (!empirical?.rateSigmaMps3 || empirical.epoch !== undefined) return forceModel;
  return { ...forceModel, empirical: { ...empirical, epoch: formatUtc(epoch, sky.leapSeconds) } };
}

/** The pending burns, with those in the arc turned into GCRF along the first guess, so that they can be estimated. */
function burnsInGcrf(apriori: Anchor, stop: Instant, sky: Sky): readonly Burn[] {
  const inArc = apriori.pending.filter((burn) => burn.epoch < stop);
  const inGcrf = inArc.some((burn) => burn.frame !== 'GCRF') ? propagate(apriori, stop, sky).crossed : inArc;
  return [...mergeSimultaneous(inGcrf), ...apriori.pending.filter((burn) => burn.epoch >= stop)];
}

/** The arc, and the light times and Doppler counts that reach past its ends. */
function spanToIntegrate({ apriori, stop, models }: BatchProblem): Span {
  // Generous, since the first guess may be poor.
  const farthestM =
    2 *
    (vec3.norm(vec3.at(apriori.state)) + vec3.norm(vec3.at(apriori.state, 3)) * secondsBetween(apriori.epoch, stop));
  const spans = models.map((model) => {
    const { before, after } = model.reach(1 + farthestM / SPEED_OF_LIGHT_MPS);
    const tags = spanOf(model.measurements.times);
    const margin = (seconds: number): number => (seconds > 0 ? seconds + 1e-3 : 0);
    return { start: addSeconds(tags.start, -margin(before)), stop: addSeconds(tags.stop, margin(after)) };
  });
  return spans.reduce(hull, { start: apriori.epoch, stop });
}

function lineariser(
  problem: BatchProblem,
  unknowns: Unknowns,
  rowCount: number,
  sky: Sky,
): (values: Float64Array) => Model {
  const { apriori, models } = problem;
  const { parameters, guess } = unknowns;
  const span = spanToIntegrate(problem);
  const sensitivities = parameters.filter(isDynamic);
  const prepared = models.map((model) => model.prepare(apriori.epoch, sky));
  const size = guess.length;
  const row = new Float64Array(size);

  return (values) => {
    const conditions = withUnknowns(apriori, parameters, values);
    const ends = span.start < apriori.epoch ? [span.start, span.stop] : [span.stop];
    const arcs = ends.flatMap((end) => propagate(conditions, end, sky, { dense: true, sensitivities }).trajectory.arcs);
    const trajectory = { epoch: apriori.epoch, arcs };
    const residuals = new Float64Array(rowCount);
    const jacobian = new Float64Array(rowCount * size);
    let at = 0;
    models.forEach(({ measurements, parameters: own }, m) => {
      const columns = own.map(({ parameter }) => 6 + indexOfParameter(parameters, parameter));
      const compute = prepared[m]({
        trajectory,
        columns: 6 + sensitivities.length,
        own: columns.map((column) => ({ column, value: values[column] })),
      });
      const weight = 1 / measurements.sigma;
      for (let i = 0; i < measurements.times.length; i++, at++) {
        residuals[at] = weight * compute(i, row);
        for (let j = 0; j < size; j++) {
          jacobian[at * size + j] = weight * row[j];
          row[j] = 0;
        }
      }
    });
    return { residuals, jacobian, trajectory, taken: takeColumns(jacobian, unknowns) };
  };
}

function solvedOrbit(solved: InitialConditions, trajectory: Trajectory, atEpoch: Uncertainty, stop: Instant): Orbit {
  const dispersion = { atEpoch, sensitivities: atEpoch.parameters.filter(isDynamic) };
  const inArc = solved.pending.filter((burn) => burn.epoch < stop).sort((a, b) => compareInstants(a.epoch, b.epoch));
  const { massKg } = solved.vehicle;
  return {
    segments: clipSegments(integratedSegments(trajectory, dispersion), { start: solved.epoch, stop }),
    flown: [...solved.flown, ...inArc],
    pending: solved.pending.filter((burn) => burn.epoch >= stop),
    vehicle: { ...solved.vehicle, massKg: massKg === undefined ? undefined : massKg + totalMassChange(inArc) },
    forceModel: solved.forceModel,
  };
}
