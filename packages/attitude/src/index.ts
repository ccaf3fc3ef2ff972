export * from './reconstruction.ts';
export * from './kinematics/index.ts';
export * from './single-frame/index.ts';
