// What the metrics are made from. Each query takes the spacecraft to keep to, or undefined for all.
import type { Database, Queryable } from './database.ts';

type Only = readonly string[] | undefined;

/** The totals are stored by these, so a bound that is added later counts only the jobs from then on. */
export const JOB_BOUNDS_S = [0.25, 1, 4, 15, 60, 240, 900, 3600, Infinity];

const EVENTS_AT_ONCE = 50_000;
const ONLY = '($1::text[] IS NULL OR spacecraft = ANY($1))';

const ADD_JOBS = `
  INSERT INTO job_totals
  SELECT j.spacecraft, j.service, j.type, j.state, (SELECT min(b) FROM unnest($3::float8[]) b WHERE b >= took) AS bound, count(*), sum(took)
  FROM events e JOIN jobs j ON j.id = e.subject,
    LATERAL (SELECT greatest(extract(epoch FROM j.ended_at - j.started_at)::float8, 0) AS took) t
  WHERE e.seq > $1 AND e.seq <= $2 AND e.type IN ('job.succeeded', 'job.failed', 'job.cancelled') GROUP BY 1, 2, 3, 4, 5
  ON CONFLICT (spacecraft, service, type, state, bound_s)
  DO UPDATE SET jobs = job_totals.jobs + excluded.jobs, seconds = job_totals.seconds + excluded.seconds`;

const ADD_UPLOADS = `
  INSERT INTO upload_totals
  SELECT coalesce(u.spacecraft, ''), u.kind, count(*), sum(u.bytes),
    sum(coalesce(u.summary ->> 'packets', u.summary ->> 'measurements', '0')::bigint), max(e.at)
  FROM events e JOIN uploads u ON u.id = e.subject
  WHERE e.seq > $1 AND e.seq <= $2 AND e.type = 'upload.published' GROUP BY 1, 2
  ON CONFLICT (spacecraft, kind)
  DO UPDATE SET uploads = upload_totals.uploads + excluded.uploads, bytes = upload_totals.bytes + excluded.bytes,
    records = upload_totals.records + excluded.records, newest_at = excluded.newest_at`;

/** Adds the events since the last time. Each batch commits, so a backlog shrinks even if its scrape is given up. */
export async function updateTotals(db: Database): Promise<void> {
  for (let isBehind = true; isBehind;)
    isBehind = await db.transaction({ name: 'metrics' }, async (tx) => {
      const [{ seen, last }] = await tx.query<{ seen: bigint; last: bigint }>(
        'SELECT seen_event AS seen, (SELECT last_event FROM installation) AS last FROM totals_cursor FOR UPDATE',
      );
      if (seen >= last) return false;
      const until = last - seen > EVENTS_AT_ONCE ? seen + BigInt(EVENTS_AT_ONCE) : last;
      await tx.query(ADD_JOBS, [seen, until, JOB_BOUNDS_S]);
      await tx.query(ADD_UPLOADS, [seen, until]);
      await tx.query('UPDATE totals_cursor SET seen_event = $1', [until]);
      return until < last;
    });
}

export const jobTotals = (
  db: Queryable,
  only: Only,
): Promise<{ service: string; type: string; state: string; boundS: number; jobs: number; seconds: number }[]> =>
  db.query(
    `SELECT service, type, state, bound_s, sum(jobs)::float8 AS jobs, sum(seconds) AS seconds FROM job_totals
     WHERE ${ONLY} GROUP BY 1, 2, 3, 4 ORDER BY 2`,
    [only],
  );

export const uploadTotals = (
  db: Queryable,
  only: Only,
): Promise<{ spacecraft: string; kind: string; uploads: number; bytes: number; records: number; ageS: number }[]> =>
  db.query(
    `SELECT spacecraft, kind, uploads::float8, bytes::float8, records::float8, extract(epoch FROM now() - newest_at)::float8 AS age_s
     FROM upload_totals WHERE ${ONLY} ORDER BY 1, 2`,
    [only],
  );

export interface QueueRow {
  readonly service: string;
  readonly unit: 'job' | 'part';
  /** `waiting` is for other jobs, or for its own parts. */
  readonly state: 'queued' | 'running' | 'waiting';
  readonly count: number;
  /** Since the oldest was submitted, or since the last job that it waited for ended. */
  readonly ageS: number;
}

export const queues = (db: Queryable, only: Only): Promise<QueueRow[]> =>
  db.query(
    `SELECT service, CASE WHEN parent_id IS NULL THEN 'job' ELSE 'part' END AS unit,
       CASE WHEN waiting THEN 'waiting' ELSE state END AS state, count(*)::integer,
       extract(epoch FROM now() - min(greatest(created_at,
         CASE WHEN NOT waiting AND after <> '{}' THEN (SELECT max(ended_at) FROM jobs WHERE id = ANY(job.after)) END)))::float8 AS age_s
     FROM jobs job WHERE state IN ('queued', 'running') AND ${ONLY} GROUP BY 1, 2, 3`,
    [only],
  );

export interface AlertTotal<Kind> {
  readonly spacecraft: string;
  readonly kind: Kind;
  readonly state: string;
  readonly count: number;
}

export const activeAlerts = <Kind>(db: Queryable, only: Only): Promise<AlertTotal<Kind>[]> =>
  db.query(
    `SELECT spacecraft, kind, state, count(*)::integer FROM alerts WHERE resolved_at IS NULL AND ${ONLY} GROUP BY 1, 2, 3`,
    [only],
  );

export async function spacecraftNames(db: Queryable, only: Only): Promise<string[]> {
  const sql = `SELECT spacecraft FROM (SELECT name AS spacecraft FROM configurations WHERE kind = 'spacecraft' AND version = 1) s
               WHERE ${ONLY} ORDER BY 1`;
  return (await db.query<{ spacecraft: string }>(sql, [only])).map(({ spacecraft }) => spacecraft);
}

/** With each table's indexes and large values. */
export const tableBytes = (db: Queryable): Promise<{ name: string; bytes: number }[]> =>
  db.query(
    `SELECT relname AS name, pg_total_relation_size(oid)::float8 AS bytes FROM pg_class
     WHERE relnamespace = current_schema()::regnamespace AND relkind = 'r' ORDER BY 1`,
  );
