import { designTasks } from './design/index.ts';
import { navigationTasks } from './navigation/index.ts';
import { enterPlan } from './plans/enter-job.ts';
import { planStationKeeping } from './station-keeping-job.ts';
import { planTargeted } from './targeting/job.ts';

export const manoeuvreTasks = [
  planStationKeeping.task,
  planTargeted.task,
  enterPlan.task,
  ...designTasks,
  ...navigationTasks,
];
