export * from './magnetometer-bias.ts';
export * from './magnetometer.ts';
export * from './roll-drift.ts';
export * from './roll-gyro.ts';
export * from './sun-field-fix.ts';
export * from './sun-frame.ts';
export * from './sun-readings.ts';
