import { execFile } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { AlidadeError } from '@alidade/errors';
import { isRoot } from '@alidade/platform';
import { unpackDebianPackages } from './debian.ts';

export interface Launch {
  /** Tells the user what is going on. */
  readonly say: (message: string) => void;
  readonly signal?: AbortSignal;
}

export interface Program {
  readonly file: string;
  /** What it needs in its environment to find its libraries. */
  readonly env: NodeJS.ProcessEnv;
}

export interface ProgramNeed {
  /** For messages, and for its folder in the cache. */
  readonly title: string;
  /** Any of these will do. */
  readonly binaries: readonly string[];
  /** Where packages put it besides the PATH, from the root of the system or of an unpacked tree. `*` stands for any name. */
  readonly folders: readonly string[];
  readonly packages: { readonly debian: readonly string[]; readonly conda: string; readonly homebrew: string };
  /** Whether a program that was found runs, and is of a version that will do. */
  accepts(program: Program): Promise<boolean>;
}

export const run = promisify(execFile);

/** Root's home is closed to the user that Postgres runs as, so root's cache lies elsewhere. */
function cacheFolder(): string {
  return isRoot() ? '/var/cache/alidade' : join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'alidade');
}

/** The folders that match a pattern, with the highest numbers first. */
function expand(root: string, pattern: string): string[] {
  const entries = (folder: string): string[] => {
    try {
      return readdirSync(folder).sort((a, b) => b.localeCompare(a, 'en', { numeric: true }));
    } catch {
      return [];
    }
  };
  const matches = (name: string, part: string): boolean =>
    part.endsWith('*') ? name.startsWith(part.slice(0, -1)) : name === part;
  return pattern.split('/').reduce(
    (folders, part) =>
      folders.flatMap((folder) =>
        entries(folder)
          .filter((name) => matches(name, part))
          .map((name) => join(folder, name)),
      ),
    [root],
  );
}

async function findIn(
  need: ProgramNeed,
  folders: readonly string[],
  env: NodeJS.ProcessEnv = {},
): Promise<Program | undefined> {
  for (const file of folders
    .flatMap((folder) => need.binaries.map((binary) => join(folder, binary)))
    .filter(existsSync)) {
    const program = { file, env };
    if (await need.accepts(program).catch(() => false)) return program;
  }
  return undefined;
}

function findInTree(need: ProgramNeed, tree: string): Promise<Program | undefined> {
  const libraries = ['usr/lib/*', 'lib/*']
    .flatMap((pattern) => expand(tree, pattern))
    .filter((folder) => folder.includes('-linux-'));
  const folders = ['bin', 'usr/bin', ...need.folders].flatMap((pattern) => expand(tree, pattern));
  return findIn(need, folders, libraries.length > 0 ? { LD_LIBRARY_PATH: libraries.join(delimiter) } : {});
}

const pathFolders = (): string[] => (process.env.PATH ?? '').split(delimiter).filter((folder) => folder !== '');
const isOnPath = (binary: string): boolean => pathFolders().some((folder) => existsSync(join(folder, binary)));

async function fetchFromDebian(need: ProgramNeed, tree: string, signal?: AbortSignal): Promise<void> {
  const work = mkdtempSync(`${tree}.part-`);
  try {
    await unpackDebianPackages(need.packages.debian, work, signal);
    // Another process may have fetched the same in the meantime, and be running it.
    if (await findInTree(need, tree)) return;
    rmSync(tree, { recursive: true, force: true });
    renameSync(join(work, 'tree'), tree);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

async function fetchFromConda(need: ProgramNeed, tree: string, signal?: AbortSignal): Promise<void> {
  rmSync(tree, { recursive: true, force: true });
  await run(
    'micromamba',
    [
      'create',
      '--yes',
      '--quiet',
      '--prefix',
      tree,
      '--override-channels',
      '--channel',
      'conda-forge',
      need.packages.conda,
    ],
    { signal },
  );
}

/** Looks on this machine first, then unpacks Debian's or conda-forge's build into the user's cache. Nothing is installed on the system. */
export async function findProgram(need: ProgramNeed, { say, signal }: Launch): Promise<Program> {
  const name = need.title.toLowerCase().replaceAll(' ', '-');
  const cache = cacheFolder();
  let found = await findIn(need, [...pathFolders(), ...need.folders.flatMap((pattern) => expand('/', pattern))]);
  for (const tree of expand(cache, '*').filter((folder) => !folder.includes('.part-')))
    found ??= await findInTree(need, tree);
  if (found) return found;

  const failures = [];
  const sources = [
    { title: 'Debian', tool: 'apt-get', fetch: fetchFromDebian },
    { title: 'conda-forge', tool: 'micromamba', fetch: fetchFromConda },
  ];
  for (const { title, fetch } of sources.filter(({ tool }) => isOnPath(tool))) {
    const tree = join(cache, `${name}-${title.toLowerCase()}`);
    say(
      `${need.title} is not installed. Unpacking ${title}'s build into ${tree}; nothing else on this machine changes.`,
    );
    try {
      mkdirSync(cache, { recursive: true });
      chmodSync(cache, 0o755);
      await fetch(need, tree, signal);
      found = await findInTree(need, tree);
      if (found) return found;
      failures.push(`${title}'s build does not run here.`);
    } catch (error) {
      signal?.throwIfAborted();
      failures.push(`From ${title}: ${(error as Error).message.trim().split('\n').at(-1) ?? ''}`);
    }
  }
  const command =
    process.platform === 'darwin'
      ? `brew install ${need.packages.homebrew}`
      : existsSync('/etc/debian_version')
        ? `sudo apt-get install ${need.packages.debian.join(' ')}`
        : `micromamba install -c conda-forge ${need.packages.conda}`;
  throw new AlidadeError(
    'unavailable',
    [`${need.title} is not installed, and could not be fetched.`, ...failures, `Install it with: ${command}`].join(
      '\n',
    ),
  );
}
