import { pointingCalibrateGyro } from '@alidade/api';
import type { JobResult, Sensor } from '@alidade/api';
import { fitGyro } from '@alidade/attitude';
import type { GyroFit } from '@alidade/attitude';
import { AlidadeError, errorInField } from '@alidade/errors';
import { templatesOf } from '@alidade/inputs';
import { ARCSEC, diagonalise, mat3, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { defineJob, shortList } from '@alidade/platform/compute';
import { MANY_REJECTED } from '../reconstruction/method-run.ts';
import { isGyro } from '../sensors/gyros.ts';
import { loadExactSpan } from '../sensors/one-sensor.ts';
import type { SensorData } from '../sensors/sensor-data.ts';
import { noData } from '../sensors/stored-telemetry.ts';
import { withEntry } from './calibrations.ts';
import { bearsOnAttitude, openFilterSensors } from './filter-sensors.ts';

const [NOISY, UNLIKELY_SIGMAS] = [1.3, 4];

function needsGyro(configured: readonly Sensor[]): typeof bearsOnAttitude {
  if (configured.some(isGyro)) return bearsOnAttitude;
  throw errorInField('sensors', 'no sensor of the type gyro or rate-gyro is configured', 'missing-configuration');
}

/** The fit starts from the axes that are in force, and doubts them by the prior. */
function doubted(data: SensorData, priorPpm: number): SensorData {
  if (!isGyro(data.sensor)) return data;
  return { ...data, sensor: { ...data.sensor, scaleSigmaPpm: priorPpm, axisSigmaArcsec: (priorPpm * 1e-6) / ARCSEC } };
}

function describeAxis(
  { vector, covariance }: GyroFit['senses'][number],
  configured: Vec3,
): Omit<JobResult<typeof pointingCalibrateGyro>['axes'][number], 'parameter'> {
  const along = vec3.unit(vector);
  const flatten = Float64Array.from(mat3.IDENTITY, (one, k) => one - along[k % 3] * along[Math.floor(k / 3)]);
  const tilts = Float64Array.from(mat3.product(flatten, covariance, flatten));
  diagonalise(tilts, new Float64Array(9), 3);
  const sine = vec3.cross(vec3.unit(configured), along);
  const angle = vec3.angle(configured, along);
  return {
    scalePpm: (vec3.norm(vector) - 1) * 1e6,
    scaleSigmaPpm: Math.sqrt(vec3.dot(along, mat3.apply(covariance, along))) * 1e6,
    misalignmentArcsec: vec3.scale(sine, (angle > 0 ? angle / Math.sin(angle) : 1) / ARCSEC),
    misalignmentSigmaArcsec: Math.sqrt(Math.max(tilts[0], tilts[4], tilts[8])) / ARCSEC,
  };
}

export const calibrateGyro = defineJob(pointingCalibrateGyro, {
  load: async (job) => ({
    job: job.id,
    priorPpm: job.input.priorSigmaPpm,
    telemetry: await loadExactSpan(job, needsGyro),
  }),

  compute({ job, priorPpm, telemetry }, context) {
    const { data, sensors, gyro, surroundings, warnings } = openFilterSensors(telemetry, context, (each) =>
      doubted(each, priorPpm),
    );
    const sensor = data.map((each) => each.sensor).find(isGyro);
    if (sensor && !gyro)
      throw new AlidadeError('invalid-input', `the axes of ${sensor.name} cannot sense every rotation`);
    if (!sensor || !gyro || gyro.times.length < 2) throw noData(telemetry, data, context.sky);
    const { senses, unobservable, report } = fitGyro(sensors, gyro, context.progress);
    if (unobservable.length === 3)
      throw new AlidadeError(
        'unobservable',
        `the rate varies too little about every axis, so the errors of ${sensor.name} cannot be told from its bias: give a span with scans or slews`,
      );

    for (const { axis } of unobservable)
      warnings.push(
        `the rate about the body axis (${axis.map((part) => part.toFixed(2)).join(', ')}) varies too little, so the response of ${sensor.name} to it is left as it was`,
      );
    if (
      senses.some(
        ({ vector }, i) => vec3.distance(vector, gyro.axes[i]) > UNLIKELY_SIGMAS * Math.sqrt(3) * priorPpm * 1e-6,
      )
    )
      warnings.push('an axis came out far beyond priorSigmaPpm, which has held it back: raise that, and run again');
    const isPoor = report.sensors.some(
      ({ normalisedRms = 0, rejected, used }) => normalisedRms > NOISY || rejected > MANY_REJECTED * (used + rejected),
    );
    if (isPoor || report.timesLost > 0)
      warnings.push(
        'even with these errors free, the filter does not fit the other sensors, so the sigmas are too small',
      );

    const parameters = templatesOf(sensor);
    const axes = senses.map((sense, i) => ({
      parameter: parameters[i],
      ...describeAxis(sense, sensor.axes[i].direction),
    }));
    const entry = {
      name: sensor.name,
      axes: senses.map(({ vector }, i) => ({ direction: vec3.unit(vector), scalePpm: axes[i].scalePpm })),
      axisSigmaArcsec: Math.max(...axes.map((axis) => axis.misalignmentSigmaArcsec)),
      scaleSigmaPpm: Math.max(...axes.map((axis) => axis.scaleSigmaPpm)),
      job,
    };
    const inForce = surroundings.calibrationAt(gyro.times[gyro.times.length - 1]);
    return {
      calibration: { ...inForce, gyros: withEntry(inForce?.gyros, entry) },
      axes,
      unobservable: unobservable.map(({ axis, share }) => ({ aboutBodyAxis: axis, shareOfPrior: share })),
      warnings: shortList(warnings),
    };
  },

  save: (_, result) => Promise.resolve(result),
});
