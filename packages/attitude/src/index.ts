export * from './reconstruction.ts';
export * from './sun-magnetometer/index.ts';
export * from './kinematics/index.ts';
export * from './single-frame/index.ts';
