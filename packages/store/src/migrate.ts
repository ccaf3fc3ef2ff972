import { readdirSync } from 'node:fs';
import { AlidadeError } from '@alidade/errors';
import { openDatabase } from './database.ts';

/** The migrations that the database lacks. Refuses a database that a newer release has migrated. */
async function missingMigrations(databaseUrl: string, folder: string): Promise<string[]> {
  const db = openDatabase(databaseUrl, () => undefined);
  try {
    const [{ exists }] = await db.query<{ exists: boolean }>(`SELECT to_regclass('migrations') IS NOT NULL AS exists`);
    const applied = exists
      ? (await db.query<{ name: string }>('SELECT name FROM migrations')).map(({ name }) => name)
      : [];
    const known = readdirSync(folder)
      .filter((file) => file.endsWith('.sql'))
      .map((file) => file.slice(0, -4));
    const unknown = applied.find((name) => !known.includes(name));
    if (unknown)
      throw new AlidadeError(
        'conflict',
        `the database has the migration ${unknown}, which this release does not know: run a newer release`,
      );
    return known.filter((name) => !applied.includes(name));
  } finally {
    await db.close();
  }
}

export async function checkMigrated(databaseUrl: string, folder: string): Promise<void> {
  const missing = await missingMigrations(databaseUrl, folder);
  if (missing.length > 0)
    throw new AlidadeError('conflict', `the database lacks the migration ${missing[0]}: run \`alidade migrate\` first`);
}

/** Applies the migrations that the database lacks, and returns their names. Processes that start together take turns. */
export async function migrate(databaseUrl: string, folder: string): Promise<string[]> {
  if ((await missingMigrations(databaseUrl, folder)).length === 0) return [];
  // Loaded only now: most starts, and all computing processes, never need it.
  const { runner } = await import('node-pg-migrate');
  const options = {
    direction: 'up',
    migrationsTable: 'migrations',
    advisoryLockMode: 'wait',
    singleTransaction: true,
  } as const;
  return (await runner({ databaseUrl, dir: folder, ...options, log: () => undefined })).map(({ name }) => name);
}
