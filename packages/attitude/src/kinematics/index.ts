export * from './attitude-error.ts';
export * from './error-forms.ts';
export * from './euler.ts';
export * from './filter-forms.ts';
export * from './history.ts';
export * from './instrument.ts';
export { attitudePenalty } from './tracking-equations.ts';
export type { TrackingProblem } from './tracking-equations.ts';
export * from './tracking.ts';
