// `npm run release-fixture`: keeps this version's database and API under test/fixtures/releases/, for later ones to open.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { VERSION } from '@alidade/platform/package';
import { expect, onTestFinished, test } from 'vitest';
import { Client } from '../support/client.ts';
import {
  ADMIN_TOKEN,
  command,
  freshStores,
  instanceForTest,
  listening,
  ROOT,
  scratchFolder,
  sql,
} from '../support/instance.ts';
import { populate } from './populate.ts';
import { migrationHash, outcome, pathsToRead, reading, RELEASES } from './readings.ts';

/** They last no longer than a job or a request. */
const PASSING = ['job_parts', 'attitude table', 'pieces', 'sample-rows'];

const sourcesIn = (folder) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((path) => path.endsWith('.ts') && !path.endsWith('.test.ts'))
    .map((path) => readFileSync(join(ROOT, folder, path), 'utf8'));

/** The tables, packed formats and kinds of upload of which the database has no example. */
async function lacking(databaseUrl, backup, document) {
  const empty = [];
  for (const { tablename } of await sql(databaseUrl, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"))
    if ((await sql(databaseUrl, `SELECT FROM ${tablename} LIMIT 1`)).length === 0) empty.push(tablename);
  const formats = [
    ...['packages', 'services']
      .flatMap(sourcesIn)
      .join()
      .matchAll(/= packedFormat<.*>\(\s*'(.+?)',\s*(\d+)/g),
  ]
    .filter(([, kind, version]) => !backup.includes(`{"kind":"${kind}","version":${version},`))
    .map(([, kind]) => kind);
  const stored = (await sql(databaseUrl, 'SELECT DISTINCT kind FROM uploads')).map(({ kind }) => kind);
  const kinds = document.paths['/v1/uploads'].get.parameters.find(({ name }) => name === 'kind').schema.enum;
  // An ephemeris has many megabytes, and is stored as it came, like the other auxiliary data.
  const uploads = kinds.filter((kind) => !stored.includes(kind) && kind !== 'planetary-ephemeris');
  return [...empty, ...formats, ...uploads].filter((name) => !PASSING.includes(name));
}

test(`the fixture of ${VERSION} is written`, async () => {
  const [stores, folder] = [await freshStores(), scratchFolder()];
  const file = join(folder, 'database.backup');
  const first = await instanceForTest(stores);
  const requests = await populate(first.api);
  const document = await first.api.get('/openapi.json');
  const readings = {};
  for (const path of await pathsToRead(first.api)) readings[path] = await reading(first.api, path);
  await first.stop();

  // With no worker, these jobs go into the backup unfinished.
  const mission = command(['serve', 'mission'], stores);
  onTestFinished(() => mission.stop());
  const alone = new Client(await listening(mission), ADMIN_TOKEN);
  const ids = await Promise.all(requests.map(({ type, spacecraft, input }) => alone.submit(type, spacecraft, input)));
  const backup = command(['backup', file], stores);
  expect(await backup.exited, backup.stderr).toBe(0);
  await mission.stop();
  const { api } = await instanceForTest(stores);
  const jobs = {};
  for (const id of ids) jobs[id] = await outcome(api, id);
  for (const each of Object.values(jobs)) expect(each).toHaveProperty('utc');

  const plain = gunzipSync(readFileSync(file));
  const migrations = Object.fromEntries(
    readdirSync(join(ROOT, 'migrations')).map((name) => [name, migrationHash(name)]),
  );
  const files = {
    'database.backup': gzipSync(plain, { level: 9 }),
    'expected.json.gz': gzipSync(JSON.stringify({ token: ADMIN_TOKEN, readings, jobs })),
    'openapi.json.gz': gzipSync(JSON.stringify(document)),
    'migrations.json': `${JSON.stringify(migrations, null, 2)}\n`,
  };
  mkdirSync(join(RELEASES, VERSION), { recursive: true });
  for (const [name, content] of Object.entries(files)) writeFileSync(join(RELEASES, VERSION, name), content);
  expect(await lacking(stores.DATABASE_URL, plain, document), 'written, but populate.ts stores none of these').toEqual(
    [],
  );
});
