import { compareInstants, overlaps, widen } from '@alidade/astro';
import type { Span } from '@alidade/astro';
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

/** The chunks near the span, and the last one before it of each container that a validity condition rests on. */
export async function chooseChunks(
  archive: TelemetryArchive,
  sensors: readonly ConfiguredSource[],
  span: Span,
  marginS = OWN_CLOCK_S,
): Promise<ChunkEntry[]> {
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
  const entries = await archive.entries([...containers, ...conditions]);
  archive.requireCorrelation(entries, span);
  const near = widen(span, marginS + sampleReachS(sensors));
  const timed = timedEntries(entries);
  const before = timed.filter((entry) => entry.stop < near.start).sort((a, b) => compareInstants(a.stop, b.stop));
  const chosen = new Set<ChunkEntry | undefined>([
    ...timed.filter((entry) => overlaps(entry, near)),
    ...[...conditions].map((name) => before.findLast((entry) => entry.containers.includes(name))),
  ]);
  return entries.filter((entry) => entry.hasUntimed || chosen.has(entry));
}
