// The conical shadow of a spherical body (Montenbruck and Gill 2000, section 3.4.2).
import { EARTH_RADIUS_M, SUN_RADIUS_M } from '@alidade/astro';
import { vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';

/** As seen from the spacecraft, in radians. */
export interface Discs {
  readonly sunRadius: number;
  readonly bodyRadius: number;
  readonly separation: number;
}

/** Both positions are from the centre of the body that casts the shadow. */
export function discsSeenFrom(position: Vec3, sun: Vec3, radiusM = EARTH_RADIUS_M): Discs {
  const fromSun = vec3.sub(position, sun);
  return {
    sunRadius: Math.asin(Math.min(1, SUN_RADIUS_M / vec3.norm(fromSun))),
    bodyRadius: Math.asin(Math.min(1, radiusM / vec3.norm(position))),
    separation: vec3.angle(fromSun, position),
  };
}

/** Negative while the discs overlap. */
export const outerContact = (discs: Discs): number => discs.separation - discs.bodyRadius - discs.sunRadius;

/** Negative while one disc lies wholly within the other. */
export const innerContact = (discs: Discs): number => discs.separation - Math.abs(discs.bodyRadius - discs.sunRadius);

/** The share of the Sun's disc that is in view. */
export function litFraction(discs: Discs): number {
  const { sunRadius: a, bodyRadius: b, separation: c } = discs;
  if (outerContact(discs) >= 0) return 1;
  if (innerContact(discs) <= 0) return Math.max(0, 1 - (b * b) / (a * a));
  const toChord = ((c - b) * (c + b) + a * a) / (2 * c);
  const halfChord = Math.sqrt(Math.max(0, a * a - toChord * toChord));
  const hidden = a * a * Math.atan2(halfChord, toChord) + b * b * Math.atan2(halfChord, c - toChord) - c * halfChord;
  return 1 - hidden / (Math.PI * a * a);
}

/** A bound on how fast either contact function changes near this state, in rad/s. */
export function contactRateBound(state: ArrayLike<number>, radiusM = EARTH_RADIUS_M): number {
  const [distance, speed] = [vec3.norm(vec3.at(state)), vec3.norm(vec3.at(state, 3))];
  const toLimb = Math.sqrt(Math.max(distance * distance - radiusM * radiusM, 1e10));
  const sunRate = 2.1e-7 + speed / 1e11;
  return speed / toLimb + sunRate;
}
