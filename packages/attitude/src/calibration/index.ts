export * from './camera-distortion.ts';
export * from './gyro-fit.ts';
export type { ImageFit } from './image-fit.ts';
export * from './imager-distortion.ts';
export * from './multiple-models.ts';
