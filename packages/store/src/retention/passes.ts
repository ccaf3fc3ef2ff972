// When retention was last applied.
import type { Queryable } from '../database.ts';

/** In the place of a spacecraft's name, for the tables that all share. */
export const SHARED = '';

/** The server's, by which rows are dated. */
export const clock = async (db: Queryable): Promise<Date> =>
  (await db.query<{ now: Date }>('SELECT clock_timestamp() AS now'))[0].now;

export async function notePass(db: Queryable, spacecraft: string): Promise<void> {
  await db.query('INSERT INTO retention_passes VALUES ($1, now()) ON CONFLICT (spacecraft) DO UPDATE SET at = now()', [
    spacecraft,
  ]);
}

/** Those of the names that have had no pass for so many hours, or none since the policy was set. */
export async function due(db: Queryable, names: readonly string[], hours: number, setAt: Date): Promise<string[]> {
  const rows = await db.query<{ name: string }>(
    `SELECT name FROM unnest($1::text[]) AS name
     WHERE NOT EXISTS (SELECT FROM retention_passes WHERE spacecraft = name AND at > greatest(now() - $2 * interval '1 hour', $3))`,
    [names, hours, setAt],
  );
  return rows.map(({ name }) => name);
}
