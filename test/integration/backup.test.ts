import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { restore } from '@alidade/store';
import { expect, test } from 'vitest';
import { command, eventually, freshStores, instanceForTest, ROOT, scratchFolder, sql } from '../support/instance.ts';
import { demosatScenario, LOW_ORBIT, submitLongJob } from '../support/scenarios.ts';

async function ran(args, env, code = 0) {
  const running = command(args, env);
  expect(await running.exited, running.stderr).toBe(code);
  return running.stderr;
}

const tablesOf = async ({ DATABASE_URL }) =>
  (await sql(DATABASE_URL, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'")).map((row) => row.tablename);

/** Makes an orbit and an attitude, and returns the paths of what can then be read. */
async function fill(api) {
  const { spacecraft, packets, xtce } = demosatScenario(20);
  await api.put('/v1/spacecraft/near', spacecraft);
  await api.put('/v1/spacecraft/near/packet-definition', xtce);
  await api.post('/v1/spacecraft/near/telemetry', Buffer.concat(packets));
  const given = await api.uploadOrbit('near', LOW_ORBIT);
  const [{ product }, { orbit }] = await Promise.all([
    api.run('pointing.reconstruct', 'near'),
    api.run('orbit.propagate', 'near', { orbit: given, stop: '2020-01-01T03:00:00' }),
  ]);
  return [
    ...['', '/attitude', '/attitude?format=aem'].map((rest) => `/v1/pointing/${product}${rest}`),
    ...['', '/ephemeris', '/ephemeris?format=oem'].map((rest) => `/v1/orbits/${orbit}${rest}`),
    '/v1/spacecraft/near/parameters/GYRO_A_0',
    '/v1/uploads?spacecraft=near',
  ];
}

test('a backup taken under load restores to the same products, and its unfinished job goes on', async () => {
  const [stores, empty, folder] = [await freshStores(), await freshStores(), scratchFolder()];
  const file = join(folder, 'one.backup');
  const original = await instanceForTest(stores);
  const { api } = original;
  const paths = await fill(api);
  const before = await Promise.all(paths.map(api.bytes));

  // A trigger keeps the job from saving, however slow the backup is. Uploads go on meanwhile.
  await sql(
    stores.DATABASE_URL,
    `CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(600); RETURN NEW; END';
     CREATE TRIGGER stall BEFORE INSERT ON products FOR EACH ROW WHEN (NEW.job_id IS NOT NULL) EXECUTE FUNCTION stall()`,
  );
  const job = await submitLongJob(api, '2020-01-02');
  await eventually(async () => expect((await api.get(`/v1/jobs/${job}`)).state).toBe('running'));
  const sent = [];
  const backingUp = ran(['backup', file], stores);
  let isDone = false;
  const done = () => (isDone = true);
  backingUp.then(done, done);
  while (!isDone) sent.push(await api.uploadOrbit('slow', LOW_ORBIT));
  const lastEvent = Number(/at event (\d+)/.exec(await backingUp)[1]);
  expect([readdirSync(folder), statSync(file).mode & 0o777]).toEqual([['one.backup'], 0o600]);

  const [exists, inUse] = await Promise.all([ran(['backup', file], stores, 1), ran(['restore', file], stores, 1)]);
  expect([exists, inUse]).toEqual([expect.stringContaining('exists'), expect.stringContaining('is in use')]);
  const events = await sql(stores.DATABASE_URL, 'SELECT * FROM events WHERE seq <= $1 ORDER BY seq', [lastEvent]);
  await original.stop('SIGKILL');
  await sql(
    stores.DATABASE_URL,
    'SELECT pg_terminate_backend(pid, 9000) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()',
  );

  // Whatever is wrong with a file, nothing of it stays.
  const plain = gunzipSync(readFileSync(file));
  const attempt = (bytes, { DATABASE_URL } = empty) =>
    restore(DATABASE_URL, join(ROOT, 'migrations'), ReadableStream.from([bytes]));
  await expect(attempt(plain, stores)).rejects.toThrow('is not empty');
  await expect(attempt(plain.subarray(0, -3))).rejects.toThrow('cut short');
  await expect(attempt(Buffer.from(LOW_ORBIT))).rejects.toThrow('not a file that `alidade backup`');
  const newer = Buffer.from(plain.toString('latin1').replace('"0001_initial"', '"9999_further"'), 'latin1');
  await expect(attempt(newer)).rejects.toThrow(/backup has the migration 9999_further.*run a newer release/);
  const rotten = gzipSync(plain, { level: 0 });
  rotten[rotten.indexOf('CCSDS_OPM_VERS')] ^= 1;
  writeFileSync(join(folder, 'rotten'), rotten);
  expect(await ran(['restore', join(folder, 'rotten')], empty, 1)).toContain('the file is damaged');
  expect(await tablesOf(empty)).toEqual([]);

  await ran(['restore', file], empty);
  expect(await sql(empty.DATABASE_URL, 'SELECT * FROM events ORDER BY seq')).toEqual(events);
  const stored = await sql(empty.DATABASE_URL, 'SELECT id FROM uploads WHERE id = ANY($1) ORDER BY position', [sent]);
  const published = events.filter(({ type, subject }) => type === 'upload.published' && sent.includes(subject));
  expect(stored.map(({ id }) => id)).toEqual(published.map(({ subject }) => subject));
  expect(stored.length).toBeGreaterThan(0);

  // Under its new id, the copy finds none of its queues in Redis.
  const ids = await Promise.all([stores, empty].map((each) => sql(each.DATABASE_URL, 'SELECT id FROM installation')));
  expect(ids[0]).not.toEqual(ids[1]);
  const copy = (await instanceForTest(empty)).api;
  expect(await Promise.all(paths.map(copy.bytes))).toEqual(before);
  expect(await copy.ended(job)).toMatchObject({ state: 'succeeded', attempts: 2 });
});

test('private servers are backed up running or stopped, and restored through a pipe', { tags: ['slow'] }, async () => {
  const folder = scratchFolder();
  const [first, second] = ['a folder whose name is far too long for the path of a socket in it', 'second'].map(
    (name) => ({ ALIDADE_DATA: join(folder, name) }),
  );
  const file = join(folder, 'live.backup');
  expect(await ran(['backup', file], first, 1)).toContain('holds no database');
  expect(existsSync(first.ALIDADE_DATA)).toBe(false);

  const original = await instanceForTest(first);
  const paths = await fill(original.api);
  const before = await Promise.all(paths.map(original.api.bytes));
  await ran(['backup', file], first);
  expect(await ran(['restore', file], first, 1)).toContain('another instance is using');
  await original.stop();
  expect(await ran(['restore', file], first, 1)).toContain('is not empty');

  await ran(['restore', file], second);
  const external = await freshStores();
  const [from, to] = [command(['backup', '-'], second), command(['restore', '-'], external, 'pipe')];
  from.child.stdout.pipe(to.child.stdin);
  expect(await Promise.all([from.exited, to.exited]), from.stderr + to.stderr).toEqual([0, 0]);
  for (const env of [second, external])
    expect(await Promise.all(paths.map((await instanceForTest(env)).api.bytes))).toEqual(before);
});
