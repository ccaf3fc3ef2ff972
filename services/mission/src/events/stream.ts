import type { Platform } from '@alidade/platform';
import { tokens } from '@alidade/store';
import { nextEvents, POLL_MS, viewEvent } from './feed.ts';
import type { Wanted } from './feed.ts';

const BATCH = 200;
const RECONNECT_MS = 1000;

/**
 * The text of a stream of server-sent events. The next batch is read only when the client has taken those before, so a
 * slow client falls behind and costs no memory. It ends when the token is revoked.
 */
export async function* eventStream(
  platform: Platform,
  { after, filter, tokenId, keepAliveMs }: Omit<Wanted, 'limit'> & { tokenId: string; keepAliveMs: number },
  signal: AbortSignal,
): AsyncGenerator<string> {
  // An id without data is no event, but a client comes back with it, so one that was cut off before its first event misses none.
  yield `retry: ${RECONNECT_MS}\nid: ${after}\n\n`;
  for (let [cursor, keepAliveAt] = [after, Date.now() + keepAliveMs]; ;) {
    const waitMs = Math.min(POLL_MS, keepAliveAt - Date.now());
    const { rows, last } = await nextEvents(platform, { after: cursor, limit: BATCH, filter }, waitMs, signal);
    // After the read, so that nothing newer than the revocation is sent.
    if (signal.aborted || !(await tokens.findValid(platform.db, tokenId))) return;
    cursor = last;
    if (rows.length === 0 && Date.now() < keepAliveAt) continue;
    const messages = rows.map((row) => `id: ${row.seq}\ndata: ${JSON.stringify(viewEvent(row))}\n\n`);
    yield messages.join('') || `: keep-alive\nid: ${last}\n\n`;
    keepAliveAt = Date.now() + keepAliveMs;
  }
}
