import { routes } from '@alidade/api';
import { errorInField } from '@alidade/errors';
import { Download, whileWanted } from '@alidade/platform';
import type { Call, Platform, Router } from '@alidade/platform';
import { DEFAULT_PAGE_SIZE, events } from '@alidade/store';
import { checkCursor, hiddenFrom, nextEvents, viewEvent } from './feed.ts';
import { eventStream } from './stream.ts';

function filterOf({
  query,
  spacecraft,
  token,
}: Pick<Call<typeof routes.listEvents>, 'query' | 'spacecraft' | 'token'>): events.EventFilter {
  return { spacecraft, types: query.type?.split(','), subject: query.subject, ...hiddenFrom(token) };
}

export function eventRoutes(router: Router, platform: Platform): void {
  const { db } = platform;
  router.on(routes.listEvents, async (call) => {
    const { after = 0, limit = DEFAULT_PAGE_SIZE, wait = 0 } = call.query;
    const signal = whileWanted(platform, call.reply);
    const wanted = { after: await checkCursor(db, after, 'after'), limit, filter: filterOf(call) };
    const { rows, last, newest } = await nextEvents(platform, wanted, 1000 * wait, signal);
    return { items: rows.map(viewEvent), last: Number(last), newest: Number(newest) };
  });

  router.on(routes.streamEvents, async (call) => {
    const { query, headers, reply, token } = call;
    const signal = whileWanted(platform, reply);
    const after = await (headers['last-event-id']
      ? checkCursor(db, Number(headers['last-event-id']), 'last-event-id')
      : checkCursor(db, query.after, 'after'));
    // The second header keeps an nginx in front from holding the messages back.
    reply.headers({ 'cache-control': 'no-store', 'x-accel-buffering': 'no' });
    const wanted = { after, filter: filterOf(call), tokenId: token.id, keepAliveMs: 1000 * (query.keepAliveS ?? 15) };
    return new Download('text/event-stream; charset=utf-8', eventStream(platform, wanted, signal));
  });

  router.on(routes.listAudit, async (call) => {
    const { query } = call;
    const snapshot = await call.snapshot();
    const [start, stop] = (['start', 'stop'] as const)
      .map((field) => snapshot.time(query[field], field))
      .map((time) => (time === undefined ? undefined : snapshot.toClock(time)));
    if (start && stop && stop < start) throw errorInField('stop', 'it must not be before start');
    const { actor, tokenId, requestId } = query;
    const { items, next } = await events.list(db, { ...filterOf(call), actor, tokenId, requestId, start, stop }, query);
    return { items: items.map(viewEvent), next };
  });
}
