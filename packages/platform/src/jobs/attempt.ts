import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { AlidadeError } from '@alidade/errors';
import { jobParts, jobs, products } from '@alidade/store';
import type { Actor, JobRow, Transaction } from '@alidade/store';
import type { Logger } from 'pino';
import type { Blob, Task, TaskRunner } from '../compute/task.ts';
import type { Platform } from '../platform.ts';
import { asAlidadeError, toProblem } from '../problem.ts';
import { Snapshot } from '../snapshot.ts';
import { Spool } from '../spool.ts';
import type { JobContext, JobDefinition, PartDefinition, SaveContext } from './definition.ts';
import { placeField } from './failed-field.ts';
import { fanningOut, packPart, readPart } from './fan-out.ts';
import { fingerprint } from './fingerprint.ts';

/** For faults that may pass, such as a crashed process. A job that cannot succeed is never tried again. */
const MAX_TRIES = 4;
/** A store's outage does not count against a job, unless it meets so many that it may be their cause. */
const MAX_INTERRUPTIONS = 20;
const FIRST_BACKOFF_MS = 500;
const HEARTBEAT_MS = 250;
const NO_LONGER_OURS = 'job cancelled, or taken over';

type Context = JobContext<Record<string, unknown>>;

/** The attempts that count against the job, a running one included. */
export const triesOf = ({ attempt, interruptions, waits }: JobRow): number => attempt - interruptions - waits;

/** One try at a job, or at a part of one, that has been claimed. */
export class Attempt {
  private readonly actor: Actor;
  private readonly log: Logger;
  /** Aborted when the job is cancelled or taken over, when the service stops, and at the end. */
  private readonly over = new AbortController();
  private progress: number;
  private readonly blobs: Blob[] = [];
  private readonly spool = new Spool();
  private readonly definition: JobDefinition | undefined;
  private readonly part: PartDefinition<never, unknown> | undefined;
  private context: Context | undefined;

  constructor(
    private readonly platform: Platform,
    private readonly job: JobRow,
    definitions: readonly JobDefinition[],
    private readonly runner: TaskRunner,
  ) {
    this.definition = definitions.find(({ spec }) => spec.type === job.type);
    this.part = definitions.flatMap(({ parts = [] }) => parts).find(({ task }) => task.name === job.type);
    this.progress = job.progress;
    this.actor = { name: `${job.service} worker`, requestId: job.requestId };
    this.log = platform.log.child({ requestId: job.requestId, job: job.id, type: job.type, attempt: job.attempt });
  }

  async run(): Promise<void> {
    const { stopping } = this.platform;
    stopping.addEventListener('abort', () => this.over.abort(), { signal: this.over.signal });
    if (stopping.aborted) this.over.abort();
    const watching = this.watch();
    if (!this.part) this.log.info(this.job.waits > 0 ? 'job resumed' : 'job started');
    try {
      await this.work();
    } catch (error) {
      await this.fail(error);
    } finally {
      this.over.abort();
      await Promise.all([watching, this.spool.close()]);
    }
  }

  private async work(): Promise<void> {
    const { job, definition, part, platform, blobs } = this;
    if (triesOf(job) > MAX_TRIES)
      throw new AlidadeError(
        'worker-crashed',
        `the job was started ${MAX_TRIES} times, and its worker was lost each time`,
      );
    const snapshot = await Snapshot.open(platform.db, this.runner, job.asOf);
    const attach = (blob: Blob): string => blobs[blobs.push(blob) - 1].id;
    const context = (this.context = {
      id: job.id,
      spacecraft: job.spacecraft,
      input: job.input as Context['input'],
      seed: job.seed,
      snapshot,
      attach,
    });

    if (part) await this.workOnPart(part, context);
    else if (definition) await this.workOnJob(definition, context);
    else throw new AlidadeError('unsupported', `this release has no job of the type ${job.type}`);
  }

  private async workOnJob(definition: JobDefinition, context: Context): Promise<void> {
    const { job, platform } = this;
    const { fanOut, needed } = fanningOut(job, context.snapshot);
    const step = await Promise.race([
      definition.load({ ...context, fanOut }).then((loaded) => ({ loaded })),
      needed.then((round) => ({ round })),
    ]);
    if ('round' in step) {
      const parts = await this.whileHeld((tx) => jobParts.handOut(tx, job, step.round));
      await platform.queues.offer(parts ?? []);
      return this.log.info({ parts: parts?.length }, parts ? 'job fanned out' : NO_LONGER_OURS);
    }
    const output = await this.compute(definition.task, step.loaded, context);
    const held = await this.whileHeld(async (tx) => {
      await jobs.end(tx, job, { result: await definition.save(this.saving(tx, context), output) });
      return true;
    });
    this.log.info(held ? 'job succeeded' : NO_LONGER_OURS);
  }

  private async workOnPart(part: PartDefinition<never, unknown>, context: Context): Promise<void> {
    const { job, platform, blobs } = this;
    const { snapshot } = context;
    const loaded = await part.load(context, (await readPart(platform.db, job.id, 'input')) as never);
    // Computing is pure, so these are all that its output depends on.
    const key = part.reusable && fingerprint([job.type, loaded, blobs.map(({ id }) => id), snapshot.auxiliary]);
    const kept = key ? await jobParts.kept(platform.db, key) : undefined;
    const computed = kept ? undefined : await this.compute(part.task, loaded, context);
    const parent = await this.whileHeld(async (tx) => {
      const saved = !kept && part.save ? await part.save(tx, computed) : computed;
      const output = kept ?? packPart(saved);
      if (key && !kept) await jobParts.keep(tx, key, output, part.chunksOf?.(saved) ?? []);
      return jobParts.finish(tx, job, { output, used: snapshot.uses(), reused: kept !== undefined });
    });
    if (parent) await platform.queues.offer([parent]);
  }

  private compute(task: Task<unknown, unknown>, loaded: unknown, { snapshot }: Context): Promise<unknown> {
    const before = this.job.progress;
    return snapshot.compute(task, loaded, {
      blobs: this.blobs,
      signal: this.over.signal,
      // A part's output is packed whole.
      spool: this.part ? undefined : this.spool,
      onProgress: (fraction) => (this.progress = before + (1 - before) * fraction),
    });
  }

  private async fail(thrown: unknown): Promise<void> {
    const { job, platform, definition, context } = this;
    if (this.over.signal.aborted && !platform.stopping.aborted) return this.log.info(NO_LONGER_OURS);
    const error = asAlidadeError(thrown);
    if (platform.stopping.aborted) return this.putBack('the service is stopping', true);
    if (error.code === 'unavailable' && job.interruptions < MAX_INTERRUPTIONS) return this.putBack(error.message, true);
    if (error.retryable && triesOf(job) < MAX_TRIES) return this.putBack(error.message, false);
    if (error.code === 'internal') this.log.error({ err: thrown }, 'job failed');
    else this.log.info({ code: error.code, reason: error.message }, 'job failed');
    await this.whileHeld(async (tx) => {
      const submitted = job.parentId === undefined ? job : await jobs.find(tx, job.parentId);
      const placed = placeField(error, submitted ?? job);
      const { partial } = error.extras;
      const members =
        partial !== undefined && context
          ? await definition?.saveFailure?.(this.saving(tx, context), partial, placed)
          : {};
      const problem = { ...toProblem(placed, job.requestId), ...members };
      if (job.parentId === undefined) await jobs.end(tx, job, { error: problem });
      else await jobs.fail(tx, job.parentId, problem);
    });
  }

  /** Waits for Postgres if need be, as a job that is just left would count as one that has crashed its worker. */
  private async putBack(reason: string, interrupted: boolean): Promise<void> {
    const { job, over } = this;
    const { queues, stopping } = this.platform;
    this.log.warn({ reason }, 'job put back in the queue');
    for (;;) {
      try {
        const queued = await this.whileHeld((tx) => jobs.requeue(tx, job, interrupted));
        return await queues.offer(
          queued ? [queued] : [],
          stopping.aborted ? 0 : FIRST_BACKOFF_MS << (triesOf(job) - 1),
        );
      } catch (error) {
        if (over.signal.aborted || !asAlidadeError(error).retryable) throw error;
        await sleep(HEARTBEAT_MS);
      }
    }
  }

  /** Stores only if this attempt still holds the job, and else returns undefined. */
  private whileHeld<T>(store: (tx: Transaction) => Promise<T>): Promise<T | undefined> {
    return this.platform.db.transaction(this.actor, async (tx) =>
      (await jobs.hold(tx, this.job)) ? store(tx) : undefined,
    );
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
