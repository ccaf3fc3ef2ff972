import type { Service } from '@alidade/platform';
import { launchWindowRoutes } from './design/window-routes.ts';
import { manoeuvreJobs } from './jobs.ts';
import { planRoutes } from './plans/routes.ts';
import { studyRoutes } from './navigation/routes.ts';

export const manoeuvreService: Service = {
  name: 'manoeuvre',
  jobs: manoeuvreJobs,
  routes(router, platform) {
    planRoutes(router, platform);
    studyRoutes(router);
    launchWindowRoutes(router);
  },
};
