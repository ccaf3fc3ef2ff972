import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { packagePath } from '@alidade/platform';

/** Runs all services for as long as the work takes. Nothing of the caller's own Alidade settings reaches them. */
export async function withInstance<T>(
  settings: Readonly<Record<string, string>>,
  work: (url: string, pid: number) => Promise<T>,
): Promise<T> {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(ALIDADE_|DATABASE_URL|REDIS_URL)/.test(name));
  const child = spawn(process.execPath, [packagePath('dist', 'alidade.js'), 'up'], {
    env: { ...Object.fromEntries(inherited), ALIDADE_PORT: '0', ALIDADE_WORKERS: '1', ...settings },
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

/** The largest peak of memory among a process and its descendants, of those whose command matches. Only Linux tells. */
export function peakMb(pid: number, command: RegExp): number | undefined {
  if (!existsSync(`/proc/${pid}/status`)) return undefined;
  const read = (file: string): string => readFileSync(`/proc/${pid}/${file}`, 'utf8');
  const ownKb = command.test(read('cmdline')) ? Number(/VmHWM:\s*(\d+)/.exec(read('status'))?.[1] ?? 0) : 0;
  const children = read(`task/${pid}/children`).split(' ').filter(Boolean);
  return Math.max(1.024e-3 * ownKb, ...children.map((child) => peakMb(Number(child), command) ?? 0));
}
