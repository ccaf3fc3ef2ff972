// Reading the events from a cursor, as lists, streams and webhooks all do.
import { setTimeout as sleep } from 'node:timers/promises';
import type { FeedEvent } from '@alidade/api';
import { errorInField } from '@alidade/errors';
import type { Platform } from '@alidade/platform';
import { events } from '@alidade/store';
import type { Queryable, tokens } from '@alidade/store';

/** In case a notification is lost. */
export const POLL_MS = 2000;
/** A burst of events that are all for others makes few queries. */
const REST_MS = 50;

export function viewEvent(row: events.EventRow): FeedEvent {
  const { seq, at, type, actor, tokenId = null, requestId = null, spacecraft = null, subject, data } = row;
  return { seq: Number(seq), at: at.toISOString(), type, actor, tokenId, requestId, spacecraft, subject, data };
}

/** Only an admin may list the tokens, or read what happened to them. */
export const hiddenFrom = ({ role }: tokens.TokenRow): events.EventFilter =>
  role === 'admin' ? {} : { exceptTypes: ['token.*'] };

/** By default the newest event. To wait for a number that lies ahead would lose the events up to it. */
export async function checkCursor(db: Queryable, after: number | undefined, field: string): Promise<bigint> {
  const { lastEvent } = await events.installation(db);
  if (after === undefined) return lastEvent;
  if (after <= lastEvent) return BigInt(after);
  throw errorInField(
    field,
    `the newest event is ${lastEvent}, so ${after} comes from another installation, or from before a backup was restored`,
    'conflict',
  );
}

export interface Wanted {
  readonly after: bigint;
  readonly limit: number;
  readonly filter: events.EventFilter;
}

/** The next events, or none if `waitMs` pass, or `signal` aborts, before there is one. */
export async function nextEvents(
  { db, notifications }: Platform,
  { after, limit, filter }: Wanted,
  waitMs: number,
  signal: AbortSignal,
): Promise<events.EventBatch> {
  const deadline = Date.now() + waitMs;
  for (let cursor = after; ;) {
    const looked = new AbortController();
    signal.addEventListener('abort', () => looked.abort(), { signal: looked.signal });
    try {
      // Listening begins before the look, so that an event between the two is not missed.
      const change = notifications.nextEvent(Math.min(POLL_MS, Math.max(0, deadline - Date.now())), looked.signal);
      const batch = await events.after(db, cursor, limit, filter);
      if (batch.rows.length > 0 || Date.now() >= deadline || signal.aborted) return batch;
      cursor = batch.last;
      await Promise.all([change, sleep(REST_MS)]);
    } finally {
      looked.abort();
    }
  }
}
