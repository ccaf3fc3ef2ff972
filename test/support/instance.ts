import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { afterAll, beforeAll, inject, onTestFinished, vi } from 'vitest';
import { Client } from './client.ts';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const ADMIN_TOKEN = 'the-admin-token-of-the-tests';

export const eventually = (check) => vi.waitFor(check, { timeout: 90_000, interval: 25 });

export async function sql(databaseUrl, text, values) {
  const client = new pg.Client({ connectionString: databaseUrl });
  // Postgres may be killed meanwhile, and then the query fails too.
  client.on('error', () => undefined);
  await client.connect();
  return (await client.query(text, values).finally(() => client.end())).rows;
}

/** An empty database of its own on the run's Postgres, and the run's Redis. */
export async function freshStores() {
  const { databaseUrl, redisUrl } = inject('stores');
  const name = `test_${randomUUID().replaceAll('-', '')}`;
  await sql(databaseUrl, `CREATE DATABASE ${name}`);
  return { DATABASE_URL: databaseUrl.replace(/\/postgres(?=\?|$)/, `/${name}`), REDIS_URL: redisUrl };
}

/** A folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'alidade-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 20 }));
  return folder;
}

/** Runs the built command. */
export const command = (args, env, stdin) =>
  launch(process.execPath, [join(ROOT, 'dist/alidade.js'), ...args], env, stdin);

/** Without the build that precedes it, as other tests are running what has been built. */
export const npmStart = (env) => launch('npm', ['--prefix', ROOT, 'start', '--ignore-scripts'], env);

/** Nothing of the caller's own Alidade settings reaches it. */
function launch(program, args, env, stdin = 'ignore') {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(ALIDADE_|DATABASE_URL|REDIS_URL|NODE_EXTRA_CA_CERTS)/.test(name),
  );
  const child = spawn(program, args, {
    env: {
      ...Object.fromEntries(inherited),
      ALIDADE_PORT: '0',
      ALIDADE_ADMIN_TOKEN: ADMIN_TOKEN,
      ALIDADE_WORKERS: '2',
      // Or else its jobs would give way to every other test.
      ALIDADE_JOB_NICENESS: '0',
      ...env,
    },
    stdio: [stdin, 'pipe', 'pipe'],
  });
  const running = {
    child,
    stdout: '',
    stderr: '',
    exited: once(child, 'exit').then(([code, signal]) => code ?? signal),
  };
  child.stdout.on('data', (text) => (running.stdout += text));
  child.stderr.on('data', (text) => (running.stderr += text));
  running.stop = (signal = 'SIGTERM') => (child.kill(signal), running.exited);
  running.logs = () =>
    running.stdout
      .split('\n')
      .slice(0, -1)
      .filter((line) => line.startsWith('{'))
      .map((line) => JSON.parse(line));
  return running;
}

export async function listening(running) {
  const url = () => /listening on (\S+)/.exec(running.stderr)?.[1];
  await eventually(() => {
    if (!url() && running.child.exitCode === null) throw new Error(`not listening yet: ${running.stderr}`);
  });
  if (!url()) throw new Error(`it ended at once: ${running.stderr}`);
  return url();
}

export const ready = (url) =>
  eventually(async () => {
    const response = await fetch(`${url}/health/ready`);
    if (!response.ok) throw new Error(await response.text());
  });

/** Starts all services in one process, and waits until jobs can run. */
export async function startInstance(env, args = ['up']) {
  const running = command(args, env);
  const url = await listening(running);
  await ready(url);
  return Object.assign(running, { url, api: new Client(url, ADMIN_TOKEN) });
}

/** Like `startInstance`, for one test. */
export async function instanceForTest(env, args) {
  const instance = await startInstance(env, args);
  onTestFinished(() => instance.stop());
  return instance;
}

/** One instance for a whole test file. The client works once the file's tests have begun. */
export function useInstance(env?) {
  const shared = { api: new Client('', ADMIN_TOKEN) };
  beforeAll(async () => {
    shared.stores = await freshStores();
    shared.instance = await startInstance({ ...shared.stores, ...env });
    shared.api.url = shared.instance.url;
  });
  afterAll(() => shared.instance?.stop());
  return shared;
}
