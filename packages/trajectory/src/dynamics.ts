import type { ThirdBody } from '@alidade/astro';
import type { SolarActivity } from './forces/atmosphere.ts';
import type { Empirical } from './forces/empirical.ts';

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
  readonly drag?: { readonly model: 'none' } | ({ readonly model: 'jacchia-1971' } & SolarActivity);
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
  readonly dragAreaM2?: number;
  readonly cd?: number;
}

export const hasDrag = ({ drag }: ForceModel): boolean => drag?.model === 'jacchia-1971';
