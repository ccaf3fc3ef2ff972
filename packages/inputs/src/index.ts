// What several services load and store in the same way.
export * from './joined-orbits.ts';
export * from './names.ts';
export * from './orbits.ts';
export * from './packet-chunks.ts';
export * from './packet-definitions.ts';
export * from './plans.ts';
export * from './sensor-chunks.ts';
export * from './sensor-samples.ts';
export * from './telemetry-archive.ts';
