import { routes } from '@alidade/api';
import type { PointingSummary } from '@alidade/api';
import { describeProduct, listProducts, resolveRows, uploadProduct } from '@alidade/platform';
import type { Service } from '@alidade/platform';
import { analysisRoutes } from './analysis/analysis-routes.ts';
import { comparePointing } from './analysis/compare-job.ts';
import { planSlew } from './analysis/slew-job.ts';
import { calibrateDistortion } from './calibration/distortion-job.ts';
import { calibrateGyro } from './calibration/gyro-job.ts';
import { chooseProcessNoise } from './calibration/process-noise-job.ts';
import { joinedRoutes } from './joined/joined-routes.ts';
import { isKernelFormat, kernelDownload } from './kernels/kernel-download.ts';
import { reviewCatalogue } from './lasers/review-job.ts';
import { lookupRoutes } from './lookup/lookup-routes.ts';
import { productSource } from './lookup/source.ts';
import { attitudeDownload } from './products/attitude-download.ts';
import { measureGyroJitter } from './monitoring/jitter-job.ts';
import { measureSpotsNoise } from './monitoring/noise-job.ts';
import { parseAttitude } from './products/attitude-upload.ts';
import { reconstructPointing } from './reconstruction/reconstruct-job.ts';
import { starRoutes } from './sensors/star-routes.ts';
import { simulatePointing } from './simulation/simulate-job.ts';

export const pointingService: Service = {
  name: 'pointing',
  jobs: [
    reconstructPointing,
    calibrateDistortion,
    reviewCatalogue,
    comparePointing,
    planSlew,
    measureGyroJitter,
    measureSpotsNoise,
    calibrateGyro,
    chooseProcessNoise,
    simulatePointing,
  ],
  routes(router, { db }) {
    starRoutes(router, { db });
    analysisRoutes(router);
    joinedRoutes(router, db);
    lookupRoutes(router);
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
      const [{ format }, span] = [query, resolveRows(query, product, snapshot)];
      const download = isKernelFormat(format)
        ? await kernelDownload(snapshot, productSource(product, span), format, query)
        : await attitudeDownload(snapshot, product, span, { ...query, format });
      // Other formats name the spacecraft and its frames as they are now, so any event may change them.
      return download.tagged(snapshot, [query, ['csv', 'parquet'].includes(format ?? 'csv') || snapshot.asOf]);
    });
  },
};
