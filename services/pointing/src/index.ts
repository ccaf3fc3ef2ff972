import type { Service } from '@alidade/platform';
import { analysisRoutes } from './analysis/analysis-routes.ts';
import { comparePointing } from './analysis/compare-job.ts';
import { planSlew } from './analysis/slew-job.ts';
import { calibrateDistortion } from './calibration/distortion-job.ts';
import { calibrateGyro } from './calibration/gyro-job.ts';
import { chooseProcessNoise } from './calibration/process-noise-job.ts';
import { joinedRoutes } from './joined/joined-routes.ts';
import { reviewCatalogue } from './lasers/review-job.ts';
import { lookupRoutes } from './lookup/lookup-routes.ts';
import { measureGyroJitter } from './monitoring/jitter-job.ts';
import { measureSpotsNoise } from './monitoring/noise-job.ts';
import { productRoutes } from './products/product-routes.ts';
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
    productRoutes(router, db);
  },
};
