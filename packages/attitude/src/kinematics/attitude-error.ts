import { mat3, quat, vec3 } from '@alidade/math';
import type { Mat3, Quaternion, Vec3 } from '@alidade/math';

// The exact error of an attitude from a reference attitude. Throughout this folder, equation numbers are those of Bani
// Younes and Mortari (2019), whose "estimated" attitude is the reference here.

/**
 * The two definitions of the rate error. `difference` is ω − ω̂, component by component, though each is about its own
 * axes (eq. 2). `transported` is ω − δC ω̂, the body's rate relative to the reference, about the body axes (eq. 3).
 */
export const RATE_ERRORS = ['transported', 'difference'] as const;
export type RateErrorDefinition = (typeof RATE_ERRORS)[number];

/** Eq. 5. It turns the reference's axes into the body's, and takes a body vector into the reference's axes. */
export const attitudeError = (attitude: Quaternion, reference: Quaternion): Quaternion =>
  quat.multiply(quat.conjugate(reference), attitude);

/** δC of eqs. 1 and 37, which takes a vector's components from the reference's axes to the body's. */
export const errorMatrix = (error: Quaternion): Mat3 => quat.toMatrix(quat.conjugate(error));

/** What the definition subtracts from the body's rate. */
export function subtractedRate(definition: RateErrorDefinition, error: Quaternion, referenceRate: Vec3): Vec3 {
  return definition === 'difference' ? referenceRate : mat3.apply(errorMatrix(error), referenceRate);
}

/** What drives an attitude error, in rad/s. */
export interface ErrorMotion {
  readonly rateError: Vec3;
  /** ω̂ with the `difference` error. The `transported` one obeys the same equations with zero here. */
  readonly coupling: Vec3;
}

export function errorMotion(
  definition: RateErrorDefinition,
  error: Quaternion,
  rate: Vec3,
  referenceRate: Vec3,
): ErrorMotion {
  return {
    rateError: vec3.sub(rate, subtractedRate(definition, error, referenceRate)),
    coupling: definition === 'difference' ? referenceRate : vec3.ZERO,
  };
}

/** −([δω×] + 2[ω̂×]) v, a term of most forms' kinematics. */
export const swirl = ({ rateError, coupling }: ErrorMotion, v: Vec3): Vec3 =>
  vec3.cross(v, vec3.add(rateError, vec3.scale(coupling, 2)));

/** Eqs. 12 and 42. */
export function errorQuaternionRate(error: Quaternion, motion: ErrorMotion): Quaternion {
  const v = vec3.at(error);
  const rate = vec3.add(swirl(motion, v), vec3.scale(motion.rateError, error[3]));
  return [rate[0] / 2, rate[1] / 2, rate[2] / 2, -vec3.dot(motion.rateError, v) / 2];
}

/**
 * Eqs. 4 and 31, from the body's and the reference's angular accelerations, each about its own axes. Both equations print
 * the body's where the reference's belongs, and eq. 31 lacks its δC.
 */
export function rateErrorDerivative(
  definition: RateErrorDefinition,
  error: Quaternion,
  rateError: Vec3,
  acceleration: Vec3,
  reference: { readonly rate: Vec3; readonly acceleration: Vec3 },
): Vec3 {
  if (definition === 'difference') return vec3.sub(acceleration, reference.acceleration);
  const toBody = errorMatrix(error);
  const carried = vec3.cross(rateError, mat3.apply(toBody, reference.rate));
  return vec3.add(vec3.sub(acceleration, mat3.apply(toBody, reference.acceleration)), carried);
}
