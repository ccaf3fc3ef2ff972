import type { Service } from '@alidade/platform';
import { planRoutes } from './plan-routes.ts';
import { planStationKeeping } from './station-keeping-job.ts';

export const manoeuvreService: Service = { name: 'manoeuvre', jobs: [planStationKeeping], routes: planRoutes };
