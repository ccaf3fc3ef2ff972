import { DEFAULT_PASS_GAP_S, orbitDetermine } from '@alidade/api';
import type { FitSummary, JobInput, Spacecraft } from '@alidade/api';
import { addSeconds, contains, formatSpan, valueAt } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { AlidadeError, required } from '@alidade/errors';
import {
  attachOrbit,
  attachToFly,
  loadStations,
  modelOrbit,
  openOrbit,
  orbitDraft,
  usesEarthOrientation,
} from '@alidade/inputs';
import type { StoredOrbit } from '@alidade/inputs';
import { DAY, KM } from '@alidade/math';
import { defineJob, toProblem } from '@alidade/platform/compute';
import type { JobContext, ProductDraft } from '@alidade/platform/compute';
import { Pieces } from '@alidade/store';
import { anchorAt, determine } from '@alidade/trajectory';
import { saveOrbit } from '../save-orbit.ts';
import { changeFrom, loadPrevious } from './change.ts';
import { loadExclusions } from './excluded.ts';
import { failedGates } from './gates.ts';
import { loadFixes, newestFix } from './gnss.ts';
import { modelsOf } from './observations.ts';
import type { Observations } from './observations.ts';
import { loadBurnsInArc, reconstructBurns, saveReconstructions } from './reconstruct.ts';
import { judgeRejections } from './rejections.ts';
import { positionRmsM, reportFit } from './report.ts';
import { STORED_RESIDUALS } from './residual-table.ts';
import { methodWarnings, solveForOf } from './solve-for.ts';
import { loadTrackingArc, newestMeasurement } from './tracking-arc.ts';
import { aprioriWarnings } from './warnings.ts';

type Job = JobContext<JobInput<typeof orbitDetermine>>;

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

export const determineOrbit = defineJob(orbitDetermine, {
  async load(job) {
    const { input, snapshot } = job;
    const apriori = await attachToFly(job, input.apriori);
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
      source: { ...source, listed: { ...source.listed, afresh: true } },
      planned: (input.reconstruct ?? !ephemeris) ? await loadBurnsInArc(job, arc, spacecraft) : undefined,
      previous: await loadPrevious(job, arc),
      passGapS: spacecraft.tracking?.passGapS ?? DEFAULT_PASS_GAP_S,
      arc,
      observations,
      solveFor: solveForOf(spacecraft, input),
      strategy: {
        method: input.method,
        search: input.findManoeuvres ? { smallestMps: input.minManoeuvreMps } : undefined,
        maxIterations: input.maxIterations,
        rejectSigmas: (input.editing ?? !ephemeris) ? input.rejectSigmas : undefined,
        // How well a model fits an ephemeris is the question that is being asked, so no answer to it is a failure.
        maxNormalisedRms: ephemeris ? undefined : input.maxNormalisedRms,
      },
      gates: input.gates,
      priorNotes: apriori.inheritedWarnings,
      notes: overhangs
        ? [`the arc reaches beyond the ephemeris, which spans ${formatSpan(ephemeris, snapshot.leapSeconds)}`]
        : [],
    };
  },

  compute(
    { source, planned, arc, observations, solveFor, strategy, previous, passGapS, gates, notes, priorNotes },
    context,
  ) {
    const { sky } = context;
    const { orbit, warnings: sourceWarnings } = openOrbit(source, context);
    const { models, excluded, warnings: dataWarnings } = modelsOf(observations, arc, context);
    const apriori = anchorAt(orbit, arc.start, sky);
    // Nobody knows how many iterations it will take; most fits need a handful.
    let count = 0;
    const onIteration = (): void => context.progress(++count / (count + 4));
    const { fit, warnings: searchWarnings } = determine(
      { apriori, stop: arc.stop, models, solveFor },
      { ...strategy, onIteration },
      sky,
    );

    const burns = planned && 'orbit' in fit.outcome ? reconstructBurns(planned, fit, fit.outcome, sky) : undefined;
    const summary = reportFit(
      fit,
      [
        ...sourceWarnings,
        ...dataWarnings,
        ...notes,
        ...searchWarnings,
        ...aprioriWarnings(apriori, fit, priorNotes),
        ...(burns?.warnings ?? []),
        ...methodWarnings(strategy.method, orbit.forceModel),
      ],
      sky,
    );
    const { sets, rejections } = judgeRejections(fit.residuals, passGapS, sky);
    const change =
      previous && 'orbit' in fit.outcome
        ? changeFrom(previous, { forceModel: orbit.forceModel, ...fit.outcome.orbit }, context)
        : undefined;
    const report: ProductDraft<FitSummary> = {
      span: arc,
      summary: { method: strategy.method, ...summary, excluded, change, rejections },
      content: Pieces.of(STORED_RESIDUALS.pack(sets)),
    };
    if ('failure' in fit.outcome)
      throw new AlidadeError(fit.outcome.failure.code, fit.outcome.failure.message, { partial: report });
    const failed = failedGates(report.summary, gates);
    const usage = {
      warnings: [
        ...(failed ? [`the solution fails its quality gates: ${failed.join('; ')}`] : []),
        ...summary.warnings,
      ],
      usesEarthOrientation: 'tracking' in observations || usesEarthOrientation(orbit.forceModel),
    };
    const solution = orbitDraft(fit.outcome.orbit, 'solution', usage, sky);
    return {
      report,
      solution: { ...solution, summary: { ...solution.summary, failedGates: failed } },
      positionRmsM: positionRmsM(fit),
      reconstructed: failed ? [] : (burns?.reconstructed ?? []),
    };
  },

  async save(job, { report, solution, positionRmsM: rmsM, reconstructed }) {
    await saveReconstructions(job, reconstructed);
    const { used, rejected, excluded, iterations, estimates, finalSigmas, change, residuals } = report.summary;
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
      change,
      residuals,
      reconstructed: reconstructed.map(({ found }) => found),
      failedGates: solution.summary.failedGates,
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
