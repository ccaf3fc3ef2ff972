import { createHash } from 'node:crypto';
import { pointingSimulate } from '@alidade/api';
import type { JobInput, Sensor, Spacecraft } from '@alidade/api';
import { addSeconds, ALL_TIME, formatSpan, overlaps, secondsBetween, widen } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { AlidadeError, errorInField, LIMITS, quote } from '@alidade/errors';
import type { PacketDefinition } from '@alidade/formats';
import { chooseChunks, definitionOf, preparePacketUpload, TelemetryArchive, timedEntries } from '@alidade/inputs';
import { ARCSEC, quat, vec3 } from '@alidade/math';
import { defineJob, shortList } from '@alidade/platform/compute';
import type { JobContext } from '@alidade/platform/compute';
import { sampleIntervalOf, simulateTelemetry } from '@alidade/simulator';
import type { Motion, SensorSetup } from '@alidade/simulator';
import type { ConfigurationKind, ConfigurationRow } from '@alidade/store';
import { SAMPLE_MARGIN_S } from '../sensors/stored-telemetry.ts';
import { loadSurroundings, openSurroundings } from '../sensors/surroundings.ts';
import { truthProduct } from './truth-product.ts';

type Job = JobContext<JobInput<typeof pointingSimulate>>;

const isSimulated = (sensor: Sensor): sensor is Extract<Sensor, SensorSetup> =>
  ['star-tracker', 'gyro', 'star-imager', 'laser-tracker'].includes(sensor.type);

async function onlyVersion<T>(
  { snapshot, spacecraft }: Job,
  kind: ConfigurationKind,
  span: Span,
): Promise<ConfigurationRow<T>> {
  const eras = snapshot.versionsIn(await snapshot.timeline<T>(kind, spacecraft), span);
  if (eras.at(0)?.start !== span.start)
    throw new AlidadeError(
      'missing-configuration',
      `no version of the ${kind} of ${quote(spacecraft)} holds at the start`,
    );
  if (eras.length === 1) return eras[0].value;
  throw new AlidadeError(
    'invalid-input',
    `the ${kind} changes at ${snapshot.utc(eras[1].start)}: give a span on one side`,
  );
}

/** A reconstruction would mix the simulated packets with any others. */
async function refuseStoredPackets({ snapshot, spacecraft }: Job, all: readonly Sensor[], span: Span): Promise<void> {
  const sources = all.flatMap((sensor, i) => (isSimulated(sensor) ? [{ sensor, field: `sensors[${i}]` }] : []));
  const entries = await chooseChunks(await TelemetryArchive.open(snapshot, spacecraft), sources, span, SAMPLE_MARGIN_S);
  const near = timedEntries(entries).find((entry) => overlaps(entry, widen(span, SAMPLE_MARGIN_S)));
  if (!near) return;
  throw new AlidadeError(
    'conflict',
    `${quote(spacecraft)} has telemetry from ${formatSpan(near, snapshot.leapSeconds)}, within ${SAMPLE_MARGIN_S} s of this span: simulate for a copy of the spacecraft, or withdraw that upload`,
  );
}

const motionOf = ({ inertial, scans = [], jitter }: Motion = {}): Motion => ({
  inertial: inertial && quat.normalise(inertial),
  scans,
  jitter,
});

export const simulatePointing = defineJob(pointingSimulate, {
  async load(job) {
    const { input, snapshot } = job;
    const span = { start: snapshot.time(input.start, 'start'), stop: snapshot.time(input.stop, 'stop') };
    const durationS = secondsBetween(span.start, span.stop);
    const { sensors: all = [], telemetry } = (await onlyVersion<Spacecraft>(job, 'spacecraft', span)).document;
    const sensors = all.filter(isSimulated);
    if (sensors.length === 0)
      throw errorInField(
        'sensors',
        'no star-tracker, gyro, star-imager or laser-tracker is configured',
        'missing-configuration',
      );
    const definition: PacketDefinition = await definitionOf(
      snapshot,
      await onlyVersion(job, 'packet-definition', span),
    );
    await refuseStoredPackets(job, all, span);
    const stars = sensors.find(({ type }) => type === 'star-imager')?.name;
    const orbit = stars ?? (input.motion?.inertial ? undefined : 'pointing at the Earth');
    const warnings = all
      .filter((sensor) => !isSimulated(sensor))
      .map(
        ({ name, type }) => `${name} is not simulated, as it is a ${type}; its fields in the others' packets are zero`,
      );
    return {
      ...{ input, sensors, definition, warnings, start: span.start, durationS },
      clock: telemetry?.time,
      seed: input.seed ?? job.seed,
      motion: motionOf(input.motion),
      surroundings: await loadSurroundings(job, span, { orbit, stars, starsIfAny: false }),
    };
  },

  compute({ input, warnings, surroundings: stored, ...scenario }, context) {
    const { start, durationS, seed } = scenario;
    const surroundings = openSurroundings(stored, context);
    const stateAt = (t: number): Float64Array => {
      const state = surroundings.stateAt(addSeconds(start, t));
      if (state) return state;
      throw errorInField('input.orbit', `it does not reach the time ${t.toFixed(0)} s after the start`);
    };
    const catalogue = (): ReturnType<typeof surroundings.catalogueAt> => surroundings.catalogueAt(start);
    const simulation = simulateTelemetry({ ...scenario, planted: input.sensors, sky: context.sky, stateAt, catalogue });
    const { instruments, packets: stream } = simulation;
    const stepS = input.truthStepS ?? Math.min(...instruments.map(sampleIntervalOf));
    if (stream.bytes > LIMITS.simulationBytes)
      throw errorInField(
        'input.stop',
        `one job makes at most ${LIMITS.simulationBytes / 1e6} MB of packets, which is ${Math.floor((durationS * LIMITS.simulationBytes) / stream.bytes)} s of these sensors`,
        'too-large',
      );
    if (durationS / stepS > LIMITS.simulationTruthSamples)
      throw errorInField(
        'input.truthStepS',
        `the truth may have at most ${LIMITS.simulationTruthSamples} samples: give a longer step`,
        'too-large',
      );

    const [bytes, pieces] = [new Uint8Array(stream.bytes), 50];
    let filled = 0;
    for (let piece = 1; piece <= pieces; piece++) {
      const part = stream.until((piece / pieces) * durationS);
      bytes.set(part, filled);
      filled += part.length;
      context.progress((0.9 * piece) / pieces);
    }
    if (filled === 0) throw new AlidadeError('no-data', 'no sensor sends a packet in this span');
    const packets = bytes.subarray(0, filled);
    const sensors = instruments.map((each) => ({
      name: each.sensor.name,
      timeErrorS: each.timeErrorS,
      alignmentArcsec: each.alignment && vec3.scale(each.alignment.constant, 1 / ARCSEC),
      axes: each.type === 'gyro' ? [...each.axes] : undefined,
    }));
    return {
      packets,
      sha256: createHash('sha256').update(packets).digest('hex'),
      truth: truthProduct(simulation, start, durationS, stepS),
      result: { seed, sensors, warnings: shortList([...warnings, ...surroundings.warnings]) },
    };
  },

  async save({ snapshot, spacecraft, tx, addProduct }, { packets, sha256, truth, result }) {
    const file = {
      read(buffer: Uint8Array, offset: number, length: number, position: number) {
        const part = packets.subarray(position, position + length);
        buffer.set(part, offset);
        return Promise.resolve({ bytesRead: part.length });
      },
    };
    const store = await preparePacketUpload(snapshot, spacecraft, ALL_TIME);
    const upload = await store(tx, file, { bytes: packets.length, sha256 });
    return {
      ...result,
      truth: await addProduct('pointing', truth),
      upload: upload.id,
      start: snapshot.utc(truth.span.start),
      stop: snapshot.utc(truth.span.stop),
      packets: upload.packets + upload.duplicates,
      bytes: packets.length,
      warnings: [...result.warnings, ...upload.warnings],
    };
  },
});
