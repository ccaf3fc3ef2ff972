import { Socket } from 'node:net';
import { AlidadeError } from '@alidade/errors';
import { whole } from '@alidade/store';
import { PartCache } from './blob-parts.ts';
import { separate, SIDE_CHANNEL_FD, SideChannel } from './side-channel.ts';
import type { Envelope } from './side-channel.ts';
import { BlobCache, skyOf } from './sky.ts';
import type { Outcome, ReplyMessage, Task, TaskMessage } from './task.ts';

const PROGRESS_STEP = 0.01;

/** The main loop of a computing process. */
export function serveTasks(tasks: readonly Task<never, unknown>[]): void {
  const byName = new Map(tasks.map((task) => [task.name, task]));
  const reply = (message: ReplyMessage): void => void process.send?.(message);
  const side = new SideChannel(new Socket({ fd: SIDE_CHANNEL_FD }));
  const finish = (outcome: Outcome): void => {
    const { envelope, pieces } = separate(outcome);
    reply(envelope);
    side.send(pieces).catch(() => process.exit(1));
  };
  let cache = new BlobCache();
  const parts = new PartCache();
  const parent = process.ppid;

  // Ctrl-C reaches the whole process group. The parent decides when this process ends, and its own end does too.
  process.on('SIGINT', () => undefined).on('SIGTERM', () => undefined);
  process.on('disconnect', () => process.exit());
  process.on('error', () => process.exit());
  const serve = async ({ name, input, auxiliary, forget, blobs }: TaskMessage): Promise<void> => {
    if (forget) cache = new BlobCache();
    for (const { id, bytes } of blobs) cache.add(id, await whole(bytes));
    let reported = 0;
    const progress = (fraction: number): void => {
      if (!(fraction >= reported + PROGRESS_STEP)) return;
      // No event gets through while a task runs, so this is where a killed parent is noticed.
      if (process.ppid !== parent) process.exit();
      reply({ progress: (reported = Math.min(1, fraction)) });
    };
    try {
      const task = byName.get(name);
      if (!task) throw new Error(`no task is called ${name}`);
      finish({
        output: await task.run(input as never, {
          sky: skyOf(auxiliary, cache),
          progress,
          parsed: (id, parse) => cache.parsed(id, parse),
          part: parts.get,
        }),
      });
    } catch (error) {
      if (error instanceof AlidadeError)
        finish({ failure: { code: error.code, message: error.message, extras: error.extras } });
      else finish({ fault: error instanceof Error ? (error.stack ?? error.message) : String(error) });
    }
  };
  process.on('message', (envelope: Envelope<TaskMessage>) => {
    side.receive(envelope, whole).then(serve, () => process.exit(1));
  });
}
