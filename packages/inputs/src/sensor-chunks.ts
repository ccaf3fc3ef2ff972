import type { PacketLookup } from '@alidade/api';
import { ALL_TIME, compareInstants, hull, overlaps, widen } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { AlidadeError, errorInField } from '@alidade/errors';
import { conditionParameters, packetReachS, valueParameters } from './sensor-samples.ts';
import type { SampleSource } from './sensor-samples.ts';
import { timedEntries } from './telemetry-archive.ts';
import type { ChunkEntry, TelemetryArchive } from './telemetry-archive.ts';

/** How far a sample with a clock of its own may lie from its packet's time. */
const OWN_CLOCK_S = 7200;

/** How far any of the sensors' samples may lie from its packet's time. */
export const sampleReachS = (sensors: readonly ConfiguredSource[]): number =>
  Math.max(0, ...sensors.map(({ sensor }) => (sensor.time ? OWN_CLOCK_S : 0) + packetReachS(sensor)));

export interface ConfiguredSource {
  readonly sensor: SampleSource;
  /** Its place in the spacecraft's configuration. */
  readonly field: string;
}

/** Those of the sensors' values, and those of their validity conditions. */
type Containers = Pick<PacketLookup, 'containers' | 'conditions'>;

export function sensorContainers(archive: TelemetryArchive, sensors: readonly ConfiguredSource[]): Containers {
  const [containers, conditions] = [new Set<string>(), new Set<string>()];
  for (const { sensor, field } of sensors) {
    try {
      for (const name of valueParameters(sensor))
        for (const container of archive.containersOf(name)) containers.add(container);
      for (const name of conditionParameters(sensor))
        for (const container of archive.containersOf(name)) conditions.add(container);
      for (const { parameter } of sensor.time?.fields ?? []) archive.containersOf(parameter);
    } catch (error) {
      throw error instanceof AlidadeError ? errorInField(field, error.message, 'missing-configuration') : error;
    }
  }
  return { containers: [...containers], conditions: [...conditions] };
}

export const parametersOf = (sensors: readonly ConfiguredSource[]): string[] => [
  ...new Set(sensors.flatMap(({ sensor }) => [...valueParameters(sensor), ...conditionParameters(sensor)])),
];

/** The chunks with packets in a span, and the last one before it of each container that a validity condition rests on. */
export function chunksFor(
  entries: readonly ChunkEntry[],
  { containers, conditions }: Containers,
  span: Span,
): ChunkEntry[] {
  const wanted = new Set([...containers, ...conditions]);
  const timed = timedEntries(entries).filter((entry) => entry.containers.some((name) => wanted.has(name)));
  const lastBefore = ({ stretches }: ChunkEntry): Instant =>
    stretches.findLast(({ start }) => start < span.start)?.stop ?? ALL_TIME.start;
  const before = timed
    .filter(({ start }) => start < span.start)
    .sort((a, b) => compareInstants(lastBefore(a), lastBefore(b)));
  const held = conditions.map((name) => before.findLast((entry) => entry.containers.includes(name)));
  return timed.filter((entry) => entry.stretches.some((stretch) => overlaps(stretch, span)) || held.includes(entry));
}

/** The chunks that may hold the sensors' samples of a span. The provenance notes where they were sought. */
export async function chooseChunks(
  archive: TelemetryArchive,
  sensors: readonly ConfiguredSource[],
  span: Span,
  marginS = 0,
): Promise<ChunkEntry[]> {
  const sought = sensorContainers(archive, sensors);
  const entries = await archive.entries([...sought.containers, ...sought.conditions]);
  archive.requireCorrelation(entries, span);
  const reachS = marginS + sampleReachS(sensors);
  const chosen = chunksFor(entries, sought, widen(span, reachS));
  const timed = timedEntries(chosen);
  if (timed.length > 0 || (span.start !== ALL_TIME.start && span.stop !== ALL_TIME.stop)) {
    // An open end is where the packets ended. What comes long after that extends a product, and does not alter it.
    const found = timed.reduce<Span>(hull, timed.at(0) ?? span);
    const start = span.start === ALL_TIME.start ? found.start : span.start;
    const near = widen({ start, stop: span.stop === ALL_TIME.stop ? found.stop : span.stop }, reachS);
    const { utc } = archive.snapshot;
    archive.snapshot.noteLookup({
      start: utc(near.start),
      stop: utc(near.stop),
      ...sought,
      parameters: parametersOf(sensors),
      digest: await archive.digest(chosen),
    });
  }
  const isChosen = new Set(chosen);
  return entries.filter((entry) => entry.hasUntimed || isChosen.has(entry));
}
