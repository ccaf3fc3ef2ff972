import { routes } from '@alidade/api';
import type { ComparisonSummary, SlewSummary } from '@alidade/api';
import { describeProduct, listProducts, tableDownload } from '@alidade/platform';
import type { Router } from '@alidade/platform';
import { products } from '@alidade/store';
import { attitudeFacts } from '../products/table-facts.ts';
import { comparisonDownload } from './analysis-downloads.ts';
import { analyseTwoVector, solveFix, solveFixes } from './single-frame-tasks.ts';
import { alignAtRest, predictAlignmentErrors } from './stationary-tasks.ts';

export function analysisRoutes(router: Router): void {
  router.on(routes.solveFix, async ({ body, snapshot }) => (await snapshot()).compute(solveFix, body));
  router.on(routes.solveFixes, async ({ body, snapshot }) => (await snapshot()).compute(solveFixes, body));
  router.on(routes.analyseTwoVector, async ({ body, snapshot }) => (await snapshot()).compute(analyseTwoVector, body));
  router.on(routes.alignStationary, async ({ body, snapshot }) => (await snapshot()).compute(alignAtRest, body));
  router.on(routes.predictStationaryErrors, async ({ body, snapshot }) =>
    (await snapshot()).compute(predictAlignmentErrors, body),
  );

  router.on(routes.listComparisons, async ({ params, query, snapshot }) =>
    listProducts<ComparisonSummary>(await snapshot(), 'comparison', params.sc, query),
  );
  router.on(routes.getComparison, async ({ params, snapshot }) =>
    describeProduct<ComparisonSummary>(await snapshot(), 'comparison', params.id),
  );
  router.on(routes.getComparisonErrors, comparisonDownload);

  router.on(routes.listSlews, async ({ params, query, snapshot }) =>
    listProducts<SlewSummary>(await snapshot(), 'slew', params.sc, query),
  );
  router.on(routes.getSlew, async ({ params, snapshot }) =>
    describeProduct<SlewSummary>(await snapshot(), 'slew', params.id),
  );
  router.on(routes.getSlewProfile, async ({ params, query, snapshot: open }) => {
    const snapshot = await open();
    const slew = await snapshot.product('slew', params.id);
    const facts = { table: 'slew', products: [slew], about: attitudeFacts() };
    return tableDownload(snapshot, query.format, [await products.data(snapshot.db, slew.id)], facts);
  });
}
