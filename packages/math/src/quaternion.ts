import type { Mat3 } from './mat3.ts';
import { checkUnitLength } from './unit-length.ts';
import type { Vec3 } from './vec3.ts';

/** Hamilton, scalar last. A quaternion named `aToB` takes a vector's components in frame a to those in frame b. */
export type Quaternion = readonly [number, number, number, number];

export const IDENTITY: Quaternion = [0, 0, 0, 1];

export function at(values: ArrayLike<number>, offset = 0): Quaternion {
  return [values[offset], values[offset + 1], values[offset + 2], values[offset + 3]];
}

export const conjugate = (q: Quaternion): Quaternion => [-q[0], -q[1], -q[2], q[3]];
export const dot = (p: Quaternion, q: Quaternion): number => p[0] * q[0] + p[1] * q[1] + p[2] * q[2] + p[3] * q[3];
export const norm = (q: Quaternion): number => Math.sqrt(dot(q, q));
const scale = (q: Quaternion, k: number): Quaternion => [q[0] * k, q[1] * k, q[2] * k, q[3] * k];
export const normalise = (q: Quaternion): Quaternion => scale(q, 1 / norm(q));

/** Normalises a quaternion from a request, and refuses one that is more than rounded. */
export function given(q: Quaternion, field: string): Quaternion {
  checkUnitLength(q, field);
  return normalise(q);
}

/** Whichever of q and −q is nearer to `neighbour`. */
export const withSignOf = (q: Quaternion, neighbour: Quaternion): Quaternion =>
  dot(q, neighbour) < 0 ? scale(q, -1) : q;

/** The rotation q followed by p. */
export function multiply(p: Quaternion, q: Quaternion): Quaternion {
  return [
    p[3] * q[0] + p[0] * q[3] + p[1] * q[2] - p[2] * q[1],
    p[3] * q[1] - p[0] * q[2] + p[1] * q[3] + p[2] * q[0],
    p[3] * q[2] + p[0] * q[1] - p[1] * q[0] + p[2] * q[3],
    p[3] * q[3] - p[0] * q[0] - p[1] * q[1] - p[2] * q[2],
  ];
}

export function fromRotationVector(v: Vec3): Quaternion {
  const squared = v[0] * v[0] + v[1] * v[1] + v[2] * v[2];
  if (squared < 1e-6) {
    // The series is exact to rounding here, and spares the gyro loop two calls of trigonometry.
    const k = 0.5 - squared / 48 + (squared * squared) / 3840;
    return [k * v[0], k * v[1], k * v[2], 1 - squared / 8 + (squared * squared) / 384];
  }
  const angle = Math.sqrt(squared);
  const k = Math.sin(angle / 2) / angle;
  return [k * v[0], k * v[1], k * v[2], Math.cos(angle / 2)];
}

/** The shorter of the two rotation vectors: q and −q give the same. */
export function toRotationVector(q: Quaternion): Vec3 {
  const sine = Math.sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2]);
  if (sine === 0) return [0, 0, 0];
  const tangent = sine / Math.abs(q[3]);
  // For an angle as small as a residual, the series is exact to rounding.
  const half =
    tangent < 1e-3 ? tangent * (1 - tangent * tangent * (1 / 3 - (tangent * tangent) / 5)) : Math.atan(tangent);
  const k = ((q[3] < 0 ? -2 : 2) * half) / sine;
  return [k * q[0], k * q[1], k * q[2]];
}

/** Turns q by a rotation vector that is given in the frame that q starts from (the body, for an attitude). */
export const turn = (q: Quaternion, rotationVector: Vec3): Quaternion =>
  multiply(q, fromRotationVector(rotationVector));

/** Like `turn`, for inner loops: it changes the quaternion at `q[at]`, and allocates nothing. */
export function turnInPlace(q: Float64Array, at: number, x: number, y: number, z: number): void {
  const squared = x * x + y * y + z * z;
  const angle = squared < 1e-6 ? 0 : Math.sqrt(squared);
  const k = angle === 0 ? 0.5 - squared / 48 + (squared * squared) / 3840 : Math.sin(angle / 2) / angle;
  const w = angle === 0 ? 1 - squared / 8 + (squared * squared) / 384 : Math.cos(angle / 2);
  const a = q[at];
  const b = q[at + 1];
  const c = q[at + 2];
  const d = q[at + 3];
  q[at] = a * w + k * (d * x + b * z - c * y);
  q[at + 1] = b * w + k * (d * y - a * z + c * x);
  q[at + 2] = c * w + k * (d * z + a * y - b * x);
  q[at + 3] = d * w - k * (a * x + b * y + c * z);
}

/** The rotation vector for which `turn(from, vector)` is the rotation `to`. */
export const difference = (from: Quaternion, to: Quaternion): Vec3 => toRotationVector(multiply(conjugate(from), to));

/** Turns at a constant rate along the shorter arc. The result keeps the sign of `from`. */
export function slerp(from: Quaternion, to: Quaternion, fraction: number): Quaternion {
  const v = difference(from, to);
  return turn(from, [v[0] * fraction, v[1] * fraction, v[2] * fraction]);
}

export function toMatrix(q: Quaternion): Mat3 {
  const x = q[0];
  const y = q[1];
  const z = q[2];
  const w = q[3];
  // prettier-ignore
  return [
    1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w),
    2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w),
    2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y),
  ];
}

/** Starts from the largest component (Shepperd 1978), so that half turns come out right. */
export function fromMatrix(m: Mat3): Quaternion {
  const candidates: Quaternion[] = [
    [1 + m[0] - m[4] - m[8], m[1] + m[3], m[2] + m[6], m[7] - m[5]],
    [m[1] + m[3], 1 - m[0] + m[4] - m[8], m[5] + m[7], m[2] - m[6]],
    [m[2] + m[6], m[5] + m[7], 1 - m[0] - m[4] + m[8], m[3] - m[1]],
    [m[7] - m[5], m[2] - m[6], m[3] - m[1], 1 + m[0] + m[4] + m[8]],
  ];
  let best = 3;
  for (let i = 0; i < 3; i++) if (candidates[i][i] > candidates[best][best]) best = i;
  return withSignOf(normalise(candidates[best]), IDENTITY);
}
