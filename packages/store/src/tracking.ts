import type { Span } from '@alidade/astro';
import type { Bytes } from './bytes.ts';
import type { Queryable, Transaction } from './database.ts';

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

/** The packed series that meet a span and could be seen at an event, in the order in which they came. */
export function overlapping(
  db: Queryable,
  spacecraft: string,
  { start, stop }: Span,
  asOf: bigint,
): Promise<SeriesRow[]> {
  return db.query(
    `SELECT upload_id, first_ns AS start, last_ns AS stop, data FROM tracking_series
     WHERE spacecraft = $1 AND last_ns >= $2 AND first_ns <= $3 AND upload_is_visible(upload_id, $4) ORDER BY id`,
    [spacecraft, start, stop, asOf],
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
