import { designTasks } from './design/index.ts';
import { navigationTasks } from './navigation/index.ts';
import { planStationKeeping } from './station-keeping-job.ts';

export const manoeuvreTasks = [planStationKeeping.task, ...designTasks, ...navigationTasks];
