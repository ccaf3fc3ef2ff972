import { randomUUID } from 'node:crypto';
import { createWriteStream, openSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { constants } from 'node:os';
import { dirname, join } from 'node:path';
import type { Writable } from 'node:stream';
import { CommandError } from './exit.ts';
import { STOP_SIGNALS } from './signals.ts';

/** The file gets its name only when it is whole and on the disk. Until then one of that name stays as it was. */
export async function writeWhole(name: string, write: (to: Writable) => Promise<void>, mode = 0o666): Promise<void> {
  const old = statSync(name, { throwIfNoEntry: false });
  const file = old ? realpathSync(name) : name;
  if (!statSync(dirname(file), { throwIfNoEntry: false }))
    throw new CommandError('failed', `there is no folder ${dirname(file)}`);
  const partial = join(dirname(file), `.alidade-${randomUUID().slice(0, 8)}.partial`);
  const drop = (): void => rmSync(partial, { force: true });
  const leave = (signal: (typeof STOP_SIGNALS)[number]): void => {
    drop();
    process.exit(128 + constants.signals[signal]);
  };
  // A caller that listens for a signal ends the writing itself.
  const unheard = STOP_SIGNALS.filter((signal) => process.listenerCount(signal) === 0);
  for (const signal of unheard) process.on(signal, leave);
  try {
    await write(createWriteStream(partial, { fd: openSync(partial, 'wx', old?.mode ?? mode), flush: true }));
    renameSync(partial, file);
  } finally {
    drop();
    for (const signal of unheard) process.off(signal, leave);
  }
  const folder = await open(dirname(file), 'r');
  await folder.sync().finally(() => folder.close());
}
