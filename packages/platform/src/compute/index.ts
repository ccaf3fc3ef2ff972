// The part of the platform that computing processes load too. It leaves out the HTTP server and the queue.
export * from '../http/rows.ts';
export * from '../jobs/definition.ts';
export * from '../jobs/requests.ts';
export * from '../package.ts';
export * from '../problem.ts';
export * from '../snapshot.ts';
export * from './child.ts';
export * from './parquet-tasks.ts';
export * from './sky.ts';
export * from './task.ts';
