import { setTimeout as sleep } from 'node:timers/promises';
import { jobs } from '@alidade/store';
import { Worker } from 'bullmq';
import type { Platform } from '../platform.ts';
import { Attempt } from './attempt.ts';
import type { JobDefinition } from './definition.ts';
import type { Delivery } from './queues.ts';

const SWEEP_MS = 2000;
const SWEEP_BATCH = 500;
/** The event loop is never held by a computation, so a lock can be short, and a lost worker is noticed soon. */
const LOCK_MS = 10_000;
const CLOSE_MS = 3000;

export interface JobWorker {
  /** The platform must be stopping already, which makes running jobs hand themselves back. */
  close(): Promise<void>;
}

/** Runs a service's jobs as BullMQ delivers them, and sweeps the table for those that Redis has lost. */
export function startWorker(platform: Platform, service: string, definitions: readonly JobDefinition[]): JobWorker {
  const { db, queues, log } = platform;
  const running = new Set<Promise<void>>();
  const deliver = async (id: string, delivery: string): Promise<void> => {
    const requestId = (await jobs.find(db, id))?.requestId;
    const job = await db.transaction({ name: `${service} worker`, requestId }, (tx) => jobs.claim(tx, id, delivery));
    if (job) await new Attempt(platform, job, definitions).run();
  };

  const connection = queues.workerConnection();
  const worker = new Worker<Delivery>(
    service,
    async ({ id, data }) => {
      if (platform.stopping.aborted) return;
      // If Postgres is away the delivery is simply dropped. The row is still unfinished, so the sweeper offers it again.
      const done = deliver(data.id, id ?? '').catch((error: unknown) =>
        log.warn({ err: error, job: data.id }, 'a delivery was dropped'),
      );
      running.add(done);
      await done;
      running.delete(done);
    },
    {
      connection,
      prefix: queues.prefix,
      concurrency: platform.workers,
      lockDuration: LOCK_MS,
      stalledInterval: LOCK_MS / 2,
      maxStalledCount: 100,
    },
  ).on('error', queues.warn);

  const sweeping = (async () => {
    while (!platform.stopping.aborted) {
      await sweep(platform, service).catch((error: unknown) =>
        log.warn({ err: error }, 'a sweep for unfinished jobs failed'),
      );
      await sleep(queues.isConnected ? SWEEP_MS : 100, undefined, { signal: platform.stopping }).catch(() => undefined);
    }
  })();

  return {
    async close() {
      await Promise.all(running);
      // With Redis away, an orderly close would wait for it for ever.
      await Promise.race([
        Promise.all([sweeping, worker.close(!queues.isConnected)]),
        sleep(CLOSE_MS, undefined, { ref: false }),
      ]);
      connection.disconnect();
    },
  };
}

async function sweep({ db, queues }: Platform, service: string): Promise<void> {
  if (!queues.isConnected) return;
  const lost = [];
  for (const job of await jobs.unfinished(db, service, SWEEP_BATCH)) {
    if (job.state === 'queued' || !(await queues.holds(service, job.delivery ?? ''))) lost.push(job);
  }
  await queues.offer(lost);
}
