import { orbitDetermine } from '@alidade/api';
import type { FitSummary, JobInput, Spacecraft } from '@alidade/api';
import { addSeconds, contains, formatSpan, valueAt } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { AlidadeError, required } from '@alidade/errors';
import { attachOrbit, modelOrbit, openOrbit, orbitDraft, parsedOrbit, usesEarthOrientation } from '@alidade/inputs';
import type { StoredOrbit } from '@alidade/inputs';
import { DAY, KM } from '@alidade/math';
import type { Iteration } from '@alidade/math';
import { defineJob, toProblem } from '@alidade/platform/compute';
import type { JobContext, ProductDraft, TaskContext } from '@alidade/platform/compute';
import {
  anchorAt,
  batchLeastSquares,
  BURN_ERRORS_OMITTED,
  ephemerisPositions,
  fitWithUnannouncedBurns,
  orbitCaveats,
  positionModels,
} from '@alidade/trajectory';
import type { MeasurementModel } from '@alidade/trajectory';
import { saveOrbit } from '../propagate-job.ts';
import { loadStations } from '../stations.ts';
import { excludes, loadExclusions } from './excluded.ts';
import type { Excluded } from './excluded.ts';
import { loadFixes, newestFix } from './gnss.ts';
import type { Fixes } from './gnss.ts';
import { solveForOf } from './models.ts';
import { positionRmsM, reportFit } from './report.ts';
import { STORED_RESIDUALS } from './residual-table.ts';
import { loadTrackingArc, newestMeasurement, noTracking, trackingModels } from './tracking-arc.ts';
import type { TrackingArc } from './tracking-arc.ts';

type Job = JobContext<JobInput<typeof orbitDetermine>>;
type Observations =
  | { readonly tracking: TrackingArc; readonly fixes: Fixes; readonly exclusions: readonly Excluded[] }
  | { readonly ephemerisBlobId: string; readonly sigmaM: number };

async function arcEndingAt(stop: Instant, { input, snapshot, spacecraft }: Job, apriori: StoredOrbit): Promise<Span> {
  let start = snapshot.time(input.start, 'start') ?? (apriori.start === apriori.stop ? apriori.start : undefined);
  if (start === undefined) {
    const estimation = valueAt(await snapshot.timeline<Spacecraft>('spacecraft', spacecraft), stop)?.document
      .estimation;
    start = addSeconds(stop, -DAY * required(estimation?.arcDays, 'estimation.arcDays', 'a fit with no start'));
  }
  if (start < stop) return { start, stop };
  throw new AlidadeError(
    'no-data',
    `the arc would start at ${snapshot.utc(start)}, and there is nothing after that: it ends at ${snapshot.utc(stop)}`,
  );
}

function modelsOf(
  observations: Observations,
  arc: Span,
  context: TaskContext,
): { models: MeasurementModel[]; excluded: number; warnings: string[] } {
  const where = `from ${formatSpan(arc, context.sky.leapSeconds)}`;
  if ('tracking' in observations) {
    const { fixes, exclusions } = observations;
    const { models, warnings, excluded: ofTracking } = trackingModels(observations.tracking, exclusions);
    let excluded = ofTracking;
    const isExcluded = excludes(exclusions, 'gnss');
    for (const { times, positions, ...set } of fixes.sets) {
      const keep = (_: unknown, i: number): boolean => !isExcluded(times[i]);
      models.push(...positionModels({ ...set, times: times.filter(keep), positions: positions.filter(keep) }));
      excluded += times.filter(isExcluded).length;
    }
    warnings.push(...fixes.warnings);
    if (models.length > 0) return { models, warnings, excluded };
    throw noTracking(where, excluded > 0 ? [`${excluded} measurements are excluded`, ...warnings] : warnings);
  }
  const ephemeris = parsedOrbit(observations.ephemerisBlobId, context);
  const models = positionModels(ephemerisPositions(ephemeris, arc, observations.sigmaM, context.sky));
  if (models.length === 0) throw new AlidadeError('no-data', `the ephemeris has no sample ${where}`);
  return { models, excluded: 0, warnings: orbitCaveats(ephemeris, context.sky) };
}

export const determineOrbit = defineJob(orbitDetermine, {
  async load(job) {
    const { input, snapshot } = job;
    const apriori = await attachOrbit(job, input.apriori);
    const ephemeris = input.ephemeris === undefined ? undefined : await attachOrbit(job, input.ephemeris);
    const stations = await loadStations(snapshot);
    const arc = await arcEndingAt(
      snapshot.time(input.stop, 'stop') ??
        ephemeris?.stop ??
        (await newestMeasurement(job, stations, await newestFix(job))),
      job,
      apriori,
    );
    const { input: source, spacecraft } = await modelOrbit(job, apriori, arc.start, arc.stop);
    const observations: Observations = ephemeris
      ? {
          ephemerisBlobId: ephemeris.blobId,
          sigmaM: required(spacecraft.tracking?.positionSigmaM, 'tracking.positionSigmaM', 'a fit to an ephemeris'),
        }
      : {
          tracking: await loadTrackingArc(job, arc, stations),
          fixes: await loadFixes(job, arc),
          exclusions: await loadExclusions(job, arc),
        };
    const overhangs = ephemeris && !(contains(ephemeris, arc.start) && contains(ephemeris, arc.stop));
    return {
      source,
      arc,
      observations,
      solveFor: solveForOf(spacecraft, input),
      options: {
        maxIterations: input.maxIterations,
        rejectSigmas: (input.editing ?? !ephemeris) ? input.rejectSigmas : undefined,
        // How well a model fits an ephemeris is the question that is being asked, so no answer to it is a failure.
        maxNormalisedRms: ephemeris ? undefined : input.maxNormalisedRms,
      },
      search: input.findManoeuvres ? { smallestMps: input.minManoeuvreMps } : undefined,
      priorNotes: apriori.inheritedWarnings,
      notes: overhangs
        ? [`the arc reaches beyond the ephemeris, which spans ${formatSpan(ephemeris, snapshot.leapSeconds)}`]
        : [],
    };
  },

  compute({ source, arc, observations, solveFor, options, search, notes, priorNotes }, context) {
    const { sky } = context;
    const { orbit, warnings: sourceWarnings } = openOrbit(source, context);
    const { models, excluded, warnings: dataWarnings } = modelsOf(observations, arc, context);
    const apriori = anchorAt(orbit, arc.start, sky);
    // Nobody knows how many iterations it will take; most fits need a handful.
    const onIteration = ({ iteration }: Iteration): void => context.progress(iteration / (iteration + 2));
    const [problem, limits] = [
      { apriori, stop: arc.stop, models, solveFor },
      { ...options, onIteration },
    ];
    const { fit, warnings: searchWarnings } = search
      ? fitWithUnannouncedBurns(problem, limits, search.smallestMps, sky)
      : { fit: batchLeastSquares(problem, limits, sky), warnings: [] };

    // A first guess leaves no trace in the solution, but an a priori covariance does.
    const aboutPrior = fit.unknowns.usesAprioriCovariance ? [...apriori.warnings, ...priorNotes] : [];
    if (apriori.uncertainty?.omitsBurnErrors)
      aboutPrior.push(`the a priori serves only as a first guess: ${BURN_ERRORS_OMITTED}`);
    const summary = reportFit(
      fit,
      [...sourceWarnings, ...dataWarnings, ...notes, ...searchWarnings, ...aboutPrior],
      sky,
    );
    const report: ProductDraft<FitSummary> = {
      span: arc,
      summary: { ...summary, excluded },
      content: STORED_RESIDUALS.pack(fit.residuals),
    };
    if ('failure' in fit.outcome)
      throw new AlidadeError(fit.outcome.failure.code, fit.outcome.failure.message, { partial: report });
    const usage = {
      warnings: summary.warnings,
      usesEarthOrientation: 'tracking' in observations || usesEarthOrientation(orbit.forceModel),
    };
    return { report, solution: orbitDraft(fit.outcome.orbit, 'solution', usage, sky), positionRmsM: positionRmsM(fit) };
  },

  async save(job, { report, solution, positionRmsM: rmsM }) {
    const { used, rejected, excluded, iterations, estimates, finalSigmas, residuals } = report.summary;
    return {
      ...(await saveOrbit(job, solution)),
      fit: await job.addProduct('fit', report, job.id),
      ...{
        used,
        rejected,
        excluded,
        iterations: iterations.length,
        normalisedRms: iterations[iterations.length - 1].normalisedRms,
      },
      positionRmsKm: rmsM === undefined ? undefined : rmsM / KM,
      estimates,
      finalSigmas,
      residuals,
    };
  },

  async saveFailure(job, partial, error) {
    const report = partial as ProductDraft<FitSummary>;
    const fit = await job.addProduct(
      'fit',
      { ...report, summary: { ...report.summary, failure: toProblem(error) } },
      job.id,
    );
    return { fit, iterations: report.summary.iterations, residuals: `/v1/fits/${fit}/residuals` };
  },
});
