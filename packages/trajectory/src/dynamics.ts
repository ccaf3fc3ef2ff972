import type { ThirdBody } from '@alidade/astro';
import type { Attitude } from './forces/attitude.ts';
import type { Empirical } from './forces/empirical.ts';
import type { Plate } from './forces/plates.ts';
import type { NoiseSource } from './process-noise.ts';

/** The order is the degree by default, and the field is EGM96 unless an upload is named. */
export type Gravity =
  | { readonly model: 'point-mass' }
  | { readonly model: 'j2' }
  | { readonly model: 'harmonics'; readonly degree: number; readonly order?: number; readonly field?: string };

export interface ForceModel {
  readonly gravity: Gravity;
  readonly thirdBodies: readonly ThirdBody[];
  readonly solarPressure: boolean;
  readonly relativity: boolean;
  /** An index that is not given comes from the uploaded space weather. */
  readonly drag?:
    { readonly model: 'none' } | { readonly model: 'jacchia-1971'; readonly f107?: number; readonly ap?: number };
  /** Without any, the spacecraft is a sphere. */
  readonly plates?: readonly Plate[];
  readonly attitude?: Attitude;
  readonly processNoise?: readonly NoiseSource[];
  readonly noiseStepS?: number;
  readonly empirical?: Empirical;
  /** The position error that one integration step may make, as a fraction of the distance from the Earth. */
  readonly tolerance: number;
}

export const DEFAULT_FORCE_MODEL: ForceModel = {
  gravity: { model: 'j2' },
  thirdBodies: ['sun', 'moon'],
  solarPressure: false,
  relativity: false,
  tolerance: 1e-13,
};

/** A value that nobody gave is absent, and the force that needs it says so. */
export interface Vehicle {
  readonly massKg?: number;
  readonly solarAreaM2?: number;
  readonly cr?: number;
  /** What the solar pressure on plates is multiplied by; 1 by default. */
  readonly solarScale?: number;
  readonly dragAreaM2?: number;
  readonly cd?: number;
}

export const hasDrag = ({ drag }: ForceModel): boolean => drag?.model === 'jacchia-1971';

export const hasPlates = ({ plates = [] }: ForceModel): boolean => plates.length > 0;

export const usesSpaceWeather = ({ drag }: ForceModel): boolean =>
  drag?.model === 'jacchia-1971' && (drag.f107 === undefined || drag.ap === undefined);
