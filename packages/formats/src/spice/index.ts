export * from './ck.ts';
export * from './daf-writer.ts';
export * from './text-kernels.ts';
