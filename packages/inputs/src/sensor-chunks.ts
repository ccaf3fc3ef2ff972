import { compareInstants, overlaps, widen } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { AlidadeError, errorInField } from '@alidade/errors';
import { conditionParameters, valueParameters } from './sensor-samples.ts';
import type { SampleSource } from './sensor-samples.ts';
import { timedEntries } from './telemetry-archive.ts';
import type { ChunkEntry, TelemetryArchive } from './telemetry-archive.ts';

/** How far a sample's time may lie from its packet's. */
const PACKET_MARGIN_S = 7200;

export interface ConfiguredSource {
  readonly sensor: SampleSource;
  /** Its place in the spacecraft's configuration. */
  readonly field: string;
}

/** The chunks near the span, and for each container the last one before it, which a validity condition may rest on. */
export async function chooseChunks(
  archive: TelemetryArchive,
  sensors: readonly ConfiguredSource[],
  span: Span,
): Promise<ChunkEntry[]> {
  const containers = new Set<string>();
  for (const { sensor, field } of sensors) {
    try {
      const names = [...valueParameters(sensor), ...conditionParameters(sensor)];
      for (const name of names) for (const container of archive.containersOf(name)) containers.add(container);
      for (const { parameter } of sensor.time?.fields ?? []) archive.containersOf(parameter);
    } catch (error) {
      throw error instanceof AlidadeError ? errorInField(field, error.message, 'missing-configuration') : error;
    }
  }
  const entries = await archive.entries([...containers]);
  archive.requireCorrelation(entries, span);
  const near = widen(span, PACKET_MARGIN_S);
  const timed = timedEntries(entries);
  const before = timed.filter((entry) => entry.stop < near.start).sort((a, b) => compareInstants(a.stop, b.stop));
  const chosen = new Set<ChunkEntry | undefined>([
    ...timed.filter((entry) => overlaps(entry, near)),
    ...[...containers].map((name) => before.findLast((entry) => entry.containers.includes(name))),
  ]);
  return entries.filter((entry) => entry.hasUntimed || chosen.has(entry));
}
