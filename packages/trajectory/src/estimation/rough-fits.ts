// Fits whose only purpose is to start a better one.
import { addSeconds, contains, secondsBetween } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { unlessRefused } from '@alidade/errors';
import { matrix, vec3 } from '@alidade/math';
import { periodOf } from '../elements.ts';
import type { MeasurementModel } from '../measurements/measurement-model.ts';
import { anchorAt } from '../orbit/anchor.ts';
import type { Anchor } from '../orbit/anchor.ts';
import { carry } from '../orbit/carry.ts';
import type { Orbit, Segment } from '../orbit/orbit.ts';
import { isDynamic, parameterKey } from '../parameters.ts';
import { batchLeastSquares } from './batch.ts';
import type { Fit, FitOptions, FitProblem } from './fit.ts';

/** The loose a priori that keeps a short arc from wandering off, as a share of the distance and of the speed. */
const LOOSE = 0.03;
const [MOST_HALVINGS, MOST_SPLITS, MOST_ITERATIONS] = [7, 5, 12];
/** Beyond this, in sigmas RMS, shorter pieces make a better start. */
const POOR = 3000;

/** The model with only its measurements in a span, or nothing if there are none. */
function during(model: MeasurementModel, span: Span): MeasurementModel[] {
  const { times, values } = model.measurements;
  const kept = [...times.keys()].filter((i) => contains(span, times[i]));
  if (kept.length === 0) return [];
  const measurements = {
    ...model.measurements,
    times: BigInt64Array.from(kept, (i) => times[i]),
    values: Float64Array.from(kept, (i) => values[i]),
  };
  const prepare: MeasurementModel['prepare'] = (epoch, sky) => {
    const prepared = model.prepare(epoch, sky);
    return (context) => {
      const compute = prepared(context);
      return (index, row) => compute(kept[index], row);
    };
  };
  return [{ ...model, measurements, prepare, prepareNoise: undefined }];
}

/** Undefined where the fit fails in a way that other data or another start might mend. */
export const unlessItFails = <T>(attempt: () => T): T | undefined =>
  unlessRefused(['no-data', 'no-convergence', 'propagation-failed'], attempt);

/** With its state at the start, and its orbit. */
function roughFit(
  problem: FitProblem,
  stop: Instant,
  { maxIterations, rejectSigmas, maxNormalisedRms }: FitOptions,
  sky: Sky,
): (Fit & { state: Float64Array; orbit: Orbit }) | undefined {
  const { apriori, solveFor, firstGuess = apriori.state } = problem;
  const root = matrix.create(6, 6, (i, j) => (i === j ? LOOSE * vec3.norm(vec3.at(firstGuess, i < 3 ? 0 : 3)) : 0));
  const part = {
    apriori: { ...apriori, state: firstGuess, measured: undefined, uncertainty: { parameters: [], values: [], root } },
    stop,
    models: problem.models.flatMap((model) => during(model, { start: apriori.epoch, stop })),
    solveFor: {
      ...solveFor,
      crSigma: solveFor.crSigma ?? 1,
      cdSigma: solveFor.cdSigma ?? 1,
      consider: [],
      omitsBrief: true,
    },
  };
  const fit = unlessItFails(() =>
    batchLeastSquares(
      part,
      { maxIterations: Math.min(maxIterations, MOST_ITERATIONS), rejectSigmas, maxNormalisedRms },
      sky,
    ),
  );
  return fit && 'orbit' in fit.outcome
    ? { ...fit, state: fit.values.slice(0, 6), orbit: fit.outcome.orbit }
    : undefined;
}

/** A better first guess of the state, from the first 128th of the data, then twice as much, and so on up to half. */
export function guessFromShorterArcs(problem: FitProblem, options: FitOptions, sky: Sky): Float64Array | undefined {
  const first = problem.models
    .flatMap(({ measurements }) => measurements.times.slice().sort()[0])
    .reduce((a, b) => (a < b ? a : b));
  let firstGuess: Float64Array | undefined;
  for (let halvings = MOST_HALVINGS; halvings > 0; halvings--) {
    const stop = first + ((problem.stop - first) >> BigInt(halvings));
    if (stop > problem.apriori.epoch)
      firstGuess =
        roughFit({ ...problem, firstGuess }, stop, { ...options, maxNormalisedRms: undefined }, sky)?.state ??
        firstGuess;
  }
  return firstGuess;
}

/** A leading part is this share of its arc, and at least so many revolutions, which fix the period well. */
const [LEADING_SHARE, LEADING_REVOLUTIONS] = [1 / 16, 8];
/** A first guess this close to the solution of a leading part may well be the better of the two. */
const AGREES_SIGMAS = 10;

/**
 * Over many revolutions, a small error of the period grows into an angle that no linear step can mend, and each iteration is
 * dear. So the first guess of such an arc is mended on its leading part, where neither is so.
 */
export function withGuessFromLeadingPart(problem: FitProblem, options: FitOptions, sky: Sky): FitProblem {
  const { apriori, firstGuess = apriori.state } = problem;
  const arcS = secondsBetween(apriori.epoch, problem.stop);
  const leadingS = Math.max(LEADING_SHARE * arcS, LEADING_REVOLUTIONS * periodOf(firstGuess));
  if (!(leadingS <= 2 * LEADING_SHARE * arcS)) return problem;
  const fit = roughFit(problem, addSeconds(apriori.epoch, leadingS), options, sky);
  if (!fit || fit.iterations[0].correctionSigmas < AGREES_SIGMAS) return problem;
  const forces = fit.unknowns.parameters.flatMap((parameter, k): [string, number][] =>
    isDynamic(parameter) ? [[parameterKey(parameter), fit.values[6 + k]]] : [],
  );
  return { ...problem, firstGuess: fit.state, firstValues: new Map(forces) };
}

/** An orbit over the whole arc for a filter to begin with: one fit without noise if that will do, and else one for each half. */
export function referenceOrbit(problem: FitProblem, options: FitOptions, sky: Sky, splits = 0): Orbit {
  const { apriori, stop, firstGuess = apriori.state } = problem;
  const isLast = splits === MOST_SPLITS;
  const whole = roughFit(problem, stop, { ...options, maxNormalisedRms: isLast ? undefined : POOR }, sky);
  if (whole) return whole.orbit;
  const bare = { ...apriori, state: firstGuess, uncertainty: undefined };
  if (isLast) {
    const { end, segments } = carry(bare, stop, sky, { dense: true });
    return { ...end, segments };
  }
  const middle = (apriori.epoch + stop) / 2n;
  const early = referenceOrbit({ ...problem, stop: middle }, options, sky, splits + 1);
  const next: Anchor = anchorAt({ ...early, forceModel: early.forceModel ?? apriori.forceModel }, middle, sky);
  const late = referenceOrbit({ ...problem, apriori: next, firstGuess: undefined }, options, sky, splits + 1);
  const segments: Segment[] = [...early.segments, ...late.segments];
  return { ...late, segments };
}
