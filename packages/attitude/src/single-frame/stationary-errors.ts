import { AlidadeError } from '@alidade/errors';
import { mat3, quat, vec3 } from '@alidade/math';
import type { Quaternion, Vec3 } from '@alidade/math';
import { PARALLEL_SINE } from './vectors.ts';

// What constant errors do to a stationary alignment, to first order. Equation numbers are those of Silva, Paiva and
// Carvalho. They take the body axes to lie north, east and down; here the biases are first turned into that frame.

export const STATIONARY_METHODS = ['triad', 'quest', 'fqa', 'atan'] as const;
export type StationaryMethod = (typeof STATIONARY_METHODS)[number];

/** Local gravity and the local magnetic field. Declination is east of north and inclination is downward, in radians. */
export interface Site {
  readonly gravity: number;
  readonly field: number;
  readonly declination: number;
  readonly inclination: number;
}

export interface Alignment {
  readonly method: StationaryMethod;
  readonly site: Site;
  /** Body to north, east, down. */
  readonly attitude: Quaternion;
  /** QUEST's weight on gravity. The field has the rest of 1. */
  readonly gravityWeight: number;
}

/** Each is the value used less the true one. The sensors' are in the body frame. */
export interface AlignmentBiases {
  readonly specificForce: Vec3;
  readonly field: Vec3;
  readonly site: Site;
}

export const NO_BIASES: AlignmentBiases = {
  specificForce: vec3.ZERO,
  field: vec3.ZERO,
  site: { gravity: 0, field: 0, declination: 0, inclination: 0 },
};

/** η, o and φ of eqs. 50 and 51, by north, east and down, in radians. The turn φ takes the estimate to the truth. */
export interface AlignmentErrors {
  readonly normality: Vec3;
  readonly orthogonality: Vec3;
  readonly alignment: Vec3;
}

export const noHeading = (): AlidadeError =>
  new AlidadeError('unobservable', 'the magnetic field is parallel to gravity, so it gives no heading');

export const atanIsSingular = (): AlidadeError =>
  new AlidadeError(
    'unobservable',
    'ATAN is singular here: the x axis is vertical, or reads more than the local gravity. FQA has no such limit',
  );

export function alignmentErrors(
  { method, site, attitude, gravityWeight }: Alignment,
  biases: AlignmentBiases,
): AlignmentErrors {
  const toLocal = quat.toMatrix(attitude);
  const a = vec3.scale(mat3.apply(toLocal, biases.specificForce), 1 / site.gravity);
  const m = vec3.scale(mat3.apply(toLocal, biases.field), 1 / site.field);
  const [s, c] = [Math.sin(site.declination), Math.cos(site.declination)];
  const [sinDip, cosDip] = [Math.sin(site.inclination), Math.cos(site.inclination)];
  if (cosDip < PARALLEL_SINE) throw noHeading();
  const tanDip = sinDip / cosDip;

  // The paper's sums share these terms. "Along" is towards magnetic north.
  const forceAlong = c * a[0] + s * a[1];
  const fieldAlong = c * m[0] + s * m[1];
  const gravityShort = a[2] + biases.site.gravity / site.gravity;
  const fieldLong = biases.site.field / site.field;
  const heading = (north: number, east: number): number =>
    tanDip * (c * north + s * east) + (c * m[1] - s * m[0]) / cosDip - biases.site.declination;
  // Eqs. 67 to 69. The other methods add a tilt about magnetic east, which leaves the heading alone.
  const tilted = (tilt: number): Vec3 => [a[1] + s * tilt, -a[0] - c * tilt, heading(a[1], -a[0])];
  const orthogonal = (alignment: Vec3): AlignmentErrors => ({
    normality: vec3.ZERO,
    orthogonality: vec3.ZERO,
    alignment,
  });

  switch (method) {
    case 'triad': {
      // Eqs. 53 to 61.
      const stretch = tanDip * (forceAlong + biases.site.inclination) + fieldAlong / cosDip - fieldLong;
      const shear = (tanDip * (gravityShort - fieldLong) + m[2] / cosDip - forceAlong - biases.site.inclination) / 2;
      return {
        normality: [stretch - s * s * gravityShort, stretch - c * c * gravityShort, -gravityShort],
        orthogonality: [s * shear, c * shear, s * c * gravityShort],
        alignment: tilted(shear),
      };
    }
    case 'quest': {
      // Eqs. 62 to 65: the field's weight shares out the error in the angle between the two directions.
      const dipError = cosDip * m[2] - sinDip * fieldAlong - forceAlong - biases.site.inclination;
      return orthogonal(tilted((1 - gravityWeight) * dipError));
    }
    case 'fqa':
      return orthogonal(tilted(0));
    case 'atan': {
      // Eq. 43 divides by the model's gravity, so away from level an error in its size tips the pitch. The paper, being
      // level, has no such term.
      const [forwardNorth, forwardEast, forwardDown] = mat3.apply(toLocal, [1, 0, 0]);
      if (Math.hypot(forwardNorth, forwardEast) < PARALLEL_SINE) throw atanIsSingular();
      const tip = (gravityShort * forwardDown) / (forwardNorth * forwardNorth + forwardEast * forwardEast);
      const [north, east] = [a[1] + tip * forwardEast, -a[0] - tip * forwardNorth];
      return orthogonal([north, east, heading(north, east)]);
    }
  }
}
