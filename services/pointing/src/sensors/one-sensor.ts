// For the jobs that look at one sensor, under one configuration.
import type { Sensor } from '@alidade/api';
import { formatUtc, intersection } from '@alidade/astro';
import { AlidadeError, errorInField, quote } from '@alidade/errors';
import type { TaskContext } from '@alidade/platform/compute';
import type { SensorData } from './sensor-data.ts';
import { loadTelemetry, noData, openTelemetry } from './stored-telemetry.ts';
import type { StoredTelemetry } from './stored-telemetry.ts';
import type { Surroundings } from './surroundings.ts';

function choose(
  configured: readonly Sensor[],
  types: readonly Sensor['type'][],
  asked?: string,
): (sensor: Sensor) => boolean {
  const chosen = configured.filter(({ type, name }) => types.includes(type) && name === (asked ?? name));
  const [names, kind] = [[...new Set(chosen.map(({ name }) => name))], `sensor of the type ${types.join(' or ')}`];
  if (names.length > 1) throw errorInField('input.sensor', `say which sensor is meant: ${names.join(', ')}`);
  if (names.length === 1) return (sensor) => chosen.includes(sensor);
  if (asked !== undefined) throw errorInField('input.sensor', `no ${kind} is called ${quote(asked)}`);
  throw errorInField('sensors', `no ${kind} is configured`, 'missing-configuration');
}

/** The sensor that the job's input names, or else the only one of these types. */
export async function loadOneSensor(
  job: Parameters<typeof loadTelemetry>[0] & { readonly input: { readonly sensor?: string } },
  types: readonly Sensor['type'][],
): Promise<StoredTelemetry> {
  const telemetry = await loadTelemetry(job, (configured) => choose(configured, types, job.input.sensor));
  return { ...telemetry, sensors: telemetry.sensors.map((era) => ({ ...era, ...intersection(era, telemetry.span) })) };
}

export function openOneSensor(
  telemetry: StoredTelemetry,
  context: TaskContext,
): { data: SensorData; surroundings: Surroundings } {
  const { eras, surroundings } = openTelemetry(telemetry, context, 'measured');
  const filled = eras.flat().filter(({ samples }) => samples.valid.includes(1));
  if (filled.length === 0) throw noData(telemetry, eras.flat(), context.sky);
  if (filled.length === 1) return { data: filled[0], surroundings };
  const change = formatUtc(filled[1].samples.times[0], context.sky.leapSeconds);
  throw new AlidadeError('invalid-input', `the sensor's configuration changes at ${change}: give a span on one side`);
}
