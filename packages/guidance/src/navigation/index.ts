export * from './control-laws.ts';
export * from './disturbance-study.ts';
export type { Execution } from './flight.ts';
export * from './monte-carlo.ts';
export * from './off-loading.ts';
export * from './planning.ts';
export * from './station-keeping-study.ts';
export type { TrackingSchedule } from './tracking.ts';
export * from './transfer-study.ts';
