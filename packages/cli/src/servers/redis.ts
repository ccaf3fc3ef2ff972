import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { randomPassword } from './folder.ts';
import type { ServerFolder } from './folder.ts';
import { findProgram, run } from './programs.ts';
import type { Launch, ProgramNeed } from './programs.ts';
import { supervise } from './supervisor.ts';
import type { Server } from './supervisor.ts';

const REDIS: ProgramNeed = {
  title: 'Redis',
  binaries: ['redis-server', 'valkey-server'],
  folders: ['opt/homebrew/bin'],
  packages: { debian: ['redis-server', 'redis-tools'], conda: 'valkey-server', homebrew: 'redis' },
  accepts: async ({ file, env }) => Number(/v=(\d+)/.exec((await run(file, ['--version'], { env })).stdout)?.[1]) >= 6,
};

async function answers(url: string): Promise<boolean> {
  const client = new Redis(url, { lazyConnect: true, retryStrategy: null }).on('error', () => undefined);
  return client
    .connect()
    .then(() => client.ping())
    .then(
      () => true,
      () => false,
    )
    .finally(() => client.disconnect());
}

export async function startRedis(folder: ServerFolder, launch: Launch): Promise<Server> {
  const program = await findProgram(REDIS, launch);
  const home = join(folder.shortPath, 'redis');
  mkdirSync(home, { recursive: true, mode: 0o700 });
  // A new password and socket for each launch, so that a killed launcher's server is never taken for this one.
  const password = randomPassword();
  const socket = join(home, `${process.pid}.sock`);
  const settings = {
    port: 0,
    unixsocket: socket,
    unixsocketperm: 700,
    requirepass: password,
    dir: home,
    appendonly: 'yes',
    save: '""',
    'maxmemory-policy': 'noeviction',
  };
  // In a file, since a command line can be read by every user.
  const configuration = join(home, 'redis.conf');
  writeFileSync(
    configuration,
    Object.entries(settings)
      .map(([name, value]) => `${name} ${value}\n`)
      .join(''),
    { mode: 0o600 },
  );

  const url = `${socket}?password=${password}`;
  const command = {
    title: 'Redis',
    program,
    args: [configuration],
    logFile: join(folder.path, 'redis.log'),
    stopSignal: 'TERM',
    isReady: () => answers(url),
  } as const;
  return { url, stop: await supervise(command, launch) };
}
