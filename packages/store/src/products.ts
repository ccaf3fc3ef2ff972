import type { Span } from '@alidade/astro';
import pg from 'pg';
import { PIECE_BYTES, Pieces } from './bytes.ts';
import type { Bytes } from './bytes.ts';
import { NOW } from './database.ts';
import type { Queryable, Transaction } from './database.ts';
import { toJson } from './json.ts';
import { stillThere } from './deletions.ts';
import { newestFirst } from './paging.ts';
import type { Page, PageRequest } from './paging.ts';

export type ProductKind = 'orbit' | 'fit' | 'plan' | 'pointing' | 'comparison' | 'slew' | 'study' | 'launch-window';

/** It comes from either a job or an upload. */
export interface NewProduct<Summary = unknown, Provenance = unknown> extends Span {
  readonly id: string;
  readonly kind: ProductKind;
  readonly spacecraft: string;
  readonly jobId?: string;
  readonly uploadId?: string;
  readonly summary: Summary;
  readonly provenance: Provenance;
}

export interface ProductRow<Summary = unknown, Provenance = unknown> extends NewProduct<Summary, Provenance> {
  readonly position: bigint;
  readonly createdAt: Date;
  /** Whether it is itself an upload that has been withdrawn. */
  readonly withdrawn: boolean;
}

/** What a provenance names. */
export interface Sources {
  readonly uploads: readonly string[];
  readonly products: readonly string[];
}

export interface ProductChunk extends Span {
  readonly data: Bytes;
}

/** One that is stored already, and that several products may share. */
export interface StoredChunk extends Span {
  readonly chunkId: bigint;
  /** Another chunk, which says how this product corrects it. */
  readonly pinsId?: bigint;
}

export type ProductContent = Bytes | readonly (ProductChunk | StoredChunk)[];

export async function addChunk(tx: Transaction, data: Bytes): Promise<bigint> {
  const [{ id }] = await tx.query<{ id: bigint }>("SELECT nextval('chunks_id_seq') AS id");
  await tx.sendRow('chunks (id, data)', [id, data]);
  return id;
}

export async function storeChunks(
  tx: Transaction,
  chunks: readonly (ProductChunk | StoredChunk)[],
): Promise<StoredChunk[]> {
  const stored: StoredChunk[] = [];
  for (const chunk of chunks)
    stored.push(
      'data' in chunk ? { start: chunk.start, stop: chunk.stop, chunkId: await addChunk(tx, chunk.data) } : chunk,
    );
  return stored;
}

export const select = (
  asOf: string,
): string => `SELECT id, position, kind, spacecraft, job_id, upload_id, start_ns AS start, stop_ns AS stop, summary,
  provenance, created_at, upload_id IS NOT NULL AND NOT upload_is_visible(upload_id, ${asOf}) AS withdrawn FROM products`;

/** A short product has one packed value, and a long one a list of chunks in order of time. */
export async function add(
  tx: Transaction,
  product: NewProduct<unknown, Sources>,
  content: ProductContent,
): Promise<void> {
  const { id, kind, spacecraft, jobId, uploadId, start, stop } = product;
  const isWhole = content instanceof Uint8Array || content instanceof Pieces;
  await tx.sendRow(
    'products (id, kind, spacecraft, job_id, upload_id, start_ns, stop_ns, summary, provenance, data, sources)',
    [
      id,
      kind,
      spacecraft,
      jobId,
      uploadId,
      start,
      stop,
      toJson(product.summary),
      toJson(product.provenance),
      isWhole ? content : undefined,
      [...product.provenance.uploads, ...product.provenance.products],
    ],
  );
  const chunks = isWhole ? [] : await storeChunks(tx, content);
  if (chunks.length > 0)
    await tx.query(
      `INSERT INTO product_chunks (product_id, start_ns, stop_ns, chunk_id, pins_id)
       SELECT $1, * FROM unnest($2::bigint[], $3::bigint[], $4::bigint[], $5::bigint[])`,
      [id, ...(['start', 'stop', 'chunkId', 'pinsId'] as const).map((field) => chunks.map((chunk) => chunk[field]))],
    );
  tx.emit({ type: `${kind}.created`, subject: id, spacecraft, data: { job: jobId, upload: uploadId } }, (seq) =>
    tx.query('UPDATE products SET event_seq = $2 WHERE id = $1', [id, seq]),
  );
}

export async function find<S, P>(
  db: Queryable,
  kind: ProductKind,
  id: string,
  asOf = NOW,
): Promise<ProductRow<S, P> | undefined> {
  return (await db.query<ProductRow<S, P>>(`${select('$3')} WHERE kind = $1 AND id = $2`, [kind, id, asOf])).at(0);
}

/** Only the spans and the warnings, of products that must all be there. */
export async function briefs(
  db: Queryable,
  ids: readonly string[],
): Promise<(Span & { id: string; warnings: string[] })[]> {
  const rows = await db.query<Span & { id: string; warnings: string[] }>(
    "SELECT id, start_ns AS start, stop_ns AS stop, summary -> 'warnings' AS warnings FROM products WHERE id = ANY($1)",
    [ids],
  );
  const found = new Map(rows.map((row) => [row.id, row]));
  return ids.map((id) => stillThere(found.get(id)));
}

export async function data(db: Queryable, id: string): Promise<Buffer> {
  const [row] = await db.query<{ data: Buffer }>('SELECT data FROM products WHERE id = $1', [id]);
  return stillThere(row).data;
}

/** The same, to be passed on. It is stored without compression, so Postgres reads only the piece that is asked for. */
export async function dataInPieces(db: Queryable, id: string): Promise<Pieces> {
  const { length } = stillThere(
    (await db.query<{ length: number }>('SELECT length(data) FROM products WHERE id = $1', [id])).at(0),
  );
  const sql = (done: number): string =>
    `SELECT substring(data FROM ${done + 1} FOR ${PIECE_BYTES}) FROM products WHERE id = ${pg.escapeLiteral(id)}`;
  return new Pieces(length, async function* () {
    for (let done = 0; done < length; done += PIECE_BYTES) yield stillThere((await db.rowBytes(sql(done))).at(0));
  });
}

/** Of packed values, the bytes up to the end of their JSON, whose length stands in the second four. */
export async function heads(db: Queryable, ids: readonly string[]): Promise<Record<string, Uint8Array>> {
  const rows = await db.query<{ id: string; head: Buffer }>(
    `SELECT id, substring(data FOR 8 + (
       SELECT sum(get_byte(substring(data FOR 8), 4 + i) << 8 * i) FROM generate_series(0, 3) AS i)::integer) AS head
     FROM products WHERE id = ANY($1)`,
    [ids],
  );
  const found = new Map(rows.map(({ id, head }) => [id, new Uint8Array(head)]));
  return Object.fromEntries(ids.map((id) => [id, stillThere(found.get(id))]));
}

export function chunksIn(db: Queryable, id: string, { start, stop }: Span): Promise<StoredChunk[]> {
  return db.query(
    'SELECT chunk_id, pins_id, start_ns AS start, stop_ns AS stop FROM product_chunks WHERE product_id = $1 AND stop_ns >= $2 AND start_ns <= $3 ORDER BY start_ns',
    [id, start, stop],
  );
}

export const chunkData = async (db: Queryable, chunkId: bigint): Promise<Buffer> =>
  stillThere((await db.rowBytes(`SELECT data FROM chunks WHERE id = ${chunkId}`)).at(0));

export function list<S, P>(
  db: Queryable,
  kind: ProductKind,
  spacecraft: string,
  page: PageRequest,
): Promise<Page<ProductRow<S, P>>> {
  return newestFirst(db, select(`${NOW}`), { kind, spacecraft }, page);
}
