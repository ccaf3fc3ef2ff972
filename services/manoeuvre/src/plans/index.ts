// A job that makes a plan calls loadPlanning in its load, openPlanning and draftPlan in its compute, and savePlan as its save.
export { draftPlan } from './draft.ts';
export * from './load.ts';
export { savePlan } from './save.ts';
