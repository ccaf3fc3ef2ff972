// For the jobs that look at one camera's spots. An imager's stars have no ids, so it takes the other sensors to name them.
import type { Sensor } from '@alidade/api';
import type { ImagerStarImages } from '@alidade/attitude';
import { AlidadeError } from '@alidade/errors';
import { indicesWhere } from '@alidade/math';
import type { TaskContext } from '@alidade/platform/compute';
import type { Imager } from '../lasers/imager-sightings.ts';
import { chooseOne, loadExactSpan } from '../sensors/one-sensor.ts';
import type { OneSensorJob } from '../sensors/one-sensor.ts';
import type { StoredTelemetry } from '../sensors/stored-telemetry.ts';
import type { Surroundings } from '../sensors/surroundings.ts';
import { bearsOnAttitude, openFilterSensors } from './filter-sensors.ts';

export interface SpotSensor extends Pick<Sensor, 'name' | 'type'> {
  readonly telemetry: StoredTelemetry;
}

/** The sensor that the job's input names, or else the only one of these types. */
export async function loadSpotSensor(job: OneSensorJob, types: readonly Sensor['type'][]): Promise<SpotSensor> {
  let chosen: Sensor[] = [];
  const telemetry = await loadExactSpan(job, (configured) => {
    chosen = chooseOne(configured, types, job.input.sensor);
    return chosen[0].type === 'star-imager' ? bearsOnAttitude : (sensor) => chosen.includes(sensor);
  });
  return { name: chosen[0].name, type: chosen[0].type, telemetry };
}

/** Passes that are `biased` count too: a distortion, or a star's own noise, is what may have made them so. */
export function openImager(
  { name, telemetry }: SpotSensor,
  context: TaskContext,
): { imager: Imager; stars: ImagerStarImages & { ids: Float64Array }; surroundings: Surroundings; warnings: string[] } {
  const { imagers, surroundings, warnings } = openFilterSensors(telemetry, context);
  const found = [...imagers.values()].find(({ imager }) => imager.name === name);
  const ids = new Float64Array(found?.times.length ?? 0).fill(NaN);
  for (const { verdict, id = NaN, members } of found?.identification.passes ?? [])
    if (verdict === 'used' || verdict === 'biased') for (const member of members) ids[member] = id;
  const named = indicesWhere(ids, (i) => !Number.isNaN(ids[i]));
  if (!found || named.length === 0)
    throw new AlidadeError(
      'no-data',
      [`no star of ${name} could be identified, which takes another sensor's attitude`, ...warnings].join('; '),
    );

  const { imager, times, identification } = found;
  const select = (values: Float64Array, width: number): Float64Array =>
    new Float64Array(width * named.length).map((_, k) => values[width * named[Math.floor(k / width)] + (k % width)]);
  const stars = {
    times: BigInt64Array.from(named, (i) => times[i]),
    ids: select(ids, 1),
    tangents: select(identification.tangents, 2),
    reference: select(identification.reference, 3),
  };
  const unnamed = times.length - named.length;
  const doubts =
    unnamed > named.length / 4
      ? [`${unnamed} of the ${times.length} centroids of ${name} could not be identified, and are not used`]
      : [];
  return { imager, stars, surroundings, warnings: [...surroundings.warnings, ...doubts] };
}
