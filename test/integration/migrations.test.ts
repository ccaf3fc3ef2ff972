import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkMigrated, migrate } from '@alidade/store';
import { expect, test } from 'vitest';
import { eventually, freshStores, ROOT, scratchFolder, sql } from '../support/instance.ts';

const FOLDER = join(ROOT, 'migrations');

/** The migrations of a later release, which has one more. */
function laterRelease(script) {
  const folder = scratchFolder();
  cpSync(FOLDER, folder, { recursive: true });
  writeFileSync(join(folder, '9999_later.sql'), `-- Up Migration\n${script}`);
  return folder;
}

test('of eight that start together, one migrates, and all go on', async () => {
  const { DATABASE_URL } = await freshStores();
  const applied = await Promise.all(Array.from({ length: 8 }, () => migrate(DATABASE_URL, FOLDER)));
  expect(applied.filter((names) => names.length > 0)).toEqual([readdirSync(FOLDER).map((file) => file.slice(0, -4))]);
  expect(await sql(DATABASE_URL, 'SELECT id FROM installation')).toHaveLength(1);
});

test('a migration that fails takes those before it back', async () => {
  const { DATABASE_URL } = await freshStores();
  await expect(migrate(DATABASE_URL, laterRelease('SELECT 1 / 0;'))).rejects.toThrow('division by zero');
  expect(await sql(DATABASE_URL, "SELECT to_regclass('installation') AS found")).toEqual([{ found: null }]);
  await expect(checkMigrated(DATABASE_URL, FOLDER)).rejects.toThrow('lacks the migration 0001_initial');
});

test('an older release refuses a newer database, even if it was waiting for its turn meanwhile', async () => {
  const { DATABASE_URL } = await freshStores();
  const waiters = `SELECT FROM pg_locks WHERE locktype = 'advisory' AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`;
  const untilAnotherWaits = `DO $$ BEGIN WHILE NOT EXISTS (${waiters} AND NOT granted) LOOP PERFORM pg_sleep(0.01); END LOOP; END $$;`;
  const newer = migrate(DATABASE_URL, laterRelease(untilAnotherWaits));
  await eventually(async () => expect(await sql(DATABASE_URL, waiters)).toHaveLength(1));
  const refusal = /the migration 9999_later, which this release does not know: run a newer release/;
  await expect(migrate(DATABASE_URL, FOLDER)).rejects.toThrow(refusal);
  expect(await newer).toContain('9999_later');
  await expect(checkMigrated(DATABASE_URL, FOLDER)).rejects.toThrow(refusal);
});
