// From a sensor's configuration and samples to what the filter takes: SI units, and one quaternion convention.
import type { SensorOfType } from '@alidade/api';
import { EME2000_TO_GCRF } from '@alidade/astro';
import { quaternionTracker } from '@alidade/attitude';
import type { AttitudeSensor, Gyro } from '@alidade/attitude';
import { required } from '@alidade/errors';
import { selectSamples } from '@alidade/inputs';
import type { SensorSamples } from '@alidade/inputs';
import { ARCSEC, quat, vec3 } from '@alidade/math';

/** A quaternion further than this from unit length is a fill value or garbage, not a rounded rotation. */
const NORM_TOLERANCE = 0.01;

export const validOnly = (samples: SensorSamples): SensorSamples =>
  selectSamples(
    samples,
    [...samples.valid.keys()].filter((i) => samples.valid[i]),
  );

/** Makes the values unit quaternions into ICRF. Those that are none become invalid, and every invalid one NaN. */
export function toIcrf(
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
export function trackerModel(
  sensor: SensorOfType<'star-tracker'>,
  field: string,
  samples: SensorSamples,
): AttitudeSensor {
  const { times, values } = validOnly(samples);
  const purpose = `the filter, for ${sensor.name},`;
  return quaternionTracker({
    name: sensor.name,
    times,
    quaternions: values,
    sensorToBody: quat.normalise(sensor.sensorToBody),
    noise: vec3.scale(required(sensor.noiseArcsec, `${field}.noiseArcsec`, purpose), ARCSEC),
    alignmentSigma: required(sensor.alignmentSigmaArcsec, `${field}.alignmentSigmaArcsec`, purpose) * ARCSEC,
    alignmentWalk: (sensor.alignmentWalkArcsecPerRootS ?? 0) * ARCSEC,
  });
}

export function gyroModel(sensor: SensorOfType<'gyro'>, field: string, samples: SensorSamples): Gyro {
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
