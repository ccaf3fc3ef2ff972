// How products follow from each other, and which ones have been made again.
import type { Queryable } from './database.ts';
import { NOW } from './database.ts';
import { DEFAULT_PAGE_SIZE, toPage } from './paging.ts';
import type { Page, PageRequest } from './paging.ts';
import { select } from './products.ts';
import type { ProductRow } from './products.ts';

/** Of any kind, oldest first. */
export const findAll = <S, P>(db: Queryable, ids: readonly string[], asOf = NOW): Promise<ProductRow<S, P>[]> =>
  db.query(`${select('$2')} WHERE id = ANY($1) ORDER BY position`, [ids, asOf]);

export const ofJob = <S, P>(db: Queryable, jobId: string): Promise<ProductRow<S, P>[]> =>
  db.query(`${select(`${NOW}`)} WHERE job_id = $1 ORDER BY position`, [jobId]);

async function page<S, P>(
  db: Queryable,
  where: string,
  values: readonly unknown[],
  { limit = DEFAULT_PAGE_SIZE, cursor }: PageRequest,
): Promise<Page<ProductRow<S, P>>> {
  const sql = `${select(`${NOW}`)} WHERE ${where} AND ($1::bigint IS NULL OR position < $1) ORDER BY position DESC LIMIT $2`;
  return toPage(await db.query<ProductRow<S, P>>(sql, [cursor, limit + 1, ...values]), limit, (row) =>
    row.position.toString(),
  );
}

/** The products whose provenance names an upload or a product, newest first. */
export const madeFrom = <S, P>(db: Queryable, id: string, request: PageRequest): Promise<Page<ProductRow<S, P>>> =>
  page(db, 'sources @> ARRAY[$3] AND id <> $3', [id], request);

/** Of these products, those whose provenance names an orbit, tracking or packets that were withdrawn by an event. */
export async function madeFromWithdrawn(db: Queryable, ids: readonly string[], asOf: bigint): Promise<string[]> {
  const rows = await db.query<{ id: string }>(
    `SELECT id FROM products p WHERE id = ANY($1) AND EXISTS (
       SELECT FROM uploads u WHERE u.id = ANY(p.sources) AND u.kind NOT IN ('exclusion', 'off-loadings')
         AND NOT upload_is_visible(u.id, $2)) ORDER BY position`,
    [ids, asOf],
  );
  return rows.map(({ id }) => id);
}

/** Whether a solution has ever been a part of the current orbit. */
export async function wasAccepted(db: Queryable, id: string): Promise<boolean> {
  const sql = `SELECT FROM products WHERE sources @> ARRAY[$1] AND provenance #>> '{job,type}' = 'orbit.accept' LIMIT 1`;
  return (await db.query(sql, [id])).length > 0;
}

/** The last product of each job that is no copy and has not been replaced, newest first. Of joined orbits, only `inUse`, which is listed in any case. */
export const unreplaced = <S, P>(
  db: Queryable,
  spacecraft: string,
  inUse: string | undefined,
  request: PageRequest,
): Promise<Page<ProductRow<S, P>>> =>
  page(
    db,
    `spacecraft = $3 AND job_id IS NOT NULL AND kind <> 'fit' AND (id = $4 OR
     NOT EXISTS (SELECT FROM products later WHERE later.job_id = products.job_id AND later.position > products.position AND later.kind <> 'fit')
     AND NOT EXISTS (SELECT FROM jobs WHERE jobs.id = products.job_id AND type IN ('orbit.accept', 'orbit.refresh'))
     AND NOT EXISTS (SELECT FROM replacements WHERE old_job_id = products.job_id)
     AND NOT EXISTS (SELECT FROM job_origins o WHERE o.job_id = products.job_id AND o.rule = 'rerun'))`,
    [spacecraft, inUse],
    request,
  );

/** The jobs that a job replaces, itself, and those that replace it, oldest first. */
export async function versionsOf(db: Queryable, jobId: string): Promise<string[]> {
  const rows = await db.query<{ id: string }>(
    `WITH RECURSIVE older (id) AS (SELECT $1::text UNION SELECT old_job_id FROM replacements, older WHERE new_job_id = id),
       versions (id) AS (SELECT id FROM older UNION SELECT new_job_id FROM replacements, versions WHERE old_job_id = id)
     SELECT id FROM versions JOIN jobs USING (id) ORDER BY position`,
    [jobId],
  );
  return rows.map(({ id }) => id);
}
