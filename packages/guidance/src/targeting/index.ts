export { timeOf } from './moments.ts';
export type { Moment } from './moments.ts';
export * from './quantities.ts';
export * from './target.ts';
