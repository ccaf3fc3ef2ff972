import type { Queryable, Transaction } from './database.ts';
import { newestFirst } from './paging.ts';
import type { Page, PageRequest } from './paging.ts';

export interface NewJob {
  readonly id: string;
  readonly type: string;
  readonly service: string;
  readonly spacecraft: string;
  readonly input: unknown;
  readonly seed: number;
  readonly tokenId: string;
  readonly idempotencyKey?: string;
  readonly requestSha256: string;
}

export interface JobRow extends NewJob {
  readonly position: bigint;
  readonly asOf: bigint;
  readonly state: 'queued' | 'running' | 'succeeded' | 'failed' | 'cancelled';
  readonly progress: number;
  readonly attempt: number;
  readonly interruptions: number;
  readonly parentId?: string;
  readonly partIndex?: number;
  readonly waits: number;
  readonly delivery?: string;
  readonly result?: unknown;
  readonly error?: unknown;
  readonly requestId: string;
  readonly createdBy: string;
  readonly createdAt: Date;
  readonly startedAt?: Date;
  readonly endedAt?: Date;
}

export const hasEnded = ({ state }: JobRow): boolean => state !== 'queued' && state !== 'running';

/** Emits the event for a job's new state, if the statement changed one. Parts have no events. */
function announce(tx: Transaction, rows: JobRow[]): JobRow | undefined {
  const job = rows.at(0);
  if (job && job.parentId === undefined)
    tx.emit({
      type: `job.${job.state}`,
      subject: job.id,
      spacecraft: job.spacecraft,
      data: { type: job.type, attempt: job.attempt },
    });
  return job;
}

/** Pins the job to the newest event. Undefined if the token has used this idempotency key already. */
export async function add(tx: Transaction, job: NewJob): Promise<JobRow | undefined> {
  const rows = await tx.query<JobRow>(
    `INSERT INTO jobs (id, type, service, spacecraft, input, seed, token_id, idempotency_key, request_sha256, request_id, created_by, as_of)
     SELECT $1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, last_event FROM installation
     ON CONFLICT (token_id, idempotency_key) DO NOTHING RETURNING *`,
    [
      job.id,
      job.type,
      job.service,
      job.spacecraft,
      JSON.stringify(job.input),
      job.seed,
      job.tokenId,
      job.idempotencyKey,
      job.requestSha256,
      tx.actor.requestId,
      tx.actor.name,
    ],
  );
  return announce(tx, rows);
}

export async function find(db: Queryable, id: string): Promise<JobRow | undefined> {
  return (await db.query<JobRow>('SELECT * FROM jobs WHERE id = $1', [id])).at(0);
}

export async function findByKey(
  db: Queryable,
  tokenId: string,
  idempotencyKey: string | undefined,
): Promise<JobRow | undefined> {
  if (idempotencyKey === undefined) return undefined;
  return (
    await db.query<JobRow>('SELECT * FROM jobs WHERE token_id = $1 AND idempotency_key = $2', [tokenId, idempotencyKey])
  ).at(0);
}

export function list(
  db: Queryable,
  filter: PageRequest & { spacecraft?: string; type?: string; state?: string },
): Promise<Page<JobRow>> {
  return newestFirst(
    db,
    'SELECT * FROM (SELECT * FROM jobs WHERE parent_id IS NULL) AS jobs',
    { spacecraft: filter.spacecraft, type: filter.type, state: filter.state },
    filter,
  );
}

/** The oldest of a service's jobs that need a worker, and after them the parts. */
export function unfinished(
  db: Queryable,
  service: string,
  limit: number,
): Promise<Pick<JobRow, 'id' | 'service' | 'state' | 'attempt' | 'delivery' | 'partIndex'>[]> {
  return db.query(
    `SELECT id, service, state, attempt, delivery, part_index FROM jobs
     WHERE service = $1 AND state IN ('queued', 'running') AND NOT waiting ORDER BY part_index NULLS FIRST, position LIMIT $2`,
    [service, limit],
  );
}

/** Takes the job over from whoever had it. Undefined if it has ended, or waits for its parts. */
export async function claim(tx: Transaction, id: string, delivery: string): Promise<JobRow | undefined> {
  const sql = `UPDATE jobs SET state = 'running', attempt = attempt + 1, delivery = $2,
                 progress = CASE WHEN waits > 0 THEN progress ELSE 0 END,
                 started_at = CASE WHEN waits > 0 THEN started_at ELSE now() END
               WHERE id = $1 AND state IN ('queued', 'running') AND NOT waiting RETURNING *`;
  const rows = await tx.query<JobRow>(sql, [id, delivery]);
  // To its owner, a job that goes on after its parts has been running all along.
  return rows.at(0)?.waits ? rows[0] : announce(tx, rows);
}

const STILL_OURS = `id = $1 AND attempt = $2 AND state = 'running' AND NOT waiting`;

/** Returns whether this attempt still holds the job. */
export async function reportProgress(db: Queryable, { id, attempt }: JobRow, progress: number): Promise<boolean> {
  return (
    (await db.query(`UPDATE jobs SET progress = $3 WHERE ${STILL_OURS} RETURNING id`, [id, attempt, progress])).length >
    0
  );
}

/** Locks the row for the rest of the transaction. Returns whether this attempt still holds the job. */
export async function hold(tx: Transaction, { id, attempt, parentId }: JobRow): Promise<boolean> {
  // A parent is always locked before its parts. So two of them cannot each take the other for the last to end.
  if (parentId !== undefined) await tx.query('SELECT id FROM jobs WHERE id = $1 FOR NO KEY UPDATE', [parentId]);
  return (await tx.query(`SELECT id FROM jobs WHERE ${STILL_OURS} FOR NO KEY UPDATE`, [id, attempt])).length > 0;
}

export async function end(
  tx: Transaction,
  { id, attempt }: JobRow,
  outcome: { result: unknown } | { error: unknown },
): Promise<void> {
  const [state, result, error] =
    'result' in outcome
      ? ['succeeded', JSON.stringify(outcome.result), undefined]
      : ['failed', undefined, JSON.stringify(outcome.error)];
  const sql = `UPDATE jobs SET state = $3, result = $4, error = $5, ended_at = now(), progress = CASE WHEN $3 = 'succeeded' THEN 1 ELSE progress END
               WHERE ${STILL_OURS} RETURNING *`;
  await dropParts(tx, announce(tx, await tx.query(sql, [id, attempt, state, result, error])));
}

/** Ends a job, whoever holds it. Undefined if it had ended. */
async function stop(tx: Transaction, id: string, state: JobRow['state'], error?: unknown): Promise<JobRow | undefined> {
  const sql = `UPDATE jobs SET state = $2, error = $3, ended_at = now(), waiting = false
               WHERE id = $1 AND parent_id IS NULL AND state IN ('queued', 'running') RETURNING *`;
  const job = announce(tx, await tx.query(sql, [id, state, JSON.stringify(error)]));
  await dropParts(tx, job);
  return job;
}

/** A part that is running finds that its row has gone, and stops. */
async function dropParts(tx: Transaction, job: JobRow | undefined): Promise<void> {
  if (job && job.waits > 0) await tx.query('DELETE FROM jobs WHERE parent_id = $1', [job.id]);
}

export async function requeue(
  tx: Transaction,
  { id, attempt }: JobRow,
  interrupted: boolean,
): Promise<JobRow | undefined> {
  const sql = `UPDATE jobs SET state = 'queued', progress = CASE WHEN waits > 0 THEN progress ELSE 0 END,
                 interruptions = interruptions + $3 WHERE ${STILL_OURS} RETURNING *`;
  return announce(tx, await tx.query(sql, [id, attempt, interrupted ? 1 : 0]));
}

/** Undefined if it had ended already. */
export const cancel = (tx: Transaction, id: string): Promise<JobRow | undefined> => stop(tx, id, 'cancelled');

/** For a job whose part has failed. */
export const fail = (tx: Transaction, id: string, error: unknown): Promise<JobRow | undefined> =>
  stop(tx, id, 'failed', error);
