// What the pointing jobs load: the sensors that were configured in a span, their packets, and their surroundings.
import { SENSOR_ROLES } from '@alidade/api';
import type { Sensor, Spacecraft } from '@alidade/api';
import {
  ALL_TIME,
  clipTimeline,
  formatUtc,
  hull,
  intersection,
  mapTimeline,
  mergeTimeline,
  widen,
} from '@alidade/astro';
import type { Sky, Span, Timeline } from '@alidade/astro';
import { AlidadeError, required } from '@alidade/errors';
import { PacketTable } from '@alidade/formats';
import type { Decoding, PacketChunk } from '@alidade/formats';
import { chooseChunks, readSamples, sampleReachS, TelemetryArchive, timedEntries } from '@alidade/inputs';
import type { ChunkEntry } from '@alidade/inputs';
import type { JobContext, TaskContext } from '@alidade/platform/compute';
import { withGyroCalibrations } from './gyro-calibration.ts';
import { sensorData } from './sensor-models.ts';
import { sharedClockSigmaS, withCycle } from './sensor-data.ts';
import type { SensorData } from './sensor-data.ts';
import { loadSurroundings, openSurroundings } from './surroundings.ts';
import type { StoredSurroundings, Surroundings } from './surroundings.ts';

/** Samples this far outside the requested span are used too, so that a product reaches its ends. */
export const SAMPLE_MARGIN_S = 60;

export interface StoredTelemetry {
  /** As it was asked for. */
  readonly span: Span;
  readonly sensors: Timeline<readonly { readonly sensor: Sensor; readonly field: string }[]>;
  readonly chunks: readonly PacketChunk[];
  readonly decodings: Timeline<Decoding>;
  readonly surroundings: StoredSurroundings;
}

type TelemetryJob = JobContext<{ readonly orbit?: string; readonly start?: string; readonly stop?: string }>;

/** What there is to load. */
export interface TelemetrySurvey extends Pick<StoredTelemetry, 'span' | 'sensors'> {
  readonly archive: TelemetryArchive;
  readonly entries: readonly ChunkEntry[];
  /** From the first packet to the last, as far as the span and its margin reach. */
  readonly covered: Span;
}

/** Finds the packets of some sensors within the eras that they are given for. */
export async function findTelemetry(
  { snapshot, spacecraft }: JobContext<unknown>,
  span: Span,
  sensors: StoredTelemetry['sensors'],
): Promise<TelemetrySurvey> {
  const archive = await TelemetryArchive.open(snapshot, spacecraft);
  const entries = await chooseChunks(
    archive,
    sensors.flatMap(({ value }) => value),
    span,
    SAMPLE_MARGIN_S,
  );
  const timed = timedEntries(entries);
  const covered =
    timed.length > 0 ? intersection(timed.reduce<Span>(hull, timed[0]), widen(span, SAMPLE_MARGIN_S)) : span;
  snapshot.versionsIn(archive.definitionVersions, covered);
  return { span, sensors, archive, entries, covered };
}

/** `choose` is shown the sensors of all versions that the span meets, and returns the test for those to be used. */
export async function surveyTelemetry(
  job: TelemetryJob,
  choose: (configured: readonly Sensor[]) => (sensor: Sensor) => boolean,
): Promise<TelemetrySurvey> {
  const { input, snapshot, spacecraft } = job;
  const span = snapshot.span(input);
  const wide = widen(span, SAMPLE_MARGIN_S);
  const versions = clipTimeline(await snapshot.timeline<Spacecraft>('spacecraft', spacecraft), wide);
  const isUsed = choose(versions.flatMap(({ value }) => value.document.sensors ?? []));
  const used = mapTimeline(versions, ({ document }) =>
    (document.sensors ?? [])
      .map((sensor, i) => ({ sensor, field: `sensors[${i}]` }))
      .filter(({ sensor }) => isUsed(sensor)),
  );
  const calibrated = withGyroCalibrations(used, await snapshot.timeline('calibration', spacecraft));
  const sensors = mergeTimeline(calibrated, (a, b) => JSON.stringify(a) === JSON.stringify(b)).filter(
    ({ value }) => value.length > 0,
  );
  const survey = await findTelemetry(job, span, sensors);
  snapshot.versionsIn(versions, survey.covered);
  return survey;
}

export const loadTelemetry = async (
  job: TelemetryJob,
  choose: Parameters<typeof surveyTelemetry>[1],
): Promise<StoredTelemetry> => loadSurveyed(job, await surveyTelemetry(job, choose));

export async function loadSurveyed(
  job: JobContext<{ readonly orbit?: string }>,
  { span, sensors, archive, entries, covered }: TelemetrySurvey,
): Promise<StoredTelemetry> {
  const all = sensors.flatMap(({ value }) => value);
  const wide = widen(span, SAMPLE_MARGIN_S);
  const sampled = widen(covered, SAMPLE_MARGIN_S + sampleReachS(all));
  const surroundings = await loadSurroundings(job, sampled.start <= sampled.stop ? sampled : wide, {
    orbit: all.find(({ sensor }) => SENSOR_ROLES[sensor.type] === 'direction')?.sensor.name,
    stars: all.find(({ sensor }) => sensor.type === 'star-camera')?.sensor.name,
    starsIfAny: all.some(({ sensor }) => sensor.type === 'star-imager'),
  });
  return { span, sensors, chunks: await archive.load(entries), decodings: archive.decodings, surroundings };
}

/** The sensors' data, for each stretch in which their configuration does not change. */
export function openTelemetry(
  stored: StoredTelemetry,
  context: TaskContext,
  starNoise: 'measured' | 'configured',
): { eras: SensorData[][]; surroundings: Surroundings } {
  const { sky } = context;
  const packets = PacketTable.of(stored.chunks, stored.decodings, sky);
  const surroundings = openSurroundings(stored.surroundings, context);
  const eras = stored.sensors.map((era) => {
    const clockSigmaS = sharedClockSigmaS(era.value);
    return era.value.map(({ sensor, field }) =>
      withCycle(
        sensorData(
          sensor.type === 'magnetometer' ? { ...sensor, clockSigmaS } : sensor,
          field,
          readSamples(sensor, packets, era, sky),
          surroundings,
          starNoise,
        ),
      ),
    );
  });
  return { eras, surroundings };
}

/** Says why the telemetry gives no attitude. */
export function noData(
  { span, decodings }: StoredTelemetry,
  data: readonly SensorData[],
  sky: Sky,
  more: readonly string[] = [],
): AlidadeError {
  const untimed = data.find(({ samples }) => samples.untimedPackets > 0);
  if (untimed && !untimed.sensor.time)
    required(decodings.some(({ value }) => value.clock) || undefined, 'telemetry.time', 'giving the packets a time');
  const from = span.start === ALL_TIME.start ? '' : ` from ${formatUtc(span.start, sky.leapSeconds)}`;
  const to = span.stop === ALL_TIME.stop ? '' : ` up to ${formatUtc(span.stop, sky.leapSeconds)}`;
  const reasons = data.flatMap(({ sensor, samples, warnings = [] }) => {
    const untimedPackets =
      samples.untimedPackets > 0
        ? `, and ${samples.untimedPackets} packets in which the time fields are missing or invalid`
        : '';
    const valid = samples.valid.filter(Boolean).length;
    return [`${sensor.name} has ${valid} valid samples of ${samples.times.length}${untimedPackets}`, ...warnings];
  });
  const message = [`the stored telemetry gives no attitude${from}${to}`, ...reasons, ...more].join('; ');
  return new AlidadeError('no-data', message);
}
