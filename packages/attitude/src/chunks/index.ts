export { stateKey } from './chunk.ts';
export type { ChunkBounds, ChunkLinks, ChunkSolution, Seam } from './chunk.ts';
export * from './join.ts';
export * from './pins.ts';
