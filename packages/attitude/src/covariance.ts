// Operations on the filter's symmetric n×n matrices, which are stored whole, by rows. The first three states are the
// attitude error about the body axes, and the next three the gyro's bias in the body frame.
import { quat } from '@alidade/math';
import type { Mat3, Quaternion } from '@alidade/math';
import type { Gyro } from './gyro.ts';

export const BIAS = 3;
export const CORE_STATES = 6;

/**
 * Writes the attitude's three rows of the transition matrix, for the six core states, over a step in which the body
 * turns by `rotation` (Smith, Bae and Schutz, eq. 39). The bias is subtracted from the gyro's rate here, so its
 * block has the opposite sign; it is integrated by the trapezium rule. `dt` is negative for a step back in time.
 */
export function attitudeTransition(rotation: Quaternion, dt: number, out: Float64Array): void {
  const turn = quat.toMatrix(rotation);
  for (let i = 0; i < 3; i++) {
    for (let j = 0; j < 3; j++) {
      out[CORE_STATES * i + j] = turn[3 * j + i];
      out[CORE_STATES * i + BIAS + j] = (-dt / 2) * (turn[3 * j + i] + (i === j ? 1 : 0));
    }
  }
}

/** Replaces the first three elements of a row or column by the transition's rows times its first six. */
function mix(m: Float64Array, at: number, stride: number, f: Float64Array): void {
  const a = m[at];
  const b = m[at + stride];
  const c = m[at + 2 * stride];
  const d = m[at + 3 * stride];
  const e = m[at + 4 * stride];
  const g = m[at + 5 * stride];
  for (let i = 0, k = 0; i < 3; i++, k += CORE_STATES) {
    m[at + i * stride] = f[k] * a + f[k + 1] * b + f[k + 2] * c + f[k + 3] * d + f[k + 4] * e + f[k + 5] * g;
  }
}

/** P ← Φ P Φᵀ, where Φ is the identity but for the given attitude rows. */
export function transformCovariance(p: Float64Array, n: number, transition: Float64Array): void {
  for (let column = 0; column < n; column++) mix(p, column, n, transition);
  for (let row = 0; row < n; row++) mix(p, row * n, 1, transition);
}

/** v ← Φᵀ v, for a vector that lies in `m` with the given stride. */
export function mixTransposed(m: Float64Array, at: number, stride: number, f: Float64Array): void {
  const a = m[at];
  const b = m[at + stride];
  const c = m[at + 2 * stride];
  for (let j = 0; j < CORE_STATES; j++) {
    m[at + j * stride] =
      (j < BIAS ? 0 : m[at + j * stride]) + f[j] * a + f[CORE_STATES + j] * b + f[2 * CORE_STATES + j] * c;
  }
}

/** The gyro's process noise (eq. 43, without the readout noise, which does not accumulate). */
export function addGyroNoise(
  p: Float64Array,
  n: number,
  { angleRandomWalk, rateRandomWalk }: Gyro,
  geometry: Mat3,
  dt: number,
): void {
  const rate = rateRandomWalk * rateRandomWalk * Math.abs(dt);
  const angle = angleRandomWalk * angleRandomWalk * Math.abs(dt) + (rate * dt * dt) / 3;
  for (let i = 0; i < 3; i++) {
    for (let j = 0; j < 3; j++) {
      const g = geometry[3 * i + j];
      p[i * n + j] += angle * g;
      p[i * n + BIAS + j] -= (rate * dt * g) / 2;
      p[(BIAS + i) * n + j] -= (rate * dt * g) / 2;
      p[(BIAS + i) * n + BIAS + j] += rate * g;
    }
  }
}

const ROWS = [0, 1, 2, 0, 0, 1];
const COLUMNS = [0, 1, 2, 1, 2, 2];

/** Writes the attitude's block as xx, yy, zz, xy, xz, yz. */
export function packAttitudeBlock(p: ArrayLike<number>, n: number, out: Float64Array, offset: number): void {
  for (let k = 0; k < 6; k++) out[offset + k] = p[ROWS[k] * n + COLUMNS[k]];
}
