import { routes } from '@alidade/api';
import { errorInField } from '@alidade/errors';
import { getVersion, notFound } from '@alidade/platform';
import type { Answer, Platform, Router } from '@alidade/platform';
import { webhookDeliveries, webhookHosts, webhooks } from '@alidade/store';
import { checkCursor } from '../events/feed.ts';
import { canonicalHost, parseReceiver, whyNotAllowed } from './hosts.ts';
import { newWebhookSecret } from './send.ts';

type View = Answer<typeof routes.getWebhook>;

function view(row: webhooks.WebhookRow): View {
  const { id, url, description = null, spacecraft = null, failures, lastError = null, tokenId, createdBy } = row;
  const state = row.isStopped ? 'stopped' : failures > 0 ? 'failing' : 'active';
  return {
    ...{ id, url, description, spacecraft, types: row.types ? [...row.types] : null },
    ...{ state, after: Number(row.afterEvent), failures, lastError },
    nextAttemptAt: state === 'failing' ? row.dueAt.toISOString() : null,
    ...{ tokenId, createdBy, createdAt: row.createdAt.toISOString() },
  };
}

function found(row: webhooks.WebhookRow | undefined, id: string): View {
  if (!row) throw notFound('webhook', id);
  return view(row);
}

function viewHost({ host, createdBy, createdAt }: webhookHosts.HostRow): Answer<typeof routes.allowWebhookHost> {
  return { host, createdBy, createdAt: createdAt.toISOString() };
}

function viewAttempt(row: webhookDeliveries.AttemptRow): Answer<typeof routes.listWebhookDeliveries>['items'][number] {
  const { eventSeq, eventType, attempt, at, status = null, error = null, durationMs } = row;
  return {
    ...{ event: Number(eventSeq), type: eventType, attempt, at: at.toISOString() },
    ...{ outcome: error === null ? 'delivered' : 'failed', status, error, durationMs },
  };
}

export function webhookRoutes(router: Router, { db }: Platform): void {
  router.on(routes.allowWebhookHost, async ({ params, actor, reply }) => {
    const { row, isNew } = await db.transaction(actor, (tx) => webhookHosts.allow(tx, canonicalHost(params.host)));
    if (isNew) reply.code(201);
    return viewHost(row);
  });

  router.on(routes.disallowWebhookHost, async ({ params, actor }) => {
    const row = await db.transaction(actor, (tx) => webhookHosts.disallow(tx, canonicalHost(params.host)));
    if (!row) throw notFound('allowed host', params.host);
    return viewHost(row);
  });

  router.on(routes.listWebhookHosts, async () => ({ items: (await webhookHosts.list(db)).map(viewHost) }));

  router.on(routes.createWebhook, async ({ body, actor, token, reply }) => {
    const url = parseReceiver(body.url);
    const refusal = await whyNotAllowed(db, url);
    if (refusal !== undefined) throw errorInField('url', refusal, 'host-not-allowed');
    if (body.spacecraft !== undefined) await getVersion(db, 'spacecraft', body.spacecraft);
    const webhook = {
      ...body,
      url: url.href,
      tokenId: token.id,
      afterEvent: await checkCursor(db, body.after, 'after'),
    };
    const secret = newWebhookSecret();
    const row = await db.transaction(actor, (tx) => webhooks.add(tx, webhook, secret));
    reply.headers({ 'cache-control': 'no-store', location: `/v1/webhooks/${row.id}` });
    return { ...view(row), secret };
  });

  router.on(routes.listWebhooks, async ({ query, spacecraft }) => {
    const { items, next } = await webhooks.list(db, { ...query, spacecraft });
    return { items: items.map(view), next };
  });

  router.on(routes.getWebhook, async ({ params: { id } }) => found(await webhooks.find(db, id), id));

  router.on(routes.deleteWebhook, async ({ params: { id }, actor }) =>
    found(await db.transaction(actor, (tx) => webhooks.remove(tx, id)), id),
  );

  router.on(routes.resumeWebhook, async ({ params: { id }, body, actor, token }) => {
    const after = body.after === undefined ? undefined : await checkCursor(db, body.after, 'after');
    return found(await db.transaction(actor, (tx) => webhooks.resume(tx, id, token.id, after)), id);
  });

  router.on(routes.listWebhookDeliveries, async ({ params: { id }, query }) => {
    found(await webhooks.find(db, id), id);
    const failed = query.outcome && query.outcome === 'failed';
    const { items, next } = await webhookDeliveries.list(db, id, { ...query, failed });
    return { items: items.map(viewAttempt), next };
  });
}
