export * from './packet-chunks.ts';
export * from './packet-clock.ts';
export * from './packet-definitions.ts';
export * from './packet-layouts.ts';
export * from './sensor-chunks.ts';
export * from './sensor-optics.ts';
export * from './sensor-samples.ts';
export * from './telemetry-archive.ts';
