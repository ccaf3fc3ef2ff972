import { mat3, TURN, vec3 } from '@alidade/math';
import type { Mat3, Vec3 } from '@alidade/math';
import { EARTH_FLATTENING, EARTH_RADIUS_M } from '../constants.ts';

/** On WGS84, with angles in radians and longitude to the east. */
export interface Geodetic {
  readonly latitude: number;
  readonly longitude: number;
  readonly heightM: number;
}

/** The normal to the ellipsoid, in ITRF. */
export function zenithOf({ latitude, longitude }: Geodetic): Vec3 {
  return [Math.cos(latitude) * Math.cos(longitude), Math.cos(latitude) * Math.sin(longitude), Math.sin(latitude)];
}

/** Its rows point east, north and up. */
export function itrfToHorizon(place: Geodetic): Mat3 {
  const east: Vec3 = [-Math.sin(place.longitude), Math.cos(place.longitude), 0];
  return mat3.fromRows(east, vec3.cross(zenithOf(place), east), zenithOf(place));
}

export function geodeticToItrf(place: Geodetic): Vec3 {
  const [x, y, z] = zenithOf(place);
  const eccentricitySquared = EARTH_FLATTENING * (2 - EARTH_FLATTENING);
  const radius = EARTH_RADIUS_M / Math.sqrt(1 - eccentricitySquared * z * z);
  return [
    (radius + place.heightM) * x,
    (radius + place.heightM) * y,
    (radius * (1 - eccentricitySquared) + place.heightM) * z,
  ];
}

/** Of a direction whose components point east, north and up. The azimuth runs from north through east, from 0 to a full turn. */
export const horizonAngles = ([east, north, up]: Vec3): { azimuth: number; elevation: number } => ({
  azimuth: (Math.atan2(east, north) + TURN) % TURN,
  elevation: Math.atan2(up, Math.sqrt(east * east + north * north)),
});
