export * from './bad-stars.ts';
export * from './frame-sensor.ts';
export * from './guide.ts';
export * from './identified-directions.ts';
export * from './identify.ts';
export * from './pass-statistics.ts';
export { guideFrom } from './sightings.ts';
export type { Guide, Sightings } from './sightings.ts';
export * from './star-index.ts';
