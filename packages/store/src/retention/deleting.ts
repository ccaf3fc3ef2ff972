// Deletes a spacecraft's products, uploads and jobs.
import * as automation from '../automation.ts';
import type { Queryable, Transaction } from '../database.ts';
import { lockName } from '../deletions.ts';
import * as plans from '../plans.ts';
import type { Item } from './needed.ts';

/** Waits for, and then holds back, the spacecraft's uploads of packets, its rules, its plans' steps and its new jobs. */
export async function lock(tx: Transaction, spacecraft: string): Promise<void> {
  await tx.lock(`telemetry ${spacecraft}`);
  await automation.lock(tx, spacecraft);
  await plans.lock(tx, spacecraft);
  await tx.lock(lockName(spacecraft));
}

export async function hasUnfinishedJobs(db: Queryable, spacecraft: string): Promise<boolean> {
  const sql = `SELECT FROM jobs WHERE spacecraft = $1 AND state IN ('queued', 'running') LIMIT 1`;
  return (await db.query(sql, [spacecraft])).length > 0;
}

export const idsIn = (items: readonly Item[], table: Item['table']): string[] =>
  items.filter((item) => item.table === table).map(({ id }) => id);

/** Without the chunks of long products, which may be shared. */
export async function bytesOf(db: Queryable, items: readonly Item[]): Promise<number> {
  const [{ bytes }] = await db.query<{ bytes: number }>(
    `SELECT coalesce(sum(size), 0)::float8 AS bytes FROM (
       SELECT pg_column_size(data) FROM products WHERE id = ANY($1)
       UNION ALL SELECT pg_column_size(content) FROM uploads WHERE id = ANY($2)
       UNION ALL SELECT pg_column_size(data) FROM tracking_series WHERE upload_id = ANY($2)
       UNION ALL SELECT pg_column_size(data) + pg_column_size(directory) FROM packet_chunks WHERE upload_id = ANY($2)) AS sizes (size)`,
    [idsIn(items, 'products'), idsIn(items, 'uploads')],
  );
  return bytes;
}

/** From which event a pointing product was no longer a part of the joined attitude, and the best grade that it had there. */
export interface Service {
  readonly id: string;
  readonly until: bigint;
  readonly grade: string;
}

const OF_UPLOADS = 'SELECT id FROM packet_chunks WHERE upload_id = ANY($1)';

const STATEMENTS: readonly (readonly [Item['table'], string])[] = [
  ['products', 'DELETE FROM product_chunks WHERE product_id = ANY($1)'],
  ['products', 'DELETE FROM products WHERE id = ANY($1)'],
  ['jobs', 'DELETE FROM jobs WHERE id = ANY($1)'],
  // A reader adds to the index, and takes no other lock.
  ['uploads', `${OF_UPLOADS} FOR UPDATE`],
  ...['packet_index', 'packet_claims'].map(
    (table) => ['uploads', `DELETE FROM ${table} WHERE chunk_id IN (${OF_UPLOADS})`] as const,
  ),
  ...[
    'packet_claims',
    'packet_chunks',
    'loose_segments',
    'tracking_series',
    'upload_confirmations',
    'upload_marks',
  ].map((table) => ['uploads', `DELETE FROM ${table} WHERE upload_id = ANY($1)`] as const),
  ['uploads', 'DELETE FROM uploads WHERE id = ANY($1)'],
];

/** The caller holds the lock. `data` goes into the event. */
export async function remove(
  tx: Transaction,
  spacecraft: string,
  items: readonly Item[],
  services: readonly Service[],
  data: Readonly<Record<string, unknown>>,
): Promise<void> {
  const [products, uploads] = [idsIn(items, 'products'), idsIn(items, 'uploads')];
  await tx.query(
    `INSERT INTO deletions (id, kind, spacecraft, created_event, deleted_event, start_ns, stop_ns, served_until, grade)
     SELECT id, kind, spacecraft, event_seq, 0, start_ns, stop_ns, until, grade
     FROM products LEFT JOIN unnest($2::text[], $3::bigint[], $4::text[]) AS service (id, until, grade) USING (id) WHERE id = ANY($1)`,
    [products, ...(['id', 'until', 'grade'] as const).map((field) => services.map((service) => service[field]))],
  );
  await tx.query(
    `INSERT INTO deletions (id, kind, spacecraft, created_event, deleted_event)
     SELECT upload_id, 'upload', $2, min(event_seq), 0 FROM upload_marks WHERE upload_id = ANY($1) GROUP BY 1 ON CONFLICT DO NOTHING`,
    [uploads, spacecraft],
  );
  for (const [table, sql] of STATEMENTS) await tx.query(sql, [idsIn(items, table)]);
  tx.emit({ type: 'retention.applied', subject: spacecraft, spacecraft, data }, (seq) =>
    tx.query('UPDATE deletions SET deleted_event = $2 WHERE id = ANY($1)', [[...products, ...uploads], seq]),
  );
}
