// What a schema cannot say about a spacecraft's telemetry and sensors.
import type { Sensor, SensorOfType, Spacecraft } from '@alidade/api';
import { DAY_NANOS, parseCalendar } from '@alidade/astro';
import { gyroCombination, spansSpace } from '@alidade/attitude';
import { errorInField, locate, quote } from '@alidade/errors';
import type { Clock } from '@alidade/formats';
import { checkOptics, templatesOf } from '@alidade/inputs';
import type { SampleSource } from '@alidade/inputs';
import { checkUnitLength } from '@alidade/math';
import { checkDistinct } from './distinct.ts';
import { checkImager, checkLaserTracker } from './lasers.ts';

export function checkSensors({ telemetry, gnss, sensors = [] }: Spacecraft): void {
  checkClock(telemetry?.time, 'telemetry.time');
  checkDistinct(sensors, 'sensors');
  for (const types of [['gyro', 'rate-gyro'], ['onboard-attitude'], ['laser-tracker']]) {
    if (sensors.filter((sensor) => types.includes(sensor.type)).length > 1)
      throw errorInField('sensors', `there can be only one of the type ${types.join(' or ')}`);
  }
  sensors.forEach((sensor, i) => checkSensor(sensor, `sensors[${i}]`, sensors));
  if (gnss) checkSampling(gnss, 'gnss');
}

function checkClock(clock: Clock | undefined, field: string): void {
  if (!clock) return;
  const { scale, epoch: text, date, partition } = clock;
  if (date && (scale === 'onboard' || text !== undefined))
    throw errorInField(`${field}.date`, 'it stands in place of an epoch, and the scale onboard has neither');
  if (!date && (scale === 'onboard') !== (text === undefined))
    throw errorInField(`${field}.epoch`, 'every scale needs one but onboard, which takes none');
  if (scale !== 'onboard' && partition !== undefined)
    throw errorInField(`${field}.partition`, 'only the scale onboard has partitions');
  const epoch = text === undefined ? undefined : locate(`${field}.epoch`, () => parseCalendar(text, false));
  if (epoch && epoch.nanosOfDay >= DAY_NANOS) throw errorInField(`${field}.epoch`, 'it cannot lie in a leap second');
  clock.fields.forEach(({ unit, countsPerSecond }, i) => {
    if ((unit === undefined) === (countsPerSecond === undefined))
      throw errorInField(`${field}.fields[${i}]`, 'give either unit or countsPerSecond');
  });
}

function checkSampling(sensor: SampleSource, field: string): void {
  checkClock(sensor.time, `${field}.time`);
  sensor.validWhen?.forEach(({ operator = '==', value }, i) => {
    if (typeof value === 'string' && operator !== '==' && operator !== '!=')
      throw errorInField(`${field}.validWhen[${i}].value`, `${operator} needs a number, written without quotes`);
  });
  const parameters = templatesOf(sensor);
  if (new Set(parameters).size < parameters.length)
    throw errorInField(field, 'it reads one parameter for two different things');
  if ((sensor.samplesPerPacket ?? 1) > 1) {
    if (sensor.sampleIntervalS === undefined)
      throw errorInField(`${field}.sampleIntervalS`, 'it is required when a packet holds several samples');
    const same = parameters.find((name) => !name.includes('{k}'));
    if (same !== undefined)
      throw errorInField(
        field,
        `with several samples in a packet, ${quote(same)} needs {k} where the sample's number goes`,
      );
  }
}

function checkCamera(camera: SensorOfType<'star-camera'>, field: string): void {
  for (const [key, name] of camera.slots > 1 ? Object.entries(camera.star) : []) {
    if (!name.includes('{i}'))
      throw errorInField(`${field}.star.${key}`, `${quote(name)} needs {i} where the slot's number goes`);
  }
  if ((camera.mmPerUnit === undefined) === (camera.onboard === undefined))
    throw errorInField(field, 'give either mmPerUnit, for raw centroids, or onboard, for corrected unit vectors');
  checkOptics(camera, field);
  if (camera.onboard) checkOptics(camera.onboard, `${field}.onboard`);
}

function checkSunSensor({ angles, vector, cells, litAbove }: SensorOfType<'sun-sensor'>, field: string): void {
  if ([angles, vector, cells].filter(Boolean).length !== 1)
    throw errorInField(field, 'give exactly one of angles, vector and cells');
  if ((cells === undefined) !== (litAbove === undefined))
    throw errorInField(`${field}.litAbove`, cells ? 'it is required with cells' : 'it is only for cells');
  cells?.forEach(({ normal }, i) => checkUnitLength(normal, `${field}.cells[${i}].normal`));
  if (cells && !spansSpace(cells.map(({ normal }) => normal)))
    throw errorInField(`${field}.cells`, 'their normals lie in one plane, so they cannot give a direction');
}

function checkSensor(sensor: Sensor, field: string, all: readonly Sensor[]): void {
  if (sensor.type === 'star-imager') checkImager(sensor, field);
  if (sensor.type === 'laser-tracker') checkLaserTracker(sensor, field, all);
  if ('alignmentCycle' in sensor && sensor.alignmentSigmaArcsec === 0 && !sensor.alignmentWalkArcsecPerRootS)
    throw errorInField(`${field}.alignmentCycle`, 'a sensor that defines the body frame cannot move in it');
  if (sensor.type === 'star-camera') checkCamera(sensor, field);
  if (sensor.type === 'sun-sensor') checkSunSensor(sensor, field);
  checkSampling(sensor, field);
  if ('sensorToBody' in sensor) checkUnitLength(sensor.sensorToBody, `${field}.sensorToBody`);
  if (!('axes' in sensor)) return;
  sensor.axes.forEach(({ direction }, i) => checkUnitLength(direction, `${field}.axes[${i}].direction`));
  if (sensor.axes.length >= 3)
    locate(`${field}.axes`, () => gyroCombination(sensor.axes.map(({ direction }) => direction)));
}
