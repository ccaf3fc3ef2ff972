import { designJobs } from './design/index.ts';
import { navigationJobs } from './navigation/index.ts';
import { enterPlan } from './plans/enter-job.ts';
import { planStationKeeping } from './station-keeping-job.ts';
import { planTargeted } from './targeting/job.ts';

export const manoeuvreJobs = [planStationKeeping, planTargeted, enterPlan, ...designJobs, ...navigationJobs];
