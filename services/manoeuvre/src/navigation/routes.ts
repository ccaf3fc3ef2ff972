import { routes } from '@alidade/api';
import type { StudySummary } from '@alidade/api';
import { csv, describeProduct, listProducts } from '@alidade/platform';
import type { Router } from '@alidade/platform';
import { products } from '@alidade/store';

export function studyRoutes(router: Router): void {
  router.on(routes.listStudies, async ({ params, query, snapshot }) =>
    listProducts<StudySummary>(await snapshot(), 'study', params.sc, query),
  );
  router.on(routes.getStudy, async ({ params, snapshot }) =>
    describeProduct<StudySummary>(await snapshot(), 'study', params.id),
  );
  router.on(routes.getStudyRuns, async ({ params, snapshot: open }) => {
    const snapshot = await open();
    const { id } = await snapshot.product('study', params.id);
    return csv([await products.data(snapshot.db, id)]);
  });
}
