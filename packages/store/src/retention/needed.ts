// What of a spacecraft's must stay. A job and its products stay or go together, and so do an upload and its product.
import { NOW } from '../database.ts';
import type { Queryable } from '../database.ts';

/** What is newer than these stays. */
export interface Cutoffs {
  readonly products: Date;
  readonly uploads: Date;
  readonly history: Date;
}

export interface Item {
  readonly id: string;
  readonly table: 'products' | 'uploads' | 'jobs';
  /** For a job, its type. */
  readonly kind: string;
}

/** The other kinds are small, and bear on jobs that do not name them, or on all that are still to come. */
const DELETABLE_UPLOADS = `('tracking', 'telemetry', 'samples', 'orbit', 'attitude')`;

/** Wherever it stands in a document and whatever its field is called. So a new field needs no change here. */
const idsIn = (text: string): string =>
  `(regexp_matches(${text}, '[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}', 'g'))[1]`;

const idsOf = async (rows: Promise<{ id: string }[]>): Promise<string[]> => (await rows).map(({ id }) => id);

/** Oldest first in each table. */
export const expired = (db: Queryable, spacecraft: string, { products, uploads, history }: Cutoffs): Promise<Item[]> =>
  db.query(
    `SELECT id, 'products' AS table, kind, position FROM products p WHERE spacecraft = $1 AND created_at <= $2
       AND NOT EXISTS (SELECT FROM pointing_marks JOIN events ON seq = event_seq WHERE product_id = p.id AND at > $2)
     UNION ALL
     SELECT id, 'uploads', kind, position FROM uploads u WHERE spacecraft = $1 AND kind IN ${DELETABLE_UPLOADS}
       AND NOT EXISTS (SELECT FROM upload_marks JOIN events ON seq = event_seq WHERE upload_id = u.id AND at > $3)
     UNION ALL
     SELECT id, 'jobs', type, position FROM jobs j WHERE spacecraft = $1 AND parent_id IS NULL
       AND ended_at <= CASE WHEN EXISTS (SELECT FROM products WHERE job_id = j.id) THEN $2 ELSE $4::timestamptz END
     ORDER BY 2, position`,
    [spacecraft, products, uploads, history],
  );

/** All but the given ones. An upload's product may have its id, and a job's product too. */
export const allBut = (db: Queryable, spacecraft: string, items: readonly Item[]): Promise<string[]> =>
  idsOf(
    db.query(
      `SELECT id FROM (
         SELECT id, 'products' FROM products WHERE spacecraft = $1
         UNION ALL SELECT id, 'uploads' FROM uploads WHERE spacecraft = $1
         UNION ALL SELECT id, 'jobs' FROM jobs WHERE spacecraft = $1
         EXCEPT SELECT * FROM unnest($2::text[], $3::text[])) AS others`,
      [spacecraft, items.map(({ id }) => id), items.map(({ table }) => table)],
    ),
  );

const PROTECTED = {
  final: `SELECT id FROM products p WHERE spacecraft = $1 AND kind = 'pointing' AND pointing_grade(p, ${NOW}) = 'final'`,
  // Every version, since a roll-back can reach any of them.
  currentOrbit: `SELECT document ->> 'orbit' AS id FROM configurations WHERE kind = 'current-orbit' AND name = $1`,
  plan: `SELECT plan_id AS id FROM plan_marks WHERE spacecraft = $1
         UNION SELECT ${idsIn('details::text')} FROM plan_marks WHERE spacecraft = $1`,
  named: `SELECT ${idsIn('document::text')} AS id FROM configurations
          WHERE kind NOT IN ('station', 'current-orbit', 'retention') AND name = $1
          UNION SELECT subject FROM alerts WHERE spacecraft = $1 AND resolved_at IS NULL AND subject IS NOT NULL`,
  // Samples' parameters are known from their uploads, so the first of each layout defines it for all later ones.
  layout: `SELECT id FROM (
             SELECT id, position, min(position) FILTER (WHERE NOT EXISTS (SELECT FROM upload_marks WHERE upload_id = id AND withdrawn))
               OVER (PARTITION BY jsonb_path_query_array(summary::jsonb, 'strict $.**.parameters')) AS first
             FROM uploads WHERE spacecraft = $1 AND kind = 'samples') AS samples WHERE position <= coalesce(first, 0)`,
};

/** What stays however old it is, by the reason. */
export async function protectedIds(
  db: Queryable,
  spacecraft: string,
): Promise<Record<keyof typeof PROTECTED, string[]>> {
  const found: Partial<Record<string, string[]>> = {};
  for (const [reason, sql] of Object.entries(PROTECTED)) found[reason] = await idsOf(db.query(sql, [spacecraft]));
  return found as Record<keyof typeof PROTECTED, string[]>;
}

/** The last job of each rule, by which it knows what it has done. For pointing, that of each window that it looks back to. */
export const rulesLastJobs = (db: Queryable, spacecraft: string, lookBackDays: number): Promise<string[]> =>
  idsOf(
    db.query(
      `WITH last AS (
         SELECT id, rule, CASE WHEN rule = 'pointing' THEN left(input ->> 'start', 10)::date END AS first_day,
           CASE WHEN rule = 'pointing' THEN left(input ->> 'stop', 10)::date END AS last_day
         FROM job_origins o JOIN jobs ON id = job_id WHERE is_latest AND o.spacecraft = $1)
       SELECT id FROM last WHERE coalesce((SELECT max(first_day) FROM last) - last_day <= ceil($2::float8), true)`,
      [spacecraft, lookBackDays],
    ),
  );

/**
 * With all that they were made from or with, and that their jobs name, however far back. Later versions are included, as
 * an old one would look current again without them.
 */
export const withSources = (db: Queryable, ids: readonly string[]): Promise<string[]> =>
  idsOf(
    db.query(
      `WITH RECURSIVE kept (id) AS (
         SELECT unnest($1::text[])
         UNION SELECT further FROM kept, LATERAL (
           SELECT unnest(sources || coalesce(job_id, upload_id)) FROM products WHERE id = kept.id
           UNION ALL SELECT id FROM products WHERE job_id = kept.id OR upload_id = kept.id
           UNION ALL SELECT ${idsIn("input::text || coalesce(result::text, '')")} FROM jobs WHERE id = kept.id
           UNION ALL SELECT job_id FROM job_origins JOIN products USING (job_id) WHERE replaces = kept.id) AS found (further))
       SELECT id FROM kept`,
      [ids],
    ),
  );

/** Those of the uploads that came too late for a product that stays, but have data in its span. Remaking it needs them. */
export const withinKeptSpans = (
  db: Queryable,
  spacecraft: string,
  uploads: readonly string[],
  goneProducts: readonly string[],
): Promise<string[]> =>
  idsOf(
    db.query(
      `WITH kept AS MATERIALIZED (
         SELECT start_ns, stop_ns, kind = 'fit' AS is_fit FROM products
         WHERE spacecraft = $1 AND id NOT IN (SELECT unnest($3::text[])) AND (kind = 'fit' OR kind = 'pointing' AND provenance -> 'packets' IS NOT NULL))
       SELECT DISTINCT upload_id AS id FROM (
         SELECT upload_id, first_ns, last_ns, true FROM tracking_series WHERE upload_id = ANY($2)
         UNION ALL SELECT upload_id, first_ns, last_ns, false FROM packet_chunks JOIN packet_index ON chunk_id = id WHERE upload_id = ANY($2)
       ) AS data (upload_id, first_ns, last_ns, is_tracking)
       WHERE upload_is_visible(upload_id, ${NOW})
         AND EXISTS (SELECT FROM kept WHERE is_fit = is_tracking AND start_ns <= last_ns AND stop_ns >= first_ns)`,
      [spacecraft, uploads, goneProducts],
    ),
  );

/**
 * Those of the uploads that share packets with one that is not among them. It does not go on from these, or dumps that
 * each overlap the one before would all stay for ever.
 */
export const sharingPackets = (db: Queryable, uploads: readonly string[]): Promise<string[]> =>
  idsOf(
    db.query(
      `WITH shared AS NOT MATERIALIZED (
         SELECT c.upload_id AS holder, k.upload_id AS claimant FROM packet_claims k JOIN packet_chunks c ON c.id = k.chunk_id)
       SELECT holder AS id FROM shared WHERE holder = ANY($1) AND claimant <> ALL($1)
       UNION SELECT claimant FROM shared WHERE claimant = ANY($1) AND holder <> ALL($1) AND NOT upload_is_visible(holder, ${NOW})`,
      [uploads],
    ),
  );

export interface PointingHistory {
  readonly start: bigint;
  readonly stop: bigint;
  /** The events at which its part in the joined attitude may have changed, in order. The first made it. */
  readonly turns: readonly bigint[];
}

export async function pointingHistory(db: Queryable, id: string): Promise<PointingHistory> {
  const rows = await db.query<{ start: bigint; stop: bigint; seq: bigint }>(
    `SELECT DISTINCT p.start_ns AS start, p.stop_ns AS stop, seq FROM products p, LATERAL (
       SELECT unnest(o.event_seq || ARRAY(SELECT event_seq FROM pointing_marks WHERE product_id = o.id)) FROM products o
       WHERE o.spacecraft = p.spacecraft AND o.kind = 'pointing' AND o.stop_ns >= p.start_ns AND o.start_ns <= p.stop_ns
       UNION ALL SELECT seq FROM events
       WHERE spacecraft = p.spacecraft AND type LIKE 'upload.%' AND type IN ('upload.withdrawn', 'upload.restored')) AS turns (seq)
     WHERE p.id = $1 AND seq >= p.event_seq ORDER BY seq`,
    [id],
  );
  return { start: rows[0].start, stop: rows[0].stop, turns: rows.map(({ seq }) => seq) };
}
