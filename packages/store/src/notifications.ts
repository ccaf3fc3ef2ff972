import { EventEmitter, once } from 'node:events';
import pg from 'pg';
import { EVENT_CHANNEL } from './events.ts';

const RECONNECT_MS = 1000;

/** Wakes those who wait for an event about some subject. A notification can be lost, so waiters also look for themselves. */
export class Notifications {
  private readonly emitter = new EventEmitter().setMaxListeners(0);
  private client: pg.Client | undefined;
  private retry: NodeJS.Timeout | undefined;

  constructor(private readonly url: string) {
    this.connect();
  }

  /** Resolves at the next event about the subject, after `timeoutMs`, or when `signal` aborts, whichever comes first. */
  next(subject: string, timeoutMs: number, signal: AbortSignal): Promise<void> {
    return this.wait(`about ${subject}`, timeoutMs, signal);
  }

  /** Likewise, for an event about anything. */
  nextEvent(timeoutMs: number, signal: AbortSignal): Promise<void> {
    return this.wait('any', timeoutMs, signal);
  }

  private async wait(name: string, timeoutMs: number, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    const done = new AbortController();
    const finish = (): void => done.abort();
    const timer = setTimeout(finish, timeoutMs);
    signal.addEventListener('abort', finish, { signal: done.signal });
    await once(this.emitter, name, { signal: done.signal }).catch(() => undefined);
    clearTimeout(timer);
    finish();
  }

  async close(): Promise<void> {
    const { client } = this;
    this.client = undefined;
    clearTimeout(this.retry);
    await client?.end().catch(() => undefined);
  }

  private connect(): void {
    const client = (this.client = new pg.Client({ connectionString: this.url }));
    const reconnect = (): void => {
      if (this.client !== client) return;
      this.client = undefined;
      client.end().catch(() => undefined);
      this.retry = setTimeout(() => this.connect(), RECONNECT_MS);
    };
    client.on('error', reconnect).on('end', reconnect);
    client.on('notification', ({ payload }) => {
      this.emitter.emit(`about ${payload ?? ''}`);
      this.emitter.emit('any');
    });
    client
      .connect()
      .then(() => client.query(`LISTEN ${EVENT_CHANNEL}`))
      .catch(reconnect);
  }
}
