import { pointingReconstruct } from '@alidade/api';
import type { PointingSummary, Sensor, Spacecraft } from '@alidade/api';
import {
  ALL_TIME,
  clipTimeline,
  contains,
  formatUtc,
  hull,
  intersection,
  mapTimeline,
  mergeTimeline,
  spanOf,
  widen,
} from '@alidade/astro';
import type { Sky, Span, Timeline } from '@alidade/astro';
import { ATTITUDE_FLAGS, SampleWriter, sliceSamples } from '@alidade/attitude';
import { AlidadeError, errorInField, required } from '@alidade/errors';
import { PacketTable } from '@alidade/formats';
import { chooseChunks, readSamples, TelemetryArchive, timedEntries } from '@alidade/inputs';
import { lastAtOrBefore } from '@alidade/math';
import { defineJob, shortList } from '@alidade/platform/compute';
import { qualityOf, strayTimeWarnings, toChunks } from './product.ts';
import { reconstruct, usesSensor } from './reconstruct.ts';
import type { Method, SensorData } from './reconstruct.ts';
import { toIcrf } from './sensor-models.ts';

/** Samples this far outside the requested span are used too, so that the product reaches its ends. */
const SAMPLE_MARGIN_S = 60;

type Sensors = Timeline<readonly { readonly sensor: Sensor; readonly field: string }[]>;

function chooseSensors(
  timeline: Timeline<readonly Sensor[]>,
  asked: Method | undefined,
): { method: Method; sensors: Sensors } {
  const has = (type: Sensor['type']): boolean =>
    timeline.some(({ value }) => value.some((sensor) => sensor.type === type));
  const method = asked ?? (has('star-tracker') || !has('onboard-attitude') ? 'smoother' : 'onboard');
  const needed = method === 'onboard' ? 'onboard-attitude' : 'star-tracker';
  if (!has(needed))
    throw errorInField(
      'sensors',
      `the method ${method} needs a sensor of the type ${needed}, and none is configured`,
      'missing-configuration',
    );
  const used = mapTimeline(timeline, (sensors) =>
    sensors.map((sensor, i) => ({ sensor, field: `sensors[${i}]` })).filter(({ sensor }) => usesSensor(method, sensor)),
  );
  return {
    method,
    sensors: mergeTimeline(used, (a, b) => JSON.stringify(a) === JSON.stringify(b)).filter(
      ({ value }) => value.length > 0,
    ),
  };
}

function noData(span: Span, data: readonly SensorData[], hasClock: boolean, sky: Sky): AlidadeError {
  const untimed = data.find(({ samples }) => samples.untimedPackets > 0);
  if (untimed && !untimed.sensor.time) required(hasClock || undefined, 'telemetry.time', 'giving the packets a time');
  const from = span.start === ALL_TIME.start ? '' : ` from ${formatUtc(span.start, sky.leapSeconds)}`;
  const to = span.stop === ALL_TIME.stop ? '' : ` up to ${formatUtc(span.stop, sky.leapSeconds)}`;
  const reasons = data.map(({ sensor, samples }) => {
    const untimedPackets =
      samples.untimedPackets > 0
        ? `, and ${samples.untimedPackets} packets in which the time fields are missing or invalid`
        : '';
    return `${sensor.name} has ${samples.valid.filter(Boolean).length} valid samples of ${samples.times.length}${untimedPackets}`;
  });
  return new AlidadeError('no-data', [`the stored telemetry gives no attitude${from}${to}`, ...reasons].join('; '));
}

export const reconstructPointing = defineJob(pointingReconstruct, {
  async load({ input, snapshot, spacecraft }) {
    if (input.orbit !== undefined) await snapshot.product('orbit', input.orbit, spacecraft);
    const span = {
      start: snapshot.time(input.start, 'start') ?? ALL_TIME.start,
      stop: snapshot.time(input.stop, 'stop') ?? ALL_TIME.stop,
    };
    const versions = clipTimeline(
      await snapshot.timeline<Spacecraft>('spacecraft', spacecraft),
      widen(span, SAMPLE_MARGIN_S),
    );
    const { method, sensors } = chooseSensors(
      mapTimeline(versions, ({ document }) => document.sensors ?? []),
      input.method,
    );
    const archive = await TelemetryArchive.open(snapshot, spacecraft);
    const entries = await chooseChunks(
      archive,
      sensors.flatMap(({ value }) => value),
      span,
    );

    const timed = timedEntries(entries);
    const covered =
      timed.length > 0 ? intersection(timed.reduce<Span>(hull, timed[0]), widen(span, SAMPLE_MARGIN_S)) : span;
    snapshot.versionsIn(versions, covered);
    snapshot.versionsIn(archive.definitionVersions, covered);
    return {
      span,
      method,
      sensors,
      maxGapS: input.maxGapS,
      chunks: await archive.load(entries),
      decodings: archive.decodings,
    };
  },

  compute({ span, method, sensors, maxGapS, chunks, decodings }, { sky, progress }) {
    const packets = PacketTable.of(chunks, decodings, sky);
    const eras = sensors.map((era) =>
      era.value.map(({ sensor, field }): SensorData => {
        const samples = readSamples(sensor, packets, era, sky);
        return { sensor, field, samples: sensor.type === 'gyro' ? samples : toIcrf(sensor, samples) };
      }),
    );
    const filled = eras.filter((data) => data.some(({ samples }) => samples.times.length > 0));
    const writer = new SampleWriter(maxGapS);
    const reports = filled.map((data, i) =>
      reconstruct(method, data, writer, (fraction) => progress(0.1 + (0.8 * (i + fraction)) / filled.length)),
    );

    const all = writer.finish();
    if (!all.times.some((time, i) => contains(span, time) && !(all.flags[i] & ATTITUDE_FLAGS.noSolution))) {
      throw noData(
        span,
        eras.flat(),
        decodings.some(({ value }) => value.clock),
        sky,
      );
    }
    // One sample on either side of the span stays, to interpolate to its ends.
    const samples = sliceSamples(
      all,
      Math.max(0, lastAtOrBefore(all.times, span.start)),
      lastAtOrBefore(all.times, span.stop - 1n) + 2,
    );
    const summary: PointingSummary = {
      method,
      ...qualityOf(samples),
      sensors: reports.flatMap((report) => report.sensors),
      warnings: shortList([
        ...strayTimeWarnings(samples, sky.leapSeconds),
        ...reports.flatMap((report) => report.warnings),
      ]),
    };
    return { span: intersection(spanOf(samples.times), span), summary, content: toChunks(samples) };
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
