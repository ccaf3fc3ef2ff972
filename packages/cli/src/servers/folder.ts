import { randomBytes } from 'node:crypto';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { errorInField } from '@alidade/errors';
import { lockFolder } from './folder-lock.ts';

export interface ServerFolder {
  readonly path: string;
  /** The same folder by a name that is short enough for the sockets in it. */
  readonly shortPath: string;
  stop(): Promise<void>;
}

/** A socket's path has at most 104 bytes, of which the names inside the folder take up to 30. */
const LONGEST_PATH_BYTES = 70;

export const randomPassword = (): string => randomBytes(24).toString('hex');

/** Reads a secret from a file that only this user can read, and makes it the first time. */
export function keptSecret(file: string, make: () => string): string {
  if (!existsSync(file)) {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    writeFileSync(`${file}.new`, `${make()}\n`, { mode: 0o600, flush: true });
    renameSync(`${file}.new`, file);
  }
  return readFileSync(file, 'utf8').trim();
}

/** Gives the folder a short name, whoever is using it. */
export function reachFolder(path: string): ServerFolder {
  const alias =
    Buffer.byteLength(path) > LONGEST_PATH_BYTES || /[^\w./-]/.test(path) ? mkdtempSync('/tmp/alidade-') : undefined;
  if (!alias) return { path, shortPath: path, stop: () => Promise.resolve() };
  symlinkSync(path, join(alias, 's'));
  return { path, shortPath: join(alias, 's'), stop: () => rm(alias, { recursive: true, force: true }) };
}

/** Takes the folder for this process, and makes it if need be. */
export async function claimFolder(path: string, stopping?: AbortSignal): Promise<ServerFolder> {
  mkdirSync(path, { recursive: true, mode: 0o700 });
  chmodSync(path, 0o700);
  const reached = reachFolder(path);
  const { shortPath } = reached;

  const release = await lockFolder(shortPath, stopping);
  if (!release) {
    await reached.stop();
    throw errorInField(
      'ALIDADE_DATA',
      `another instance is using ${dirname(path)}; stop it, or choose another folder`,
      'conflict',
    );
  }
  return {
    path,
    shortPath,
    async stop() {
      await release();
      await reached.stop();
    },
  };
}
