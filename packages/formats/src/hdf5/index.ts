export * from './datasets.ts';
export * from './samples.ts';
export type { Hdf5Attributes } from './structures.ts';
export * from './writer.ts';
