import type { Service } from '@alidade/platform';
import { designJobs } from './design/index.ts';
import { launchWindowRoutes } from './design/window-routes.ts';
import { enterPlan } from './plans/enter-job.ts';
import { planRoutes } from './plans/routes.ts';
import { navigationJobs } from './navigation/index.ts';
import { studyRoutes } from './navigation/routes.ts';
import { planStationKeeping } from './station-keeping-job.ts';
import { planTargeted } from './targeting/job.ts';

export const manoeuvreService: Service = {
  name: 'manoeuvre',
  jobs: [planStationKeeping, planTargeted, enterPlan, ...designJobs, ...navigationJobs],
  routes(router, platform) {
    planRoutes(router, platform);
    studyRoutes(router);
    launchWindowRoutes(router);
  },
};
