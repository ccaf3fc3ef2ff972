// Every release's database must still open, and its clients must still work. docs/deployment.md says how a fixture is made.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { openApiDocument } from '@alidade/platform';
import { describe, expect, test } from 'vitest';
import { openApiBreaks } from '../release/openapi-breaks.ts';
import { differences, migrationHash, outcome, reading, RELEASES } from '../release/readings.ts';
import { command, freshStores, instanceForTest, ROOT } from '../support/instance.ts';

/** For what is only read, and for what a job computes afresh. */
const [READ, COMPUTED] = [1e-11, 1e-9];

describe.each(readdirSync(RELEASES))('release %s', (version) => {
  const pathOf = (name) => join(RELEASES, version, name);
  const hint = `if ${version} is not released yet, run \`npm run release-fixture\``;
  const unzipped = (name) => JSON.parse(gunzipSync(readFileSync(pathOf(name))));

  test('its migrations are as they were, and come before all others', () => {
    const released = Object.entries(JSON.parse(readFileSync(pathOf('migrations.json'), 'utf8')));
    const first = readdirSync(join(ROOT, 'migrations')).slice(0, released.length);
    expect(
      first.map((name) => [name, migrationHash(name)]),
      hint,
    ).toEqual(released);
  });

  test("today's API has all that it had", () => {
    expect(openApiBreaks(unzipped('openapi.json.gz'), openApiDocument()), hint).toEqual([]);
  });

  test('its backup is restored and migrated, everything reads as it did, and its unfinished jobs end alike', async () => {
    const { token, readings, jobs } = unzipped('expected.json.gz');
    const stores = await freshStores();
    const restoring = command(['restore', pathOf('database.backup')], stores);
    expect(await restoring.exited, restoring.stderr).toBe(0);
    const api = (await instanceForTest({ ...stores, ALIDADE_ADMIN_TOKEN: token })).api.as(token);
    const found = [];
    for (const [path, expected] of Object.entries(readings))
      found.push(...differences(expected, await reading(api, path), READ, path));
    for (const [id, expected] of Object.entries(jobs))
      found.push(...differences(expected, await outcome(api, id), COMPUTED, `job ${id}`));
    expect(found.slice(0, 20), hint).toEqual([]);
  });
});

test('a reading may gain fields and differ in its last digits, but no more', () => {
  const was = { n: 3, x: 1.25, name: 'a', column: ['0.000000', '1.500000', '2.50e-7', '1861920036000000001'] };
  const count = (change) => differences(was, { ...was, ...change }, READ).length;
  expect(count({ more: 1, x: 1.25 + 1e-15, column: ['-0.000001', '1.499999', '2.51e-7', was.column[3]] })).toBe(0);
  expect(count({ column: ['', '1.500002', '2.52e-7', '1861920036000000002'] })).toBe(4);
  expect(count({ n: 4, x: 1.2500001, name: undefined, column: [] })).toBe(4);
});
