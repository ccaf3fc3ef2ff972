import { hull, secondsBetween, spanOf, SPEED_OF_LIGHT_MPS } from '@alidade/astro';
import type { Sky, Span } from '@alidade/astro';
import { AlidadeError, LIMITS } from '@alidade/errors';
import { denseProblem, gaussNewton, matrix, vec3 } from '@alidade/math';
import type { Linearisation } from '@alidade/math';
import { clipSegments, integratedSegments } from '../orbit/orbit.ts';
import { isDynamic } from '../parameters.ts';
import { propagate } from '../propagate.ts';
import { shiftTrajectory } from '../shift.ts';
import type { Trajectory } from '../trajectory.ts';
import { concludeFit, readyProblem } from './fit.ts';
import type { Fit, FitOptions, FitProblem } from './fit.ts';
import { ownValues, Rows, spanNeeded } from './rows.ts';
import type { Evaluated } from './rows.ts';
import { chooseUnknowns, withUnknowns } from './unknowns.ts';

interface Flight {
  readonly trajectory: Trajectory;
  /** The last one that was integrated, which may be the same, and the unknowns that it was integrated with. */
  readonly integrated: { readonly trajectory: Trajectory; readonly values: Float64Array };
}

type Model = Linearisation & Evaluated & Flight;

export interface BatchFit extends Fit {
  /** At `values`, with its rows in the order of `residuals`. */
  readonly linearisation: Model;
}

/** The arc, and the light times and Doppler counts that reach past its ends. */
function spanToIntegrate({ apriori, stop, models }: FitProblem): Span {
  // Generous, since the first guess may be poor.
  const farthestM =
    2 *
    (vec3.norm(vec3.at(apriori.state)) + vec3.norm(vec3.at(apriori.state, 3)) * secondsBetween(apriori.epoch, stop));
  return models
    .map((model) => spanNeeded(model, spanOf(model.measurements.times), 1 + farthestM / SPEED_OF_LIGHT_MPS))
    .reduce(hull, { start: apriori.epoch, stop });
}

/** Batch least squares over one arc, without process noise. Throws if there is nothing to fit; a fit that was tried is returned even if it failed. */
export function batchLeastSquares(given: FitProblem, options: FitOptions, sky: Sky): BatchFit {
  const problem = readyProblem(given, sky);
  const { apriori, stop } = problem;
  const rows = new Rows(problem.models, apriori.epoch, sky);
  const unknowns = chooseUnknowns(problem, rows.measured, sky);
  const { parameters, guess } = unknowns;
  if (guess.length > LIMITS.batchUnknowns || guess.length * rows.count > LIMITS.batchPartials) {
    const message = `${guess.length} unknowns and ${rows.count} measurements are too many for a batch: use the filter, or a shorter arc`;
    throw new AlidadeError('too-large', message);
  }

  const [span, parts, sensitivities] = [spanToIntegrate(problem), rows.all(), parameters.filter(isDynamic)];
  const columns = 6 + sensitivities.length;
  const integrate = (values: Float64Array): Flight => {
    const conditions = withUnknowns(apriori, parameters, values);
    const ends = span.start < apriori.epoch ? [span.start, span.stop] : [span.stop];
    const arcs = ends.flatMap((end) => propagate(conditions, end, sky, { dense: true, sensitivities }).trajectory.arcs);
    const trajectory = { epoch: apriori.epoch, arcs };
    return { trajectory, integrated: { trajectory, values } };
  };
  // Each integration rounds and steps in its own way. Over a long arc that alone moves the solution by more than a
  // converged correction, so the last corrections are made to the trajectory itself.
  const shift = ({ integrated }: Flight, values: Float64Array): Flight | undefined => {
    const change = values.slice(0, columns).map((value, j) => value - integrated.values[j]);
    const trajectory = shiftTrajectory(integrated.trajectory, change, apriori.forceModel.tolerance);
    return trajectory && { trajectory, integrated };
  };
  // A burn that moves in time takes the ends of the trajectory's arcs with it.
  const mayShift = !sensitivities.some(({ kind }) => kind === 'burn-delay');
  const linearise = (values: Float64Array, near?: Model): Model => {
    const [flight, out] = [(near && mayShift ? shift(near, values) : undefined) ?? integrate(values), rows.allocate()];
    const context = { trajectory: flight.trajectory, columns, own: ownValues(parameters, (k) => values[6 + k]) };
    return { ...out, ...flight, jacobian: rows.linearise(parts, context, guess.length, out) };
  };

  const fit = gaussNewton(denseProblem({ ...unknowns, groups: rows.groups, linearise }), options);
  const concluded = concludeFit(problem, { unknowns, rows, options }, fit, (step, sigmaScale) => {
    const uncertainty = { parameters, values: [...fit.parameters.subarray(6)], root: step.root(sigmaScale) };
    const segments = integratedSegments(fit.model.trajectory, { atEpoch: uncertainty, sensitivities });
    const sigmas = guess.map((_, i) => matrix.rowNorm(uncertainty.root, i));
    return { uncertainty, sigmas, segments: clipSegments(segments, { start: apriori.epoch, stop }) };
  });
  return { ...concluded, linearisation: fit.model };
}
