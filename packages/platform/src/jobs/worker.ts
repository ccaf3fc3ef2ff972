import { setTimeout as sleep } from 'node:timers/promises';
import { jobs } from '@alidade/store';
import { Worker } from 'bullmq';
import type { TaskRunner } from '../compute/task.ts';
import { Places } from '../places.ts';
import type { Platform, Service } from '../platform.ts';
import { Attempt, triesOf } from './attempt.ts';
import { queueName, URGENT_TYPES } from './queues.ts';
import type { Delivery } from './queues.ts';

const SWEEP_MS = 2000;
const SWEEP_BATCH = 500;
const CLOSE_MS = 3000;
/** After so many failed tries, a job may be what crashes its worker. */
const SUSPICIOUS_TRIES = 2;

/** One queue, and what its jobs are run with. */
interface Lane {
  readonly service: Service;
  readonly queue: string;
  readonly runner: TaskRunner;
  /** Suspicious jobs take turns, so that one that crashes the process cannot use up the tries of another. */
  readonly suspects: Places;
}

export interface JobWorker {
  /** The platform must be stopping already, which makes running jobs hand themselves back. */
  close(): Promise<void>;
}

export function startWorkers(platform: Platform, services: readonly Service[]): JobWorker[] {
  const { jobPool, urgentPool } = platform;
  const suspects = new Places(1);
  return services.flatMap((service) =>
    [...new Set(service.jobs.map(({ spec }) => queueName(spec)))].map((queue) =>
      startWorker(platform, { service, queue, runner: queue === service.name ? jobPool : urgentPool, suspects }),
    ),
  );
}

/** Half a lock: when BullMQ gives up on a worker, that worker has been silent for at least so long. */
const silentS = ({ lockS }: Platform): number => lockS / 2;

async function deliver(platform: Platform, lane: Lane, id: string, delivery: string): Promise<void> {
  const { db, stopping } = platform;
  const found = await jobs.reclaim(db, id, silentS(platform));
  if (!found) return;
  const work = async (): Promise<void> => {
    if (stopping.aborted) return;
    const actor = { name: `${found.service} worker`, requestId: found.requestId };
    const job = await db.transaction(actor, (tx) => jobs.claim(tx, found, delivery));
    if (job) await new Attempt(platform, job, lane.service.jobs, lane.runner).run();
  };
  await (triesOf(found) >= SUSPICIOUS_TRIES ? lane.suspects.use(work) : work());
}

/** Runs a queue's jobs as BullMQ delivers them, and sweeps the table for those that Redis has lost. */
function startWorker(platform: Platform, lane: Lane): JobWorker {
  const { queues, log, lockS } = platform;
  const running = new Set<Promise<void>>();
  const connection = queues.workerConnection();
  const worker = new Worker<Delivery>(
    lane.queue,
    async ({ id, data }) => {
      if (platform.stopping.aborted) return;
      // If Postgres is away the delivery is simply dropped. The row is still unfinished, so the sweeper offers it again.
      const done = deliver(platform, lane, data.id, id ?? '').catch((error: unknown) =>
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
      // The event loop is never held by a computation, so a lock can be short, and a lost worker is noticed soon.
      lockDuration: 1000 * lockS,
      stalledInterval: 500 * lockS,
      maxStalledCount: 100,
    },
  ).on('error', queues.warn);

  const sweeping = (async () => {
    while (!platform.stopping.aborted) {
      await sweep(platform, lane).catch((error: unknown) =>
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

async function sweep(platform: Platform, { service: { name }, queue }: Lane): Promise<void> {
  const { db, queues } = platform;
  if (!queues.isConnected) return;
  const lost = [];
  const own = { service: name, types: URGENT_TYPES, others: queue === name };
  for (const job of await jobs.unfinished(db, own, silentS(platform), SWEEP_BATCH)) {
    const state = job.state === 'running' && job.delivery ? await queues.stateOf(queue, job.delivery) : undefined;
    // Here as well as on delivery, as every worker may be waiting for a row that a frozen one has locked.
    if (state && state !== 'taken') await jobs.reclaim(db, job.id, silentS(platform));
    if (!state || state === 'lost') lost.push(job);
  }
  await queues.offer(lost);
}
