import { randomUUID } from 'node:crypto';
import { AlidadeError } from '@alidade/errors';
import { jobs, products } from '@alidade/store';
import type { Actor, JobRow, Transaction } from '@alidade/store';
import type { Logger } from 'pino';
import type { Blob } from '../compute/task.ts';
import type { Platform } from '../platform.ts';
import { asAlidadeError, toProblem } from '../problem.ts';
import { Snapshot } from '../snapshot.ts';
import type { JobContext, JobDefinition, SaveContext } from './definition.ts';

/** For faults that may pass, such as a crashed process. A job that cannot succeed is never tried again. */
const MAX_TRIES = 4;
const FIRST_BACKOFF_MS = 500;
const HEARTBEAT_MS = 250;
const NO_LONGER_OURS = 'job cancelled, or taken over';

type Context = JobContext<Record<string, unknown>>;

/** One try at a job that has been claimed. */
export class Attempt {
  private readonly actor: Actor;
  private readonly log: Logger;
  /** Aborted when the job is cancelled or taken over, when the service stops, and at the end. */
  private readonly over = new AbortController();
  private progress = 0;
  private context: Context | undefined;

  constructor(
    private readonly platform: Platform,
    private readonly job: JobRow,
    private readonly definition: JobDefinition | undefined,
  ) {
    this.actor = { name: `${job.service} worker`, requestId: job.requestId };
    this.log = platform.log.child({ requestId: job.requestId, job: job.id, type: job.type, attempt: job.attempt });
  }

  async run(): Promise<void> {
    const { stopping } = this.platform;
    stopping.addEventListener('abort', () => this.over.abort(), { signal: this.over.signal });
    if (stopping.aborted) this.over.abort();
    const watching = this.watch();
    this.log.info('job started');
    try {
      await this.work();
    } catch (error) {
      await this.fail(error);
    } finally {
      this.over.abort();
      await watching;
    }
  }

  private get tries(): number {
    return this.job.attempt - this.job.interruptions;
  }

  private async work(): Promise<void> {
    const { job, definition, platform } = this;
    if (!definition) throw new AlidadeError('unsupported', `this release has no job of the type ${job.type}`);
    if (this.tries > MAX_TRIES)
      throw new AlidadeError(
        'worker-crashed',
        `the job was started ${MAX_TRIES} times, and its worker was lost each time`,
      );
    const blobs: Blob[] = [];
    const snapshot = await Snapshot.open(platform.db, platform.jobPool, job.asOf);
    const attach = (blob: Blob): string => blobs[blobs.push(blob) - 1].id;
    const context = (this.context = {
      id: job.id,
      spacecraft: job.spacecraft,
      input: job.input as Context['input'],
      seed: job.seed,
      snapshot,
      attach,
    });

    const loaded = await definition.load(context);
    const output = await snapshot.compute(definition.task, loaded, {
      blobs,
      signal: this.over.signal,
      onProgress: (fraction) => (this.progress = fraction),
    });
    const held = await this.end(async (tx) => ({ result: await definition.save(this.saving(tx, context), output) }));
    this.log.info(held ? 'job succeeded' : NO_LONGER_OURS);
  }

  private async fail(thrown: unknown): Promise<void> {
    const { job, platform, definition, context } = this;
    if (this.over.signal.aborted && !platform.stopping.aborted) return this.log.info(NO_LONGER_OURS);
    const error = asAlidadeError(thrown);
    if (platform.stopping.aborted || (error.retryable && this.tries < MAX_TRIES)) {
      this.log.warn(
        { reason: platform.stopping.aborted ? 'the service is stopping' : error.message },
        'job put back in the queue',
      );
      const queued = await platform.db.transaction(this.actor, (tx) =>
        jobs.requeue(tx, job, platform.stopping.aborted),
      );
      if (queued)
        await platform.queues.offer([queued], platform.stopping.aborted ? 0 : FIRST_BACKOFF_MS << (this.tries - 1));
      return;
    }
    if (error.code === 'internal') this.log.error({ err: thrown }, 'job failed');
    else this.log.info({ code: error.code, reason: error.message }, 'job failed');
    await this.end(async (tx) => {
      const { partial } = error.extras;
      const members =
        partial !== undefined && context
          ? await definition?.saveFailure?.(this.saving(tx, context), partial, error)
          : {};
      return { error: { ...toProblem(error, job.requestId), ...members } };
    });
  }

  /** Stores the outcome only if this attempt still holds the job, and returns whether it did. */
  private end(outcome: (tx: Transaction) => Promise<{ result: unknown } | { error: unknown }>): Promise<boolean> {
    return this.platform.db.transaction(this.actor, async (tx) => {
      const held = await jobs.hold(tx, this.job);
      if (held) await jobs.end(tx, this.job, await outcome(tx));
      return held;
    });
  }

  private saving(tx: Transaction, context: Context): SaveContext<Context['input']> {
    const { id: jobId, type, input, seed, asOf, spacecraft, createdBy, requestId } = this.job;
    const provenance = context.snapshot.provenance(
      { name: createdBy, requestId },
      { id: jobId, type, input, seed, asOfEvent: Number(asOf) },
    );
    return {
      ...context,
      tx,
      provenance,
      addProduct: async (kind, { span, summary, content }, id = randomUUID()) => {
        await products.add(
          tx,
          { id, kind, spacecraft, jobId, start: span.start, stop: span.stop, summary, provenance },
          content,
        );
        return id;
      },
    };
  }

  /** Writes the progress, and notices when the job is no longer ours. */
  private async watch(): Promise<void> {
    const { db, notifications } = this.platform;
    const { signal } = this.over;
    for (;;) {
      await notifications.next(this.job.id, HEARTBEAT_MS, signal);
      if (signal.aborted) return;
      const held = await jobs.reportProgress(db, this.job, this.progress).catch(() => true);
      if (!held) this.over.abort();
    }
  }
}
