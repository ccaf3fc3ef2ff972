import { randomUUID } from 'node:crypto';
import type { routes } from '@alidade/api';
import type { Sky } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { definitionOf, takenSpan, takenSummary, TelemetryArchive } from '@alidade/inputs';
import { bundledSky, getVersion, withStagedBody } from '@alidade/platform';
import type { Answer, Call, Platform, Snapshot } from '@alidade/platform';
import { packets, uploads } from '@alidade/store';
import { ingest } from './ingest.ts';
import type { Destination } from './packet-batch.ts';

/** Packets are stored even while they cannot be read, as with no definition yet or with pairs that contradict each other. */
export async function readableArchive(snapshot: Snapshot, spacecraft: string): Promise<TelemetryArchive | undefined> {
  try {
    return await TelemetryArchive.open(snapshot, spacecraft);
  } catch (error) {
    if (error instanceof AlidadeError && ['missing-configuration', 'conflict'].includes(error.code)) return undefined;
    throw error;
  }
}

export async function uploadTelemetry(
  db: Platform['db'],
  { params: { sc }, query, stream, actor, snapshot: open }: Call<typeof routes.uploadTelemetry>,
): Promise<Answer<typeof routes.uploadTelemetry>> {
  await getVersion(db, 'spacecraft', sc);
  const taken = takenSpan(await open(), query);
  return withStagedBody(stream, async (file, digest) => {
    const [uploadId, snapshot] = [randomUUID(), await open()];
    const versions = await snapshot.timeline('packet-definition', sc);
    const definitions = await Promise.all(versions.toReversed().map(({ value }) => definitionOf(snapshot, value)));
    const archive = await readableArchive(snapshot, sc);
    // A packet's clock needs only the leap seconds. A spread would load all the rest.
    const sky = Object.create(bundledSky(), { leapSeconds: { value: snapshot.leapSeconds } }) as Sky;
    return db.transaction(actor, async (tx) => {
      await tx.lock(`telemetry ${sc}`);
      // The entries are stored last, so that no statement waits while Postgres stores a chunk.
      const entries: packets.IndexEntry[] = [];
      const onChunk: Destination['onChunk'] =
        archive && ((chunkId, chunk) => void entries.push(archive.indexNew({ chunkId, uploadId, taken }, chunk, sky)));
      const writer = new packets.ChunkWriter(tx, uploadId, sc);
      const counts = await ingest({ writer, definitions, onChunk }, file, digest.bytes);
      if (archive) for (const entry of entries) await packets.addIndex(tx, archive.indexKey, entry);
      const summary = { ...counts, ...takenSummary(snapshot, taken) };
      await uploads.add(tx, { id: uploadId, kind: 'telemetry', spacecraft: sc, ...digest, summary });
      return { id: uploadId, ...summary };
    });
  });
}
