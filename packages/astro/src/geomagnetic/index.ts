export * from './elements.ts';
export * from './harmonics.ts';
export * from './model.ts';
export * from './shc.ts';
