// Seeded damage to a backup. `npm run test:fuzz` tries many more.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { backUp, migrate, restore } from '@alidade/store';
import { beforeAll, expect, test } from 'vitest';
import { freshStores, ROOT, sql } from '../support/instance.ts';
import { chooser, fuzzSeeds, FUZZ_OPTIONS, mutated } from '../support/mutations.ts';

const MIGRATIONS = join(ROOT, 'migrations');
const MANIFEST_AT = 'Alidade backup 1\n'.length + 4;
let [backup, manifest, rows] = [];

beforeAll(async () => {
  const { DATABASE_URL } = await freshStores();
  await migrate(DATABASE_URL, MIGRATIONS);
  await sql(
    DATABASE_URL,
    `INSERT INTO events (seq, type, actor, subject, data) SELECT n, 'upload.published', 'a', n, '{}' FROM generate_series(1, 9) n;
     INSERT INTO uploads (id, kind, bytes, sha256, content, summary, created_by) SELECT seq, 'orbit', 1, '', 'x', '{}', 'a' FROM events;
     INSERT INTO upload_marks (upload_id, event_seq, withdrawn) SELECT seq, seq, false FROM events`,
  );
  await backUp(DATABASE_URL, 'a test', async (parts) => {
    const all = [];
    for await (const part of parts) all.push(part);
    [backup, manifest, rows] = [Buffer.concat(all), all[0].subarray(MANIFEST_AT), Buffer.concat(all.slice(1))];
  });
});

function withManifest(json) {
  const head = Buffer.from(backup.subarray(0, MANIFEST_AT));
  head.writeUInt32BE(json.length, MANIFEST_AT - 4);
  return Buffer.concat([head, json, rows]);
}

/** As gzip does, it reports damage only after the last byte. */
async function* checked(bytes) {
  yield await Promise.resolve(bytes);
  throw Object.assign(new Error('the sum differs'), { name: 'AlidadeError', code: 'invalid-file' });
}

async function expectRefusals(sources) {
  const { DATABASE_URL } = await freshStores();
  for (const [name, source] of sources) {
    const error = await restore(DATABASE_URL, MIGRATIONS, source).catch((thrown) => thrown);
    const code = /does not know/.test(error.message) ? 'conflict' : 'invalid-file';
    expect({ name: error.name, code: error.code }, `${name}: ${error.message}`).toEqual({ name: 'AlidadeError', code });
  }
  expect(await sql(DATABASE_URL, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'")).toEqual([]);
  const { migrations } = await restore(DATABASE_URL, MIGRATIONS, ReadableStream.from([backup]));
  expect(migrations).toHaveLength(readdirSync(MIGRATIONS).length);
}

test('a backup that is damaged or cut is refused as such, and leaves the database empty', FUZZ_OPTIONS, () =>
  expectRefusals(
    fuzzSeeds(2).flatMap((seed) => [
      [`list, seed ${seed}`, checked(withManifest(mutated(manifest, seed)))],
      [`rows, seed ${seed}`, checked(Buffer.concat([backup.subarray(0, -rows.length), mutated(rows, seed)]))],
      [`cut, seed ${seed}`, ReadableStream.from([backup.subarray(0, chooser(seed).below(backup.length))])],
    ]),
  ),
);

test('so is one whose list of contents has another shape, or leaves a column out', { tags: ['slow'] }, () =>
  expectRefusals(
    [
      'null',
      '{}',
      `${manifest}`.replace('"sequences"', '"other"'),
      `${manifest}`.replace(/"columns":\[[^\]]*\]/, '"columns":"id"'),
      `${manifest}`.replace('"content",', ''),
    ].map((json) => [json.slice(0, 20), ReadableStream.from([withManifest(Buffer.from(json))])]),
  ),
);

test('a backup or a restore that loses Postgres says so', async () => {
  const { DATABASE_URL } = await freshStores();
  const cut = () =>
    sql(
      DATABASE_URL,
      'SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()',
    );
  const unavailable = { code: 'unavailable', message: expect.stringContaining('Postgres is not available') };
  async function* interrupted() {
    yield backup.subarray(0, -rows.length);
    await cut();
    yield rows;
  }
  await expect(restore(DATABASE_URL, MIGRATIONS, interrupted())).rejects.toMatchObject(unavailable);
  await restore(DATABASE_URL, MIGRATIONS, ReadableStream.from([backup]));
  const store = async (parts) => {
    await cut();
    await Readable.from(parts).toArray();
  };
  await expect(backUp(DATABASE_URL, 'a test', store)).rejects.toMatchObject(unavailable);
});
