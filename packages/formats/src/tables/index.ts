export * from './samples.ts';
export * from './table.ts';
export * from './times.ts';
