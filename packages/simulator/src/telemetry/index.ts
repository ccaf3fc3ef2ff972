export * from './instruments.ts';
export * from './made-up-sky.ts';
export type { StateHistory } from './motion.ts';
export { sampleIntervalOf } from './packet-stream.ts';
export type { Motion, Planted, SensorSetup } from './scenario.ts';
export * from './simulation.ts';
