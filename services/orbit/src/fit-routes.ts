import { routes } from '@alidade/api';
import type { FitSummary } from '@alidade/api';
import { csv, describeProduct, listProducts, PAGE_ROWS, productBlob } from '@alidade/platform';
import type { Router } from '@alidade/platform';
import { RESIDUAL_HEADER, residualRows } from './determine/residual-table.ts';

export function fitRoutes(router: Router): void {
  router.on(routes.listFits, async ({ params, query, snapshot }) =>
    listProducts<FitSummary>(await snapshot(), 'fit', params.sc, query),
  );
  router.on(routes.getFit, async ({ params, snapshot }) =>
    describeProduct<FitSummary>(await snapshot(), 'fit', params.id),
  );

  router.on(routes.getResiduals, async ({ params: { id }, snapshot: open }) => {
    const snapshot = await open();
    await snapshot.product('fit', id);
    async function* parts(): AsyncGenerator<string> {
      for (let from = 0; ; from += PAGE_ROWS) {
        const rows = await snapshot.compute(
          residualRows,
          { blobId: id, from, count: PAGE_ROWS },
          { blobs: [productBlob(snapshot.db, id)] },
        );
        if (rows === '') return;
        yield from === 0 ? RESIDUAL_HEADER + rows : rows;
      }
    }
    return csv(parts());
  });
}
