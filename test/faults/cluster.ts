// Every service in a process of its own, on a private Postgres and Redis that nothing else uses.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SERVICES } from '@alidade/api';
import { startPrivateServers } from '@alidade/cli/servers';
import { expect } from 'vitest';
import { command, listening, ready, sql } from '../support/instance.ts';
import { childrenOf, signal } from '../support/processes.ts';

export const LOCK_S = 3;
/** Second processes of these services get no requests. They only work on jobs. */
export const WORKERS = ['orbit worker', 'pointing worker'];

export async function startCluster() {
  const folder = mkdtempSync(join(tmpdir(), 'alidade-faults-'));
  const before = new Set(childrenOf(process.pid).map(({ pid }) => pid));
  const servers = await startPrivateServers({ dataFolder: folder }, { say: () => undefined });
  const env = { DATABASE_URL: servers.databaseUrl, REDIS_URL: servers.redisUrl };
  const processes = {};
  const all = [];

  const cluster = {
    ...env,
    processes,
    query: (text, values) => sql(env.DATABASE_URL, text, values),
    /** Of every process that there has been. */
    logs: () => all.flatMap((each) => each.logs()),

    async start(name, more) {
      const settings = { ALIDADE_WORKERS: '1', ALIDADE_LOCK_S: String(LOCK_S), ALIDADE_LOG_LEVEL: 'warn' };
      const running = command(['serve', name.split(' ')[0]], { ...env, ...settings, ...more, PGAPPNAME: name });
      all.push(running);
      // It has no URL until it listens, as the old port may be another program's by now.
      processes[name] = running;
      running.url = await listening(running);
    },

    /** No process has ended unless it was killed, and each says that it is ready. */
    async recovered() {
      for (const [name, { child, stderr }] of Object.entries(processes))
        expect(child.exitCode ?? child.signalCode, `${name} has ended: ${stderr}`).toBeNull();
      for (const { url } of Object.values(processes)) await ready(url);
    },

    /** The server's process. Its parent is the shell that this process started for it. */
    server: (name) =>
      childrenOf(process.pid)
        .filter((child) => child.name === 'sh' && !before.has(child.pid))
        .flatMap(({ pid }) => childrenOf(pid))
        .find((each) => name.test(each.name)),

    async stop() {
      for (const { child } of all) if (child.exitCode === null && !child.signalCode) signal(child.pid, 'SIGKILL');
      await Promise.all(all.map(({ exited }) => exited));
      await servers.stop();
      rmSync(folder, { recursive: true, force: true, maxRetries: 20 });
    },
  };
  try {
    expect(await command(['migrate'], env).exited).toBe(0);
    await Promise.all([...SERVICES, ...WORKERS].map((name) => cluster.start(name)));
    await cluster.recovered();
  } catch (error) {
    await cluster.stop();
    throw error;
  }
  return cluster;
}
