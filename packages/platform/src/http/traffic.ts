import { setTimeout as sleep } from 'node:timers/promises';

/** Other requests count as under way for so long after the last one came. */
const LULL_MS = 100;
/** About ten times what hashing or framing a megabyte takes, so that few requests meet that work. */
const PAUSE_MS_PER_MB = 50;
const LEAST_PAUSE_MS = 4;

/** Is told of bytes that were worked through on the event loop. */
export type GiveWay = (bytes: number) => Promise<void> | undefined;

/**
 * A small request needs a dozen turns of the event loop, and a fast upload would take most of each. So an upload pauses
 * while other requests are coming in.
 */
export class Traffic {
  private count = 0;
  private lastMs = 0;

  arrive(): GiveWay {
    const own = ++this.count;
    this.lastMs = performance.now();
    let owedMs = 0;
    return (bytes) => {
      if (this.count === own || performance.now() - this.lastMs > LULL_MS) return undefined;
      owedMs += (PAUSE_MS_PER_MB * bytes) / 2 ** 20;
      if (owedMs < LEAST_PAUSE_MS) return undefined;
      const pause = sleep(owedMs);
      owedMs = 0;
      return pause;
    };
  }
}
