import { routes } from '@alidade/api';
import type { StudySummary } from '@alidade/api';
import { describeProduct, listProducts, tableDownload } from '@alidade/platform';
import type { Router } from '@alidade/platform';
import { products } from '@alidade/store';

export function studyRoutes(router: Router): void {
  router.on(routes.listStudies, async ({ params, query, snapshot }) =>
    listProducts<StudySummary>(await snapshot(), 'study', params.sc, query),
  );
  router.on(routes.getStudy, async ({ params, snapshot }) =>
    describeProduct<StudySummary>(await snapshot(), 'study', params.id),
  );
  router.on(routes.getStudyRuns, async ({ params, query, snapshot: open }) => {
    const snapshot = await open();
    const study = await snapshot.product('study', params.id);
    return tableDownload(snapshot, query.format, [await products.data(snapshot.db, study.id)], {
      table: 'runs',
      products: [study],
      columns: { run: { type: 'int32' }, lost: { type: 'string' } },
    });
  });
}
