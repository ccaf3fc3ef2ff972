import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '@alidade/cli/servers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Client } from '../support/client.ts';
import {
  ADMIN_TOKEN,
  command,
  eventually,
  freshStores,
  instanceForTest,
  listening,
  npmStart,
  scratchFolder,
  sql,
} from '../support/instance.ts';
import { descendants, isRunning, signal } from '../support/processes.ts';
import { LOW_ORBIT, submitLongJob } from '../support/scenarios.ts';

test(
  'the demo runs both chains on private servers, and after a stop and a start everything is still there',
  { tags: ['slow'] },
  async () => {
    // Deep enough that a socket's path would not fit, in a folder that only this user can enter.
    const folder = join(scratchFolder(), 'a folder with spaces, and a name that is too long for the path of a socket');
    const env = { ALIDADE_DATA: folder, ALIDADE_ADMIN_TOKEN: '' };
    const first = await instanceForTest(env, ['demo']);
    expect(first.stdout).toMatch(/Burn +[\d.]+ cm\/s[^]*Error +[\d.]+ \/[^]*\/docs/);
    const token = readFileSync(join(folder, 'admin-token'), 'utf8').trim();
    expect(['admin-token', 'servers'].map((name) => statSync(join(folder, name)).mode & 0o777)).toEqual([0o600, 0o700]);

    const paths = [...first.stdout.matchAll(/'http:[^']*?(\/v1\/[^']+)'/g)].map((match) => match[1]);
    paths.push(
      '/v1/spacecraft/demosat/parameters/GYRO_A_0',
      '/v1/uploads',
      '/v1/stations',
      '/v1/jobs?spacecraft=demo-l2',
    );
    expect(paths).toHaveLength(10);
    const before = await Promise.all(paths.map(first.api.as(token).get));
    const interrupted = await submitLongJob(first.api.as(token), '2020-09-01');
    await eventually(async () =>
      expect((await first.api.as(token).get(`/v1/jobs/${interrupted}`)).state).toBe('running'),
    );
    before[7] = await first.api.as(token).get('/v1/uploads');

    const rival = command(['up'], env);
    expect(await rival.exited).toBe(1);
    expect(rival.stderr).toContain('another instance is using');

    const started = descendants(first.child.pid);
    expect(started.map(({ name }) => name)).toEqual(
      expect.arrayContaining(['postgres', expect.stringMatching(/^(redis|valkey)-server/)]),
    );
    expect(await first.stop('SIGINT')).toBe(0);
    expect(started.filter(({ pid }) => isRunning(pid))).toEqual([]);

    const api = (await instanceForTest(env)).api.as(token);
    expect(await Promise.all(paths.map(api.get))).toEqual(before);
    expect((await api.ended(interrupted)).state).toBe('succeeded');
  },
);

test('of launchers that start together, one gets each folder; `npm start` recovers whichever of its processes are killed', async () => {
  const env = { ALIDADE_DATA: scratchFolder() };
  const start = (running) => (onTestFinished(() => running.stop()), running);
  const rivals = [start(command(['up'], env)), start(command(['up'], env))];
  const neighbour = await instanceForTest({ ALIDADE_DATA: scratchFolder() });
  const refused = await Promise.race(rivals.map((each) => each.exited.then(() => each)));
  await eventually(() => expect(refused.stderr).toContain('another instance is using'));
  let running = rivals.find((each) => each !== refused);
  const api = new Client(await listening(running), ADMIN_TOKEN);
  await api.put('/v1/spacecraft/sat', {});
  expect((await neighbour.api.get('/v1/spacecraft')).items).toEqual([]);
  await neighbour.stop();
  const input = { orbit: await api.uploadOrbit('sat', LOW_ORBIT), stop: '2020-01-02' };

  // The launcher alone, then npm alone, and then everything at once, the servers too.
  for (const isEverything of [false, false, true]) {
    const id = await api.submit('orbit.propagate', 'sat', input);
    const started = descendants(running.child.pid);
    const ended = running.stop('SIGKILL');
    if (isEverything) for (const { pid } of started) signal(pid, 'SIGKILL');
    await ended;
    running = start(npmStart({ ...env, ALIDADE_PORT: new URL(api.url).port, ALIDADE_LOCK_S: '3' }));
    await listening(running);
    expect((await api.ended(id)).state).toBe('succeeded');
    await eventually(() => expect(started.filter(({ pid }) => isRunning(pid))).toEqual([]));
  }
  const started = descendants(running.child.pid);
  await running.stop();
  await eventually(() => expect(started.filter(({ pid }) => isRunning(pid))).toEqual([]));
});

test('with nothing to fetch a server with, the launcher gives the command that installs it', async () => {
  vi.stubEnv('PATH', scratchFolder());
  onTestFinished(() => vi.unstubAllEnvs());
  const need = {
    title: 'Example',
    binaries: ['no-such-server'],
    folders: [],
    packages: { debian: ['example'], conda: 'example', homebrew: 'example' },
    accepts: async () => true,
  };
  await expect(findProgram(need, { say: () => {} })).rejects.toThrow(
    /Example is not installed[^]*Install it with: .* example/,
  );
});

test('a service refuses a database that is not migrated, or that a newer release has migrated', async () => {
  const stores = await freshStores();
  const stderrOf = async (args, code) => {
    const running = command(args, stores);
    expect(await running.exited).toBe(code);
    return running.stderr;
  };
  expect(await stderrOf(['serve', 'orbit'], 1)).toContain('run `alidade migrate` first');
  await Promise.all([stderrOf(['migrate'], 0), stderrOf(['migrate'], 0)]);
  await sql(stores.DATABASE_URL, `INSERT INTO migrations (name, run_on) VALUES ('9999_future', now())`);
  expect(await stderrOf(['up'], 1)).toContain('run a newer release');
});
