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
  value: string,
  { limit = DEFAULT_PAGE_SIZE, cursor }: PageRequest,
): Promise<Page<ProductRow<S, P>>> {
  const sql = `${select(`${NOW}`)} WHERE ${where} AND ($2::bigint IS NULL OR position < $2) ORDER BY position DESC LIMIT $3`;
  return toPage(await db.query<ProductRow<S, P>>(sql, [value, cursor, limit + 1]), limit, (row) =>
    row.position.toString(),
  );
}

/** The products whose provenance names an upload or a product, newest first. */
export const madeFrom = <S, P>(db: Queryable, id: string, request: PageRequest): Promise<Page<ProductRow<S, P>>> =>
  page(db, 'sources @> ARRAY[$1] AND id <> $1', id, request);

/** The last product of each job that is no copy, and that has not been replaced. Newest first. */
export const unreplaced = <S, P>(
  db: Queryable,
  spacecraft: string,
  request: PageRequest,
): Promise<Page<ProductRow<S, P>>> =>
  page(
    db,
    `spacecraft = $1 AND job_id IS NOT NULL AND kind <> 'fit'
     AND NOT EXISTS (SELECT FROM products later WHERE later.job_id = products.job_id AND later.position > products.position AND later.kind <> 'fit')
     AND NOT EXISTS (SELECT FROM replacements WHERE old_job_id = products.job_id)
     AND NOT EXISTS (SELECT FROM job_origins o WHERE o.job_id = products.job_id AND o.rule = 'rerun')`,
    spacecraft,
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
