import type { EarthOrientation } from './earth/earth-orientation.ts';
import type { GravityField } from './earth/gravity-field.ts';
import type { PlanetaryEphemeris } from './ephemeris/planetary-ephemeris.ts';
import type { SpaceWeather } from './space-weather.ts';
import type { GeomagneticModel } from './geomagnetic/model.ts';
import type { LeapSeconds } from './time/leap-seconds.ts';

/** An attitude history, thinned to the samples between which it turns evenly. */
export interface AttitudeTable {
  readonly times: BigInt64Array;
  /** Body to ICRF, four numbers each. */
  readonly quaternions: Float64Array;
  /** 1 for each sample from which the attitude is known up to the next. */
  readonly continues: Uint8Array;
}

/** The auxiliary data of one computation. It is always handed in: there is no global copy. */
export interface Sky {
  readonly leapSeconds: LeapSeconds;
  readonly earthOrientation: EarthOrientation;
  readonly ephemeris: PlanetaryEphemeris;
  readonly spaceWeather: SpaceWeather;
  /** A pointing product that the job has attached, by its id. */
  attitude(id: string): AttitudeTable;
  readonly geomagneticModel: GeomagneticModel;
  /** An uploaded field by its id, or else EGM96. */
  gravityField(id?: string): GravityField;
}
