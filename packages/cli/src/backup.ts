// `alidade backup` and `alidade restore`.
import { createReadStream, existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { pipeline as connect } from 'node:stream';
import type { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { constants, createGunzip, createGzip } from 'node:zlib';
import { AlidadeError, errorInField } from '@alidade/errors';
import { packagePath, VERSION } from '@alidade/platform';
import type { Settings } from '@alidade/platform';
import { backUp, restore } from '@alidade/store';
import type { BackupManifest } from '@alidade/store';
import { withDatabase } from './servers/database-alone.ts';
import { stopOnSignal } from './signals.ts';
import { say } from './terminal.ts';
import { writeWhole } from './whole-file.ts';

const STANDARD_STREAM = '-';
const CHUNK_BYTES = 1 << 20;

const describe = ({ lastEvent, takenAt }: BackupManifest): string => `the state at event ${lastEvent}, of ${takenAt}`;

export async function writeBackup(file: string, settings: Settings): Promise<void> {
  if (file === STANDARD_STREAM && process.stdout.isTTY)
    throw errorInField('file', 'standard output is a terminal; redirect it, or name a file');
  if (file !== STANDARD_STREAM && existsSync(file))
    throw errorInField('file', `${file} exists, and a backup overwrites nothing`, 'conflict');
  if (!existsSync(dirname(file))) throw errorInField('file', `there is no folder ${dirname(file)}`);
  const { signal } = stopOnSignal();
  const store = (parts: AsyncIterable<Buffer>): Promise<void> => {
    const gzip = createGzip({ level: constants.Z_BEST_SPEED, chunkSize: CHUNK_BYTES });
    const write = (to: Writable): Promise<void> => pipeline(parts, gzip, to, { signal });
    return file === STANDARD_STREAM ? write(process.stdout) : writeWhole(file, write, 0o600);
  };
  const manifest = await withDatabase(settings, 'read', { say, signal }, (url) =>
    backUp(url, `alidade ${VERSION}`, store),
  );
  say(`Backed up ${describe(manifest)}`);
}

async function* unzipped(source: Readable, signal: AbortSignal): AsyncGenerator<Buffer> {
  try {
    for await (const part of connect(source, createGunzip({ chunkSize: CHUNK_BYTES }), () => undefined)) {
      signal.throwIfAborted();
      yield part as Buffer;
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!String(code).startsWith('Z_')) throw error;
    throw new AlidadeError('invalid-file', `the file is damaged, cut short, or no backup: ${message}`);
  }
}

export async function restoreBackup(file: string, settings: Settings): Promise<void> {
  if (file !== STANDARD_STREAM && !existsSync(file)) throw errorInField('file', `there is no file ${file}`);
  const { signal } = stopOnSignal();
  const manifest = await withDatabase(settings, 'fill', { say, signal }, (url) => {
    const source = file === STANDARD_STREAM ? process.stdin : createReadStream(file);
    return restore(url, packagePath('migrations'), unzipped(source, signal));
  });
  say(`Restored ${describe(manifest)}, by ${manifest.software}`);
}
