import Type from 'typebox';
import { Choice, Id, Name, Nullable, optional, PageOf, PAGING, ROLES, Strict, Timestamp } from '../common.ts';
import { ById } from './route.ts';
import type { Route } from './route.ts';

export const MAX_REQUESTS_PER_MINUTE = 1e9;

const Limited = Type.Array(Name, {
  minItems: 1,
  maxItems: 1000,
  uniqueItems: true,
  description: 'The only spacecraft that it may reach. They need not exist yet. Not for an admin',
});
const Rate = Type.Integer({
  minimum: 1,
  maximum: MAX_REQUESTS_PER_MINUTE,
  description: "In the place of the installation's limit",
});

const Token = Strict({
  id: Id,
  name: Name,
  role: Choice(ROLES),
  spacecraft: Nullable(Limited),
  requestsPerMinute: Nullable(Rate),
  createdAt: Timestamp,
  revokedAt: Nullable(Timestamp),
});

const tokens = { service: 'mission', role: 'admin', tag: 'Tokens' } as const;

export const tokenRoutes = {
  createToken: {
    ...tokens,
    method: 'POST',
    url: '/v1/tokens',
    summary: 'Make a token',
    description: 'The secret is shown once. Only its hash is kept.',
    body: Strict({ name: Name, role: Choice(ROLES), spacecraft: optional(Limited), requestsPerMinute: optional(Rate) }),
    statuses: [201],
    response: Strict({ ...Token.properties, token: Type.String() }),
  },
  listTokens: {
    ...tokens,
    method: 'GET',
    url: '/v1/tokens',
    summary: 'List the tokens',
    query: Strict(PAGING),
    response: PageOf(Token),
  },
  getToken: {
    ...tokens,
    method: 'GET',
    url: '/v1/token',
    role: 'reader',
    scope: 'shared',
    summary: 'Describe the token of this request',
    response: Token,
  },
  revokeToken: {
    ...tokens,
    method: 'DELETE',
    url: '/v1/tokens/:id',
    summary: 'Revoke a token',
    description: 'Its open streams end, and its webhooks stop.',
    params: ById,
    response: Token,
  },
} as const satisfies Record<string, Route>;
