import type { JobRow } from '@alidade/store';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import type { Logger } from 'pino';

export type Deliverable = Pick<JobRow, 'id' | 'service' | 'attempt' | 'partIndex'>;

/** BullMQ's. */
const LOWEST_PRIORITY = 2 ** 21 - 1;

/** What Redis carries: only the id. The row is the truth, and the sweeper can make every entry again from it. */
export interface Delivery {
  readonly id: string;
}

/** One BullMQ queue for each service. */
export class JobQueues {
  readonly prefix: string;
  private readonly redis: Redis;
  private readonly queues = new Map<string, Queue<Delivery>>();
  private lastWarning = 0;

  constructor(
    private readonly url: string,
    installationId: string,
    private readonly log: Logger,
  ) {
    this.prefix = `alidade:${installationId}`;
    // Commands fail at once while Redis is away, so that nothing waits for it.
    this.redis = new Redis(url, { enableOfflineQueue: false }).on('error', this.warn);
  }

  /** Redis repeats its errors many times a second while it is away. */
  warn = (error: Error): void => {
    if (Date.now() - this.lastWarning < 10_000) return;
    this.lastWarning = Date.now();
    this.log.warn({ reason: error.message }, 'Redis is not available');
  };

  /** A connection for a worker, which waits for Redis for as long as it takes. */
  workerConnection(): Redis {
    return new Redis(this.url, { maxRetriesPerRequest: null }).on('error', this.warn);
  }

  get isConnected(): boolean {
    return this.redis.status === 'ready';
  }

  /** BullMQ ignores an id that it still holds, so offering the same attempt twice does no harm. Never throws: the sweeper tries again. */
  async offer(jobs: readonly Deliverable[], delayMs = 0): Promise<void> {
    if (jobs.length === 0 || !this.isConnected) return;
    const entries = jobs.map(({ id, service, attempt, partIndex }) => ({
      service,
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
    for (const service of new Set(jobs.map((job) => job.service))) {
      const own = entries.filter((entry) => entry.service === service);
      await this.queueOf(service).addBulk(own).catch(this.warn);
    }
  }

  async holds(service: string, delivery: string): Promise<boolean> {
    return (await this.queueOf(service).getJob(delivery)) !== undefined;
  }

  async hasWorker(service: string): Promise<boolean> {
    return this.isConnected && (await this.queueOf(service).getWorkersCount()) > 0;
  }

  async close(): Promise<void> {
    await Promise.all([...this.queues.values()].map((queue) => queue.close()));
    this.redis.disconnect();
  }

  private queueOf(service: string): Queue<Delivery> {
    const queue =
      this.queues.get(service) ??
      new Queue<Delivery>(service, { connection: this.redis, prefix: this.prefix }).on('error', this.warn);
    this.queues.set(service, queue);
    return queue;
  }
}
