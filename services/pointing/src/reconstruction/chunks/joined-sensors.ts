// The sensors' summaries for a product that was made in chunks.
import type { Sensor, SensorSummary } from '@alidade/api';
import type { Sky } from '@alidade/astro';
import { BIAS, LATENESS, stateKey } from '@alidade/attitude';
import type { JoinedStates, StateEstimates } from '@alidade/attitude';
import { matrix } from '@alidade/math';
import { isGyro } from '../../sensors/gyros.ts';
import { describeGyroStates, describeStates } from '../state-report.ts';
import type { SolvedChunk } from './fan-out.ts';

const RMS_FIELDS = ['normalisedRms', 'parityNoiseRatio', 'noiseArcsec', 'measuredNoiseArcsec'] as const;

/** Adds records of counts, field by field. */
export function addCounts<Counts extends Record<string, number>>(
  list: readonly (Counts | undefined)[],
): Counts | undefined {
  const sums: Record<string, number> = {};
  for (const [name, count] of list.flatMap((counts) => Object.entries(counts ?? {})))
    sums[name] = (sums[name] ?? 0) + count;
  return list.some(Boolean) ? (sums as Counts) : undefined;
}

function mergeFindings(parts: readonly SensorSummary[]): Omit<SensorSummary, 'name' | 'type'> {
  const total = (field: 'samples' | 'invalid' | 'rejected' | 'passes'): number | undefined =>
    parts.some((part) => part[field] !== undefined)
      ? parts.reduce((sum, part) => sum + (part[field] ?? 0), 0)
      : undefined;
  const means = RMS_FIELDS.map((field) => {
    const known = parts.filter((part) => part[field] !== undefined && part.samples > 0);
    const weighted = (power: number): number =>
      known.reduce((sum, part) => sum + part.samples * (part[field] ?? 0) ** power, 0);
    return [field, known.length > 0 ? Math.sqrt(weighted(2) / weighted(0)) : undefined] as const;
  });
  const faults = new Map(parts.flatMap((part) => part.faults ?? []).map((fault) => [JSON.stringify(fault), fault]));
  return {
    samples: total('samples') ?? 0,
    invalid: total('invalid') ?? 0,
    rejected: total('rejected'),
    passes: total('passes'),
    ...Object.fromEntries(means),
    stars: addCounts(parts.map(({ stars }) => stars)),
    sightings: addCounts(parts.map(({ sightings }) => sightings)),
    centroids: addCounts(parts.map(({ centroids }) => centroids)),
    faults: parts.some((part) => part.faults) ? [...faults.values()] : undefined,
  };
}

function estimatesOf(
  { keys, values, covariance }: JoinedStates,
  wanted: readonly string[],
): StateEstimates | undefined {
  const places = wanted.map((key) => keys.indexOf(key));
  if (places.length === 0 || places.includes(-1)) return undefined;
  return { values: places.map((i) => values[i]), sigmas: places.map((i) => Math.sqrt(matrix.get(covariance, i, i))) };
}

/** `last` are the states at the end of the chunks, which are those of one era. */
export function joinSensors(
  sensors: readonly Sensor[],
  chunks: readonly SolvedChunk[],
  last: JoinedStates | undefined,
  sky: Sky,
): SensorSummary[] {
  const layouts = chunks.flatMap(({ layout, links }) => (layout && links ? [layout] : []));
  const statesOf = (sensor: Sensor): Partial<SensorSummary> => {
    if (!last) return {};
    if (isGyro(sensor)) {
      const errors = layouts.findLast(({ core }) => core.length > BIAS)?.core.slice(BIAS) ?? [];
      return describeGyroStates(estimatesOf(last, errors.slice(0, 3)), estimatesOf(last, errors.slice(LATENESS)));
    }
    const { states = [] } = layouts.flatMap((layout) => layout.sensors).find(({ name }) => name === sensor.name) ?? {};
    const estimates = estimatesOf(
      last,
      states.map((_, k) => stateKey(sensor.name, k)),
    );
    return estimates
      ? describeStates(sensor, states, estimates, chunks.find(({ links }) => links)?.links?.start.time, sky)
      : {};
  };
  if (chunks.every((chunk) => chunk.sensors.length === 0)) return [];
  return sensors.map((sensor) => ({
    name: sensor.name,
    type: sensor.type,
    ...mergeFindings(chunks.flatMap((chunk) => chunk.sensors.filter(({ name }) => name === sensor.name))),
    ...statesOf(sensor),
  }));
}
