// Whether the tracking and the packets that a job read are other than they were.
import { isDeepStrictEqual } from 'node:util';
import type { Exclusion, PacketLookup, Provenance, StaleReason } from '@alidade/api';
import { overlaps } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import type { Snapshot } from '@alidade/platform/compute';
import { tracking, uploads } from '@alidade/store';
import type { Readings } from './readings.ts';
import { loadStations } from './stations.ts';
import type { StationDirectory } from './stations.ts';
import { chunksFor, NO_CHUNKS, TelemetryArchive } from './telemetry.ts';
import type { ChunkEntry } from './telemetry.ts';
import { digestTracking } from './tracking-digest.ts';
import { trackingReach } from './tracking-series.ts';

/** A job's input, and the event that it read as of. */
interface Reader {
  readonly input: Readonly<Record<string, unknown>>;
  readonly asOf: bigint;
}

/** What holds for all arcs at one event. */
interface Standing {
  readonly unconfirmed: readonly string[];
  readonly exclusions: readonly Exclusion[];
  readonly stations: StationDirectory;
}

export async function trackingChanges(readings: Readings, arc: Span, { input, asOf }: Reader): Promise<StaleReason[]> {
  const { now, spacecraft } = readings;
  // What begins after the arc has no part in its digest, and in a routine the next file always does.
  const [then, reach] = [await readings.at(asOf), { ...trackingReach(arc), stop: arc.stop }];
  const standingAt = (snapshot: Snapshot): Promise<Standing> =>
    readings.once(`tracking ${snapshot.asOf}`, async () => ({
      unconfirmed: (await uploads.unconfirmed(now.db, spacecraft, snapshot.asOf)).map(({ id }) => id),
      exclusions: (await uploads.summaries(now.db, spacecraft, 'exclusion', snapshot.asOf)).map(
        ({ summary }) => summary as Exclusion,
      ),
      stations: await loadStations(snapshot),
    }));
  const inputsAt = async (snapshot: Snapshot): Promise<{ files: string[]; names: string[]; exclusions: string[] }> => {
    const standing = await standingAt(snapshot);
    const without = input.confirmedOnly ? standing.unconfirmed : [];
    const files = await tracking.uploadsOverlapping(now.db, spacecraft, reach, snapshot.asOf);
    const exclusions = standing.exclusions
      .filter((exclusion) => overlaps(arc, now.span(exclusion)))
      .map(({ station, type, start, stop }) => JSON.stringify([station, type, start, stop]));
    return {
      files: files.filter((file) => !without.includes(file)),
      names: [...standing.stations.keys()],
      exclusions: [...new Set(exclusions)].sort(),
    };
  };
  const digestAt = async (snapshot: Snapshot, files: readonly string[]): Promise<string> => {
    const rows = await tracking.overlapping(now.db, spacecraft, reach, snapshot.asOf);
    const series = rows.filter(({ uploadId }) => files.includes(uploadId)).map(({ data }) => data);
    return now.compute(digestTracking, { series, stations: (await standingAt(snapshot)).stations, span: arc });
  };
  const [was, is] = [await inputsAt(then), await inputsAt(now)];
  if (!isDeepStrictEqual(was.exclusions, is.exclusions))
    return [{ cause: 'tracking', detail: 'other measurements of its arc are excluded' }];
  if (isDeepStrictEqual(was, is) || (await digestAt(then, was.files)) === (await digestAt(now, is.files))) return [];
  return [{ cause: 'tracking', detail: 'measurements of its arc have come, changed or been withdrawn' }];
}

export interface Archived {
  readonly archive: TelemetryArchive;
  readonly entries: readonly ChunkEntry[];
}

export const archiveAt = (readings: Readings, asOf = readings.now.asOf): Promise<Archived> =>
  readings.once(`archive ${asOf}`, async () => {
    const archive = await TelemetryArchive.open(await readings.at(asOf), readings.spacecraft);
    return { archive, entries: await archive.entries() };
  });

type Sought = Pick<PacketLookup, 'containers' | 'conditions' | 'parameters'>;

/** The chunks that a job would read for a span. Undefined if they cannot be read with the configuration of that time. */
export async function chunksSought(
  readings: Readings,
  { containers, conditions, parameters = [] }: Sought,
  span: Span,
  asOf?: bigint,
): Promise<Archived | undefined> {
  try {
    const { archive, entries } = await archiveAt(readings, asOf);
    // Each set of columns in a file of samples is a container of its own.
    const all = await readings.once(`containers ${asOf} ${parameters.join()}`, () =>
      Promise.resolve(parameters.flatMap((name) => archive.containersOf(name))),
    );
    return { archive, entries: chunksFor(entries, { containers: [...containers, ...all], conditions }, span) };
  } catch (error) {
    if (error instanceof AlidadeError && !error.retryable) return undefined;
    throw error;
  }
}

export async function packetDigest(readings: Readings, sought: Sought, span: Span, asOf?: bigint): Promise<string> {
  const found = await chunksSought(readings, sought, span, asOf);
  return found ? found.archive.digest(found.entries) : NO_CHUNKS;
}

export async function packetChanges(
  readings: Readings,
  { provenance }: { readonly provenance: Provenance },
): Promise<StaleReason[]> {
  for (const { start, stop, digest, ...sought } of provenance.packets ?? []) {
    if ((await packetDigest(readings, sought, readings.now.span({ start, stop }))) !== digest)
      return [
        { cause: 'packets', detail: `packets from ${start} to ${stop} have come, got other times or been withdrawn` },
      ];
  }
  return [];
}
