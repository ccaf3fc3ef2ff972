import type { Bytes } from './bytes.ts';
import { NOW } from './database.ts';
import type { Queryable, Transaction } from './database.ts';
import { stillThere } from './deletions.ts';
import { toJson } from './json.ts';
import { DEFAULT_PAGE_SIZE, toPage } from './paging.ts';
import type { Page, PageRequest } from './paging.ts';
import { storedContent } from './stored-files.ts';

export type ConfigurationKind =
  | 'station'
  | 'spacecraft'
  | 'packet-definition'
  | 'star-catalogue'
  | 'calibration'
  | 'current-orbit'
  | 'propellant'
  | 'rules'
  | 'hold'
  | 'retention';

export interface ConfigurationRow<T = unknown> {
  readonly kind: ConfigurationKind;
  readonly name: string;
  /** Counts from 1. */
  readonly version: number;
  readonly validFrom?: bigint;
  readonly document: T;
  readonly createdBy: string;
  readonly createdAt: Date;
}

/** The others are named after their spacecraft. */
const SHARED_KINDS: readonly ConfigurationKind[] = ['station', 'retention'];

const COLUMNS = 'kind, name, version, valid_from_ns AS valid_from, document, created_by, created_at';

/** Oldest first, as they stood at an event. Without a name, those of every name. */
export function versions<T>(
  db: Queryable,
  kind: ConfigurationKind,
  name: string | undefined,
  asOf = NOW,
): Promise<ConfigurationRow<T>[]> {
  return db.query(
    `SELECT ${COLUMNS} FROM configurations WHERE kind = $1 AND ($2::text IS NULL OR name = $2) AND event_seq <= $3 ORDER BY name, version`,
    [kind, name, asOf],
  );
}

/** The given version, or else the newest. */
export async function find<T>(
  db: Queryable,
  kind: ConfigurationKind,
  name: string,
  version?: number,
  asOf = NOW,
): Promise<ConfigurationRow<T> | undefined> {
  const sql = `SELECT ${COLUMNS} FROM configurations WHERE kind = $1 AND name = $2 AND ($3::integer IS NULL OR version = $3) AND event_seq <= $4 ORDER BY version DESC LIMIT 1`;
  return (await db.query<ConfigurationRow<T>>(sql, [kind, name, version, asOf])).at(0);
}

/** Keeps every other version of this kind from being stored until the transaction ends. Returns the newest number, or 0. */
export async function lockNewest(tx: Transaction, kind: ConfigurationKind, name: string): Promise<number> {
  await tx.lock(`configuration ${kind}`);
  return (await find(tx, kind, name))?.version ?? 0;
}

export const content = async (db: Queryable, { kind, name, version }: ConfigurationRow): Promise<Bytes> =>
  stillThere(await storedContent(db, 'configurations', { kind, name, version }));

export async function contentDigest(db: Queryable, { kind, name, version }: ConfigurationRow): Promise<string> {
  const sql =
    "SELECT encode(sha256(content), 'hex') AS digest FROM configurations WHERE kind = $1 AND name = $2 AND version = $3";
  return (await db.query<{ digest: string }>(sql, [kind, name, version]))[0].digest;
}

/** The newest version of each, or of each of `names`, by name. */
export async function list<T>(
  db: Queryable,
  kind: ConfigurationKind,
  { limit = DEFAULT_PAGE_SIZE, cursor }: PageRequest,
  names?: readonly string[],
): Promise<Page<ConfigurationRow<T>>> {
  const sql = `SELECT DISTINCT ON (name) ${COLUMNS} FROM configurations WHERE kind = $1 AND name > $2 AND ($4::text[] IS NULL OR name = ANY($4)) ORDER BY name, version DESC LIMIT $3`;
  return toPage(
    await db.query<ConfigurationRow<T>>(sql, [kind, cursor ?? '', limit + 1, names]),
    limit,
    (row) => row.name,
  );
}

/** The caller has counted the version with `lockNewest`. */
export async function add(
  tx: Transaction,
  row: Omit<ConfigurationRow, 'createdBy' | 'createdAt'>,
  file?: Bytes,
): Promise<void> {
  const { kind, name, version, validFrom, document } = row;
  await tx.sendRow('configurations (kind, name, version, valid_from_ns, document, content, created_by)', [
    kind,
    name,
    version,
    validFrom,
    toJson(document),
    file,
    tx.actor.name,
  ]);
  tx.emit(
    {
      type: `${kind}.configured`,
      subject: name,
      spacecraft: SHARED_KINDS.includes(kind) ? undefined : name,
      data: { version },
    },
    (seq) =>
      tx.query('UPDATE configurations SET event_seq = $4 WHERE kind = $1 AND name = $2 AND version = $3', [
        kind,
        name,
        version,
        seq,
      ]),
  );
}
