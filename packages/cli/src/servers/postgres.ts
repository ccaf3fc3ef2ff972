import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  chownSync,
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { AlidadeError } from '@alidade/errors';
import { isRoot } from '@alidade/platform';
import { openDatabase } from '@alidade/store';
import { keptSecret, randomPassword } from './folder.ts';
import type { ServerFolder } from './folder.ts';
import { findProgram, run } from './programs.ts';
import type { Launch, Program, ProgramNeed } from './programs.ts';
import { supervise } from './supervisor.ts';
import type { Server, ServerCommand } from './supervisor.ts';

const OLDEST_VERSION = 13;

type User = ServerCommand['user'];

/** Postgres refuses to run as root. */
async function serverUser(): Promise<User> {
  if (!isRoot()) return undefined;
  const ids = (name: string): Promise<number[]> =>
    Promise.all(['-u', '-g'].map(async (flag) => Number((await run('id', [flag, name])).stdout)));
  const [uid, gid] = await ids('postgres').catch(() => ids('nobody'));
  return { uid, gid };
}

const initdbOf = ({ file }: Program): string => join(dirname(realpathSync(file)), 'initdb');

/** A folder that exists can be opened only by the major version that made it. */
function postgresNeed(version: string | undefined, user: User): ProgramNeed {
  const versioned = (name: string, separator: string): string => (version ? `${name}${separator}${version}` : name);
  return {
    title: versioned('Postgres', ' '),
    binaries: ['postgres'],
    folders: ['usr/lib/postgresql/*/bin', 'opt/homebrew/opt/postgresql*/bin', 'usr/local/opt/postgresql*/bin'],
    packages: {
      debian: [versioned('postgresql', '-')],
      conda: versioned('postgresql', '='),
      homebrew: `postgresql@${version ?? 17}`,
    },
    async accepts(program) {
      const major = /\) (\d+)/.exec(
        (await run(program.file, ['--version'], { ...user, cwd: '/', env: program.env })).stdout,
      )?.[1];
      return existsSync(initdbOf(program)) && (version ? major === version : Number(major) >= OLDEST_VERSION);
    },
  };
}

const passwordOf = ({ path }: ServerFolder): string => keptSecret(join(path, 'postgres-password'), randomPassword);

export const postgresUrl = (folder: ServerFolder): string =>
  `postgresql://alidade:${passwordOf(folder)}@localhost:5432/postgres?host=${encodeURIComponent(join(folder.shortPath, 'postgres'))}`;

export async function startPostgres(folder: ServerFolder, launch: Launch): Promise<Server> {
  const home = join(folder.path, 'postgres');
  const versionFile = join(home, 'data', 'PG_VERSION');
  const version = existsSync(versionFile) ? readFileSync(versionFile, 'utf8').trim() : undefined;
  const user = await serverUser();
  const program = await findProgram(postgresNeed(version, user), launch);
  const password = passwordOf(folder);
  mkdirSync(home, { recursive: true, mode: 0o700 });
  if (user) chownSync(home, user.uid, user.gid);

  // The server's user may not pass through root's folders, and nobody else should. So the server is handed its own
  // folder as an open descriptor, and the way there stays closed.
  const folderDescriptor = user && openSync(home, 'r');
  const seenAs = user ? '/proc/self/fd/3' : join(folder.shortPath, 'postgres');
  if (!version) await createCluster({ program, user, folderDescriptor }, home, seenAs, password);

  const url = postgresUrl(folder);
  const settings = {
    listen_addresses: '',
    port: 5432,
    unix_socket_directories: seenAs,
    unix_socket_permissions: '0700',
    jit: 'off',
    max_connections: 200,
  };
  const args = [
    '-D',
    `${seenAs}/data`,
    ...Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]),
  ];
  const isReady = async (): Promise<boolean> => {
    const db = openDatabase(url, () => undefined);
    return db
      .query('SELECT 1')
      .then(
        () => true,
        () => false,
      )
      .finally(() => db.close());
  };
  const stop = await supervise(
    {
      title: 'Postgres',
      program,
      args,
      user,
      folderDescriptor,
      logFile: join(folder.path, 'postgres.log'),
      stopSignal: 'INT',
      isReady,
    },
    launch,
  );
  return { url, stop: () => stop().finally(() => folderDescriptor !== undefined && closeSync(folderDescriptor)) };
}

/** It is made beside its place and then moved there, so that an interrupted first start leaves nothing half made. */
async function createCluster(
  { program, user, folderDescriptor }: Pick<ServerCommand, 'program' | 'user' | 'folderDescriptor'>,
  home: string,
  seenAs: string,
  password: string,
): Promise<void> {
  const passwordFile = join(home, 'password');
  rmSync(join(home, 'data.new'), { recursive: true, force: true });
  writeFileSync(passwordFile, password, { mode: 0o600 });
  if (user) chownSync(passwordFile, user.uid, user.gid);
  const args = [
    '-D',
    `${seenAs}/data.new`,
    '--username=alidade',
    `--pwfile=${seenAs}/password`,
    '--auth=scram-sha-256',
    '--encoding=UTF8',
    '--locale=C',
  ];
  const initdb = spawn(initdbOf(program), args, {
    ...user,
    cwd: '/',
    env: { PATH: process.env.PATH, ...program.env },
    stdio: ['ignore', 'ignore', 'pipe', folderDescriptor ?? 'ignore'],
  });
  const [errors] = await Promise.all([initdb.stderr ? text(initdb.stderr) : '', once(initdb, 'exit')]);
  rmSync(passwordFile);
  if (initdb.exitCode !== 0)
    throw new AlidadeError('unavailable', `Postgres could not make its folder in ${home}:\n${errors.trim()}`);
  renameSync(join(home, 'data.new'), join(home, 'data'));
}
