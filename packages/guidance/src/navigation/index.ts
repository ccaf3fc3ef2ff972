export * from './control-laws.ts';
export type { Estimate, Execution } from './flight.ts';
export * from './monte-carlo.ts';
export * from './station-keeping-study.ts';
export type { TrackingSchedule } from './tracking.ts';
export * from './transfer-study.ts';
