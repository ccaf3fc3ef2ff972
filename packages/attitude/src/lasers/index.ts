export * from './beams.ts';
export * from './ocean-scans.ts';
export * from './reference-motion.ts';
export * from './spot-filter.ts';
export { measureSpotNoise } from './spot-screening.ts';
export type { Spots } from './spot-screening.ts';
