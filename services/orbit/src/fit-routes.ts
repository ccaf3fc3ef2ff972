import { routes } from '@alidade/api';
import type { FitSummary } from '@alidade/api';
import { describeProduct, listProducts, PAGE_ROWS, productBlob, tableDownload } from '@alidade/platform';
import type { Router } from '@alidade/platform';
import { RESIDUAL_COLUMNS, RESIDUAL_HEADER, residualRows } from './determine/residual-table.ts';

export function fitRoutes(router: Router): void {
  router.on(routes.listFits, async ({ params, query, snapshot }) =>
    listProducts<FitSummary>(await snapshot(), 'fit', params.sc, query),
  );
  router.on(routes.getFit, async ({ params, snapshot }) =>
    describeProduct<FitSummary>(await snapshot(), 'fit', params.id),
  );

  router.on(routes.getResiduals, async ({ params: { id }, query, snapshot: open }) => {
    const snapshot = await open();
    const fit = await snapshot.product('fit', id);
    async function* parts(): AsyncGenerator<string | Uint8Array> {
      yield RESIDUAL_HEADER;
      for (let from = 0; ; from += PAGE_ROWS) {
        const rows = await snapshot.compute(
          residualRows,
          { blobId: id, from, count: PAGE_ROWS },
          { blobs: [productBlob(snapshot.db, id)] },
        );
        if (rows.length === 0) return;
        yield rows;
      }
    }
    return tableDownload(snapshot, query.format, parts(), {
      table: 'residuals',
      products: [fit],
      columns: RESIDUAL_COLUMNS,
    });
  });
}
