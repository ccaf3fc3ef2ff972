import type { Span } from '@alidade/astro';
import type { Bytes } from './bytes.ts';
import type { Queryable, Transaction } from './database.ts';
import { storedValue } from './stored-files.ts';

export async function add(
  tx: Transaction,
  uploadId: string,
  spacecraft: string,
  series: readonly (Span & { data: Bytes })[],
): Promise<void> {
  for (const { start, stop, data } of series) {
    await tx.sendRow('tracking_series (upload_id, spacecraft, first_ns, last_ns, data)', [
      uploadId,
      spacecraft,
      start,
      stop,
      data,
    ]);
  }
}

export interface SeriesRow extends Span {
  readonly uploadId: string;
  readonly data: Buffer;
}

const OVERLAPPING = `FROM tracking_series
  WHERE spacecraft = $1 AND last_ns >= $2 AND first_ns <= $3 AND upload_is_visible(upload_id, $4) ORDER BY id`;

/** The packed series that meet a span and could be seen at an event, in the order in which they came. */
export function overlapping(
  db: Queryable,
  spacecraft: string,
  { start, stop }: Span,
  asOf: bigint,
): Promise<SeriesRow[]> {
  return db.query(`SELECT upload_id, first_ns AS start, last_ns AS stop, data ${OVERLAPPING}`, [
    spacecraft,
    start,
    stop,
    asOf,
  ]);
}

/** A shorter series costs less to hold than to ask for by itself. */
const HELD_BYTES = 4096;

/** Their data alone, to be passed on. */
export async function dataOverlapping(
  db: Queryable,
  spacecraft: string,
  { start, stop }: Span,
  asOf: bigint,
): Promise<Bytes[]> {
  const rows = await db.query<{ id: bigint; length: number; data?: Buffer }>(
    `SELECT id, length(data), CASE WHEN length(data) <= ${HELD_BYTES} THEN data END AS data ${OVERLAPPING}`,
    [spacecraft, start, stop, asOf],
  );
  return rows.map(
    ({ id, length, data }) => data ?? storedValue(db, `SELECT data FROM tracking_series WHERE id = ${id}`, length),
  );
}

/** The uploads that those come from, in the same order. */
export async function uploadsOverlapping(
  db: Queryable,
  spacecraft: string,
  { start, stop }: Span,
  asOf: bigint,
): Promise<string[]> {
  const rows = await db.query<{ uploadId: string }>(
    `SELECT upload_id FROM tracking_series WHERE spacecraft = $1 AND last_ns >= $2 AND first_ns <= $3
     GROUP BY upload_id HAVING upload_is_visible(upload_id, $4) ORDER BY min(id)`,
    [spacecraft, start, stop, asOf],
  );
  return rows.map(({ uploadId }) => uploadId);
}

/** The series with the latest ends, a page at a time. */
export function latest(db: Queryable, spacecraft: string, asOf: bigint, offset: number): Promise<SeriesRow[]> {
  return db.query(
    `SELECT upload_id, first_ns AS start, last_ns AS stop, data FROM tracking_series
     WHERE spacecraft = $1 AND upload_is_visible(upload_id, $2) ORDER BY last_ns DESC, id OFFSET $3 LIMIT 16`,
    [spacecraft, asOf, offset],
  );
}
