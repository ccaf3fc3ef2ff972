// Stores a file of space packets as an upload, whether it was sent or simulated.
import { randomUUID } from 'node:crypto';
import type { Sky, Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { bundledSky } from '@alidade/platform/compute';
import type { Snapshot } from '@alidade/platform/compute';
import { packets, uploads } from '@alidade/store';
import type { Transaction } from '@alidade/store';
import { ingest } from './ingest.ts';
import type { IngestSummary, PacketFile } from './ingest.ts';
import type { Destination } from './packet-batch.ts';
import { takenSummary } from './packet-clock.ts';
import { definitionOf } from './packet-definitions.ts';
import { TelemetryArchive } from './telemetry-archive.ts';

/** Packets are stored even while they cannot be read, as with no definition yet or with pairs that contradict each other. */
export async function readableArchive(snapshot: Snapshot, spacecraft: string): Promise<TelemetryArchive | undefined> {
  try {
    return await TelemetryArchive.open(snapshot, spacecraft);
  } catch (error) {
    if (error instanceof AlidadeError && ['missing-configuration', 'conflict'].includes(error.code)) return undefined;
    throw error;
  }
}

export type StoredPackets = IngestSummary & ReturnType<typeof takenSummary> & { readonly id: string };

/** Reads what the upload needs, and returns the part that belongs in a transaction. */
export async function preparePacketUpload(
  snapshot: Snapshot,
  spacecraft: string,
  taken: Span,
): Promise<(tx: Transaction, file: PacketFile, digest: { bytes: number; sha256: string }) => Promise<StoredPackets>> {
  const uploadId = randomUUID();
  const versions = await snapshot.timeline('packet-definition', spacecraft);
  const definitions = await Promise.all(versions.toReversed().map(({ value }) => definitionOf(snapshot, value)));
  const archive = await readableArchive(snapshot, spacecraft);
  // A packet's clock needs only the leap seconds. A spread would load all the rest.
  const sky = Object.create(bundledSky(), { leapSeconds: { value: snapshot.leapSeconds } }) as Sky;
  return async (tx, file, digest) => {
    await tx.lock(`telemetry ${spacecraft}`);
    // The entries are stored last, so that no statement waits while Postgres stores a chunk.
    const entries: packets.IndexEntry[] = [];
    const onChunk: Destination['onChunk'] =
      archive && ((chunkId, chunk) => void entries.push(archive.indexNew({ chunkId, uploadId, taken }, chunk, sky)));
    const writer = new packets.ChunkWriter(tx, uploadId, spacecraft);
    const counts = await ingest({ writer, definitions, onChunk }, file, digest.bytes);
    if (archive) for (const entry of entries) await packets.addIndex(tx, archive.indexKey, entry);
    const summary = { ...counts, ...takenSummary(snapshot, taken) };
    await uploads.add(tx, { id: uploadId, kind: 'telemetry', spacecraft, ...digest, summary });
    return { id: uploadId, ...summary };
  };
}
