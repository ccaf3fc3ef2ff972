// What retention has deleted, and how everything else keeps out of its way.
import type { Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import type { Queryable, Transaction } from './database.ts';
import type { Grade } from './pointing.ts';

export const lockName = (spacecraft: string): string => `retention ${spacecraft}`;

/** Undefined unless it has been deleted. */
export async function refusalOf(db: Queryable, id: string): Promise<AlidadeError | undefined> {
  const sql = 'SELECT kind, at FROM deletions JOIN events ON seq = deleted_event WHERE id = $1';
  const row = (await db.query<{ kind: string; at: Date }>(sql, [id])).at(0);
  return row && new AlidadeError('deleted', `retention deleted the ${row.kind} ${id} at ${row.at.toISOString()}`);
}

/** For the content of a row that was there a moment ago. */
export function stillThere<Row>(row: Row | undefined): Row {
  if (row === undefined) throw new AlidadeError('deleted', 'retention has deleted what was being read');
  return row;
}

/** Until the transaction ends, nothing of the spacecraft's is deleted. Refuses an `id` that has been. */
export async function holdOff(tx: Transaction, spacecraft: string, id?: string): Promise<void> {
  await tx.query('SELECT pg_advisory_xact_lock_shared(hashtextextended($1, 0))', [lockName(spacecraft)]);
  const refusal = id === undefined ? undefined : await refusalOf(tx, id);
  if (refusal) throw refusal;
}

export type DeletedPointing = Span & { readonly id: string; readonly grade: Grade };

/** The deleted products that may have been a part of the joined attitude at an event. */
export const servingAt = (db: Queryable, spacecraft: string, asOf: bigint): Promise<DeletedPointing[]> =>
  db.query(
    `SELECT id, grade, start_ns AS start, stop_ns AS stop FROM deletions
     WHERE spacecraft = $1 AND served_until > $2 AND created_event <= $2`,
    [spacecraft, asOf],
  );

/** Whether an upload that was there at an event has gone. */
export async function lacksUploads(db: Queryable, spacecraft: string, asOf: bigint): Promise<boolean> {
  const sql = `SELECT FROM deletions WHERE spacecraft = $1 AND kind = 'upload' AND deleted_event > $2 AND created_event <= $2 LIMIT 1`;
  return (await db.query(sql, [spacecraft, asOf])).length > 0;
}
