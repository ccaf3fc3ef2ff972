import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '@alidade/platform';

const PREFIX = process.env.ALIDADE_BENCH_PEERS ?? join(homedir(), '.cache', 'alidade', 'bench-peers');
export const PYTHON = join(PREFIX, 'bin', 'python');

/** By the module that each brings. */
const PACKAGES = {
  orekit_jpype: 'orekit_jpype=13.1',
  heyoka: 'heyoka.py=7',
  numpy: 'numpy',
  pyarrow: 'pyarrow',
  scipy: 'scipy',
  spiceypy: 'spiceypy',
};

export const output = (program: string, args: string[]): string =>
  execFileSync(program, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }).trim();

const has = (module: string): boolean =>
  output(PYTHON, ['-c', `from importlib.util import find_spec; print(find_spec("${module}") is not None)`]) === 'True';

export function installPeers(modules: readonly (keyof typeof PACKAGES)[]): void {
  const exists = existsSync(PYTHON);
  const missing = modules.filter((module) => !exists || !has(module)).map((module) => PACKAGES[module]);
  if (missing.length === 0) return;
  console.error(`Installing ${missing.join(', ')} from conda-forge into ${PREFIX}, with micromamba`);
  const options = ['--yes', '--quiet', '--prefix', PREFIX, '--override-channels', '--channel', 'conda-forge'];
  execFileSync('micromamba', [exists ? 'install' : 'create', ...options, ...missing], { stdio: 'inherit' });
}

/** Runs one of bench/peers in plain Java, so that no call crosses from Python, and gives the JSON that it prints. */
export function runWithOrekit(source: string, args: readonly string[], properties: object = {}): unknown {
  const jars = join(output(PYTHON, ['-c', 'import orekit_jpype; print(orekit_jpype.__path__[0])']), 'jars', '*');
  const options = Object.entries(properties).map(([name, value]) => `-D${name}=${value}`);
  const all = [...options, '--class-path', jars, packagePath('bench', 'peers', source), ...args];
  return JSON.parse(output(join(PREFIX, 'bin', 'java'), all));
}
