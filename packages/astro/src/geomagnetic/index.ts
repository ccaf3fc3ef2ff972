export * from './elements.ts';
export * from './model.ts';
export * from './shc.ts';
