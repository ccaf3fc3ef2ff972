import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '@alidade/cli/servers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { command, eventually, freshStores, instanceForTest, ready, scratchFolder, sql } from '../support/instance.ts';
import { LOW_ORBIT, submitLongJob } from '../support/scenarios.ts';

const statOf = (pid) =>
  /^\d+ \((.*)\) (\w) (\d+)/s.exec(existsSync(`/proc/${pid}`) ? readFileSync(`/proc/${pid}/stat`, 'utf8') : '');
const isRunning = (pid) => ![undefined, 'Z'].includes(statOf(pid)?.[2]);

/** Every process that descends from the given one. */
function descendants(root) {
  const all = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap((pid) => {
      try {
        const [, name, , parent] = statOf(pid);
        return [{ pid: Number(pid), name, parent: Number(parent) }];
      } catch {
        return [];
      }
    });
  const below = (pid) => all.filter(({ parent }) => parent === pid).flatMap((each) => [each, ...below(each.pid)]);
  return below(root);
}

test('the demo runs both chains on private servers, and after a stop and a start everything is still there', async () => {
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
});

test('two instances run side by side; a server that dies is started again, and a killed launcher takes its servers along', async () => {
  const env = { ALIDADE_DATA: scratchFolder() };
  const [instance, neighbour] = await Promise.all([
    instanceForTest(env),
    instanceForTest({ ALIDADE_DATA: scratchFolder() }),
  ]);
  await instance.api.put('/v1/spacecraft/sat', {});
  expect((await neighbour.api.get('/v1/spacecraft')).items).toEqual([]);
  const input = { orbit: await instance.api.uploadOrbit('sat', LOW_ORBIT), stop: '2020-01-02' };

  for (const name of [/^postgres/, /^(redis|valkey)-server/]) {
    const server = () => descendants(instance.child.pid).find((each) => name.test(each.name))?.pid;
    const killed = server();
    process.kill(killed, 'SIGKILL');
    await eventually(() => expect(server() ?? killed).not.toBe(killed));
    await ready(instance.url);
    await instance.api.run('orbit.propagate', 'sat', input);
  }

  const started = descendants(instance.child.pid);
  await instance.stop('SIGKILL');
  const again = await instanceForTest(env);
  expect((await again.api.get('/v1/jobs?state=succeeded')).items).toHaveLength(2);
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
