import type { ThirdBody } from '@alidade/astro';

export interface ForceModel {
  readonly gravity: { readonly model: 'point-mass' | 'j2' };
  readonly thirdBodies: readonly ThirdBody[];
  readonly solarPressure: boolean;
  /** The position error that one integration step may make, as a fraction of the distance from the Earth. */
  readonly tolerance: number;
}

export const DEFAULT_FORCE_MODEL: ForceModel = {
  gravity: { model: 'j2' },
  thirdBodies: ['sun', 'moon'],
  solarPressure: false,
  tolerance: 1e-13,
};

/** A value that nobody gave is absent, and the force that needs it says so. */
export interface Vehicle {
  readonly massKg?: number;
  readonly solarAreaM2?: number;
  readonly cr?: number;
}
