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

/** Emits the event for a job's new state, if the statement changed one. */
function announce(tx: Transaction, rows: JobRow[]): JobRow | undefined {
  const job = rows.at(0);
  if (job)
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
    'SELECT * FROM jobs',
    { spacecraft: filter.spacecraft, type: filter.type, state: filter.state },
    filter,
  );
}

/** The oldest of a service's jobs that have not ended. */
export function unfinished(
  db: Queryable,
  service: string,
  limit: number,
): Promise<Pick<JobRow, 'id' | 'service' | 'state' | 'attempt' | 'delivery'>[]> {
  return db.query(
    `SELECT id, service, state, attempt, delivery FROM jobs WHERE service = $1 AND state IN ('queued', 'running') ORDER BY position LIMIT $2`,
    [service, limit],
  );
}

/** Takes the job over from whoever had it. Undefined if it has ended. */
export async function claim(tx: Transaction, id: string, delivery: string): Promise<JobRow | undefined> {
  const sql = `UPDATE jobs SET state = 'running', attempt = attempt + 1, delivery = $2, progress = 0, started_at = now()
               WHERE id = $1 AND state IN ('queued', 'running') RETURNING *`;
  return announce(tx, await tx.query(sql, [id, delivery]));
}

const STILL_OURS = `id = $1 AND attempt = $2 AND state = 'running'`;

/** Returns whether this attempt still holds the job. */
export async function reportProgress(db: Queryable, { id, attempt }: JobRow, progress: number): Promise<boolean> {
  return (
    (await db.query(`UPDATE jobs SET progress = $3 WHERE ${STILL_OURS} RETURNING id`, [id, attempt, progress])).length >
    0
  );
}

/** Locks the row for the rest of the transaction. Returns whether this attempt still holds the job. */
export async function hold(tx: Transaction, { id, attempt }: JobRow): Promise<boolean> {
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
  announce(tx, await tx.query(sql, [id, attempt, state, result, error]));
}

export async function requeue(
  tx: Transaction,
  { id, attempt }: JobRow,
  interrupted: boolean,
): Promise<JobRow | undefined> {
  const sql = `UPDATE jobs SET state = 'queued', progress = 0, interruptions = interruptions + $3 WHERE ${STILL_OURS} RETURNING *`;
  return announce(tx, await tx.query(sql, [id, attempt, interrupted ? 1 : 0]));
}

/** Undefined if it had ended already. */
export async function cancel(tx: Transaction, id: string): Promise<JobRow | undefined> {
  return announce(
    tx,
    await tx.query(
      `UPDATE jobs SET state = 'cancelled', ended_at = now() WHERE id = $1 AND state IN ('queued', 'running') RETURNING *`,
      [id],
    ),
  );
}
