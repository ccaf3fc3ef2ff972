export * from './magnetometer-bias.ts';
export * from './roll-drift.ts';
export * from './sun-field-fix.ts';
export * from './sun-frame.ts';
