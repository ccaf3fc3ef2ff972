import { AlidadeError } from '@alidade/errors';
import { mat3, quat, vec3 } from '@alidade/math';
import type { Mat3, Quaternion, Vec3 } from '@alidade/math';
import { esoq2, quest } from './fix.ts';
import { NO_BIASES, alignmentErrors, atanIsSingular, noHeading } from './stationary-errors.ts';
import type { Alignment, Site, StationaryMethod } from './stationary-errors.ts';
import { PARALLEL_SINE } from './vectors.ts';
import type { AttitudeFix } from './vectors.ts';

// The attitude of a body at rest, from its accelerometers and magnetometers. The reference frame is north, east, down.
// Equation numbers are those of Silva, Paiva and Carvalho.

/** In the body frame, in the units of the site's gravity and field. The sigmas are for each component. */
export interface StationaryReadings {
  /** What the accelerometers read, which at rest points up. */
  readonly specificForce: Vec3;
  readonly field: Vec3;
  readonly specificForceSigma: Vec3;
  readonly fieldSigma: Vec3;
}

export interface StationaryFix extends AttitudeFix, Alignment {
  /** Body to reference as the method gives it. TRIAD's is not orthogonal, and `attitude` is the rotation nearest to it. */
  readonly matrix: Mat3;
  /** QUEST's, if it was weighted by the sigmas. */
  readonly taste?: number;
}

const DOWN: Vec3 = [0, 0, 1];

/** Eq. 2, of unit length. */
function fieldDirection({ declination, inclination }: Site): Vec3 {
  const horizontal = Math.cos(inclination);
  return [horizontal * Math.cos(declination), horizontal * Math.sin(declination), Math.sin(inclination)];
}

/** Eqs. 7 to 10. The inverse of the reference triad has for its rows the cross products of its columns. */
function triadMatrix({ specificForce, field }: StationaryReadings, site: Site): Mat3 {
  const gravity = vec3.scale(specificForce, -1 / site.gravity);
  const scaledField = vec3.scale(field, 1 / site.field);
  const north = fieldDirection(site);
  const normal = vec3.cross(DOWN, north);
  const reciprocal = [vec3.cross(north, normal), vec3.cross(normal, DOWN), normal];
  const [a, b, c] = reciprocal.map((row) => vec3.scale(row, 1 / vec3.dot(normal, normal)));
  return mat3.product(
    mat3.transpose(mat3.fromRows(a, b, c)),
    mat3.fromRows(gravity, scaledField, vec3.cross(gravity, scaledField)),
  );
}

/** The rotation nearest to a matrix is the solution of Wahba's problem with that matrix for its profile. */
function nearestRotation(m: Mat3): Quaternion {
  const observations = vec3.AXES.map((body) => {
    const reference = mat3.apply(m, body);
    return { body, reference, sigma: 1 / Math.sqrt(vec3.norm(reference)) };
  });
  return esoq2(observations).attitude;
}

/** A turn about `axis` by the angle whose sine and cosine are in this ratio: eqs. 22 and 23, without their cancellation. */
function halfAngleTurn(axis: Vec3, sine: number, cosine: number): Quaternion {
  const length = Math.hypot(sine, cosine);
  if (length === 0) return quat.IDENTITY;
  const [s, c] = cosine >= 0 ? [sine, length + cosine] : [length - cosine, sine];
  const scale = 1 / Math.hypot(s, c);
  return [...vec3.scale(axis, s * scale), c * scale];
}

/** Eqs. 21 to 36. The paper prints eq. 36 with the heading last in the product; it must be first. */
function factoredQuaternion({ specificForce: [x, y, z], field }: StationaryReadings, site: Site): Quaternion {
  const level = quat.multiply(halfAngleTurn(vec3.AXES[1], x, Math.hypot(y, z)), halfAngleTurn(vec3.AXES[0], -y, -z));
  const m = mat3.apply(quat.toMatrix(level), field);
  const n = fieldDirection(site);
  return quat.multiply(halfAngleTurn(DOWN, m[0] * n[1] - m[1] * n[0], m[0] * n[0] + m[1] * n[1]), level);
}

/** Eqs. 42, 43, 45 and 46. */
function arcTangents({ specificForce: [x, y, z], field: m }: StationaryReadings, site: Site): Quaternion {
  if (Math.abs(x) >= site.gravity || Math.hypot(y, z) < PARALLEL_SINE * site.gravity) {
    throw atanIsSingular();
  }
  const roll = Math.atan2(-y, -z);
  const pitch = Math.asin(x / site.gravity);
  const [s, c] = [Math.sin(roll), Math.cos(roll)];
  const magnetic = Math.atan2(m[2] * s - m[1] * c, m[0] * Math.cos(pitch) + (m[1] * s + m[2] * c) * Math.sin(pitch));
  const toBody = mat3.product(mat3.turnX(roll), mat3.turnY(pitch), mat3.turnZ(magnetic + site.declination));
  return quat.fromMatrix(mat3.transpose(toBody));
}

/** Noise acts as a bias does, so the closed-form errors of one sigma on each axis are a square root of the covariance. */
function covarianceOf(alignment: Alignment, { specificForceSigma, fieldSigma }: StationaryReadings): Mat3 {
  const toBody = quat.toMatrix(quat.conjugate(alignment.attitude));
  const columns = vec3.AXES.flatMap((axis, i) => [
    { ...NO_BIASES, specificForce: vec3.scale(axis, specificForceSigma[i]) },
    { ...NO_BIASES, field: vec3.scale(axis, fieldSigma[i]) },
  ]).map((biases) => mat3.apply(toBody, alignmentErrors(alignment, biases).alignment));
  return Array.from({ length: 9 }, (_, k) => columns.reduce((sum, v) => sum + v[Math.floor(k / 3)] * v[k % 3], 0));
}

/** The RMS over the two axes across a unit vector. */
const sigmaAcross = (unit: Vec3, sigmas: Vec3): number =>
  Math.sqrt(sigmas.reduce((sum, sigma, i) => sum + sigma * sigma * (1 - unit[i] * unit[i]), 0) / 2);

/** `gravityWeight` is QUEST's, between 0 and 1. Without it the two directions are weighted by their sigmas. */
export function alignStationary(
  method: StationaryMethod,
  readings: StationaryReadings,
  site: Site,
  gravityWeight?: number,
): StationaryFix {
  if (vec3.norm(readings.specificForce) === 0 || vec3.norm(readings.field) === 0) {
    throw new AlidadeError('invalid-input', 'the specific force or the field is zero, and gives no direction');
  }
  const down = vec3.scale(vec3.unit(readings.specificForce), -1);
  const along = vec3.unit(readings.field);
  if (vec3.norm(vec3.cross(down, along)) < PARALLEL_SINE || Math.cos(site.inclination) < PARALLEL_SINE) {
    throw noHeading();
  }
  const [gravitySigma, fieldSigma] =
    gravityWeight === undefined
      ? [
          sigmaAcross(down, readings.specificForceSigma) / site.gravity,
          sigmaAcross(along, readings.fieldSigma) / site.field,
        ]
      : [1 / Math.sqrt(gravityWeight), 1 / Math.sqrt(1 - gravityWeight)];

  const finish = (unsigned: Quaternion, matrix = quat.toMatrix(unsigned)): StationaryFix => {
    const attitude = quat.withSignOf(unsigned, quat.IDENTITY);
    const alignment = { method, site, attitude, gravityWeight: 1 / (1 + (gravitySigma / fieldSigma) ** 2) };
    return { ...alignment, matrix, covariance: covarianceOf(alignment, readings) };
  };
  switch (method) {
    case 'triad': {
      const matrix = triadMatrix(readings, site);
      return finish(nearestRotation(matrix), matrix);
    }
    case 'quest': {
      const { attitude, taste } = quest([
        { body: down, reference: DOWN, sigma: gravitySigma },
        { body: along, reference: fieldDirection(site), sigma: fieldSigma },
      ]);
      return { ...finish(attitude), ...(gravityWeight === undefined && { taste }) };
    }
    case 'fqa':
      return finish(factoredQuaternion(readings, site));
    case 'atan':
      return finish(arcTangents(readings, site));
  }
}
