import type { Queryable } from './database.ts';

export interface PageRequest {
  readonly limit?: number;
  /** The `next` of the page before. */
  readonly cursor?: string;
}

export interface Page<T> {
  readonly items: T[];
  readonly next: string | null;
}

export const DEFAULT_PAGE_SIZE = 50;

export function toPage<Row>(rows: Row[], limit: number, cursorOf: (row: Row) => string): Page<Row> {
  return { items: rows.slice(0, limit), next: rows.length > limit ? cursorOf(rows[limit - 1]) : null };
}

/**
 * Newest first, by the `position` column. `select` and the keys of `equal` are our own SQL, never a user's; a filter
 * whose value is undefined is left out, and a list stands for any of its values.
 */
export async function newestFirst<Row extends { position: bigint }>(
  db: Queryable,
  select: string,
  equal: Readonly<Record<string, unknown>>,
  { limit = DEFAULT_PAGE_SIZE, cursor }: PageRequest,
): Promise<Page<Row>> {
  const filters = Object.entries(equal)
    .filter(([, value]) => value !== undefined)
    // An index gives its order for one value, but not for a list of one.
    .map(([column, value]): [string, unknown] => [
      column,
      Array.isArray(value) && value.length === 1 ? value[0] : value,
    ]);
  const where = [
    '($2::bigint IS NULL OR position < $2)',
    ...filters.map(([column, value], i) => `${column} = ${Array.isArray(value) ? 'ANY' : ''}($${i + 3})`),
  ];
  const rows = await db.query<Row>(`${select} WHERE ${where.join(' AND ')} ORDER BY position DESC LIMIT $1`, [
    limit + 1,
    cursor,
    ...filters.map(([, value]) => value),
  ]);
  return toPage(rows, limit, (row) => row.position.toString());
}
