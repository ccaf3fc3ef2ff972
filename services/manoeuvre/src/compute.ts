import { planStationKeeping } from './station-keeping-job.ts';

export const manoeuvreTasks = [planStationKeeping.task];
