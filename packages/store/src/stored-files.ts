import pg from 'pg';
import { PIECE_BYTES, Pieces, whole } from './bytes.ts';
import type { Bytes } from './bytes.ts';
import type { Queryable } from './database.ts';
import { stillThere } from './deletions.ts';

/** A file as it was sent, which Postgres keeps compressed. Undefined if there is no such row, or it has no file. */
export async function storedContent(
  db: Queryable,
  table: 'uploads' | 'configurations',
  key: Readonly<Record<string, string | number>>,
): Promise<Bytes | undefined> {
  // COPY takes no parameters.
  const terms = Object.entries(key).map(([column, value]) => `${column} = ${pg.escapeLiteral(String(value))}`);
  const from = `FROM ${table} WHERE ${terms.join(' AND ')}`;
  const length = (await db.query<{ length?: number }>(`SELECT length(content) ${from}`)).at(0)?.length;
  if (length === undefined) return undefined;
  const pieces = storedValue(db, `SELECT content ${from}`, length);
  return length <= PIECE_BYTES ? whole(pieces) : pieces;
}

/** The one value that a query without parameters gives. It is fetched each time it is read. */
export const storedValue = (db: Queryable, select: string, length: number): Pieces =>
  new Pieces(length, async function* () {
    let last;
    for await (last of length <= PIECE_BYTES ? await db.rowBytes(select) : db.valuePieces(select)) yield last;
    stillThere(last);
  });
