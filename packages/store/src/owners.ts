import type { Queryable } from './database.ts';

/** Every table whose ids are given out, and whose rows belong to a spacecraft. A limited token reaches no other's rows. */
const OWNED = ['products', 'jobs', 'uploads', 'alerts', 'webhooks'];

const SELECT = OWNED.map((table) => `SELECT id, spacecraft FROM ${table} WHERE id = ANY($1)`).join(' UNION ');

/** Whose each of the ids is. One that serves every spacecraft has none, and one that is not known is left out. */
export const ownersOf = (db: Queryable, ids: readonly string[]): Promise<{ id: string; spacecraft?: string }[]> =>
  db.query(SELECT, [ids]);
