// What several services load and store in the same way.
export * from './attitude-tables.ts';
export * from './attitudes.ts';
export * from './current-orbit.ts';
export * from './joined-orbits.ts';
export { listedBurns } from './listed-burns.ts';
export * from './names.ts';
export * from './newest-tracking.ts';
export * from './off-loadings.ts';
export * from './orbit-drafts.ts';
export * from './orbit-parts.ts';
export * from './orbits.ts';
export * from './outdated.ts';
export * from './plans.ts';
export * from './sigmas.ts';
export * from './stations.ts';
export * from './telemetry.ts';
export * from './tracking-series.ts';
export type { PacketFile } from './ingest.ts';
