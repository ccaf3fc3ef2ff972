import { TURN, mat3, quat, vec3, wrapSigned } from '@alidade/math';
import type { Quaternion, Vec3 } from '@alidade/math';

/** The axes of three turns in order, each about the axes that the one before left. 1, 2 and 3 are x, y and z. */
// prettier-ignore
export const EULER_SEQUENCES = ['121', '123', '131', '132', '212', '213', '231', '232', '312', '313', '321', '323'] as const;
export type EulerSequence = (typeof EULER_SEQUENCES)[number];

/** Nearer than this to gimbal lock, in radians, rounding alone would split the first angle from the third. */
const LOCKED = 1e-12;

const axesOf = (sequence: EulerSequence): Vec3 => [+sequence[0] - 1, +sequence[1] - 1, +sequence[2] - 1];

const about = (axis: number, angle: number): Quaternion => quat.fromRotationVector(vec3.scale(vec3.AXES[axis], angle));

/** Eq. 21, for any sequence. */
export function fromEuler(sequence: EulerSequence, angles: Vec3): Quaternion {
  return axesOf(sequence)
    .map((axis, k) => about(axis, angles[k]))
    .reduce((p, q) => quat.multiply(p, q));
}

/**
 * The first and third angles are within ±π. The second is within ±π/2, or from 0 to π if the first axis comes again. At
 * gimbal lock the third is zero.
 */
export function toEuler(sequence: EulerSequence, q: Quaternion): Vec3 {
  const [i, j, k] = axesOf(sequence);
  const other = 3 - i - j;
  const parity = (j - i + 3) % 3 === 1 ? 1 : -1;
  // A further quarter turn about the second axis makes i-j-k into i-j-i, which eq. 21 gives in half sums and differences.
  const [a, b, c, d] = [q[3], q[i], q[j], parity * q[other]];
  const [cosSum, sinSum, cosDifference, sinDifference] = i === k ? [a, b, c, d] : [a - c, b - d, c + a, d + b];
  const middle = 2 * Math.atan2(Math.hypot(cosDifference, sinDifference), Math.hypot(cosSum, sinSum));
  let [halfSum, halfDifference] = [Math.atan2(sinSum, cosSum), Math.atan2(sinDifference, cosDifference)];
  if (middle < LOCKED) halfDifference = halfSum;
  else if (middle > Math.PI - LOCKED) halfSum = halfDifference;
  const [first, third] = [wrapSigned(halfSum + halfDifference, TURN), wrapSigned(halfSum - halfDifference, TURN)];
  return i === k ? [first, middle, third] : [first, middle - Math.PI / 2, -parity * third];
}

/** The angles' rates from the relative rate about the body axes (eq. 55 and table A1). NaN at gimbal lock. */
export function eulerRates(sequence: EulerSequence, angles: Vec3, rate: Vec3): Vec3 {
  const [i, j, k] = axesOf(sequence);
  const turns = [mat3.turnX, mat3.turnY, mat3.turnZ];
  const last = turns[k](angles[2]);
  // The columns of M in eq. 54: each turn's axis in the body frame.
  const [a, b, c] = [
    mat3.apply(last, mat3.apply(turns[j](angles[1]), vec3.AXES[i])),
    mat3.apply(last, vec3.AXES[j]),
    vec3.AXES[k],
  ];
  const m = mat3.transpose(mat3.fromRows(a, b, c));
  const determinant = mat3.determinant(m);
  return vec3.scale(mat3.apply(mat3.adjugate(m), rate), Math.abs(determinant) < LOCKED ? NaN : 1 / determinant);
}
