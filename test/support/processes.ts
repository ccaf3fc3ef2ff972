// A test's own processes, as Linux shows them.
import { readFileSync } from 'node:fs';

function read(pid, file) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}

/** Undefined if it has gone. */
export function processOf(pid) {
  const [, name, state, parent] = /^\d+ \((.*)\) (\w) (\d+)/s.exec(read(pid, 'stat')) ?? [];
  return name === undefined ? undefined : { pid, name, state, parent: Number(parent) };
}

export const isRunning = (pid) => ![undefined, 'Z'].includes(processOf(pid)?.state);

export const childrenOf = (pid) =>
  read(pid, `task/${pid}/children`)
    .split(' ')
    .filter(Boolean)
    .flatMap((child) => processOf(Number(child)) ?? []);

export const descendants = (pid) => childrenOf(pid).flatMap((child) => [child, ...descendants(child.pid)]);

/** Does nothing to one that has ended by itself meanwhile. */
export function signal(pid, name) {
  try {
    process.kill(pid, name);
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}
