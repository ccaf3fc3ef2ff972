export * from './jitter.ts';
export * from './triangle-noise.ts';
