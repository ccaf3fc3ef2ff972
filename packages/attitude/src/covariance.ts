// Operations on the filter's symmetric n×n matrices, which are stored whole, by rows. They begin with the core states:
// the attitude error about the body axes, then the gyro's errors. A transition matrix is the identity but for the
// attitude's three rows, which are as long as the core, and only those are kept.

/** Where the gyro's errors begin. The first three are its bias in the body frame. */
export const BIAS = 3;

/** Replaces the first three elements of a row or column by the transition's rows times its core. */
function mix(m: Float64Array, at: number, stride: number, f: Float64Array, core: number): void {
  let x = 0;
  let y = 0;
  let z = 0;
  for (let j = 0; j < core; j++) {
    const value = m[at + j * stride];
    x += f[j] * value;
    y += f[core + j] * value;
    z += f[2 * core + j] * value;
  }
  m[at] = x;
  m[at + stride] = y;
  m[at + 2 * stride] = z;
}

/** P ← Φ P Φᵀ. */
export function transformCovariance(p: Float64Array, n: number, transition: Float64Array): void {
  const core = (transition.length / 3) | 0;
  for (let column = 0; column < n; column++) mix(p, column, n, transition, core);
  for (let row = 0; row < n; row++) mix(p, row * n, 1, transition, core);
}

/** v ← Φᵀ v, for a vector that lies in `m` with the given stride. */
export function mixTransposed(m: Float64Array, at: number, stride: number, f: Float64Array): void {
  const core = (f.length / 3) | 0;
  const a = m[at];
  const b = m[at + stride];
  const c = m[at + 2 * stride];
  for (let j = 0; j < core; j++) {
    m[at + j * stride] = (j < BIAS ? 0 : m[at + j * stride]) + f[j] * a + f[core + j] * b + f[2 * core + j] * c;
  }
}

const ROWS = [0, 1, 2, 0, 0, 1];
const COLUMNS = [0, 1, 2, 1, 2, 2];

/** Writes the attitude's block as xx, yy, zz, xy, xz, yz. */
export function packAttitudeBlock(p: ArrayLike<number>, n: number, out: Float64Array, offset: number): void {
  for (let k = 0; k < 6; k++) out[offset + k] = p[ROWS[k] * n + COLUMNS[k]];
}
