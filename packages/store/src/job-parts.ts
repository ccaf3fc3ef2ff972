// The parts that a job hands out to other workers.
import type { Queryable, Transaction } from './database.ts';
import type { JobRow } from './jobs.ts';
import { toJson } from './json.ts';

export interface Round {
  readonly round: number;
  readonly type: string;
  readonly inputs: readonly Uint8Array[];
  /** How much of the job's progress they make up together. */
  readonly share: number;
}

const ROWS_AT_ONCE = 200;

/** Adds the parts, and lets their parent wait for them. The transaction must hold the parent. */
export async function handOut(
  tx: Transaction,
  parent: JobRow,
  { round, type, inputs, share }: Round,
): Promise<JobRow[]> {
  const parts: JobRow[] = [];
  for (let first = 0; first < inputs.length; first += ROWS_AT_ONCE) {
    const added = await tx.query<JobRow>(
      `WITH given AS (
         SELECT $1 || '.' || $2::integer || '.' || ($4::integer + n - 1) AS id, $4 + n - 1 AS index, bytes
         FROM unnest($5::bytea[]) WITH ORDINALITY AS input (bytes, n)
       ), parts AS (INSERT INTO job_parts (id, round, share, input) SELECT id, $2, $6, bytes FROM given)
       INSERT INTO jobs (id, parent_id, part_index, type, service, spacecraft, input, as_of, seed, request_id, request_sha256, token_id, created_by)
       SELECT given.id, jobs.id, index, $3, service, spacecraft, input, as_of, seed, request_id, request_sha256, token_id, created_by
       FROM given, jobs WHERE jobs.id = $1 ORDER BY index RETURNING *`,
      [parent.id, round, type, first, inputs.slice(first, first + ROWS_AT_ONCE), share / inputs.length],
    );
    parts.push(...added);
  }
  await tx.query('UPDATE jobs SET waiting = true, waits = waits + 1, delivery = NULL WHERE id = $1', [parent.id]);
  return parts;
}

/** In the order in which they were handed out. */
export function ofRound(
  db: Queryable,
  parentId: string,
  round: number,
): Promise<{ id: string; used: unknown; reused: boolean }[]> {
  return db.query(
    'SELECT id, used, reused FROM jobs JOIN job_parts USING (id) WHERE parent_id = $1 AND round = $2 ORDER BY part_index',
    [parentId, round],
  );
}

/** Undefined once its parent has ended. */
export async function bytes(db: Queryable, id: string, column: 'input' | 'output'): Promise<Buffer | undefined> {
  return (await db.query<{ bytes: Buffer }>(`SELECT ${column} AS bytes FROM job_parts WHERE id = $1`, [id])).at(0)
    ?.bytes;
}

/** Ends a part, which the transaction must hold. Returns its parent if that can now go on. */
export async function finish(
  tx: Transaction,
  part: JobRow,
  { output, used, reused }: { output: Uint8Array; used: unknown; reused: boolean },
): Promise<JobRow | undefined> {
  const [{ share }] = await tx.query<{ share: number }>(
    `WITH ended AS (UPDATE jobs SET state = 'succeeded', ended_at = now() WHERE id = $1)
     UPDATE job_parts SET output = $2, used = $3, reused = $4 WHERE id = $1 RETURNING share`,
    [part.id, output, toJson(used), reused],
  );
  const [parent] = await tx.query<JobRow>(
    `UPDATE jobs SET progress = least(progress + $2, 1),
       waiting = EXISTS (SELECT FROM jobs WHERE parent_id = $1 AND state IN ('queued', 'running'))
     WHERE id = $1 RETURNING *`,
    [part.parentId, share],
  );
  return parent.waiting ? undefined : parent;
}

/** Retention then leaves it, and its chunks, at least until the job that asked has ended. */
export async function kept(db: Queryable, key: string): Promise<Buffer | undefined> {
  const sql = 'UPDATE kept_outputs SET used_at = now() WHERE key = $1 RETURNING output';
  return (await db.query<{ output: Buffer }>(sql, [key])).at(0)?.output;
}

export async function keep(
  tx: Transaction,
  key: string,
  output: Uint8Array,
  chunkIds: readonly bigint[],
): Promise<void> {
  const sql = 'INSERT INTO kept_outputs (key, output, chunk_ids) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING';
  await tx.query(sql, [key, output, chunkIds]);
}
