export * from './estimate.ts';
export * from './flags.ts';
export * from './gyro.ts';
export * from './onboard.ts';
export * from './samples.ts';
export * from './sensor.ts';
export * from './star-tracker.ts';
