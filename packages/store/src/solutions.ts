import type { Queryable } from './database.ts';

/** The id of the last orbit that a fit had made by an event, but for copies and those that failed their quality gates. */
export async function newestSolution(db: Queryable, spacecraft: string, asOf: bigint): Promise<string | undefined> {
  const rows = await db.query<{ id: string }>(
    `SELECT p.id FROM events e JOIN products p ON p.id = e.subject
     WHERE e.spacecraft = $1 AND e.seq <= $2 AND e.type = 'orbit.created' AND p.summary ->> 'source' = 'solution'
       AND p.summary -> 'failedGates' IS NULL AND NOT EXISTS (SELECT FROM job_origins WHERE job_id = p.job_id AND rule = 'rerun')
     ORDER BY e.seq DESC LIMIT 1`,
    [spacecraft, asOf],
  );
  return rows.at(0)?.id;
}

/** The orbits that were uploaded after one event and up to another, newest first. */
export async function orbitsUploaded(
  db: Queryable,
  spacecraft: string,
  after: bigint,
  asOf: bigint,
): Promise<string[]> {
  const rows = await db.query<{ id: string }>(
    `SELECT p.id FROM events e JOIN products p ON p.id = e.subject
     WHERE e.spacecraft = $1 AND e.seq > $2 AND e.seq <= $3 AND e.type = 'orbit.created' AND p.upload_id IS NOT NULL
     ORDER BY e.seq DESC`,
    [spacecraft, after, asOf],
  );
  return rows.map(({ id }) => id);
}
