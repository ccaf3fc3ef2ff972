export * from './deleting.ts';
export * from './needed.ts';
export * from './passes.ts';
export * from './shared.ts';
