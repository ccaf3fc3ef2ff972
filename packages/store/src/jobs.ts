import type { Queryable, Transaction } from './database.ts';
import { toJson } from './json.ts';
import { holdOff } from './deletions.ts';
import { newestFirst } from './paging.ts';
import type { Page, PageRequest } from './paging.ts';

export interface NewJob {
  readonly id: string;
  readonly type: string;
  readonly service: string;
  readonly spacecraft: string;
  readonly input: unknown;
  readonly seed: number;
  readonly chain?: string;
  readonly name?: string;
  /** The jobs that must succeed first. */
  readonly after?: readonly string[];
  /** A queued job waits to be released, and a running one for its parts. */
  readonly waiting?: boolean;
  readonly asOf?: bigint;
  readonly idempotencyKey?: string;
  readonly requestSha256: string;
}

export interface JobRow extends NewJob {
  readonly position: bigint;
  readonly tokenId?: string;
  readonly after: readonly string[];
  readonly waiting: boolean;
  readonly asOf: bigint;
  readonly asOfIsFixed: boolean;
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
function announce(
  tx: Transaction,
  rows: JobRow[],
  withNumber?: Parameters<Transaction['emit']>[1],
): JobRow | undefined {
  const job = rows.at(0);
  if (job && job.parentId === undefined)
    tx.emit(
      {
        type: `job.${job.state}`,
        subject: job.id,
        spacecraft: job.spacecraft,
        data: { type: job.type, attempt: job.attempt },
      },
      withNumber,
    );
  return job;
}

/** Pins the job to its own event, unless it has an `asOf`. Undefined if the token has used this idempotency key already. */
export async function add(tx: Transaction, job: NewJob): Promise<JobRow | undefined> {
  const { tokenId, requestId = job.chain ?? job.id, name: createdBy } = tx.actor;
  await holdOff(tx, job.spacecraft);
  const rows = await tx.query<JobRow>(
    `INSERT INTO jobs (id, type, service, spacecraft, input, seed, token_id, idempotency_key, request_sha256, request_id, created_by,
                       chain, name, after, waiting, as_of, as_of_is_fixed)
     SELECT $1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, coalesce($16::bigint, last_event), $16 IS NOT NULL FROM installation
     ON CONFLICT (token_id, idempotency_key) DO NOTHING RETURNING *`,
    [
      ...[job.id, job.type, job.service, job.spacecraft, toJson(job.input), job.seed],
      ...[tokenId, job.idempotencyKey, job.requestSha256, requestId, createdBy],
      ...[job.chain, job.name, job.after ?? [], job.waiting ?? false, job.asOf],
    ],
  );
  const pin = (seq: bigint): Promise<unknown> => tx.query('UPDATE jobs SET as_of = $2 WHERE id = $1', [job.id, seq]);
  return announce(tx, rows, job.asOf === undefined ? pin : undefined);
}

export const findAll = (db: Queryable, ids: readonly string[]): Promise<JobRow[]> =>
  db.query('SELECT * FROM jobs WHERE id = ANY($1) ORDER BY position', [ids]);

export const ofChain = (db: Queryable, chain: string): Promise<JobRow[]> =>
  db.query('SELECT * FROM jobs WHERE chain = $1 ORDER BY position', [chain]);

/** Those of the ids whose jobs have not ended. */
export async function unfinishedOf(db: Queryable, ids: readonly string[]): Promise<Set<string>> {
  if (ids.length === 0) return new Set();
  const sql = `SELECT id FROM jobs WHERE id = ANY($1) AND state IN ('queued', 'running')`;
  return new Set((await db.query<{ id: string }>(sql, [ids])).map(({ id }) => id));
}

/** How many of a spacecraft's jobs that tokens submitted have not ended. */
export async function unfinishedCount(db: Queryable, spacecraft: string): Promise<number> {
  const sql = `SELECT count(*)::integer FROM jobs
    WHERE spacecraft = $1 AND state IN ('queued', 'running') AND parent_id IS NULL AND token_id IS NOT NULL`;
  return (await db.query<{ count: number }>(sql, [spacecraft]))[0].count;
}

const UNRELEASED = `state = 'queued' AND waiting`;

/** The oldest unreleased jobs for which all that they wait for have succeeded, or one never will. */
export const doneWaiting = (db: Queryable, limit: number): Promise<JobRow[]> =>
  db.query(
    `SELECT * FROM jobs job WHERE ${UNRELEASED} AND (
       SELECT coalesce(bool_and(state = 'succeeded') OR bool_or(state IN ('failed', 'cancelled')), true)
       FROM jobs WHERE id = ANY(job.after))
     ORDER BY position LIMIT $1`,
    [limit],
  );

/** The event as of which a job reads, once all that it waited for have succeeded. */
export async function runnableSince(db: Queryable, { asOf, asOfIsFixed, after }: JobRow): Promise<bigint> {
  if (asOfIsFixed) return asOf;
  const sql = `SELECT greatest(max(seq), $2) AS seq FROM events WHERE subject = ANY($1) AND type = 'job.succeeded'`;
  return (await db.query<{ seq: bigint }>(sql, [after, asOf]))[0].seq;
}

/** Lets workers take the job. Empty if it has been released or has ended meanwhile. */
export const release = (db: Queryable, id: string, input: unknown, asOf: bigint): Promise<JobRow[]> =>
  db.query(`UPDATE jobs SET waiting = false, input = $2, as_of = $3 WHERE id = $1 AND ${UNRELEASED} RETURNING *`, [
    id,
    toJson(input),
    asOf,
  ]);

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

/** The key of the index by both. */
export const STATE_AND_SPACECRAFT = `state || ' ' || spacecraft`;

export function list(
  db: Queryable,
  filter: PageRequest & { spacecraft?: readonly string[]; type?: string; state?: string; chain?: string },
): Promise<Page<JobRow>> {
  const { spacecraft, state, type, chain } = filter;
  const whose =
    spacecraft && state
      ? { [STATE_AND_SPACECRAFT]: spacecraft.map((name) => `${state} ${name}`) }
      : { spacecraft, state };
  const select = 'SELECT * FROM (SELECT * FROM jobs WHERE parent_id IS NULL) AS jobs';
  return newestFirst(db, select, { ...whose, type, chain }, filter);
}

/** No attempt holds the job, or the one that does has been silent for $2 seconds. */
const NEEDS_WORKER = `state IN ('queued', 'running') AND NOT waiting
  AND (state = 'queued' OR delivery IS NULL OR heard_at IS NULL OR heard_at < now() - make_interval(secs => $2))`;

/** The oldest of the jobs that need a worker, and after them the parts. With `others`, those that are not of the `types`. */
export function unfinished(
  db: Queryable,
  { service, types, others }: { service: string; types: readonly string[]; others: boolean },
  silentS: number,
  limit: number,
): Promise<Pick<JobRow, 'id' | 'service' | 'type' | 'state' | 'attempt' | 'delivery' | 'partIndex'>[]> {
  return db.query(
    `SELECT id, service, type, state, attempt, delivery, part_index FROM jobs
     WHERE service = $1 AND ${NEEDS_WORKER} AND (type = ANY($3)) <> $4 ORDER BY part_index NULLS FIRST, position LIMIT $5`,
    [service, silentS, types, others, limit],
  );
}

/** The first key of the advisory lock that tells which job a worker's transaction is about. */
const MARK = 0x6a6f62;
const markOf = (position: bigint): number => Number(position % 2n ** 31n);

const mark = (tx: Transaction, { position }: JobRow): Promise<unknown> =>
  tx.query('SELECT pg_advisory_xact_lock_shared($1, $2)', [MARK, markOf(position)]);

/**
 * Undefined unless the job needs a worker. A worker that froze while it was claiming or storing the job would keep the
 * row locked for good, so its transaction is ended.
 */
export async function reclaim(db: Queryable, id: string, silentS: number): Promise<JobRow | undefined> {
  const job = (await db.query<JobRow>(`SELECT * FROM jobs WHERE id = $1 AND ${NEEDS_WORKER}`, [id, silentS])).at(0);
  if (job)
    await db.query(
      `SELECT pg_terminate_backend(pid) FROM pg_locks
       WHERE locktype = 'advisory' AND (classid, objid, objsubid) = ($1, $2, 2)
         AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`,
      [MARK, markOf(job.position)],
    );
  return job;
}

/** Takes the job over from whoever had it. Undefined if it has ended, waits, or has been claimed since it was read. */
export async function claim(tx: Transaction, job: JobRow, delivery: string): Promise<JobRow | undefined> {
  await mark(tx, job);
  const sql = `WITH before AS (SELECT state AS was FROM jobs WHERE id = $1 FOR NO KEY UPDATE)
               UPDATE jobs SET state = 'running', attempt = attempt + 1, delivery = $2, heard_at = now(),
                 progress = CASE WHEN waits > 0 THEN progress ELSE 0 END,
                 started_at = CASE WHEN waits > 0 THEN started_at ELSE now() END
               FROM before WHERE id = $1 AND attempt = $3 AND state IN ('queued', 'running') AND NOT waiting RETURNING *`;
  const rows = await tx.query<JobRow & { was: JobRow['state'] }>(sql, [job.id, delivery, job.attempt]);
  // To its owner, a job that goes on after its parts has been running all along, unless it was put back in the queue.
  return rows.at(0)?.waits && rows[0].was === 'running' ? rows[0] : announce(tx, rows);
}

const STILL_OURS = `id = $1 AND attempt = $2 AND state = 'running' AND NOT waiting`;

/** Returns whether this attempt still holds the job. */
export async function reportProgress(db: Queryable, { id, attempt }: JobRow, progress: number): Promise<boolean> {
  return (
    (
      await db.query(`UPDATE jobs SET progress = $3, heard_at = now() WHERE ${STILL_OURS} RETURNING id`, [
        id,
        attempt,
        progress,
      ])
    ).length > 0
  );
}

/** Locks the row for the rest of the transaction. Returns whether this attempt still holds the job. */
export async function hold(tx: Transaction, job: JobRow): Promise<boolean> {
  const { id, attempt, parentId } = job;
  await mark(tx, job);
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
      ? ['succeeded', toJson(outcome.result), undefined]
      : ['failed', undefined, toJson(outcome.error)];
  const sql = `UPDATE jobs SET state = $3, result = $4, error = $5, ended_at = now(), progress = CASE WHEN $3 = 'succeeded' THEN 1 ELSE progress END
               WHERE ${STILL_OURS} RETURNING *`;
  await dropParts(tx, announce(tx, await tx.query(sql, [id, attempt, state, result, error])));
}

/** Ends a job, whoever holds it. Undefined if it had ended. */
async function stop(
  tx: Transaction,
  id: string,
  state: JobRow['state'],
  error?: unknown,
  condition = `state IN ('queued', 'running')`,
): Promise<JobRow | undefined> {
  const sql = `UPDATE jobs SET state = $2, error = $3, ended_at = now(), waiting = false
               WHERE id = $1 AND parent_id IS NULL AND ${condition} RETURNING *`;
  const job = announce(tx, await tx.query(sql, [id, state, toJson(error)]));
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

/** For a job that has not been released, and never can be. */
export const endWaiting = (
  tx: Transaction,
  id: string,
  state: 'failed' | 'cancelled',
  error: unknown,
): Promise<JobRow | undefined> => stop(tx, id, state, error, UNRELEASED);
