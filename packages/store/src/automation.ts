// What the rules have submitted, and when they are to look again.
import type { Queryable, Transaction } from './database.ts';
import type { JobRow } from './jobs.ts';
import { toJson } from './json.ts';

export interface Origin {
  /** A rule's name, or 'remake' or 'rerun'. */
  readonly rule: string;
  /** Tells apart what one rule looks after. A job without one is never the latest of anything. */
  readonly key?: string;
  /** The job of whose products it makes new versions. */
  readonly replaces?: string;
}

export type OwnJob = JobRow & Origin & { readonly isLatest: boolean };

/** Until the transaction ends, nothing else is submitted for the spacecraft by a rule or a remake, and its hold stays as it is. */
export const lock = (tx: Transaction, spacecraft: string): Promise<void> => tx.lock(`automation ${spacecraft}`);
export const tryLock = (tx: Transaction, spacecraft: string): Promise<boolean> =>
  tx.tryLock(`automation ${spacecraft}`);

/** With a key, the caller holds the lock. */
export async function addOrigin(
  tx: Transaction,
  { id, spacecraft }: JobRow,
  { rule, key, replaces }: Origin,
): Promise<void> {
  await tx.query(
    'UPDATE job_origins SET is_latest = false WHERE is_latest AND spacecraft = $1 AND rule = $2 AND key = $3',
    [spacecraft, rule, key],
  );
  await tx.query(
    'INSERT INTO job_origins (job_id, spacecraft, rule, key, is_latest, replaces) VALUES ($1, $2, $3, $4, $5, $6)',
    [id, spacecraft, rule, key ?? '', key !== undefined, replaces],
  );
}

export async function originOf(db: Queryable, jobId: string): Promise<(Origin & { isLatest: boolean }) | undefined> {
  return (await db.query<Origin & { isLatest: boolean }>('SELECT * FROM job_origins WHERE job_id = $1', [jobId])).at(0);
}

const OWN_JOBS = 'SELECT j.*, o.rule, o.key, o.replaces, o.is_latest FROM job_origins o JOIN jobs j ON j.id = o.job_id';
const UNFINISHED = `${OWN_JOBS} WHERE j.spacecraft = $1 AND j.state IN ('queued', 'running') AND o.rule <> 'rerun'`;

export const unfinished = (db: Queryable, spacecraft: string): Promise<OwnJob[]> => db.query(UNFINISHED, [spacecraft]);

/** The last job of each rule and key, as far as they are among a rule's newest, and all that have not ended. Oldest first. */
export const ownJobs = (db: Queryable, spacecraft: string, mostOfEach: number): Promise<OwnJob[]> =>
  db.query(
    `${OWN_JOBS} WHERE j.id IN (
       SELECT job_id FROM (
         SELECT job_id, rank() OVER (PARTITION BY rule ORDER BY position DESC) FROM job_origins o JOIN jobs ON id = job_id
         WHERE is_latest AND o.spacecraft = $1) AS ranked WHERE rank <= $2
       UNION SELECT id FROM (${UNFINISHED}) AS unfinished) ORDER BY j.position`,
    [spacecraft, mostOfEach],
  );

/** The last job of a rule for each of these keys that has had one. */
export const latest = (db: Queryable, spacecraft: string, rule: string, keys: readonly string[]): Promise<OwnJob[]> =>
  db.query(`${OWN_JOBS} WHERE o.is_latest AND o.spacecraft = $1 AND o.rule = $2 AND o.key = ANY($3)`, [
    spacecraft,
    rule,
    keys,
  ]);

/** As in the index that serves it. */
const IS_NEWS = "type NOT IN ('job.queued', 'job.running', 'alert.raised', 'alert.resolved', 'alert.acknowledged')";

/** The events that can matter to a spacecraft's rules: its own, and those of stations and auxiliary data. */
const newsSince = (spacecraft: string, seq: string): string =>
  `(SELECT * FROM events WHERE spacecraft = ${spacecraft} AND seq > ${seq} AND ${IS_NEWS} UNION ALL
    SELECT * FROM events WHERE spacecraft IS NULL AND seq > ${seq} AND ${IS_NEWS} AND (type LIKE 'upload.%' OR type LIKE 'station.%')) AS news`;

/** After one event and up to another, the last one of each type. For uploads, of each kind. */
export async function happened(
  db: Queryable,
  spacecraft: string,
  after: bigint,
  asOf: bigint,
): Promise<Map<string, bigint>> {
  const rows = await db.query<{ what: string; seq: bigint }>(
    `SELECT CASE WHEN type LIKE 'upload.%' THEN data ->> 'kind' ELSE type END AS what, max(seq) AS seq
     FROM ${newsSince('$1', '$2')} WHERE seq <= $3 GROUP BY 1`,
    [spacecraft, after, asOf],
  );
  return new Map(rows.map(({ what, seq }) => [what, seq]));
}

/** How many seconds ago each upload of these kinds came, or was withdrawn, restored or confirmed, after an event. Newest first. */
export async function uploadAges(
  db: Queryable,
  spacecraft: string,
  kinds: readonly string[],
  after: bigint,
  oldestS: number,
): Promise<number[]> {
  const rows = await db.query<{ age: number }>(
    `SELECT extract(epoch FROM clock_timestamp() - at)::float8 AS age FROM events
     WHERE spacecraft = $1 AND seq > $3 AND type LIKE 'upload.%' AND data ->> 'kind' = ANY($2)
       AND at > now() - make_interval(secs => $4) ORDER BY seq DESC`,
    [spacecraft, kinds, after, oldestS],
  );
  return rows.map(({ age }) => age);
}

const IS_DUE = `(p.spacecraft IS NULL OR p.due_at <= clock_timestamp() OR EXISTS (SELECT FROM ${newsSince('p.spacecraft', 'p.seen_event')}))`;

/** The spacecraft whose rules have something to look at, those that have waited longest first. */
export async function due(db: Queryable): Promise<string[]> {
  const rows = await db.query<{ name: string }>(
    `SELECT name FROM configurations c LEFT JOIN rule_passes p ON p.spacecraft = c.name
     WHERE c.kind = 'rules' AND c.version = 1 AND ${IS_DUE} ORDER BY p.seen_event NULLS FIRST`,
  );
  return rows.map(({ name }) => name);
}

export interface LastPass<Status> {
  readonly status: Status;
  readonly isDue: boolean;
}

export async function lastPass<Status>(db: Queryable, spacecraft: string): Promise<LastPass<Status> | undefined> {
  const sql = `SELECT status, ${IS_DUE} AS is_due FROM rule_passes p WHERE p.spacecraft = $1`;
  return (await db.query<LastPass<Status>>(sql, [spacecraft])).at(0);
}

export async function savePass(
  tx: Transaction,
  spacecraft: string,
  pass: { seenEvent: bigint; againInS: number; status: unknown },
): Promise<void> {
  await tx.query(
    `INSERT INTO rule_passes (spacecraft, seen_event, due_at, status) VALUES ($1, $2, clock_timestamp() + make_interval(secs => $3), $4)
     ON CONFLICT (spacecraft) DO UPDATE SET seen_event = excluded.seen_event, due_at = excluded.due_at, status = excluded.status`,
    [spacecraft, pass.seenEvent, pass.againInS, toJson(pass.status)],
  );
}
