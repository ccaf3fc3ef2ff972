export * from './apsides.ts';
export * from './eclipses.ts';
export * from './search.ts';
export * from './station-events.ts';
export * from './station-view.ts';
