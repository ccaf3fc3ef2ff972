// Which method of reconstruction runs, and on which sensors.
import { SENSOR_ROLES, SINGLE_FRAME_METHODS } from '@alidade/api';
import type { JobInput, pointingReconstruct, Sensor } from '@alidade/api';
import { errorInField, quote } from '@alidade/errors';

export type ReconstructInput = JobInput<typeof pointingReconstruct>;
export type Method = NonNullable<ReconstructInput['method']>;
type SensorType = Sensor['type'];

const typesThatGive = (...roles: (typeof SENSOR_ROLES)[SensorType][]): SensorType[] =>
  (Object.keys(SENSOR_ROLES) as SensorType[]).filter((type) => roles.includes(SENSOR_ROLES[type]));

/** It needs one sensor from each list, and takes the further types too if they are there. */
function typesOf(method: Method, { herschel }: ReconstructInput): { needs: SensorType[][]; further: SensorType[] } {
  if (method === 'onboard') return { needs: [typesThatGive('onboard')], further: [] };
  if (method === 'herschel')
    return { needs: [['star-camera'], typesThatGive('gyro')], further: herschel?.debug ? ['star-tracker'] : [] };
  if (method === 'batch')
    return {
      needs: [typesThatGive('attitude', 'direction'), typesThatGive('gyro')],
      further: typesThatGive('centroids'),
    };
  if (method === 'simpson') return { needs: [['sun-sensor'], ['magnetometer']], further: typesThatGive('gyro') };
  if (SINGLE_FRAME_METHODS.some((each) => each === method)) return { needs: [typesThatGive('direction')], further: [] };
  return { needs: [typesThatGive('attitude', 'direction')], further: typesThatGive('gyro', 'centroids') };
}

export function defaultMethod(sensors: readonly Sensor[]): Method {
  const has = (types: SensorType[]): boolean => sensors.some(({ type }) => types.includes(type));
  return has(typesThatGive('attitude', 'direction')) || !has(typesThatGive('onboard')) ? 'smoother' : 'onboard';
}

/** Refuses a method that lacks its sensors, and options that it would ignore. */
export function chooseSensors(configured: readonly Sensor[], input: ReconstructInput): (sensor: Sensor) => boolean {
  input.sensors?.forEach((name, i) => {
    if (!configured.some((sensor) => sensor.name === name))
      throw errorInField(`input.sensors[${i}]`, `no sensor is called ${quote(name)}`);
  });
  const allowed = configured.filter(({ name }) => input.sensors?.includes(name) ?? true);
  const method = input.method ?? defaultMethod(allowed);
  const { needs, further } = typesOf(method, input);
  const lacking = needs.find((types) => !allowed.some(({ type }) => types.includes(type)));
  if (lacking) {
    throw errorInField(
      input.sensors ? 'input.sensors' : 'sensors',
      `the method ${method} needs a sensor of the type ${lacking.join(' or ')}, and none is ${input.sensors ? 'named' : 'configured'}`,
      'missing-configuration',
    );
  }
  const chosen = allowed.filter(({ type }) => [...needs.flat(), ...further].includes(type));
  const cyclic = chosen.find((sensor) => sensor.type === 'star-camera' && sensor.alignmentCycle);
  if (cyclic && method === 'herschel')
    throw errorInField('input.method', `herschel holds alignments fixed, and that of ${cyclic.name} has a cycle`);
  if (input.warmStart && method === 'onboard')
    throw errorInField('input.warmStart', 'it is not for the method onboard');
  if (input.excludeGyro && !chosen.some(({ type }) => SENSOR_ROLES[type] === 'gyro'))
    throw errorInField('input.excludeGyro', 'no gyro is in use');
  return (sensor) => chosen.includes(sensor);
}
