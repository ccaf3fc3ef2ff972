import { EventEmitter, once } from 'node:events';
import type pg from 'pg';
import { EVENT_CHANNEL } from './events.ts';

/** Wakes those who wait for an event about some subject. A notification can be lost, so waiters also look for themselves. */
export class Notifications {
  private readonly emitter = new EventEmitter().setMaxListeners(0);

  async listenOn(client: pg.Client): Promise<void> {
    client.on('notification', ({ payload }) => {
      this.emitter.emit(`about ${payload ?? ''}`);
      this.emitter.emit('any');
    });
    await client.query(`LISTEN ${EVENT_CHANNEL}`);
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
}
