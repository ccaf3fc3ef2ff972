export * from './excursion.ts';
export * from './insertion.ts';
export * from './launcher.ts';
export * from './lissajous.ts';
export * from './reference-orbit.ts';
export * from './transfer.ts';
export type { DesignThruster } from './burn-shape.ts';
export type { InsertionGoal } from './insertion-goal.ts';
