import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { AlidadeError } from '@alidade/errors';
import { openDatabase } from './database.ts';
import type { Queryable, Session } from './database.ts';

/** In order. Empty for a database that has never been migrated. */
export async function appliedMigrations(db: Pick<Queryable, 'query'>): Promise<string[]> {
  const [{ exists }] = await db.query<{ exists: boolean }>(`SELECT to_regclass('migrations') IS NOT NULL AS exists`);
  if (!exists) return [];
  return (await db.query<{ name: string }>('SELECT name FROM migrations ORDER BY id')).map(({ name }) => name);
}

/** The migrations that are not among those applied. Refuses what a newer release has migrated. */
function lacking(applied: readonly string[], folder: string, holder: string): string[] {
  const known = readdirSync(folder)
    .filter((file) => file.endsWith('.sql'))
    .map((file) => file.slice(0, -4));
  const unknown = applied.find((name) => !known.includes(name));
  if (unknown)
    throw new AlidadeError(
      'conflict',
      `the ${holder} has the migration ${unknown}, which this release does not know: run a newer release`,
    );
  return known.filter((name) => !applied.includes(name));
}

async function missingMigrations(databaseUrl: string, folder: string): Promise<string[]> {
  const db = openDatabase(databaseUrl, () => undefined);
  return lacking(await appliedMigrations(db).finally(() => db.close()), folder, 'database');
}

export async function checkMigrated(databaseUrl: string, folder: string): Promise<void> {
  const missing = await missingMigrations(databaseUrl, folder);
  if (missing.length > 0)
    throw new AlidadeError('conflict', `the database lacks the migration ${missing[0]}: run \`alidade migrate\` first`);
}

/** Applies the migrations that the database lacks, all or none, and returns their names. Processes that start together take turns. */
export async function migrate(databaseUrl: string, folder: string): Promise<string[]> {
  if ((await missingMigrations(databaseUrl, folder)).length === 0) return [];
  // Loaded only now: most starts, and all computing processes, never need it.
  const { runner } = await import('node-pg-migrate');
  const options = {
    direction: 'up',
    migrationsTable: 'migrations',
    advisoryLockMode: 'wait',
    singleTransaction: true,
    logger: { debug: () => undefined, info: () => undefined, warn: () => undefined, error: () => undefined },
  } as const;
  const applied = await runner({ databaseUrl, dir: folder, ...options });
  // The turn before this one may have been a newer release's.
  await checkMigrated(databaseUrl, folder);
  return applied.map(({ name }) => name);
}

/** Until the session ends, nobody else migrates. */
export async function lockMigrations(session: Session, mode: 'shared' | 'exclusive'): Promise<void> {
  const { PG_MIGRATE_LOCK_ID } = await import('node-pg-migrate');
  await session.query(`SELECT pg_advisory_lock${mode === 'shared' ? '_shared' : ''}($1)`, [PG_MIGRATE_LOCK_ID]);
}

/**
 * The script that gives an empty database the schema of a backup, with an empty list of migrations. It is for the
 * restore's own transaction, which the runner would commit.
 */
export function schemaScript(names: readonly string[], folder: string): string {
  lacking(names, folder, 'backup');
  return [
    'CREATE TABLE migrations (id serial PRIMARY KEY, name varchar(255) NOT NULL, run_on timestamp NOT NULL)',
    ...names.map((name) => readFileSync(join(folder, `${name}.sql`), 'utf8')),
  ].join('\n;\n');
}
