import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { createInterface } from 'node:readline';
import { MAX_REQUESTS_PER_MINUTE } from '@alidade/api';
import { AlidadeClient } from '@alidade/api/client';
import { packagePath } from '@alidade/platform';

/** Runs all services for as long as the work takes. Nothing of the caller's own Alidade settings reaches them. */
export async function withInstance<T>(
  settings: Readonly<Record<string, string>>,
  work: (url: string, pid: number) => Promise<T>,
): Promise<T> {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(ALIDADE_|DATABASE_URL|REDIS_URL)/.test(name));
  const child = spawn(process.execPath, [packagePath('dist', 'alidade.js'), 'up'], {
    // Its jobs do not give way to other programs, unless that is asked for.
    env: {
      ...Object.fromEntries(inherited),
      ALIDADE_PORT: '0',
      ALIDADE_WORKERS: '1',
      ALIDADE_JOB_NICENESS: '0',
      ...settings,
    },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const exited = once(child, 'exit');
  try {
    const url = await new Promise<string>((resolve, reject) => {
      const said: string[] = [];
      createInterface(child.stderr).on('line', (line) => {
        said.push(line);
        const found = /listening on (\S+)/.exec(line);
        if (found) resolve(found[1]);
      });
      child.once('close', () => reject(new Error(`Alidade did not start: ${said.join('\n')}`)));
    });
    return await work(url, child.pid ?? 0);
  } finally {
    child.kill();
    await exited;
  }
}

export interface Running {
  readonly client: AlidadeClient;
  readonly token: string;
  readonly pid: number;
}

/** The same on private servers in a folder, with a client. */
export function withClient<T>(
  folder: string,
  workers: number,
  work: (client: AlidadeClient, running: Running) => Promise<T>,
  more: Readonly<Record<string, string>> = {},
): Promise<T> {
  const token = randomUUID();
  const settings = { ALIDADE_DATA: folder, ALIDADE_ADMIN_TOKEN: token, ALIDADE_WORKERS: `${workers}` };
  // One token stands for many users here.
  return withInstance(
    { ...settings, ...more, ALIDADE_REQUESTS_PER_MINUTE: `${MAX_REQUESTS_PER_MINUTE}` },
    (url, pid) => {
      const client = new AlidadeClient({ url, token });
      return work(client, { client, token, pid });
    },
  );
}

/** Gives the size of the answer. Unlike `fetch`, it copies no body and costs the shared cores little. */
export function send({ client, token }: Running, path: string, body?: Uint8Array | string): Promise<number> {
  const options = { method: body === undefined ? 'GET' : 'POST', headers: { authorization: `Bearer ${token}` } };
  return new Promise((resolve, reject) => {
    request(client.url + path, options, (answer) => {
      let [bytes, last]: [number, Buffer?] = [0];
      answer.on('error', reject).on('data', (chunk: Buffer) => (bytes += (last = chunk).length));
      answer.on('end', () =>
        (answer.statusCode ?? 500) < 300 ? resolve(bytes) : reject(new Error(`${path}: ${String(last)}`)),
      );
    })
      .on('error', reject)
      .end(body);
  });
}

/** The largest peak of memory among a process and its descendants, of those whose command matches. Only Linux tells. */
export function peakMb(pid: number, command: RegExp): number | undefined {
  if (!existsSync(`/proc/${pid}/status`)) return undefined;
  const read = (file: string): string => readFileSync(`/proc/${pid}/${file}`, 'utf8');
  const ownKb = command.test(read('cmdline')) ? Number(/VmHWM:\s*(\d+)/.exec(read('status'))?.[1] ?? 0) : 0;
  const children = read(`task/${pid}/children`).split(' ').filter(Boolean);
  return Math.max(1.024e-3 * ownKb, ...children.map((child) => peakMb(Number(child), command) ?? 0));
}
