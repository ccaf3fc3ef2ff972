// From a sensor's configuration and samples to what the filter takes: SI units, and one quaternion convention.
import type { Sensor, SensorOfType } from '@alidade/api';
import { EME2000_TO_GCRF } from '@alidade/astro';
import { directionSensor, quaternionTracker, spansSpace, withoutAxis } from '@alidade/attitude';
import type { AttitudeSensor, Gyro } from '@alidade/attitude';
import { errorInField, required } from '@alidade/errors';
import { selectSamples } from '@alidade/inputs';
import type { SensorSamples } from '@alidade/inputs';
import { ARCSEC, quat, vec3 } from '@alidade/math';
import type { Quaternion } from '@alidade/math';
import { readStars } from './camera-stars.ts';
import type { CameraStars } from './camera-stars.ts';
import type { Surroundings } from './surroundings.ts';

/** What each type of sensor gives, which decides the methods that use it. */
export const SENSOR_ROLES: Record<Sensor['type'], 'attitude' | 'direction' | 'gyro' | 'onboard'> = {
  'star-tracker': 'attitude',
  'star-camera': 'direction',
  gyro: 'gyro',
  'onboard-attitude': 'onboard',
};

export interface SensorData {
  readonly sensor: Sensor;
  /** Its place in the configuration, for messages. */
  readonly field: string;
  readonly samples: SensorSamples;
  /** For the roles `attitude` and `direction`. It throws if the configuration lacks a value that the model needs. */
  readonly model?: () => AttitudeSensor;
  readonly stars?: CameraStars;
  readonly warnings?: readonly string[];
}

export function sensorData(
  sensor: Sensor,
  field: string,
  raw: SensorSamples,
  surroundings: Surroundings,
  starNoise: 'measured' | 'configured',
): SensorData {
  switch (sensor.type) {
    case 'gyro':
      return { sensor, field, samples: raw };
    case 'onboard-attitude':
      return { sensor, field, samples: toIcrf(sensor, raw) };
    case 'star-tracker': {
      const samples = toIcrf(sensor, raw);
      return { sensor, field, samples, model: () => trackerModel(sensor, field, samples) };
    }
    case 'star-camera': {
      const { stars, samples, warnings } = readStars(sensor, field, raw, surroundings, starNoise);
      const model = (): AttitudeSensor =>
        directionSensor({
          ...stars,
          ...alignmentOf(sensor, field),
          name: sensor.name,
          timeSigma: sensor.timeSigmaS ?? 0,
        });
      return { sensor, field, samples, stars, warnings, model };
    }
  }
}

/** The times of all sensors' samples that cannot be used, ascending. */
export const unusableTimes = (data: readonly SensorData[]): BigInt64Array =>
  BigInt64Array.from(data.flatMap(({ samples }) => [...samples.times.filter((_, i) => !samples.valid[i])])).sort();

function alignmentOf(
  sensor: SensorOfType<'star-tracker' | 'star-camera'>,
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

/** A quaternion further than this from unit length is a fill value or garbage, not a rounded rotation. */
const NORM_TOLERANCE = 0.01;

export const validOnly = (samples: SensorSamples): SensorSamples =>
  selectSamples(
    samples,
    [...samples.valid.keys()].filter((i) => samples.valid[i]),
  );

/** Makes the values unit quaternions into ICRF. Those that are none become invalid, and every invalid one NaN. */
function toIcrf(
  { frame, direction }: SensorOfType<'star-tracker' | 'onboard-attitude'>,
  samples: SensorSamples,
): SensorSamples {
  const frameToIcrf = frame === 'EME2000' ? quat.fromMatrix(EME2000_TO_GCRF) : quat.IDENTITY;
  const values = new Float64Array(samples.values.length).fill(NaN);
  const valid = samples.valid.map((isValid, i) => {
    const q = quat.at(samples.values, 4 * i);
    if (!isValid || Math.abs(quat.norm(q) - 1) > NORM_TOLERANCE) return 0;
    values.set(quat.multiply(frameToIcrf, quat.normalise(direction === 'to-inertial' ? q : quat.conjugate(q))), 4 * i);
    return 1;
  });
  return { ...samples, values, valid };
}

/** `field` is the sensor's place in the configuration, and the samples have been through `toIcrf`. */
function trackerModel(sensor: SensorOfType<'star-tracker'>, field: string, samples: SensorSamples): AttitudeSensor {
  const { times, values } = validOnly(samples);
  const purpose = `the filter, for ${sensor.name},`;
  return quaternionTracker({
    name: sensor.name,
    times,
    quaternions: values,
    noise: vec3.scale(required(sensor.noiseArcsec, `${field}.noiseArcsec`, purpose), ARCSEC),
    ...alignmentOf(sensor, field),
  });
}

/** The gyro among the sensors, if there is one, without the axis that the job's input excludes. */
export function gyroOf(data: readonly SensorData[], excluded = 0): Gyro | undefined {
  const gyro = data
    .flatMap(({ sensor, field, samples }) => (sensor.type === 'gyro' ? [gyroModel(sensor, field, samples)] : []))
    .at(0);
  if (!gyro || excluded === 0) return gyro;
  if (excluded > gyro.axes.length)
    throw errorInField('input.excludeGyro', `the gyro has only ${gyro.axes.length} axes`);
  const rest = withoutAxis(gyro, excluded - 1);
  if (!spansSpace(rest.axes)) throw errorInField('input.excludeGyro', 'the other axes cannot sense every rotation');
  return rest;
}

function gyroModel(sensor: SensorOfType<'gyro'>, field: string, samples: SensorSamples): Gyro {
  const { times, values } = validOnly(samples);
  const need = (
    name:
      | 'angleRandomWalkRadPerRootS'
      | 'rateRandomWalkRadPerS1p5'
      | 'biasSigmaArcsecPerS'
      | 'axisSigmaArcsec'
      | 'scaleSigmaPpm'
      | 'timeSigmaS',
  ): number => required(sensor[name], `${field}.${name}`, `the filter, for ${sensor.name},`);
  return {
    times,
    angles: values.map((value) => value * sensor.arcsecPerUnit * ARCSEC),
    axes: sensor.axes.map(({ direction }) => vec3.unit(direction)),
    wrap: sensor.wrapArcsec === undefined ? undefined : sensor.wrapArcsec * ARCSEC,
    angleRandomWalk: need('angleRandomWalkRadPerRootS'),
    rateRandomWalk: need('rateRandomWalkRadPerS1p5'),
    readoutNoise: Math.hypot(sensor.angleNoiseRad ?? 0, ((sensor.resolutionArcsec ?? 0) * ARCSEC) / Math.sqrt(12)),
    biasSigma: need('biasSigmaArcsecPerS') * ARCSEC,
    axisSigma: need('axisSigmaArcsec') * ARCSEC,
    scaleSigma: need('scaleSigmaPpm') * 1e-6,
    timeSigma: need('timeSigmaS'),
  };
}
