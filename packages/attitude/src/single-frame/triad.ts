import { vec3 } from '@alidade/math';
import type { Mat3, Vec3 } from '@alidade/math';
import { HALF_TURNS, TURN_SIGNS, turnBack } from './half-turns.ts';
import { isParallelPair } from './vectors.ts';
import type { FlatSolver } from './vectors.ts';

const bodyAxes = new Float64Array(9);
const referenceAxes = new Float64Array(9);
const a = new Float64Array(9);

/** Writes three orthonormal axes: the vector at `at`, the normal to it and the next vector, and their cross product. */
function buildAxes(v: Float64Array, at: number, axes: Float64Array): void {
  const x = (axes[0] = v[at]);
  const y = (axes[1] = v[at + 1]);
  const z = (axes[2] = v[at + 2]);
  const nx = y * v[at + 5] - z * v[at + 4];
  const ny = z * v[at + 3] - x * v[at + 5];
  const nz = x * v[at + 4] - y * v[at + 3];
  const k = 1 / Math.sqrt(nx * nx + ny * ny + nz * nz);
  axes[3] = k * nx;
  axes[4] = k * ny;
  axes[5] = k * nz;
  axes[6] = k * (y * nz - z * ny);
  axes[7] = k * (z * nx - x * nz);
  axes[8] = k * (x * ny - y * nx);
}

/** The orthonormal TRIAD, from exactly two directions. The first is matched exactly; the second gives the turn about it. */
export const solveTriad: FlatSolver = (set, start, end, out, offset) => {
  if (end - start !== 2 || isParallelPair(set.body, 3 * start) || isParallelPair(set.reference, 3 * start))
    return false;
  buildAxes(set.body, 3 * start, bodyAxes);
  buildAxes(set.reference, 3 * start, referenceAxes);
  for (let i = 0; i < 3; i++) {
    for (let j = 0; j < 3; j++) {
      a[3 * i + j] =
        bodyAxes[i] * referenceAxes[j] +
        bodyAxes[3 + i] * referenceAxes[3 + j] +
        bodyAxes[6 + i] * referenceAxes[6 + j];
    }
  }
  // The four frames' traces sum to zero, so in one of them the quaternion's scalar part is at least a half.
  let turn = 0;
  let largest = -Infinity;
  for (let k = 0; k < HALF_TURNS.length; k++) {
    const trace = TURN_SIGNS[3 * k] * a[0] + TURN_SIGNS[3 * k + 1] * a[4] + TURN_SIGNS[3 * k + 2] * a[8];
    if (trace > largest) {
      largest = trace;
      turn = k;
    }
  }
  out[offset] = TURN_SIGNS[3 * turn + 2] * a[5] - TURN_SIGNS[3 * turn + 1] * a[7];
  out[offset + 1] = TURN_SIGNS[3 * turn] * a[6] - TURN_SIGNS[3 * turn + 2] * a[2];
  out[offset + 2] = TURN_SIGNS[3 * turn + 1] * a[1] - TURN_SIGNS[3 * turn] * a[3];
  out[offset + 3] = 1 + largest;
  turnBack(out, offset, turn);
  return true;
};

/**
 * TRIAD's covariance about the body axes, from the two unit body vectors. The first one's error alone turns it about their plane's
 * normal. Each one's error out of the plane turns the attitude about the other vector.
 */
export function triadCovariance(first: Vec3, second: Vec3, firstVariance: number, secondVariance: number): Mat3 {
  const normal = vec3.cross(first, second);
  const sineSquared = vec3.dot(normal, normal);
  return Array.from({ length: 9 }, (_, k) => {
    const [i, j] = [Math.floor(k / 3), k % 3];
    return (
      (firstVariance * (normal[i] * normal[j] + second[i] * second[j]) + secondVariance * first[i] * first[j]) /
      sineSquared
    );
  });
}
