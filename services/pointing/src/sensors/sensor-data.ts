// A sensor's configuration and samples, as the methods take them.
import type { Sensor, SensorOfType, SensorSummary } from '@alidade/api';
import { hull } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { withAlignmentCycle } from '@alidade/attitude';
import type { AttitudeSensor } from '@alidade/attitude';
import { required } from '@alidade/errors';
import { selectSamples } from '@alidade/inputs';
import type { SensorSamples } from '@alidade/inputs';
import { ARCSEC, indicesWhere, quat } from '@alidade/math';
import type { Quaternion, Vec3 } from '@alidade/math';
import type { CameraStars } from './camera-stars.ts';

export interface SensorData {
  readonly sensor: Sensor;
  /** Its place in the configuration, for messages. */
  readonly field: string;
  readonly samples: SensorSamples;
  /** For the roles `attitude` and `direction`. It throws if the configuration lacks a value that the model needs. */
  readonly model?: () => AttitudeSensor;
  readonly stars?: CameraStars;
  /** What a magnetometer's bias states count from. */
  readonly priorBiasT?: Vec3;
  /** Samples that were found too unlikely before any method ran. They are among the invalid ones. */
  readonly screened?: readonly Instant[];
  readonly eclipses?: readonly Span[];
  /** What was found without an attitude. */
  readonly summary?: Partial<SensorSummary>;
  readonly warnings?: readonly string[];
}

/** The times of all sensors' samples that cannot be used, ascending. */
export const unusableTimes = (data: readonly SensorData[]): BigInt64Array =>
  BigInt64Array.from(
    data.flatMap(({ samples: { times, valid } }) => indicesWhere(valid, (i) => !valid[i]).map((i) => times[i])),
  ).sort();

/** Of all the sensors' samples, of which there must be one. */
export const sampledSpan = (data: readonly SensorData[]): Span =>
  data
    .flatMap(({ samples: { times } }) => (times.length > 0 ? [{ start: times[0], stop: times[times.length - 1] }] : []))
    .reduce(hull);

export const validOnly = (samples: SensorSamples): SensorSamples =>
  samples.valid.includes(0)
    ? selectSamples(
        samples,
        indicesWhere(samples.valid, (i) => samples.valid[i] !== 0),
      )
    : samples;

/** Of three numbers for each sample, those of the valid ones. */
export const validVectors = (vectors: Float64Array, valid: Uint8Array): Float64Array =>
  vectors.filter((_, k) => valid[Math.floor(k / 3)]);

export const seesSunOrField = (sensor: Sensor): sensor is SensorOfType<'magnetometer' | 'sun-sensor'> =>
  sensor.type === 'magnetometer' || sensor.type === 'sun-sensor';

/** All sensors share the clock, whichever of them states its error. */
export const sharedClockSigmaS = (sensors: readonly { readonly sensor: Sensor }[]): number =>
  Math.max(...sensors.map(({ sensor }) => (seesSunOrField(sensor) ? (sensor.clockSigmaS ?? 0) : 0)));

export function alignmentOf(
  sensor: Exclude<Extract<Sensor, { sensorToBody: unknown }>, { type: 'laser-tracker' }>,
  field: string,
): { sensorToBody: Quaternion; alignmentSigma: number; alignmentWalk: number } {
  const sigma = required(
    sensor.alignmentSigmaArcsec,
    `${field}.alignmentSigmaArcsec`,
    `an attitude from ${sensor.name}`,
  );
  return {
    sensorToBody: quat.normalise(sensor.sensorToBody),
    alignmentSigma: sigma * ARCSEC,
    alignmentWalk: (sensor.alignmentWalkArcsecPerRootS ?? 0) * ARCSEC,
  };
}

/** Adds the configured cycle of its alignment to a sensor's model. */
export function withCycle(data: SensorData): SensorData {
  const { sensor, model } = data;
  if (!model || !('alignmentCycle' in sensor) || !sensor.alignmentCycle) return data;
  const { periodS, sigmaArcsec, walkArcsecPerRootS = 0 } = sensor.alignmentCycle;
  const cycle = { periodS, sigmas: sigmaArcsec.map((sigma) => sigma * ARCSEC), walk: walkArcsecPerRootS * ARCSEC };
  return { ...data, model: () => withAlignmentCycle(model(), cycle) };
}
