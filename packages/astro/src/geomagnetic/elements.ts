import { mat3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { itrfToHorizon } from '../earth/geodesy.ts';
import type { Geodetic } from '../earth/geodesy.ts';

/** The field as charts give it (Simpson, section II), in the field's own unit and in radians. */
export interface MagneticElements {
  readonly north: number;
  readonly east: number;
  readonly down: number;
  readonly horizontal: number;
  readonly total: number;
  /** East of north. */
  readonly declination: number;
  /** Below the horizon. */
  readonly inclination: number;
}

/** Against the ellipsoid's horizon. At a pole, north is the way in which the place's meridian arrives there. */
export function magneticElements(fieldItrf: Vec3, place: Geodetic): MagneticElements {
  const [east, north, up] = mat3.apply(itrfToHorizon(place), fieldItrf);
  const horizontal = Math.hypot(north, east);
  return {
    north,
    east,
    down: -up,
    horizontal,
    total: Math.hypot(horizontal, up),
    declination: Math.atan2(east, north),
    inclination: Math.atan2(-up, horizontal),
  };
}
