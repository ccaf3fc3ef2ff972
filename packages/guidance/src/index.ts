export * from './design/index.ts';
export * from './libration.ts';
export * from './non-escape.ts';
export * from './propellant.ts';
export * from './navigation/index.ts';
export * from './targeting/index.ts';
