// What an instance with private servers uses: processor time by kind of process, and room by table. Only Linux tells.
import { readFileSync } from 'node:fs';
import type { AlidadeClient } from '@alidade/api/client';

export type Amounts = Record<string, number>;

const TICKS_PER_S = 100;

export const sum = (amounts: Amounts): number => Object.values(amounts).reduce((a, b) => a + b, 0);

/** `a` and so many times `b`. */
export const combine = (a: Amounts, factor: number, b: Amounts): Amounts =>
  Object.fromEntries(
    Object.entries({ ...a, ...b }).map(([name]) => [
      name,
      (name in a ? a[name] : 0) + factor * (name in b ? b[name] : 0),
    ]),
  );

/** So far, of a process and all below it, those that have ended included. */
export function cpuSeconds(pid: number, kind = 'services'): Amounts {
  const read = (file: string): string => readFileSync(`/proc/${pid}/${file}`, 'utf8');
  try {
    const [, name, fields] = /\((.*)\) (.*)/s.exec(read('stat')) ?? [];
    const [user, system, endedUser, endedSystem] = fields.split(' ').slice(11, 15).map(Number);
    const own = /^postgres|redis|valkey/.test(name)
      ? name.startsWith('postgres')
        ? 'Postgres'
        : 'Redis'
      : read('cmdline').includes('compute.js')
        ? 'computing'
        : kind;
    // The services' children that end are computing processes.
    const ended = { [own === 'services' ? 'computing' : own]: (endedUser + endedSystem) / TICKS_PER_S };
    return read(`task/${pid}/children`)
      .split(' ')
      .filter(Boolean)
      .map((child) => cpuSeconds(Number(child), own))
      .reduce((a, b) => combine(a, 1, b), combine({ [own]: (user + system) / TICKS_PER_S }, 1, ended));
  } catch (error) {
    if (!['ENOENT', 'ESRCH'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
    return {};
  }
}

/** The samples of one of the instance's metrics, by their labels' values. */
export async function metric(client: AlidadeClient, name: string): Promise<Amounts> {
  const text = await (await client.download('/v1/metrics')).text();
  const samples = [...text.matchAll(new RegExp(`^${name}\\{(.*)\\} (\\S+)$`, 'gm'))];
  return Object.fromEntries(samples.map(([, labels, value]) => [labels.replace(/\w+=|"/g, ''), Number(value)]));
}
