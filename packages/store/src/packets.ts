import { NOW } from './database.ts';
import type { Queryable, Transaction } from './database.ts';
import { stillThere } from './deletions.ts';

export interface KeyRange {
  readonly apid: number;
  readonly minKey: number;
  readonly maxKey: number;
}

export interface NewChunk extends KeyRange {
  readonly packets: number;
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
  /** Packed, if there is more than one. */
  readonly stretches?: Uint8Array;
  readonly hasUntimed: boolean;
  /** Empty unless the chunk has readings of an on-board clock. */
  readonly correlation: string;
  readonly onboard?: Uint8Array;
}

const IDS_AT_ONCE = 64;

/** Stores one upload's chunks, under the spacecraft's lock. It asks Postgres as seldom as it can, since a question ends the COPY. */
export class ChunkWriter {
  private ids: bigint[] = [];
  /** By APID: keys that no stored chunk reaches, from `first` up to `end`. */
  private readonly gaps = new Map<number, { first: number; end: number }>();

  constructor(
    readonly tx: Transaction,
    readonly uploadId: string,
    readonly spacecraft: string,
  ) {}

  /** Whether the keys of some chunk, seen or withdrawn, meet this range. */
  async meetsStored({ apid, minKey, maxKey }: KeyRange): Promise<boolean> {
    const gap = this.gaps.get(apid);
    if (gap && gap.first <= minKey && maxKey < gap.end) return false;
    const [{ next = Infinity }] = await this.tx.query<{ next?: number }>(
      'SELECT min(min_key)::float8 AS next FROM packet_chunks WHERE spacecraft = $1 AND apid = $2 AND max_key >= $3',
      [this.spacecraft, apid, minKey],
    );
    this.gaps.set(apid, { first: minKey, end: next });
    return next <= maxKey;
  }

  async add({ apid, packets, minKey, maxKey, directory, data }: NewChunk): Promise<bigint> {
    const { tx, uploadId, spacecraft } = this;
    if (this.ids.length === 0) {
      const sql = "SELECT nextval('packet_chunks_id_seq') AS id FROM generate_series(1, $1) ORDER BY id";
      this.ids = (await tx.query<{ id: bigint }>(sql, [IDS_AT_ONCE])).map(({ id }) => id);
    }
    const [id] = this.ids.splice(0, 1);
    const gap = this.gaps.get(apid);
    if (gap) gap.first = Math.max(gap.first, maxKey + 1);
    await tx.sendRow('packet_chunks (id, upload_id, spacecraft, apid, packets, min_key, max_key, directory, data)', [
      id,
      uploadId,
      spacecraft,
      apid,
      packets,
      BigInt(minKey),
      BigInt(maxKey),
      directory,
      data,
    ]);
    return id;
  }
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
  keys: KeyRange,
  afterId: bigint,
): Promise<Pick<ChunkRow, 'id' | 'directory'>[]> {
  return db.query(
    'SELECT id, directory FROM packet_chunks WHERE spacecraft = $1 AND apid = $2 AND max_key >= $3 AND min_key <= $4 AND id > $5 ORDER BY id LIMIT 32',
    [spacecraft, keys.apid, keys.minKey, keys.maxKey, afterId],
  );
}

export async function chunk(db: Queryable, id: bigint): Promise<ChunkRow> {
  const [uploadId, directory, data] = await db.rowBytes(
    `SELECT upload_id, directory, data FROM packet_chunks WHERE id = ${id}`,
  );
  return { id, uploadId: stillThere(uploadId).toString(), directory, data };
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

export async function addIndex(db: Queryable, decoding: string, entry: IndexEntry): Promise<void> {
  const { chunkId, correlation, containers, start, stop, hasUntimed, onboard, stretches } = entry;
  await db.query(
    'INSERT INTO packet_index (chunk_id, decoding, correlation, containers, first_ns, last_ns, has_untimed, onboard, stretches) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9) ON CONFLICT DO NOTHING',
    [chunkId, decoding, correlation, containers, start, stop, hasUntimed, onboard, stretches],
  );
}

export interface LooseSegments {
  readonly apid: number;
  readonly packets: number;
  readonly data: Buffer;
}

export async function addLooseSegments(
  tx: Queryable,
  uploadId: string,
  { apid, packets, data }: LooseSegments,
): Promise<void> {
  await tx.query('INSERT INTO loose_segments (upload_id, apid, packets, data) VALUES ($1, $2, $3, $4)', [
    uploadId,
    apid,
    packets,
    data,
  ]);
}

/** Those of the spacecraft's last eight uploads of packets that are not withdrawn. Older counts may have come round again. */
export function looseSegments(db: Queryable, spacecraft: string, apid: number): Promise<LooseSegments[]> {
  return db.query(
    `SELECT apid, packets, data FROM loose_segments WHERE apid = $2 AND upload_id IN
       (SELECT id FROM uploads WHERE spacecraft = $1 AND kind = 'telemetry' AND upload_is_visible(id, $3) ORDER BY position DESC LIMIT 8)`,
    [spacecraft, apid, NOW],
  );
}

export interface VisibleChunk {
  readonly chunkId: bigint;
  readonly uploadId: string;
  readonly packets: number;
  /** The uploads through which it can be seen, sorted. */
  readonly sources: readonly string[];
}

/** In the order in which they came. */
export function visible(db: Queryable, spacecraft: string, asOf: bigint): Promise<VisibleChunk[]> {
  return db.query(
    `SELECT c.id AS chunk_id, c.upload_id, c.packets, array_agg(s.upload_id ORDER BY s.upload_id) AS sources FROM packet_chunks c,
       LATERAL (SELECT c.upload_id UNION SELECT k.upload_id FROM packet_claims k WHERE k.chunk_id = c.id) s
     WHERE c.spacecraft = $1 AND upload_is_visible(s.upload_id, $2) GROUP BY c.id ORDER BY c.id`,
    [spacecraft, asOf],
  );
}

/** A chunk has an entry for each correlation under which it was read. */
export function indexed(db: Queryable, spacecraft: string, decoding: string): Promise<IndexEntry[]> {
  return db.query(
    `SELECT i.chunk_id, i.correlation, i.containers, i.first_ns AS start, i.last_ns AS stop, i.has_untimed, i.onboard, i.stretches
     FROM packet_chunks c JOIN packet_index i ON i.chunk_id = c.id AND i.decoding = $2 WHERE c.spacecraft = $1`,
    [spacecraft, decoding],
  );
}

/** Whether any upload of packets or samples could be seen at an event. */
export async function exist(db: Queryable, spacecraft: string, asOf: bigint): Promise<boolean> {
  const sql = `SELECT FROM uploads WHERE spacecraft = $1 AND kind IN ('telemetry', 'samples') AND upload_is_visible(id, $2) LIMIT 1`;
  return (await db.query(sql, [spacecraft, asOf])).length > 0;
}
