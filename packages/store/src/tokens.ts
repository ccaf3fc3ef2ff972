import { createHash, randomUUID } from 'node:crypto';
import type { Queryable, Transaction } from './database.ts';
import { newestFirst } from './paging.ts';
import type { Page, PageRequest } from './paging.ts';

export interface NewToken {
  readonly name: string;
  readonly role: 'reader' | 'operator' | 'admin';
  /** If set, the only spacecraft that it may reach. */
  readonly spacecraft?: readonly string[];
  readonly requestsPerMinute?: number;
}

export interface TokenRow extends NewToken {
  readonly id: string;
  readonly position: bigint;
  readonly createdAt: Date;
  readonly revokedAt?: Date;
}

const COLUMNS = 'id, position, name, role, spacecraft, requests_per_minute, created_at, revoked_at';

/** A fast hash is enough for secrets that are long and random, as ours are. */
const digest = (secret: string): Buffer => createHash('sha256').update(secret).digest();

export async function findBySecret(db: Queryable, secret: string): Promise<TokenRow | undefined> {
  return (
    await db.query<TokenRow>(`SELECT ${COLUMNS} FROM tokens WHERE sha256 = $1 AND revoked_at IS NULL`, [digest(secret)])
  ).at(0);
}

export async function findValid(db: Queryable, id: string): Promise<TokenRow | undefined> {
  return (await db.query<TokenRow>(`SELECT ${COLUMNS} FROM tokens WHERE id = $1 AND revoked_at IS NULL`, [id])).at(0);
}

export async function add(tx: Transaction, token: NewToken, secret: string, isFirst = false): Promise<TokenRow> {
  const { name, role, spacecraft, requestsPerMinute } = token;
  const [row] = await tx.query<TokenRow>(
    `INSERT INTO tokens (id, name, role, spacecraft, requests_per_minute, sha256, is_first)
     VALUES ($1, $2, $3, $4, $5, $6, $7) RETURNING ${COLUMNS}`,
    [randomUUID(), name, role, spacecraft, requestsPerMinute, digest(secret), isFirst],
  );
  tx.emit({ type: 'token.created', subject: row.id, data: { name, role, spacecraft, requestsPerMinute } });
  return row;
}

/** Undefined if there is no such token. Revoking twice changes nothing. */
export async function revoke(tx: Transaction, id: string): Promise<TokenRow | undefined> {
  const changed = await tx.query<{ name: string }>(
    'UPDATE tokens SET revoked_at = now() WHERE id = $1 AND revoked_at IS NULL RETURNING name',
    [id],
  );
  for (const { name } of changed) tx.emit({ type: 'token.revoked', subject: id, data: { name } });
  return (await tx.query<TokenRow>(`SELECT ${COLUMNS} FROM tokens WHERE id = $1`, [id])).at(0);
}

/**
 * Makes a new secret the launcher's admin token, in place of the one before. A secret that has been seen before is left
 * as it is, so that a revoked one stays revoked. Returns whether the secret works.
 */
export async function setFirst(tx: Transaction, secret: string): Promise<boolean> {
  await tx.lock('first token');
  const known = (
    await tx.query<{ revokedAt?: Date }>('SELECT revoked_at FROM tokens WHERE sha256 = $1', [digest(secret)])
  ).at(0);
  if (known) return known.revokedAt === undefined;
  for (const { id } of await tx.query<{ id: string }>('SELECT id FROM tokens WHERE is_first')) await revoke(tx, id);
  await add(tx, { name: 'admin', role: 'admin' }, secret, true);
  return true;
}

export const list = (db: Queryable, page: PageRequest): Promise<Page<TokenRow>> =>
  newestFirst(db, `SELECT ${COLUMNS} FROM tokens`, {}, page);
