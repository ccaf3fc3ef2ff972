import type { Service } from '@alidade/platform';
import { configurationRoutes } from './configuration-routes.ts';
import { eventRoutes } from './event-routes.ts';
import { fleetRoutes } from './fleet-routes.ts';
import { releasingJobs } from './jobs/release.ts';
import { jobRoutes } from './jobs/routes.ts';
import { metricRoutes } from './metrics/routes.ts';
import { skyRoutes } from './sky-routes.ts';
import { tokenRoutes } from './token-routes.ts';
import { uploadRoutes } from './upload-routes.ts';

export { addJobChain } from './jobs/chains.ts';
export { newSecret } from './token-routes.ts';

export const missionService: Service = {
  name: 'mission',
  jobs: [],
  routines: [releasingJobs],
  routes(router, platform) {
    for (const add of [
      configurationRoutes,
      eventRoutes,
      fleetRoutes,
      jobRoutes,
      metricRoutes,
      skyRoutes,
      tokenRoutes,
      uploadRoutes,
    ])
      add(router, platform);
  },
};
