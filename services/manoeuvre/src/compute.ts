import { manoeuvreJobs } from './jobs.ts';

export const manoeuvreTasks = manoeuvreJobs.flatMap(({ task, parts = [] }) => [
  task,
  ...parts.map((part) => part.task),
]);
