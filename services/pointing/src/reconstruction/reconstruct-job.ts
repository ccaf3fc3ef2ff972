import { pointingReconstruct } from '@alidade/api';
import type { PointingSummary } from '@alidade/api';
import { contains, mapTimeline } from '@alidade/astro';
import { defineJob, shortList } from '@alidade/platform/compute';
import type { ProductDraft, TaskContext } from '@alidade/platform/compute';
import { toChunks } from '../products/product.ts';
import { qualityDetails, qualityOf, strayTimeWarnings } from '../products/quality.ts';
import { loadSurveyed, surveyTelemetry } from '../sensors/stored-telemetry.ts';
import type { StoredTelemetry } from '../sensors/stored-telemetry.ts';
import { reconstructChunk } from './chunks/chunk-part.ts';
import { runChunks } from './chunks/fan-out.ts';
import { joinProduct, storeJoined } from './chunks/joined-product.ts';
import { planChunks } from './chunks/plan.ts';
import { chooseSensors } from './methods.ts';
import { runMethods, sampledWithin, samplesAround, tableLabels } from './run-methods.ts';
import type { Reconstruction } from './run-methods.ts';
import { loadHandover } from './warm-start.ts';

/** Gives every camera an exact time offset. */
function withCameraOffset(telemetry: StoredTelemetry, timeOffsetS: number | undefined): StoredTelemetry {
  if (timeOffsetS === undefined) return telemetry;
  const sensors = mapTimeline(telemetry.sensors, (list) =>
    list.map(({ sensor, field }) => ({
      field,
      sensor: sensor.type === 'star-camera' ? { ...sensor, timeOffsetS, timeSigmaS: 0 } : sensor,
    })),
  );
  return { ...telemetry, sensors };
}

function inOnePass(run: Reconstruction, context: TaskContext): ProductDraft<PointingSummary> {
  const { leapSeconds } = context.sky;
  const { span } = run.telemetry;
  const { method, samples: all, beams, reports, failure, ...found } = runMethods(run, context);
  // A magnetometer's bias is a result even without an attitude. Every row is then empty and flagged.
  const hasBias = reports.some(({ sensors }) => sensors.some(({ strengthFit }) => strengthFit));
  if (failure && !(hasBias && all.times.some((time) => contains(span, time)))) throw failure;
  const samples = samplesAround(all, span);
  const covered = sampledWithin(samples, span);
  const tables = found.tables.finish(covered);
  const summary: PointingSummary = {
    method,
    ...qualityOf(samples),
    ...qualityDetails(samples, leapSeconds),
    ...(beams.length > 0 && { beams: Math.max(...beams.map(({ count }) => count)) }),
    tables: tables.map(({ name }) => name),
    sensors: reports.flatMap((report) => report.sensors),
    warnings: shortList([
      ...(failure ? ["the telemetry gives no attitude, and only the magnetometer's bias is a result"] : []),
      ...strayTimeWarnings(samples, leapSeconds),
      ...found.warnings,
    ]),
  };
  const handover = reports.findLast((report) => report.handover)?.handover;
  return { span: covered, summary, content: toChunks(samples, { tables, beams, handover }) };
}

export const reconstructPointing = defineJob(pointingReconstruct, {
  parts: [reconstructChunk],

  async load(job) {
    const { input } = job;
    const survey = await surveyTelemetry(job, (configured) => chooseSensors(configured, input));
    const warmStart = input.warmStart === undefined ? undefined : await loadHandover(job, input.warmStart);
    const plan = planChunks(survey, input);
    if (plan) return runChunks(job, survey, plan, warmStart);
    const telemetry = withCameraOffset(await loadSurveyed(job, survey), input.herschel?.toffStarS);
    return { input, warmStart, telemetry, labels: tableLabels(survey.sensors) };
  },

  compute: (loaded, context) => ('eras' in loaded ? joinProduct(loaded, context.sky) : inOnePass(loaded, context)),

  async save(job, output) {
    const { utc } = job.snapshot;
    const draft = 'pinned' in output ? await storeJoined(job.tx, output) : output;
    return {
      product: await job.addProduct('pointing', draft),
      start: utc(draft.span.start),
      stop: utc(draft.span.stop),
      ...draft.summary,
    };
  },
});
