export type { SampleTable } from './sample-table.ts';
export * from './samples.ts';
export * from './table.ts';
export * from './times.ts';
