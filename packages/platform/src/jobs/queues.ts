import { once } from 'node:events';
import { JOB_SPECS } from '@alidade/api';
import { AlidadeError } from '@alidade/errors';
import type { JobRow } from '@alidade/store';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import type { Logger } from 'pino';

export type Deliverable = Pick<JobRow, 'id' | 'service' | 'type' | 'attempt' | 'partIndex'>;

export const URGENT_TYPES: readonly string[] = JOB_SPECS.filter(({ isUrgent }) => isUrgent).map(({ type }) => type);

export const queueName = ({ service, type }: Pick<JobRow, 'service' | 'type'>): string =>
  URGENT_TYPES.includes(type) ? `${service}-urgent` : service;

/** BullMQ's. */
const LOWEST_PRIORITY = 2 ** 21 - 1;

/** A worker asks Redis to hold its answer for up to 10 s, until there is a job. */
const LONGEST_BLOCK_S = 10;

const retryStrategy = (tries: number): number => Math.min(50 * tries, 1000);

/** What Redis carries: only the id. The row is the truth, and the sweeper can make every entry again from it. */
export interface Delivery {
  readonly id: string;
}

/** One BullMQ queue for each service, and another for its urgent jobs. */
export class JobQueues {
  readonly prefix: string;
  /** Resolves when the first try to connect has ended, one way or the other. */
  readonly firstTry: Promise<unknown>;
  private readonly redis: Redis;
  private readonly queues = new Map<string, Queue<Delivery>>();
  private lastWarning = 0;

  constructor(
    private readonly url: string,
    installationId: string,
    private readonly silentS: number,
    private readonly log: Logger,
  ) {
    this.prefix = `alidade:${installationId}`;
    // Nothing waits for Redis: a command fails if it is away, if it goes away meanwhile, or if it falls silent.
    this.redis = new Redis(url, {
      enableOfflineQueue: false,
      maxRetriesPerRequest: 0,
      socketTimeout: 1000 * silentS,
      retryStrategy,
    }).on('error', this.warn);
    this.firstTry = once(this.redis, 'ready').catch(() => undefined);
  }

  /** Redis repeats its errors many times a second while it is away. */
  warn = (error: Error): void => {
    if (Date.now() - this.lastWarning < 10_000) return;
    this.lastWarning = Date.now();
    this.log.warn({ reason: error.message }, 'Redis is not available');
  };

  /** A connection for a worker, which waits for Redis for as long as it takes. */
  workerConnection(): Redis {
    const socketTimeout = 1000 * (LONGEST_BLOCK_S + this.silentS);
    return new Redis(this.url, { maxRetriesPerRequest: null, socketTimeout, retryStrategy }).on('error', this.warn);
  }

  get isConnected(): boolean {
    return this.redis.status === 'ready';
  }

  /** For a request that asks for jobs. They could be stored, but the client should know that they cannot start. */
  requireConnection(): void {
    if (!this.isConnected) throw new AlidadeError('unavailable', 'Redis is not available, so no job can start');
  }

  /** BullMQ ignores an id that it still holds, so offering the same attempt twice does no harm. Never throws: the sweeper tries again. */
  async offer(jobs: readonly Deliverable[], delayMs = 0): Promise<void> {
    if (jobs.length === 0 || !this.isConnected) return;
    const entries = jobs.map(({ id, service, type, attempt, partIndex }) => ({
      queue: queueName({ service, type }),
      name: 'job',
      data: { id },
      opts: {
        jobId: `${id}-${attempt}`,
        // Whole jobs go first. Parts go by their index, so that a small study does not wait for the end of a large one.
        priority: partIndex === undefined ? 0 : Math.min(partIndex + 1, LOWEST_PRIORITY),
        delay: delayMs,
        removeOnComplete: true,
        removeOnFail: true,
      },
    }));
    for (const queue of new Set(entries.map((entry) => entry.queue))) {
      const own = entries.filter((entry) => entry.queue === queue);
      await this.queueOf(queue).addBulk(own).catch(this.warn);
    }
  }

  /** `taken` if a worker holds the delivery's lock. */
  async stateOf(queue: string, delivery: string): Promise<'taken' | 'waiting' | 'lost'> {
    const state = await this.queueOf(queue).getJobState(delivery);
    return state === 'active' ? 'taken' : state === 'unknown' ? 'lost' : 'waiting';
  }

  async hasWorker(service: string): Promise<boolean> {
    return this.isConnected && (await this.queueOf(service).getWorkersCount()) > 0;
  }

  async close(): Promise<void> {
    await Promise.all([...this.queues.values()].map((queue) => queue.close()));
    this.redis.disconnect();
  }

  private queueOf(name: string): Queue<Delivery> {
    // A queue whose own first command failed would stay broken, so it makes none. The workers check the version.
    const options = { connection: this.redis, prefix: this.prefix, skipVersionCheck: true, skipWaitingForReady: true };
    const queue = this.queues.get(name) ?? new Queue<Delivery>(name, options).on('error', this.warn);
    this.queues.set(name, queue);
    return queue;
  }
}
