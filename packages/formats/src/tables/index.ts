export * from './table.ts';
export * from './times.ts';
