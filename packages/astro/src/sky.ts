import type { EarthOrientation } from './earth/earth-orientation.ts';
import type { GravityField } from './earth/gravity-field.ts';
import type { PlanetaryEphemeris } from './ephemeris/planetary-ephemeris.ts';
import type { GeomagneticModel } from './geomagnetic/model.ts';
import type { LeapSeconds } from './time/leap-seconds.ts';

/** The auxiliary data of one computation. It is always handed in: there is no global copy. */
export interface Sky {
  readonly leapSeconds: LeapSeconds;
  readonly earthOrientation: EarthOrientation;
  readonly ephemeris: PlanetaryEphemeris;
  readonly geomagneticModel: GeomagneticModel;
  /** An uploaded field by its id, or else EGM96. */
  gravityField(id?: string): GravityField;
}
