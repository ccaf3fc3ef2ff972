// From a sensor's configuration and samples to what the filter takes: SI units, and one quaternion convention.
import type { Sensor, SensorOfType } from '@alidade/api';
import { EME2000_TO_GCRF } from '@alidade/astro';
import { directionSensor, quaternionTracker } from '@alidade/attitude';
import type { AttitudeSensor } from '@alidade/attitude';
import { required } from '@alidade/errors';
import type { SensorSamples } from '@alidade/inputs';
import { ARCSEC, quat, vec3 } from '@alidade/math';
import { readStars } from './camera-stars.ts';
import { readRateGyro } from './gyros.ts';
import { readMagnetometer } from './magnetometer.ts';
import { alignmentOf, validOnly } from './sensor-data.ts';
import type { SensorData } from './sensor-data.ts';
import { readSunSensor } from './sun-sensor.ts';
import type { Surroundings } from './surroundings.ts';

export function sensorData(
  sensor: Sensor,
  field: string,
  raw: SensorSamples,
  surroundings: Surroundings,
  starNoise: 'measured' | 'configured',
): SensorData {
  switch (sensor.type) {
    case 'gyro':
    case 'star-imager':
    case 'laser-tracker':
      return { sensor, field, samples: raw };
    case 'rate-gyro':
      return readRateGyro(sensor, field, raw);
    case 'magnetometer':
      return readMagnetometer(sensor, field, raw, surroundings);
    case 'sun-sensor':
      return readSunSensor(sensor, field, raw, surroundings);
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

/** A quaternion further than this from unit length is a fill value or garbage, not a rounded rotation. */
const NORM_TOLERANCE = 0.01;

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
