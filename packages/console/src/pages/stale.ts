import type { Item } from '@alidade/api/client';
import { div } from '../dom.ts';
import { pagedTable } from '../loading.ts';
import type { Page } from '../page.ts';
import { PRODUCT_LINKS, staleReasons } from './lineage.ts';
import { remakeButton } from './remake.ts';

export const staleList: Page = (context) => {
  const { api, id: sc } = context;
  return {
    title: 'Stale products',
    subtitle: 'These are still in use, and their jobs would now give other numbers.',
    within: [sc, 'stale'],
    actions: remakeButton(context, 'Remake all', sc),
    body: div(
      'card',
      pagedTable<Item<'/v1/spacecraft/{sc}/stale'>>(
        (cursor) => api.get('/v1/spacecraft/{sc}/stale', { sc, cursor }),
        { ...PRODUCT_LINKS, Why: ({ stale }) => staleReasons(stale) },
        'No product is stale.',
      ),
    ),
  };
};
