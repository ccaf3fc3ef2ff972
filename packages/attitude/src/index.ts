export * from './reconstruction.ts';
export * from './sun-magnetometer/index.ts';
