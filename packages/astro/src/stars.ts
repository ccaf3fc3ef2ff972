import { ARCSEC, DAY, mat3, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { ASTRONOMICAL_UNIT_M, SPEED_OF_LIGHT_MPS } from './constants.ts';
import type { Sky } from './sky.ts';
import { dayAndSeconds } from './time/daily.ts';
import type { Instant } from './time/instant.ts';
import { centuriesOfTt } from './time/tdb.ts';

/** A star as the solar-system barycentre sees it, in ICRF. */
export interface Star {
  /** A unit vector, at the epoch. */
  readonly direction: Vec3;
  /** Across the direction, in radians a Julian year. */
  readonly motion: Vec3;
  /** In radians. */
  readonly parallax: number;
  /** A Julian year, such as 2000, if the catalogue gives one. */
  readonly epoch?: number;
  readonly magnitude?: number;
}

/** By id. */
export type StarCatalogue = ReadonlyMap<number, Star>;

/** Relative to the solar-system barycentre, in ICRF. */
export interface Observer {
  readonly julianYear: number;
  readonly positionAu: Vec3;
  /** As a fraction of the speed of light. */
  readonly velocity: Vec3;
}

export const MILLIARCSEC = ARCSEC / 1000;

/** Angles are in radians, and the motions in radians a year along the sky, so that the eastward one includes cos(dec). */
export function starPlace(ra: number, dec: number, east: number, north: number): Pick<Star, 'direction' | 'motion'> {
  const toIcrf = mat3.transpose(mat3.product(mat3.turnY(-dec), mat3.turnZ(ra)));
  return { direction: mat3.apply(toIcrf, [1, 0, 0]), motion: mat3.apply(toIcrf, [0, east, north]) };
}

/** `state` is Earth-centred GCRF, in m and m/s. */
export function observerAt(
  state: ArrayLike<number>,
  instant: Instant,
  { ephemeris }: Pick<Sky, 'ephemeris'>,
): Observer {
  const barycentre = ephemeris.geocentricState('solar-system-barycentre', instant);
  const { day, seconds } = dayAndSeconds(instant);
  return {
    julianYear: 2000 + 100 * centuriesOfTt(day + seconds / DAY),
    positionAu: vec3.scale(vec3.sub(vec3.at(state), vec3.at(barycentre)), 1 / ASTRONOMICAL_UNIT_M),
    velocity: vec3.scale(vec3.sub(vec3.at(state, 3), vec3.at(barycentre, 3)), 1 / SPEED_OF_LIGHT_MPS),
  };
}

/** Where a moving observer sees light that comes from a unit `direction`: the Lorentz transformation. */
export function aberrated(direction: Vec3, velocity: Vec3): Vec3 {
  const inverseGamma = Math.sqrt(1 - vec3.dot(velocity, velocity));
  const along = 1 + vec3.dot(direction, velocity) / (1 + inverseGamma);
  return vec3.unit(vec3.add(vec3.scale(direction, inverseGamma), vec3.scale(velocity, along)));
}

/** With proper motion since `epoch`, parallax and aberration. Radial velocity and the bending of light are left out. */
export function apparentDirection(star: Star, epoch: number, observer: Observer): Vec3 {
  const moved = vec3.add(star.direction, vec3.scale(star.motion, observer.julianYear - epoch));
  return aberrated(vec3.unit(vec3.sub(moved, vec3.scale(observer.positionAu, star.parallax))), observer.velocity);
}
