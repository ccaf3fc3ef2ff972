import type { Service } from '@alidade/platform';
import { designJobs } from './design/index.ts';
import { planRoutes } from './plans/routes.ts';
import { planStationKeeping } from './station-keeping-job.ts';

export const manoeuvreService: Service = {
  name: 'manoeuvre',
  jobs: [planStationKeeping, ...designJobs],
  routes: planRoutes,
};
