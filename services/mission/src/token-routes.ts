import { randomBytes } from 'node:crypto';
import { routes } from '@alidade/api';
import { errorInField } from '@alidade/errors';
import { notFound } from '@alidade/platform';
import type { Answer, Platform, Router } from '@alidade/platform';
import { tokens } from '@alidade/store';

export const newSecret = (): string => `alidade_${randomBytes(32).toString('base64url')}`;

function view(row: tokens.TokenRow): Answer<typeof routes.getToken> {
  const { id, name, role, spacecraft, requestsPerMinute, createdAt, revokedAt } = row;
  return {
    ...{ id, name, role },
    spacecraft: spacecraft ? [...spacecraft] : null,
    requestsPerMinute: requestsPerMinute ?? null,
    createdAt: createdAt.toISOString(),
    revokedAt: revokedAt?.toISOString() ?? null,
  };
}

export function tokenRoutes(router: Router, { db }: Platform): void {
  router.on(routes.createToken, async ({ body, actor, reply }) => {
    if (body.role === 'admin' && body.spacecraft)
      throw errorInField('spacecraft', 'an admin can make any token, so it cannot be limited; use the role operator');
    const token = newSecret();
    reply.header('cache-control', 'no-store');
    return { ...view(await db.transaction(actor, (tx) => tokens.add(tx, body, token))), token };
  });

  router.on(routes.listTokens, async ({ query }) => {
    const { items, next } = await tokens.list(db, query);
    return { items: items.map(view), next };
  });

  router.on(routes.getToken, ({ token }) => Promise.resolve(view(token)));

  router.on(routes.revokeToken, async ({ params, actor }) => {
    const row = await db.transaction(actor, (tx) => tokens.revoke(tx, params.id));
    if (!row) throw notFound('token', params.id);
    return view(row);
  });
}
