import { randomBytes } from 'node:crypto';
import { routes } from '@alidade/api';
import { notFound } from '@alidade/platform';
import type { Answer, Platform, Router } from '@alidade/platform';
import { tokens } from '@alidade/store';

export const newSecret = (): string => `alidade_${randomBytes(32).toString('base64url')}`;

function view({ id, name, role, createdAt, revokedAt }: tokens.TokenRow): Answer<typeof routes.revokeToken> {
  return { id, name, role, createdAt: createdAt.toISOString(), revokedAt: revokedAt?.toISOString() ?? null };
}

export function tokenRoutes(router: Router, { db }: Platform): void {
  router.on(routes.createToken, async ({ body, actor, reply }) => {
    const token = newSecret();
    reply.header('cache-control', 'no-store');
    return { ...view(await db.transaction(actor, (tx) => tokens.add(tx, body.name, body.role, token))), token };
  });

  router.on(routes.listTokens, async ({ query }) => {
    const { items, next } = await tokens.list(db, query);
    return { items: items.map(view), next };
  });

  router.on(routes.revokeToken, async ({ params, actor }) => {
    const row = await db.transaction(actor, (tx) => tokens.revoke(tx, params.id));
    if (!row) throw notFound('token', params.id);
    return view(row);
  });
}
