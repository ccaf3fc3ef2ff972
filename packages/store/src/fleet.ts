// How several spacecraft stand, with one query for each question however many they are.
import type { Span } from '@alidade/astro';
import type { Queryable } from './database.ts';

type Of<Row> = Promise<(Row & { readonly spacecraft: string })[]>;

const EACH = 'unnest($1::text[]) AS s (spacecraft)';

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

/** The newest plan of each, if nothing has happened to it yet. */
export function newestDrafts<Burn>(db: Queryable, names: readonly string[]): Of<{ id: string; firstBurn: Burn }> {
  return db.query(
    `SELECT s.spacecraft, p.id, p.summary -> 'burns' -> 0 AS first_burn
     FROM ${EACH},
     LATERAL (SELECT id, summary FROM products
              WHERE spacecraft = s.spacecraft AND kind = 'plan' ORDER BY position DESC LIMIT 1) p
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

/** An uploaded attitude, such as a commanded one, does not count. */
export function newestPointing(db: Queryable, names: readonly string[]): Of<Span & { id: string }> {
  return db.query(
    `SELECT s.spacecraft, p.id, p.start_ns AS start, p.stop_ns AS stop
     FROM ${EACH},
     LATERAL (SELECT p.id, start_ns, stop_ns FROM products p JOIN jobs j ON j.id = p.job_id
              WHERE p.spacecraft = s.spacecraft AND kind = 'pointing' AND j.type = 'pointing.reconstruct'
              ORDER BY p.position DESC LIMIT 1) p`,
    [names],
  );
}

/** The first few of each spacecraft's, running ones first. Every row has that spacecraft's totals. */
export function activeJobs(
  db: Queryable,
  names: readonly string[],
  most: number,
): Of<{ id: string; type: string; state: 'queued' | 'running'; progress: number; queued: number; running: number }> {
  return db.query(
    `SELECT * FROM (
       SELECT spacecraft, id, type, state, progress,
              count(*) FILTER (WHERE state = 'queued') OVER own::integer AS queued,
              count(*) FILTER (WHERE state = 'running') OVER own::integer AS running,
              row_number() OVER (own ORDER BY state = 'queued', position) AS place
       FROM jobs WHERE state IN ('queued', 'running') AND parent_id IS NULL AND spacecraft = ANY($1)
       WINDOW own AS (PARTITION BY spacecraft)) j
     WHERE place <= $2 ORDER BY place`,
    [names, most],
  );
}
