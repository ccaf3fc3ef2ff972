import { fork } from 'node:child_process';
import type { ChildProcess } from 'node:child_process';
import { getPriority, setPriority } from 'node:os';
import type { Duplex } from 'node:stream';
import { AlidadeError } from '@alidade/errors';
import { whole } from '@alidade/store';
import { packagePath } from '../package.ts';
import { Places } from '../places.ts';
import { PARTS_FD, serveParts } from './blob-parts.ts';
import { ChannelClosed, separate, SIDE_CHANNEL_FD, SideChannel } from './side-channel.ts';
import type { Envelope } from './side-channel.ts';
import type { Blob, Given, Outcome, ReplyMessage, RunOptions, Task, TaskMessage, TaskRunner } from './task.ts';

/** Once a process has been sent this much in blobs, it drops them all and starts afresh. */
const BLOB_BUDGET_BYTES = 64 << 20;

/** How V8 ends a process whose heap is full, or that asks for an array beyond its means. */
const OUT_OF_MEMORY = ['SIGABRT', 'SIGTRAP'];

const tooMuch = (what: string): AlidadeError =>
  new AlidadeError('too-large', `this takes ${what}: send the file in parts, or ask for less`);

const LOWEST_PRIORITY = 19;

function lowerPriority({ pid }: ChildProcess, niceness: number): void {
  try {
    if (pid) setPriority(pid, Math.min(getPriority() + niceness, LOWEST_PRIORITY));
  } catch {
    // The process has ended already, or the system forbids it. Only speed depends on it.
  }
}

interface ChildSettings {
  /** By how much the process gives way to this one. */
  readonly niceness?: number;
  /** With it, a task that takes longer, or that uses up the heap, is refused as too large. */
  readonly limitS?: number;
}

class Child {
  readonly process: ChildProcess;
  readonly ended: Promise<string>;
  alive = true;
  private readonly limitS?: number;
  private hasExpired = false;
  private readonly side: SideChannel;
  private readonly blobSizes = new Map<string, number>();
  /** Of the run that is under way. */
  private blobs: readonly Blob[] = [];
  private partError?: Error;

  constructor({ niceness = 0, limitS }: ChildSettings) {
    this.limitS = limitS;
    this.process = fork(packagePath('dist', 'compute.js'), {
      serialization: 'advanced',
      // Half the usual young generation, which the heap holds three times over.
      execArgv: ['--max-semi-space-size=8'],
      stdio: ['ignore', 'inherit', 'inherit', 'ipc', 'pipe', 'pipe'],
      // It opens no connection, and Node would spend a tenth of a second on reading the certificates.
      env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
    });
    if (niceness > 0) lowerPriority(this.process, niceness);
    this.side = new SideChannel(this.process.stdio[SIDE_CHANNEL_FD] as Duplex);
    serveParts(
      this.process.stdio.at(PARTS_FD) as Duplex,
      (id, name) =>
        this.blobs.find((blob) => blob.id === id)?.part?.(name) ??
        Promise.reject(new Error(`the blob ${id} was not given`)),
      (error) => {
        if (!(error instanceof ChannelClosed)) this.partError = error as Error;
        this.kill();
      },
    );
    this.ended = new Promise<string>((resolve) => {
      this.process
        .on('exit', (code, signal) => resolve(signal ?? `exit code ${code ?? 0}`))
        .on('error', (error) => resolve(error.message));
    }).finally(() => this.kill());
  }

  kill(): void {
    this.alive = false;
    this.process.kill('SIGKILL');
  }

  async run(name: string, input: unknown, options: RunOptions): Promise<unknown> {
    const { auxiliary, blobs, signal } = options;
    this.blobs = blobs;
    const needed = new Set(blobs.map(({ id }) => id));
    const forget =
      [...this.blobSizes].reduce((sum, [id, size]) => sum + (needed.has(id) ? 0 : size), 0) > BLOB_BUDGET_BYTES;
    const missing = [];
    for (const blob of new Map(blobs.map((each) => [each.id, each])).values())
      if (forget || !this.blobSizes.has(blob.id)) missing.push({ id: blob.id, bytes: await blob.load() });
    signal?.throwIfAborted();
    if (forget) this.blobSizes.clear();
    for (const { id, bytes } of missing) this.blobSizes.set(id, bytes.length);

    const kill = (): void => this.kill();
    signal?.addEventListener('abort', kill);
    const deadline = this.limitS && setTimeout(() => this.expire(), 1000 * this.limitS);
    const reply = await this.exchange({ name, input, auxiliary, forget, blobs: missing }, options).finally(() => {
      signal?.removeEventListener('abort', kill);
      clearTimeout(deadline);
    });
    signal?.throwIfAborted();
    if (this.partError) throw this.partError;
    if (!reply && this.limitS) {
      if (this.hasExpired) throw tooMuch(`longer than ${this.limitS} s, which ALIDADE_REQUEST_S allows`);
      if (OUT_OF_MEMORY.includes(await this.ended)) throw tooMuch('more memory than a computing process has');
    }
    if (!reply)
      throw new AlidadeError(
        'worker-crashed',
        `the computing process ended with ${await this.ended}; it may have run out of memory`,
      );
    if ('failure' in reply) throw new AlidadeError(reply.failure.code, reply.failure.message, reply.failure.extras);
    if ('fault' in reply) throw new Error(`in the computing process: ${reply.fault}`);
    return reply.output;
  }

  private expire(): void {
    this.hasExpired = true;
    this.kill();
  }

  /** Undefined if the process ends first. */
  private async exchange(message: TaskMessage, { onProgress, spool }: RunOptions): Promise<Outcome | undefined> {
    try {
      const { envelope, pieces } = separate(message);
      const [reply] = await Promise.all([this.ask(envelope, onProgress), this.side.send(pieces)]);
      return reply && (await this.side.receive(reply, spool ? (once) => spool.keep(once.read()) : whole));
    } catch (error) {
      // A value may have been left half sent.
      this.kill();
      if (error instanceof ChannelClosed) return undefined;
      throw error;
    }
  }

  private ask(
    message: Envelope<TaskMessage>,
    onProgress: RunOptions['onProgress'],
  ): Promise<Envelope<Outcome> | undefined> {
    return new Promise((resolve) => {
      const finish = (reply?: Envelope<Outcome>): void => {
        this.process.off('message', onMessage).off('exit', onEnd);
        resolve(reply);
      };
      const onMessage = (reply: ReplyMessage): void =>
        'progress' in reply ? onProgress?.(reply.progress) : finish(reply);
      const onEnd = (): void => finish();
      this.process.on('message', onMessage).on('exit', onEnd);
      this.process.send(message, (error) => {
        if (!error) return;
        this.kill();
        finish();
      });
    });
  }
}

/**
 * Long-lived computing processes, started as they are needed. They are processes because a thread that runs out of heap
 * takes its whole process with it.
 */
export class ComputePool implements TaskRunner {
  private readonly children = new Set<Child>();
  private readonly idle: Child[] = [];
  private closed = false;
  private readonly places: Places;

  constructor(
    size: number,
    private readonly settings: ChildSettings,
  ) {
    this.places = new Places(size);
  }

  run<Input, Output>(task: Task<Input, Output>, input: Given<Input>, options: RunOptions): Promise<Output> {
    return this.places.use(async () => {
      options.signal?.throwIfAborted();
      const child = this.take();
      try {
        return (await child.run(task.name, input, options)) as Output;
      } finally {
        if (child.alive) this.idle.push(child);
      }
    });
  }

  /** Starts one process now, so that the first task need not wait for it. */
  warm(): void {
    this.idle.push(this.take());
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const child of this.children) child.kill();
    await Promise.all([...this.children].map((child) => child.ended));
  }

  /** The process that was used last, as its code is compiled and its tables are filled. */
  private take(): Child {
    if (this.closed) throw new AlidadeError('unavailable', 'the service is stopping');
    for (let child = this.idle.pop(); child; child = this.idle.pop()) if (child.alive) return child;
    const child = new Child(this.settings);
    this.children.add(child);
    void child.ended.then(() => this.children.delete(child));
    return child;
  }
}
