// For the jobs that look at one sensor or a few, under one configuration.
import type { Sensor } from '@alidade/api';
import { formatUtc, intersection } from '@alidade/astro';
import { AlidadeError, errorInField, quote } from '@alidade/errors';
import type { TaskContext } from '@alidade/platform/compute';
import { sampledSpan } from './sensor-data.ts';
import type { SensorData } from './sensor-data.ts';
import { loadTelemetry, noData, openTelemetry } from './stored-telemetry.ts';
import type { StoredTelemetry } from './stored-telemetry.ts';
import type { Surroundings } from './surroundings.ts';

export type OneSensorJob = Parameters<typeof loadTelemetry>[0] & { readonly input: { readonly sensor?: string } };

/** All versions of the sensor that is asked for, or else of the only one of these types. */
export function chooseOne(configured: readonly Sensor[], types: readonly Sensor['type'][], asked?: string): Sensor[] {
  const chosen = configured.filter(({ type, name }) => types.includes(type) && name === (asked ?? name));
  const [names, kind] = [[...new Set(chosen.map(({ name }) => name))], `sensor of the type ${types.join(' or ')}`];
  if (names.length > 1) throw errorInField('input.sensor', `say which sensor is meant: ${names.join(', ')}`);
  if (names.length === 1) return chosen;
  if (asked !== undefined) throw errorInField('input.sensor', `no ${kind} is called ${quote(asked)}`);
  throw errorInField('sensors', `no ${kind} is configured`, 'missing-configuration');
}

/** Without the margin that a reconstruction takes. */
export async function loadExactSpan(...asked: Parameters<typeof loadTelemetry>): Promise<StoredTelemetry> {
  const telemetry = await loadTelemetry(...asked);
  return { ...telemetry, sensors: telemetry.sensors.map((era) => ({ ...era, ...intersection(era, telemetry.span) })) };
}

export const loadOneSensor = (job: OneSensorJob, types: readonly Sensor['type'][]): Promise<StoredTelemetry> =>
  loadExactSpan(job, (configured) => {
    const chosen = chooseOne(configured, types, job.input.sensor);
    return (sensor) => chosen.includes(sensor);
  });

export function openOneEra(
  telemetry: StoredTelemetry,
  context: TaskContext,
): { data: SensorData[]; surroundings: Surroundings } {
  const { eras, surroundings } = openTelemetry(telemetry, context, 'measured');
  const filled = eras.filter((data) => data.some(({ samples }) => samples.valid.includes(1)));
  if (filled.length === 0) throw noData(telemetry, eras.flat(), context.sky);
  if (filled.length === 1) return { data: filled[0], surroundings };
  const change = formatUtc(sampledSpan(filled[1]).start, context.sky.leapSeconds);
  throw new AlidadeError(
    'invalid-input',
    `a sensor's configuration or a gyro's calibration changes at ${change}: give a span on one side`,
  );
}

export function openOneSensor(
  telemetry: StoredTelemetry,
  context: TaskContext,
): { data: SensorData; surroundings: Surroundings } {
  const { data, surroundings } = openOneEra(telemetry, context);
  return { data: data[0], surroundings };
}
