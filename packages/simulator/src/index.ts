export * from './attitude-observatory.ts';
export * from './attitude-packets.ts';
export * from './attitude-sunpointer.ts';
export * from './attitude-truth.ts';
export * from './flight.ts';
export * from './libration-orbit.ts';
export * from './telemetry/index.ts';
export * from './tracking.ts';
