import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';

/** Between two signs of life, and before another try to connect. */
const REST_MS = 1000;
const TICK_MS = 250;

export interface ConnectionWatcher {
  /** For each new connection. */
  prepare(client: pg.Client): Promise<unknown>;
  /** True when the server has left a question unanswered, and false when it has answered or refused one. */
  onSilence(isSilent: boolean): void;
}

/** Counts ticks and not the clock, so that a pause of this process is not taken for one of the server. */
async function settlesWithin(answer: Promise<unknown>, limitS: number): Promise<boolean> {
  let ticksLeft = (1000 * limitS) / TICK_MS;
  return new Promise((resolve) => {
    const finish = (hasSettled: boolean): void => {
      clearInterval(timer);
      resolve(hasSettled);
    };
    const timer = setInterval(() => --ticksLeft > 0 || finish(false), TICK_MS).unref();
    void Promise.allSettled([answer]).then(() => finish(true));
  });
}

/** One connection that is kept open, and on which the server must show every second that it is alive. */
export class StandingConnection {
  private readonly closing = new AbortController();
  private client: pg.Client | undefined;

  constructor(
    private readonly url: string,
    private readonly silentS: number,
    private readonly watcher: ConnectionWatcher,
  ) {
    void this.keepOpen();
  }

  close(): void {
    this.closing.abort();
    this.cut();
  }

  private async keepOpen(): Promise<void> {
    const { signal } = this.closing;
    const isOpen = (): boolean => !signal.aborted;
    while (isOpen()) {
      const answer = this.client ? this.client.query('SELECT 1') : this.connect();
      const hasSettled = await settlesWithin(
        answer.catch(() => this.cut()),
        this.silentS,
      );
      if (!hasSettled) this.cut();
      if (isOpen()) this.watcher.onSilence(!hasSettled);
      await sleep(REST_MS, undefined, { signal }).catch(() => undefined);
    }
  }

  private async connect(): Promise<void> {
    // A lost connection shows in the next question too.
    const client = (this.client = new pg.Client({ connectionString: this.url }).on('error', () => undefined));
    await client.connect();
    await this.watcher.prepare(client);
  }

  /** An orderly end would wait for the server. */
  private cut(): void {
    this.client?.connection.stream.destroy();
    this.client = undefined;
  }
}
