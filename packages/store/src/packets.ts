import type { Queryable } from './database.ts';

export interface NewChunk {
  readonly apid: number;
  readonly packets: number;
  readonly minKey: number;
  readonly maxKey: number;
  readonly directory: Uint8Array;
  readonly data: Uint8Array;
}

export interface ChunkRow {
  readonly id: bigint;
  readonly uploadId: string;
  readonly directory: Buffer;
  readonly data: Buffer;
}

/** What a chunk holds under one decoding. It has no times if none of its packets has one. */
export interface IndexEntry {
  readonly chunkId: bigint;
  readonly containers: readonly string[];
  readonly start?: bigint;
  readonly stop?: bigint;
  readonly hasUntimed: boolean;
}

const IS_SEEN = `(upload_is_visible(c.upload_id, $2)
  OR EXISTS (SELECT FROM packet_claims k WHERE k.chunk_id = c.id AND upload_is_visible(k.upload_id, $2)))`;

export async function addChunk(tx: Queryable, uploadId: string, spacecraft: string, chunk: NewChunk): Promise<void> {
  await tx.query(
    'INSERT INTO packet_chunks (upload_id, spacecraft, apid, packets, min_key, max_key, directory, data) VALUES ($1, $2, $3, $4, $5, $6, $7, $8)',
    [uploadId, spacecraft, chunk.apid, chunk.packets, chunk.minKey, chunk.maxKey, chunk.directory, chunk.data],
  );
}

export async function addClaim(tx: Queryable, uploadId: string, chunkId: bigint, mask: Uint8Array): Promise<void> {
  await tx.query('INSERT INTO packet_claims (chunk_id, upload_id, mask) VALUES ($1, $2, $3)', [
    chunkId,
    uploadId,
    mask,
  ]);
}

/** The directories of all chunks, seen or withdrawn, whose keys meet a range: a page of those after a given one. */
export function directories(
  db: Queryable,
  spacecraft: string,
  keys: Pick<NewChunk, 'apid' | 'minKey' | 'maxKey'>,
  afterId: bigint,
): Promise<Pick<ChunkRow, 'id' | 'directory'>[]> {
  return db.query(
    'SELECT id, directory FROM packet_chunks WHERE spacecraft = $1 AND apid = $2 AND max_key >= $3 AND min_key <= $4 AND id > $5 ORDER BY id LIMIT 32',
    [spacecraft, keys.apid, keys.minKey, keys.maxKey, afterId],
  );
}

export async function chunk(db: Queryable, id: bigint): Promise<ChunkRow> {
  const [row] = await db.query<ChunkRow>('SELECT id, upload_id, directory, data FROM packet_chunks WHERE id = $1', [
    id,
  ]);
  return row;
}

/**
 * The uploads through which a chunk can be seen at an event: its own, with no mask, and those that claim some of its
 * packets. The upload that is being stored, if one is named, counts as visible.
 */
export function sources(
  db: Queryable,
  chunkId: bigint,
  asOf: bigint,
  ongoingUpload?: string,
): Promise<{ uploadId: string; mask?: Buffer }[]> {
  return db.query(
    `SELECT * FROM (SELECT upload_id, NULL::bytea AS mask FROM packet_chunks WHERE id = $1
       UNION ALL SELECT upload_id, mask FROM packet_claims WHERE chunk_id = $1) AS source
     WHERE upload_id = $3 OR upload_is_visible(upload_id, $2)`,
    [chunkId, asOf, ongoingUpload],
  );
}

export async function unindexed(db: Queryable, spacecraft: string, asOf: bigint, decoding: string): Promise<bigint[]> {
  const rows = await db.query<{ id: bigint }>(
    `SELECT c.id FROM packet_chunks c WHERE c.spacecraft = $1
       AND NOT EXISTS (SELECT FROM packet_index i WHERE i.chunk_id = c.id AND i.decoding = $3) AND ${IS_SEEN} ORDER BY c.id`,
    [spacecraft, asOf, decoding],
  );
  return rows.map(({ id }) => id);
}

export async function addIndex(db: Queryable, decoding: string, entry: IndexEntry): Promise<void> {
  await db.query(
    'INSERT INTO packet_index (chunk_id, decoding, containers, first_ns, last_ns, has_untimed) VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING',
    [entry.chunkId, decoding, entry.containers, entry.start, entry.stop, entry.hasUntimed],
  );
}

/** The visible chunks that hold any of the containers, in the order in which they came. */
export function indexed(
  db: Queryable,
  spacecraft: string,
  asOf: bigint,
  decoding: string,
  containers: readonly string[],
): Promise<(IndexEntry & { uploadId: string })[]> {
  return db.query(
    `SELECT i.chunk_id, c.upload_id, i.containers, i.first_ns AS start, i.last_ns AS stop, i.has_untimed
     FROM packet_chunks c JOIN packet_index i ON i.chunk_id = c.id AND i.decoding = $3
     WHERE c.spacecraft = $1 AND i.containers && $4 AND ${IS_SEEN} ORDER BY c.id`,
    [spacecraft, asOf, decoding, containers],
  );
}
