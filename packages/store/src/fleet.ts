// How several spacecraft stand, with one query for each question however many they are.
import type { Span } from '@alidade/astro';
import type { Queryable } from './database.ts';
import { STATE_AND_SPACECRAFT } from './jobs.ts';

type Of<Row> = Promise<(Row & { readonly spacecraft: string })[]>;

const EACH = 'unnest($1::text[]) AS s (spacecraft)';
const IS_NO_COPY = "NOT EXISTS (SELECT FROM job_origins WHERE job_id = p.job_id AND rule = 'rerun')";

export function currentOrbits(
  db: Queryable,
  names: readonly string[],
): Of<Span & { id: string; version: number; source: string; predictedFrom?: string }> {
  return db.query(
    `SELECT s.spacecraft, p.id, c.version, p.start_ns AS start, p.stop_ns AS stop,
            p.summary ->> 'source' AS source, p.summary ->> 'predictedFrom' AS predicted_from
     FROM ${EACH},
     LATERAL (SELECT version, document FROM configurations
              WHERE kind = 'current-orbit' AND name = s.spacecraft ORDER BY version DESC LIMIT 1) c
     JOIN products p ON p.id = c.document ->> 'orbit'`,
    [names],
  );
}

export interface Draft<Burn> {
  readonly spacecraft: string;
  readonly id: string;
  readonly firstBurn: Burn;
}

/** The newest plan of each, if nothing has happened to it yet. */
export function newestDrafts<Burn>(db: Queryable, names: readonly string[]): Promise<Draft<Burn>[]> {
  return db.query(
    `SELECT s.spacecraft, p.id, p.summary -> 'burns' -> 0 AS first_burn
     FROM ${EACH},
     LATERAL (SELECT id, summary FROM products p
              WHERE spacecraft = s.spacecraft AND kind = 'plan' AND ${IS_NO_COPY} ORDER BY position DESC LIMIT 1) p
     WHERE NOT EXISTS (SELECT FROM plan_marks WHERE plan_id = p.id)`,
    [names],
  );
}

export function withApprovedPlans(db: Queryable, names: readonly string[]): Of<object> {
  return db.query("SELECT DISTINCT spacecraft FROM plan_marks WHERE spacecraft = ANY($1) AND state = 'approved'", [
    names,
  ]);
}

export function trackingEnds(db: Queryable, names: readonly string[], asOf: bigint): Of<{ stop: bigint }> {
  return db.query(
    `SELECT s.spacecraft, t.last_ns AS stop
     FROM ${EACH},
     LATERAL (SELECT last_ns FROM tracking_series
              WHERE spacecraft = s.spacecraft AND upload_is_visible(upload_id, $2) ORDER BY last_ns DESC LIMIT 1) t`,
    [names, asOf],
  );
}

/** The one that reaches furthest, so not an old span that was made again. An upload, such as a commanded attitude, does not count. */
export function newestPointing(db: Queryable, names: readonly string[]): Of<Span & { id: string }> {
  return db.query(
    `SELECT s.spacecraft, p.id, p.start_ns AS start, p.stop_ns AS stop
     FROM ${EACH},
     LATERAL (SELECT p.id, start_ns, stop_ns FROM products p JOIN jobs j ON j.id = p.job_id
              WHERE p.spacecraft = s.spacecraft AND kind = 'pointing' AND j.type = 'pointing.reconstruct'
                AND NOT EXISTS (SELECT FROM replacements WHERE old_job_id = j.id) AND ${IS_NO_COPY}
              ORDER BY stop_ns DESC, p.position DESC LIMIT 1) p`,
    [names],
  );
}

export function withRules(db: Queryable, names: readonly string[]): Of<object> {
  return db.query("SELECT DISTINCT name AS spacecraft FROM configurations WHERE kind = 'rules' AND name = ANY($1)", [
    names,
  ]);
}

export function holds(db: Queryable, names: readonly string[]): Of<{ reason?: string; by: string; at: Date }> {
  return db.query(
    `SELECT s.spacecraft, c.document ->> 'reason' AS reason, c.created_by AS by, c.created_at AS at
     FROM ${EACH},
     LATERAL (SELECT document, created_by, created_at FROM configurations
              WHERE kind = 'hold' AND name = s.spacecraft ORDER BY version DESC LIMIT 1) c
     WHERE c.document ->> 'held' = 'true'`,
    [names],
  );
}

export interface AlertCount<Kind> extends Partial<Span> {
  readonly spacecraft: string;
  readonly kind: Kind;
  readonly active: number;
  readonly open: number;
}

/** A row for each kind, with the span of the one that begins last. */
export function activeAlerts<Kind>(db: Queryable, names: readonly string[]): Promise<AlertCount<Kind>[]> {
  return db.query(
    `SELECT DISTINCT ON (spacecraft, kind) spacecraft, kind, start_ns AS start, stop_ns AS stop,
            count(*) OVER own::integer AS active, count(*) FILTER (WHERE state = 'open') OVER own::integer AS open
     FROM alerts WHERE resolved_at IS NULL AND spacecraft = ANY($1)
     WINDOW own AS (PARTITION BY spacecraft, kind) ORDER BY spacecraft, kind, start_ns DESC NULLS LAST`,
    [names],
  );
}

/** The first few of each spacecraft's, running ones first. Every row has that spacecraft's totals. */
export function activeJobs(
  db: Queryable,
  names: readonly string[],
  most: number,
): Of<{ id: string; type: string; state: 'queued' | 'running'; progress: number; queued: number; running: number }> {
  const own = (state: string): string =>
    `FROM jobs WHERE ${STATE_AND_SPACECRAFT} = '${state} ' || s.spacecraft AND parent_id IS NULL`;
  const first = (state: string): string =>
    `(SELECT id, type, state, progress, position ${own(state)} ORDER BY position LIMIT $2)`;
  return db.query(
    `SELECT s.spacecraft, id, type, state, progress, queued, running
     FROM ${EACH},
     LATERAL (SELECT count(*)::integer AS queued ${own('queued')}) q,
     LATERAL (SELECT count(*)::integer AS running ${own('running')}) r,
     LATERAL (${first('running')} UNION ALL ${first('queued')} ORDER BY state DESC, position LIMIT $2) j
     ORDER BY state DESC, position`,
    [names, most],
  );
}
