import { setTimeout as sleep } from 'node:timers/promises';
import type { Platform } from './platform.ts';

/** In case a notification is lost, and for what falls due by the clock. */
const POLL_MS = 1000;
/** A burst of events makes few rounds. */
const REST_MS = 20;

/** Work that follows from what is stored. Several processes may do it at once, and any round may be cut short. */
export interface Routine {
  readonly name: string;
  /** Called at the start, after each event, and every second. Never twice at once in one process. */
  round(): Promise<void>;
  /** Waits for what its rounds have left under way. */
  close?(): Promise<void>;
}

/** Resolves once the platform is stopping and the last round has ended. */
export async function runRoutine({ notifications, stopping, log }: Platform, routine: Routine): Promise<void> {
  const isRunning = (): boolean => !stopping.aborted;
  while (isRunning()) {
    // Listening begins before the round, so that an event during it brings another.
    const event = notifications.nextEvent(POLL_MS, stopping);
    let restMs = REST_MS;
    try {
      await routine.round();
    } catch (error) {
      if (isRunning()) log.warn({ err: error, routine: routine.name }, 'a round of a routine failed');
      restMs = POLL_MS;
    }
    await Promise.all([event, sleep(restMs, undefined, { signal: stopping }).catch(() => undefined)]);
  }
  await routine.close?.();
}
