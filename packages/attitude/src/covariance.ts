// Operations on the filter's symmetric n×n matrices, which are stored whole, by rows. They begin with the core states:
// the attitude error about the body axes, then the gyro's errors. A transition matrix is the identity but for the
// attitude's three rows, which are as long as the core, and only those are kept.

/** Where the gyro's errors begin. The first three are its bias in the body frame. */
export const BIAS = 3;

/** Replaces the first three elements of a row or column by the transition's rows times its core. */
export function mix(m: Float64Array, at: number, stride: number, f: Float64Array, core: number): void {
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

/** Φ ← step × Φ. */
export function chainTransition(transition: Float64Array, step: Float64Array): void {
  const core = (step.length / 3) | 0;
  for (let j = 0; j < core; j++) {
    const x = transition[j];
    const y = transition[core + j];
    const z = transition[2 * core + j];
    for (let at = 0; at < step.length; at += core)
      transition[at + j] = step[at] * x + step[at + 1] * y + step[at + 2] * z + (j < BIAS ? 0 : step[at + j]);
  }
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

/** A measurement's partials by the states, without the zeros. */
export class SparseRow {
  count = 0;
  readonly places: Int32Array;
  readonly values: Float64Array;

  constructor(size: number) {
    this.places = new Int32Array(size);
    this.values = new Float64Array(size);
  }

  /** From partials by the states in `columns`. */
  read(partials: ArrayLike<number>, at: number, columns: Int32Array): this {
    let count = 0;
    for (let a = 0; a < columns.length; a++) {
      const value = partials[at + a];
      if (value === 0) continue;
      this.places[count] = columns[a];
      this.values[count++] = value;
    }
    this.count = count;
    return this;
  }

  dot(vector: Float64Array, at: number): number {
    const { count, places, values } = this;
    let sum = 0;
    for (let a = 0; a < count; a++) sum += values[a] * vector[at + places[a]];
    return sum;
  }

  /** This row times a matrix. */
  times(m: Float64Array, n: number, out: Float64Array): void {
    const { count, places, values } = this;
    for (let i = 0; i < n; i++) out[i] = 0;
    // Three rows at once spare two of three passes over the result.
    for (let a = 0; a < count; a += 3) {
      const b = a + 1 < count ? a + 1 : a;
      const c = a + 2 < count ? a + 2 : a;
      const x = values[a];
      const y = b > a ? values[b] : 0;
      const z = c > a ? values[c] : 0;
      for (let i = 0, u = places[a] * n, v = places[b] * n, w = places[c] * n; i < n; i++)
        out[i] += x * m[u + i] + y * m[v + i] + z * m[w + i];
    }
  }
}

/** P ← P − Σ u uᵀ, over the first `count` of three vectors. */
export function subtractSquares(p: Float64Array, n: number, vectors: Float64Array, count: number): void {
  for (let i = count * n; i < 3 * n; i++) vectors[i] = 0;
  for (let i = 0; i < n; i++) {
    const x = vectors[i];
    const y = vectors[n + i];
    const z = vectors[2 * n + i];
    for (let j = 0, at = i * n, mirror = i; j <= i; j++, at++, mirror += n)
      p[mirror] = p[at] -= x * vectors[j] + y * vectors[n + j] + z * vectors[2 * n + j];
  }
}

/** out = M v, for the first `rows` rows of M. Three rows at once read each element of v once. */
export function applyRows(
  m: Float64Array,
  from: number,
  rows: number,
  n: number,
  v: Float64Array,
  at: number,
  out: Float64Array,
): void {
  let i = 0;
  for (; i + 3 <= rows; i += 3) {
    let x = 0;
    let y = 0;
    let z = 0;
    for (let j = 0, k = from + i * n; j < n; j++, k++) {
      const value = v[at + j];
      x += m[k] * value;
      y += m[k + n] * value;
      z += m[k + 2 * n] * value;
    }
    out[i] = x;
    out[i + 1] = y;
    out[i + 2] = z;
  }
  for (; i < rows; i++) {
    let x = 0;
    for (let j = 0, k = from + i * n; j < n; j++, k++) x += m[k] * v[at + j];
    out[i] = x;
  }
}

const ROWS = [0, 1, 2, 0, 0, 1];
const COLUMNS = [0, 1, 2, 1, 2, 2];

/** Writes the attitude's block as xx, yy, zz, xy, xz, yz. */
export function packAttitudeBlock(p: ArrayLike<number>, n: number, out: Float64Array, offset: number): void {
  for (let k = 0; k < 6; k++) out[offset + k] = p[ROWS[k] * n + COLUMNS[k]];
}
