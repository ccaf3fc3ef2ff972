import Type from 'typebox';
import { Choice, Id, Name, Nullable, optional, PageOf, PAGING, Strict, Text, Timestamp } from '../common.ts';
import { EventNumber, EventType } from './events.ts';
import { ById } from './route.ts';
import type { Route } from './route.ts';

const Host = Type.String({
  pattern: '^(?:[\\w.-]+|\\[[\\dA-Fa-f:.]+\\])(?::\\d{1,5})?$',
  maxLength: 260,
  description: 'A name or an address, with :port unless that is the default one of http or https',
});
export const WebhookHost = Strict({ host: Host, createdBy: Type.String(), createdAt: Timestamp });

const Outcome = Choice(['delivered', 'failed']);
export const WebhookDelivery = Strict({
  event: Type.Integer({ description: "The event's number" }),
  type: Type.String(),
  attempt: Type.Integer({ description: 'Counts from 1 for each event' }),
  at: Timestamp,
  outcome: Outcome,
  status: Nullable(Type.Integer({ description: "The receiver's HTTP status" })),
  error: Nullable(Type.String()),
  durationMs: Type.Integer(),
});

const Types = Type.Array(EventType, { minItems: 1, maxItems: 100 });
export const Webhook = Strict({
  id: Id,
  url: Type.String(),
  description: Nullable(Type.String()),
  spacecraft: Nullable(Name),
  types: Nullable(Types),
  state: Choice(['active', 'failing', 'stopped'], { description: 'It is stopped once its token has been revoked' }),
  after: EventNumber('Every event up to this one has been delivered or passed over'),
  failures: Type.Integer({ description: 'Failed attempts at the next event' }),
  lastError: Nullable(Type.String({ description: 'Why the last of them failed' })),
  nextAttemptAt: Nullable(Type.String({ description: "By the server's clock, while it is failing" })),
  tokenId: Type.String({ ...Id, description: 'It is sent only what this token may read' }),
  createdBy: Type.String(),
  createdAt: Timestamp,
});

const webhooks = { service: 'mission', role: 'operator', tag: 'Webhooks' } as const;
const one = { ...webhooks, params: ById, response: Webhook } as const;
const host = {
  ...webhooks,
  role: 'admin',
  url: '/v1/webhook-hosts/:host',
  params: Strict({ host: Host }),
  response: WebhookHost,
} as const;

export const webhookRoutes = {
  allowWebhookHost: { ...host, method: 'PUT', summary: 'Allow webhooks to a host', statuses: [200, 201] },
  disallowWebhookHost: {
    ...host,
    method: 'DELETE',
    summary: 'Stop all deliveries to a host',
    description: 'Its webhooks fail, and lose nothing, until it is allowed again.',
  },
  listWebhookHosts: {
    ...webhooks,
    method: 'GET',
    url: '/v1/webhook-hosts',
    scope: 'shared',
    summary: 'List the hosts that webhooks may go to',
    response: Strict({ items: Type.Array(WebhookHost) }),
  },
  createWebhook: {
    ...webhooks,
    method: 'POST',
    url: '/v1/webhooks',
    scope: 'body',
    summary: 'Have events posted to a URL',
    description: 'The secret that signs them is shown once.',
    body: Strict({
      url: Text('http or https, on a host that an admin has allowed', 2000),
      description: optional(Text('Free text')),
      spacecraft: optional(Name),
      types: optional(Types),
      after: optional(EventNumber('It begins after this event. By default with the next one')),
    }),
    statuses: [201],
    response: Strict({ ...Webhook.properties, secret: Type.String() }),
  },
  listWebhooks: {
    ...webhooks,
    method: 'GET',
    url: '/v1/webhooks',
    scope: 'list',
    summary: 'List the webhooks, newest first',
    query: Strict({ ...PAGING, spacecraft: optional(Name) }),
    response: PageOf(Webhook),
  },
  getWebhook: { ...one, method: 'GET', url: '/v1/webhooks/:id', summary: 'Say how a webhook stands' },
  deleteWebhook: { ...one, method: 'DELETE', url: '/v1/webhooks/:id', summary: 'Delete a webhook' },
  resumeWebhook: {
    ...one,
    method: 'POST',
    url: '/v1/webhooks/:id/resume',
    summary: 'Try again now, or go on from another event',
    description: "From then on it runs under the caller's token.",
    body: Strict({ after: optional(EventNumber('A later number skips events, and an earlier one sends them again')) }),
    bodyIsOptional: true,
  },
  listWebhookDeliveries: {
    ...one,
    method: 'GET',
    url: '/v1/webhooks/:id/deliveries',
    summary: "List a webhook's attempts, newest first",
    description: 'The newest 1,000 of each outcome are kept.',
    query: Strict({ ...PAGING, outcome: optional(Outcome) }),
    response: PageOf(WebhookDelivery),
  },
} as const satisfies Record<string, Route>;
