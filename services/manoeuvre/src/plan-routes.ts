import { routes } from '@alidade/api';
import type { PlanSummary } from '@alidade/api';
import { writeOpm } from '@alidade/formats';
import { STORED_PLAN } from '@alidade/inputs';
import { describeProduct, listProducts, messageIdentity, plainText } from '@alidade/platform';
import type { Router } from '@alidade/platform';
import { products } from '@alidade/store';

export function planRoutes(router: Router): void {
  router.on(routes.listPlans, async ({ params, query, snapshot }) =>
    listProducts<PlanSummary>(await snapshot(), 'plan', params.sc, query),
  );

  router.on(routes.getPlan, async ({ params: { id }, query, snapshot: open }) => {
    const snapshot = await open();
    if (query.format !== 'opm') return describeProduct<PlanSummary>(snapshot, 'plan', id);
    const product = await snapshot.product<PlanSummary>('plan', id);
    const { before, burn } = STORED_PLAN.unpack(await products.data(snapshot.db, id));
    const identity = await messageIdentity(snapshot, product, [
      `Force model: ${JSON.stringify(before.forceModel)}`,
      `Earth orientation: ${product.summary.earthOrientation}`,
    ]);
    return plainText([
      writeOpm(identity, { ...before, pending: [{ ...burn, plans: [id] }, ...before.pending] }, snapshot.leapSeconds),
    ]);
  });
}
