// Small dense matrices, for set-up and reports. Inner loops work on flat arrays of their own.

export interface Matrix {
  readonly rows: number;
  readonly columns: number;
  /** By rows. */
  readonly values: Float64Array;
}

export function create(rows: number, columns: number, entry?: (row: number, column: number) => number): Matrix {
  const values = new Float64Array(rows * columns);
  if (entry) for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) values[i * columns + j] = entry(i, j);
  return { rows, columns, values };
}

export const get = (m: Matrix, row: number, column: number): number => m.values[row * m.columns + column];
export const transpose = (m: Matrix): Matrix => create(m.columns, m.rows, (i, j) => get(m, j, i));
export const scale = (m: Matrix, factor: number): Matrix => ({ ...m, values: m.values.map((value) => value * factor) });

export const identity = (size: number): Matrix => create(size, size, (i, j) => (i === j ? 1 : 0));
export const add = (a: Matrix, b: Matrix): Matrix => ({
  ...a,
  values: a.values.map((value, k) => value + b.values[k]),
});
export const subtract = (a: Matrix, b: Matrix): Matrix => add(a, scale(b, -1));

export function selectRows(m: Matrix, rows: readonly number[]): Matrix {
  return create(rows.length, m.columns, (i, j) => get(m, rows[i], j));
}

/** These rows and the same columns. */
export const block = (m: Matrix, places: readonly number[]): Matrix =>
  create(places.length, places.length, (i, j) => get(m, places[i], places[j]));

export function toRows(m: Matrix): number[][] {
  return Array.from({ length: m.rows }, (_, i) => [...m.values.subarray(i * m.columns, (i + 1) * m.columns)]);
}

export function multiply(a: Matrix, b: Matrix): Matrix {
  const product = create(a.rows, b.columns);
  const [out, right, width] = [product.values, b.values, b.columns];
  for (let i = 0; i < a.rows; i++) {
    for (let k = 0; k < a.columns; k++) {
      const factor = a.values[i * a.columns + k];
      if (factor !== 0) for (let j = 0; j < width; j++) out[i * width + j] += factor * right[k * width + j];
    }
  }
  return product;
}

/** A matrix times a vector. */
export const apply = (m: Matrix, values: Float64Array): Float64Array =>
  multiply(m, { rows: values.length, columns: 1, values }).values;

/** The standard deviation of a linear function of the leading variables, from a square root of the covariance. */
export const sigmaAlong = (root: Matrix, gradient: ArrayLike<number>): number =>
  rowNorm(
    multiply(
      create(1, gradient.length, (_, j) => gradient[j]),
      root,
    ),
    0,
  );

/** L Lᵀ: the covariance of which `root` is a square root. */
export const square = (root: Matrix): Matrix => multiply(root, transpose(root));

/** The standard deviation of one variable, from a square root of the covariance. */
export function rowNorm(root: Matrix, row: number): number {
  let sum = 0;
  for (let j = 0; j < root.columns; j++) sum += get(root, row, j) * get(root, row, j);
  return Math.sqrt(sum);
}

/**
 * The lower-triangular L with L Lᵀ = m, or undefined if m is not positive semidefinite. A pivot that is negative by less
 * than `slack` times its diagonal entry counts as zero, which forgives the rounding of a printed matrix.
 */
export function cholesky(m: Matrix, slack = 0): Matrix | undefined {
  const n = m.rows;
  const lower = create(n, n);
  const l = lower.values;
  for (let j = 0; j < n; j++) {
    for (let i = j; i < n; i++) {
      let sum = get(m, i, j);
      for (let k = 0; k < j; k++) sum -= l[i * n + k] * l[j * n + k];
      if (i === j) {
        if (!(sum >= -slack * Math.abs(get(m, j, j)))) return undefined;
        l[j * n + j] = Math.sqrt(Math.max(sum, 0));
      } else if (l[j * n + j] > 0) l[i * n + j] = sum / l[j * n + j];
      else if (sum * sum > slack * get(m, i, i) * get(m, j, j)) return undefined;
    }
  }
  return lower;
}

/** The inverse of an upper-triangular matrix. */
export function invertUpper(upper: Matrix): Matrix {
  const n = upper.rows;
  const inverse = create(n, n);
  for (let j = 0; j < n; j++) {
    for (let i = j; i >= 0; i--) {
      let sum = i === j ? 1 : 0;
      for (let k = i + 1; k <= j; k++) sum -= get(upper, i, k) * get(inverse, k, j);
      inverse.values[i * n + j] = sum / get(upper, i, i);
    }
  }
  return inverse;
}

/** By elimination with partial pivoting. */
export function invert(m: Matrix): Matrix {
  const n = m.rows;
  const rows = toRows(m).map((row, i) => [...row, ...row.map((_, j) => (i === j ? 1 : 0))]);
  for (let j = 0; j < n; j++) {
    for (let i = j + 1; i < n; i++)
      if (Math.abs(rows[i][j]) > Math.abs(rows[j][j])) [rows[i], rows[j]] = [rows[j], rows[i]];
    const pivot = rows[j].map((value) => value / rows[j][j]);
    rows.forEach((row, i) => (rows[i] = i === j ? pivot : row.map((value, k) => value - row[j] * pivot[k])));
  }
  return create(n, n, (i, j) => rows[i][n + j]);
}
