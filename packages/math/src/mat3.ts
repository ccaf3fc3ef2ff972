import { at, cross, dot, norm, unit } from './vec3.ts';
import type { Vec3 } from './vec3.ts';

/** A 3×3 matrix, by rows. */
export type Mat3 = ArrayLike<number>;

export const IDENTITY: Mat3 = [1, 0, 0, 0, 1, 0, 0, 0, 1];

export const fromRows = (a: Vec3, b: Vec3, c: Vec3): Mat3 => [...a, ...b, ...c];
export const transpose = (m: Mat3): Mat3 => [m[0], m[3], m[6], m[1], m[4], m[7], m[2], m[5], m[8]];

export const trace = (m: Mat3): number => m[0] + m[4] + m[8];
/** Of a covariance: the roots of its diagonal. */
export const sigmas = (m: Mat3): Vec3 => [Math.sqrt(m[0]), Math.sqrt(m[4]), Math.sqrt(m[8])];
/** [v×], which takes any w to v × w. */
export const crossing = ([x, y, z]: Vec3): Mat3 => [0, -z, y, z, 0, -x, -y, x, 0];

/** The inverse times the determinant. */
export function adjugate(m: Mat3): Mat3 {
  const [a, b, c] = [at(m), at(m, 3), at(m, 6)];
  return transpose(fromRows(cross(b, c), cross(c, a), cross(a, b)));
}

export const determinant = (m: Mat3): number => dot(at(m), cross(at(m, 3), at(m, 6)));

export function apply(m: Mat3, v: Vec3): Vec3 {
  return [
    m[0] * v[0] + m[1] * v[1] + m[2] * v[2],
    m[3] * v[0] + m[4] * v[1] + m[5] * v[2],
    m[6] * v[0] + m[7] * v[1] + m[8] * v[2],
  ];
}

/** The product of the factors, as written: the last acts on a vector first. */
export function product(...factors: Mat3[]): Mat3 {
  return factors.reduce((a, b) => {
    const result: number[] = [];
    for (let i = 0; i < 9; i += 3) {
      for (let j = 0; j < 3; j++) result.push(a[i] * b[j] + a[i + 1] * b[3 + j] + a[i + 2] * b[6 + j]);
    }
    return result;
  });
}

/** The covariance of `m` times a vector. */
export const transformCovariance = (m: Mat3, covariance: Mat3): Mat3 => product(m, covariance, transpose(m));

/** Gives a fixed vector's components in axes turned by `angle` about x (the astronomers' R1). */
export function turnX(angle: number): Mat3 {
  const [c, s] = [Math.cos(angle), Math.sin(angle)];
  return [1, 0, 0, 0, c, s, 0, -s, c];
}

/** R2: see `turnX`. */
export function turnY(angle: number): Mat3 {
  const [c, s] = [Math.cos(angle), Math.sin(angle)];
  return [c, 0, -s, 0, 1, 0, s, 0, c];
}

/** R3: see `turnX`. */
export function turnZ(angle: number): Mat3 {
  const [c, s] = [Math.cos(angle), Math.sin(angle)];
  return [c, s, 0, -s, c, 0, 0, 0, 1];
}

/** Its rows are the first vector's direction, the one across it towards the second, and their normal. Any normal will do for parallel ones. */
export function axesAlong(first: Vec3, second: Vec3): Mat3 {
  const along = unit(first);
  const normals = [unit(second), [0, 0, 1] as const, [0, 1, 0] as const].map((other) => cross(along, other));
  const normal = unit(normals.find((each) => norm(each) > 1e-9) ?? normals[0]);
  return fromRows(along, cross(normal, along), normal);
}
