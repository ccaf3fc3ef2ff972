import { pointingReconstruct } from '@alidade/api';
import type { PointingSummary } from '@alidade/api';
import { addSeconds, contains, intersection, mapTimeline, spanOf } from '@alidade/astro';
import { addClockError, ATTITUDE_FLAGS, flagSpan, SampleWriter, sliceSamples } from '@alidade/attitude';
import { lastAtOrBefore } from '@alidade/math';
import { defineJob, shortList } from '@alidade/platform/compute';
import { qualityDetails, qualityOf, strayTimeWarnings, toChunks } from '../products/product.ts';
import { TableSet } from '../products/tables.ts';
import { sampledSpan, sharedClockSigmaS } from '../sensors/sensor-data.ts';
import { loadTelemetry, noData, openTelemetry, SAMPLE_MARGIN_S } from '../sensors/stored-telemetry.ts';
import type { StoredTelemetry } from '../sensors/stored-telemetry.ts';
import { chooseSensors, defaultMethod } from './methods.ts';
import { reconstruct } from './reconstruct.ts';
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

export const reconstructPointing = defineJob(pointingReconstruct, {
  async load(job) {
    const { input } = job;
    const telemetry = await loadTelemetry(job, (configured) => chooseSensors(configured, input));
    const handover = input.warmStart === undefined ? undefined : await loadHandover(job, input.warmStart);
    return { input, handover, telemetry: withCameraOffset(telemetry, input.herschel?.toffStarS) };
  },

  compute({ input, handover, telemetry }, context) {
    const { sky, progress } = context;
    const { span } = telemetry;
    const starNoise = input.starNoise ?? (input.herschel?.asPublished ? 'configured' : 'measured');
    const { eras, surroundings } = openTelemetry(telemetry, context, starNoise);
    const method = input.method ?? defaultMethod(eras.flat().map(({ sensor }) => sensor));
    const filled = eras.filter((data) => data.some(({ samples }) => samples.times.length > 0));
    const [writer, tables] = [new SampleWriter(input.maxGapS), new TableSet()];
    const cameras = [...new Set(filled.flat().flatMap(({ stars, sensor }) => (stars ? [sensor.name] : [])))];
    const imagers = [
      ...new Set(filled.flat().flatMap(({ sensor }) => (sensor.type === 'star-imager' ? [sensor.name] : []))),
    ];
    const reports = filled.map((data, i) => {
      const onProgress = (fraction: number): void => progress(0.1 + (0.8 * (i + fraction)) / filled.length);
      // A run that starts where this one ends takes samples from that much earlier, and must not meet any twice.
      const handOverAt = addSeconds(intersection(sampledSpan(data), span).stop, -SAMPLE_MARGIN_S);
      const warmStart = i === 0 ? handover : undefined;
      return reconstruct(method, {
        warmStart,
        handOverAt,
        input,
        data,
        writer,
        tables,
        cameras,
        imagers,
        surroundings,
        sky,
        onProgress,
      });
    });

    const all = writer.finish();
    const isSolved = all.times.some((time, i) => contains(span, time) && !(all.flags[i] & ATTITUDE_FLAGS.noSolution));
    const failure = isSolved
      ? undefined
      : noData(
          telemetry,
          eras.flat(),
          sky,
          reports.flatMap(({ obstacles }) => obstacles),
        );
    // A magnetometer's bias is a result even without an attitude. Every row is then empty and flagged.
    const hasBias = reports.some(({ sensors }) => sensors.some(({ strengthFit }) => strengthFit));
    if (failure && !(hasBias && all.times.some((time) => contains(span, time)))) throw failure;
    for (const data of filled) {
      const sigmaS = sharedClockSigmaS(data);
      if (sigmaS > 0) addClockError(all, sampledSpan(data), sigmaS);
    }
    for (const { flag, ...marked } of reports.flatMap(({ marks }) => marks)) flagSpan(all, marked, flag);
    // One sample on either side of the span stays, to interpolate to its ends.
    const samples = sliceSamples(
      all,
      Math.max(0, lastAtOrBefore(all.times, span.start)),
      lastAtOrBefore(all.times, span.stop - 1n) + 2,
    );
    const covered = intersection(spanOf(samples.times), span);
    const further = tables.finish(covered);
    const beams = reports.flatMap((report) => (report.beams?.times.length ? [report.beams] : []));
    const summary: PointingSummary = {
      method,
      ...qualityOf(samples),
      ...qualityDetails(samples, sky.leapSeconds),
      ...(beams.length > 0 && { beams: Math.max(...beams.map(({ count }) => count)) }),
      tables: further.map(({ name }) => name),
      sensors: reports.flatMap((report) => report.sensors),
      warnings: shortList([
        ...(failure ? ["the telemetry gives no attitude, and only the magnetometer's bias is a result"] : []),
        ...strayTimeWarnings(samples, sky.leapSeconds),
        ...reports.flatMap((report) => [...report.obstacles, ...report.warnings]),
        ...surroundings.warnings,
      ]),
    };
    return {
      span: covered,
      summary,
      content: toChunks(samples, further, beams, reports.findLast((report) => report.handover)?.handover),
    };
  },

  async save(job, draft) {
    const { utc } = job.snapshot;
    return {
      product: await job.addProduct('pointing', draft),
      start: utc(draft.span.start),
      stop: utc(draft.span.stop),
      ...draft.summary,
    };
  },
});
