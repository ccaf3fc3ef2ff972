// Gyros that send angles and gyros that send rates, as the one kind that the methods take.
import type { GyroCalibration, Sensor, SensorOfType } from '@alidade/api';
import { spansSpace, sumRates, withoutAxis } from '@alidade/attitude';
import type { Gyro } from '@alidade/attitude';
import { errorInField, required } from '@alidade/errors';
import type { SensorSamples } from '@alidade/inputs';
import { ARCSEC, DEGREE, vec3 } from '@alidade/math';
import { validOnly } from './sensor-data.ts';
import type { SensorData } from './sensor-data.ts';

export type GyroSensor = SensorOfType<'gyro' | 'rate-gyro'> & { readonly calibratedAxes?: GyroCalibration['axes'] };

export const isGyro = (sensor: Sensor): sensor is GyroSensor => sensor.type === 'gyro' || sensor.type === 'rate-gyro';

const RAD_PER_S = { 'rad/s': 1, 'deg/s': DEGREE, 'deg/h': DEGREE / 3600, 'arcsec/s': ARCSEC };
/** In rad/s. A faster one is a fill value, and would swamp the digits of every later angle. */
const FASTEST = 100;

function summed(sensor: SensorOfType<'rate-gyro'>, samples: SensorSamples): ReturnType<typeof sumRates> {
  const { times, values } = validOnly(samples);
  return sumRates(
    times,
    values.map((value) => value * RAD_PER_S[sensor.unit]),
    sensor.sampling,
  );
}

export function readRateGyro(sensor: SensorOfType<'rate-gyro'>, field: string, raw: SensorSamples): SensorData {
  const width = sensor.axes.length;
  const isPossible = (value: number): boolean => Math.abs(value * RAD_PER_S[sensor.unit]) < FASTEST;
  const valid = raw.valid.map((isValid, i) =>
    raw.values.subarray(i * width, (i + 1) * width).every(isPossible) ? isValid : 0,
  );
  const samples = { ...raw, valid };
  const { bridged } = summed(sensor, samples);
  const warning = `${bridged} missing samples of ${sensor.name} are interpolated, and the sigmas leave out the error of that`;
  return { sensor, field, samples, warnings: bridged > 0 ? [warning] : [] };
}

function readingsOf(
  sensor: GyroSensor,
  samples: SensorSamples,
): Pick<Gyro, 'times' | 'angles' | 'wrap' | 'readoutNoise'> {
  const { times, values } = validOnly(samples);
  if (sensor.type === 'rate-gyro') return { times, angles: summed(sensor, samples).angles, readoutNoise: 0 };
  const angles = values.slice();
  for (let i = 0, unit = sensor.arcsecPerUnit * ARCSEC; i < angles.length; i++) angles[i] *= unit;
  return {
    times,
    angles,
    wrap: sensor.wrapArcsec === undefined ? undefined : sensor.wrapArcsec * ARCSEC,
    readoutNoise: Math.hypot(sensor.angleNoiseRad ?? 0, ((sensor.resolutionArcsec ?? 0) * ARCSEC) / Math.sqrt(12)),
  };
}

/** One model for each gyro's data, so that it is examined once. */
const models = new WeakMap<SensorData, Gyro>();

/** The gyro among the sensors, if there is one, without the axis that the job's input excludes. */
export function gyroOf(data: readonly SensorData[], excluded = 0): Gyro | undefined {
  const found = data.find(({ sensor }) => isGyro(sensor));
  if (!found || !isGyro(found.sensor)) return undefined;
  const gyro = models.get(found) ?? gyroModel(found.sensor, found.field, found.samples);
  models.set(found, gyro);
  if (excluded === 0) return gyro;
  if (excluded > gyro.axes.length)
    throw errorInField('input.excludeGyro', `the gyro has only ${gyro.axes.length} axes`);
  const rest = withoutAxis(gyro, excluded - 1);
  if (!spansSpace(rest.axes)) throw errorInField('input.excludeGyro', 'the other axes cannot sense every rotation');
  return rest;
}

function gyroModel(sensor: GyroSensor, field: string, samples: SensorSamples): Gyro {
  const need = (
    name:
      | 'angleRandomWalkRadPerRootS'
      | 'rateRandomWalkRadPerS1p5'
      | 'biasSigmaArcsecPerS'
      | 'axisSigmaArcsec'
      | 'scaleSigmaPpm'
      | 'timeSigmaS',
  ): number => required(sensor[name], `${field}.${name}`, `using ${sensor.name}`);
  return {
    ...readingsOf(sensor, samples),
    axes:
      sensor.calibratedAxes?.map(({ direction, scalePpm }) => vec3.scale(vec3.unit(direction), 1 + scalePpm * 1e-6)) ??
      sensor.axes.map(({ direction }) => vec3.unit(direction)),
    angleRandomWalk: need('angleRandomWalkRadPerRootS'),
    rateRandomWalk: need('rateRandomWalkRadPerS1p5'),
    biasSigma: need('biasSigmaArcsecPerS') * ARCSEC,
    axisSigma: need('axisSigmaArcsec') * ARCSEC,
    scaleSigma: need('scaleSigmaPpm') * 1e-6,
    timeSigma: need('timeSigmaS'),
  };
}
