import { routes } from '@alidade/api';
import type { PointingSummary } from '@alidade/api';
import { describeProduct, listProducts, resolveRows, uploadProduct } from '@alidade/platform';
import type { Service } from '@alidade/platform';
import { analysisRoutes } from './analysis-routes.ts';
import { attitudeDownload } from './attitude-download.ts';
import { parseAttitude } from './attitude-upload.ts';
import { calibrateDistortion } from './calibrate-job.ts';
import { comparePointing } from './compare-job.ts';
import { reconstructPointing } from './reconstruct-job.ts';
import { planSlew } from './slew-job.ts';
import { starRoutes } from './star-routes.ts';

export const pointingService: Service = {
  name: 'pointing',
  jobs: [reconstructPointing, calibrateDistortion, comparePointing, planSlew],
  routes(router, { db }) {
    starRoutes(router, { db });
    analysisRoutes(router);
    router.on(routes.uploadAttitude, async (call) => {
      const { id, answer } = await uploadProduct(db, call, { upload: 'attitude', product: 'pointing' }, parseAttitude);
      return { id, ...answer };
    });
    router.on(routes.listPointing, async ({ params, query, snapshot }) =>
      listProducts<PointingSummary>(await snapshot(), 'pointing', params.sc, query),
    );
    router.on(routes.getPointing, async ({ params, snapshot }) =>
      describeProduct<PointingSummary>(await snapshot(), 'pointing', params.id),
    );
    router.on(routes.getAttitude, async ({ params, query, snapshot: open }) => {
      const snapshot = await open();
      const product = await snapshot.product<PointingSummary>('pointing', params.id);
      return attitudeDownload(snapshot, product, resolveRows(query, product, snapshot), query.format ?? 'csv');
    });
  },
};
