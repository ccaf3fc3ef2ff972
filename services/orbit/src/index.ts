import type { Service } from '@alidade/platform';
import { analyseCovariance } from './covariance-job.ts';
import { acceptOrbit } from './current/accept-job.ts';
import { refreshOrbit } from './current/refresh-job.ts';
import { currentOrbitRoutes } from './current/routes.ts';
import { determineOrbit } from './determine/job.ts';
import { findOrbitEvents } from './events-job.ts';
import { fitRoutes } from './fit-routes.ts';
import { offLoadingRoutes } from './off-loading-routes.ts';
import { orbitRoutes } from './orbit-routes.ts';
import { propagateOrbit } from './propagate-job.ts';
import { fitTle } from './tle-job.ts';
import { exclusionRoutes } from './tracking/exclusions.ts';
import { trackingRoutes } from './tracking/routes.ts';

export const orbitService: Service = {
  name: 'orbit',
  jobs: [propagateOrbit, determineOrbit, acceptOrbit, refreshOrbit, analyseCovariance, findOrbitEvents, fitTle],
  routes(router, platform) {
    for (const add of [orbitRoutes, currentOrbitRoutes, trackingRoutes, exclusionRoutes, offLoadingRoutes, fitRoutes])
      add(router, platform);
  },
};
