import type { SensorOfType } from '@alidade/api';
import { directionSensor, sunFromAngles, sunFromCells, sunFromVector } from '@alidade/attitude';
import type { AttitudeSensor } from '@alidade/attitude';
import { required } from '@alidade/errors';
import type { SensorSamples } from '@alidade/inputs';
import { ARCSEC, DEGREE, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { alignmentOf, validVectors } from './sensor-data.ts';
import type { SensorData } from './sensor-data.ts';
import type { Surroundings } from './surroundings.ts';

type SunSensor = SensorOfType<'sun-sensor'>;

const RADIANS_PER = { rad: 1, deg: DEGREE, arcsec: ARCSEC };

function directionOf({ angles, cells, litAbove = 0 }: SunSensor, values: Float64Array): Vec3 | undefined {
  if (angles) return sunFromAngles(values[0] * RADIANS_PER[angles.unit], values[1] * RADIANS_PER[angles.unit]);
  if (!cells) return sunFromVector(vec3.at(values));
  const all = cells.map(({ normal, fullScale }, i) => ({ normal: vec3.unit(normal), cosine: values[i] / fullScale }));
  return sunFromCells(all.filter(({ cosine }) => cosine > litAbove));
}

function isInField({ fieldHalfWidthDeg }: SunSensor, [x, y, z]: Vec3): boolean {
  const widest = Math.atan2(Math.max(Math.abs(x), Math.abs(y)), z);
  return fieldHalfWidthDeg === undefined || widest < fieldHalfWidthDeg * DEGREE;
}

/** Samples become invalid without an orbit, in any shadow of the Earth, and where they give no direction in the field of view. */
export function readSunSensor(
  sensor: SunSensor,
  field: string,
  raw: SensorSamples,
  surroundings: Surroundings,
): SensorData {
  const { name } = sensor;
  const { covered, sun, sunlit, eclipses, warnings } = surroundings.referencesFor(raw, name);
  const width = raw.values.length / raw.times.length;
  const measured = new Float64Array(3 * raw.times.length);
  let inShadow = 0;
  const valid = raw.valid.map((isValid, i) => {
    const direction = isValid && covered[i] && directionOf(sensor, raw.values.subarray(i * width, (i + 1) * width));
    if (!direction || !isInField(sensor, direction)) return 0;
    measured.set(direction, 3 * i);
    if (sunlit[i] === 1) return 1;
    if (sunlit[i] === 0) inShadow++;
    return 0;
  });
  if (inShadow > 0)
    warnings.push(
      `${inShadow} samples of ${name} give a direction while the orbit is in the Earth's umbra, and are not used: check its validWhen, the orbit and the clock`,
    );

  const model = (): AttitudeSensor =>
    directionSensor({
      name,
      times: raw.times.filter((_, i) => valid[i]),
      measured: validVectors(measured, valid),
      reference: validVectors(sun, valid),
      noise: required(sensor.noiseArcsec, `${field}.noiseArcsec`, `an attitude from ${name}`) * ARCSEC,
      ...alignmentOf(sensor, field),
      timeSigma: 0,
    });
  return { sensor, field, samples: { ...raw, valid }, model, eclipses, warnings };
}
