import Type from 'typebox';
import type { Static } from 'typebox';
import { Id, Limit, Name, Nullable, optional, PageOf, PAGING, Strict, Text, Time, Timestamp } from '../common.ts';
import { read } from './route.ts';
import type { Route } from './route.ts';

export const FeedEvent = Strict({
  seq: Type.Integer({ description: 'Its number. Events are stored in this order, without holes' }),
  at: Timestamp,
  type: Type.String(),
  actor: Type.String({ description: "The token's name, or the part of the system that acted" }),
  tokenId: Nullable(Type.String({ ...Id, description: 'Null where the system acted by itself' })),
  requestId: Nullable(Type.String()),
  spacecraft: Nullable(Name),
  subject: Type.String({ description: 'The id or the name of what changed' }),
  data: Type.Unknown(),
});
export type FeedEvent = Static<typeof FeedEvent>;

export const EventNumber = (description: string): Type.TInteger =>
  Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER, description });

const TYPE = '(?:[a-z\\d-]+|\\*)\\.(?:[a-z\\d-]+|\\*)';
export const EventType = Type.String({
  pattern: `^${TYPE}$`,
  maxLength: 100,
  description: 'A type such as plan.approved. A * stands for either half',
});

const FILTERS = {
  spacecraft: optional(Name),
  type: optional(
    Type.String({
      pattern: `^${TYPE}(?:,${TYPE})*$`,
      maxLength: 1000,
      description: 'Types between commas, such as plan.approved,job.*. A * stands for either half',
    }),
  ),
  subject: optional(Text('The id or the name of what changed')),
};

const feed = { ...read, service: 'mission', scope: 'list', tag: 'Events' } as const;

export const eventRoutes = {
  listEvents: {
    ...feed,
    url: '/v1/events',
    summary: 'List every change, oldest first, or wait for the next',
    query: Strict({
      after: optional(EventNumber('The `last` of the answer before; 0 by default')),
      limit: Limit,
      ...FILTERS,
      wait: optional(
        Type.Number({
          minimum: 0,
          maximum: 3600,
          description: 'Hold the answer for up to this many seconds, until there is an event',
        }),
      ),
    }),
    response: Strict({
      items: Type.Array(FeedEvent),
      last: Type.Integer({ description: 'The `after` of the next request. It moves past what the filters left out' }),
      newest: Type.Integer({ description: 'The number of the newest event of any kind' }),
    }),
  },
  streamEvents: {
    ...feed,
    url: '/v1/events/stream',
    summary: 'Follow the changes as server-sent events',
    description: "A message's `id` is the event's number, and its `data` the event as JSON.",
    query: Strict({
      after: optional(EventNumber('The last number that was seen. By default the newest')),
      ...FILTERS,
      keepAliveS: optional(
        Type.Number({ minimum: 0.1, maximum: 300, description: 'The longest silence; 15 by default' }),
      ),
    }),
    headers: Type.Object({
      'last-event-id': optional(
        Type.String({ pattern: '^\\d{0,15}$', description: "An event's number, which overrides `after`" }),
      ),
    }),
    downloads: ['text/event-stream'],
  },
  listAudit: {
    ...feed,
    url: '/v1/audit',
    summary: 'Say who changed or approved what, newest first',
    query: Strict({
      ...PAGING,
      ...FILTERS,
      actor: optional(Text("A token's name, or a part of the system such as rules")),
      tokenId: optional(Id),
      requestId: optional(Text('What followed from one request')),
      start: optional(Time("By the server's clock")),
      stop: optional(Time('Included')),
    }),
    response: PageOf(FeedEvent),
  },
} as const satisfies Record<string, Route>;
