export type { ListedTimes, TimeListOptions } from './meaning.ts';
export * from './npy-times.ts';
export * from './text-times.ts';
