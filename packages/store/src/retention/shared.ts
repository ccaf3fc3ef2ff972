// Prunes the tables that all spacecraft share. Each statement is safe by itself, so nothing waits for them.
import type { Queryable } from '../database.ts';

export interface SharedCutoffs {
  readonly history: Date;
  readonly cache: Date;
}

export interface Pruned {
  readonly events: number;
  readonly webhookDeliveries: number;
  readonly alerts: number;
  readonly keptOutputs: number;
  readonly chunks: number;
  /** Of the outputs and the chunks. */
  readonly bytes: number;
}

/** A job may hold whatever was stored or used since it was submitted. */
const BEFORE_ALL_JOBS = `(SELECT least(min(created_at), now()) FROM jobs WHERE state IN ('queued', 'running'))`;

const IS_UNUSED = `used_at < least($1, ${BEFORE_ALL_JOBS})`;

/** `$2` are ids that count as deleted. `asOf` by the clock finds its place by `pointing.created`, so those stay. */
const IS_SPENT = `at <= $1 AND token_id IS NULL
  AND seq <= ALL(SELECT after_event FROM webhooks JOIN tokens t ON t.id = token_id WHERE revoked_at IS NULL)
  AND CASE
    WHEN type = 'job.running' THEN true
    WHEN type LIKE 'job.%' THEN subject IN (SELECT unnest($2::text[])) OR NOT EXISTS (SELECT FROM jobs WHERE id = subject)
    WHEN type LIKE '%.created' AND type <> 'pointing.created'
      THEN subject IN (SELECT unnest($2::text[])) OR EXISTS (SELECT FROM deletions WHERE id = subject)
  END`;

const IS_ORPHAN = `created_at < ${BEFORE_ALL_JOBS}
  AND NOT EXISTS (SELECT FROM product_chunks WHERE chunk_id = id AND product_id NOT IN (SELECT unnest($2::text[])))
  AND NOT EXISTS (SELECT FROM product_chunks WHERE pins_id = id AND product_id NOT IN (SELECT unnest($2::text[])))
  AND NOT EXISTS (SELECT FROM kept_outputs, unnest(chunk_ids) AS kept WHERE kept = id AND NOT ($3 AND ${IS_UNUSED}))`;

/** A dry run only counts, and gives the ids of the jobs and products that it would have deleted first. */
export async function pruneShared(
  db: Queryable,
  { history, cache }: SharedCutoffs,
  dryRun?: { readonly gone: readonly string[] },
): Promise<Pruned> {
  let bytes = 0;
  async function prune(table: string, where: string, values: unknown[], size = '0'): Promise<number> {
    const rows = dryRun
      ? `SELECT ${size} FROM ${table} WHERE ${where}`
      : `DELETE FROM ${table} WHERE ${where} RETURNING ${size}`;
    const [found] = await db.query<{ count: number; bytes: number }>(
      `WITH found (size) AS (${rows}) SELECT count(*)::float8, coalesce(sum(size), 0)::float8 AS bytes FROM found`,
      values,
    );
    bytes += found.bytes;
    return found.count;
  }
  const gone = dryRun?.gone ?? [];
  return {
    events: await prune('events', IS_SPENT, [history, gone]),
    webhookDeliveries: await prune('webhook_deliveries', 'at <= $1', [history]),
    alerts: await prune('alerts', 'resolved_at <= $1', [history]),
    keptOutputs: await prune('kept_outputs', IS_UNUSED, [cache], 'pg_column_size(output)'),
    chunks: await prune('chunks', IS_ORPHAN, [cache, gone, dryRun !== undefined], 'pg_column_size(data)'),
    bytes,
  };
}
