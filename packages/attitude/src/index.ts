export * from './reconstruction.ts';
