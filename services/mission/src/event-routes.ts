import { routes } from '@alidade/api';
import type { Platform, Router } from '@alidade/platform';
import { DEFAULT_PAGE_SIZE, events } from '@alidade/store';

export function eventRoutes(router: Router, { db }: Platform): void {
  router.on(routes.listEvents, async ({ query: { after = 0, limit = DEFAULT_PAGE_SIZE }, spacecraft }) => {
    const rows = await events.after(db, after, limit, spacecraft);
    const items = rows.map((row) => ({
      ...row,
      tokenId: row.tokenId ?? null,
      seq: Number(row.seq),
      at: row.at.toISOString(),
      requestId: row.requestId ?? null,
      spacecraft: row.spacecraft ?? null,
    }));
    return { items, last: items.at(-1)?.seq ?? after };
  });
}
