import * as matrix from './matrix.ts';
import type { Matrix } from './matrix.ts';

/** Writes variables as `root` times independent ones of unit variance, which `inverse` gives back from them. */
export interface Whitening {
  readonly root: Matrix;
  readonly inverse: Matrix;
}

/** A variable that the others fix to within this share of its variance counts as fixed by them. */
const NEGLIGIBLE = 1e-11;

/** For a covariance of any rank and in any units, by Cholesky's method with pivots. The root has a column for each rank. */
export function whitening(covariance: Matrix): Whitening {
  const n = covariance.rows;
  const variances = Float64Array.from({ length: n }, (_, i) => matrix.get(covariance, i, i));
  const left = variances.slice();
  const [pivots, columns]: [number[], Float64Array[]] = [[], []];
  for (;;) {
    let [pivot, largest] = [-1, NEGLIGIBLE];
    for (let i = 0; i < n; i++)
      if (variances[i] > 0 && left[i] > largest * variances[i]) [pivot, largest] = [i, left[i] / variances[i]];
    if (pivot < 0) break;
    const sigma = Math.sqrt(left[pivot]);
    const column = new Float64Array(n);
    for (let i = 0; i < n; i++) {
      if (pivots.includes(i)) continue;
      let sum = matrix.get(covariance, i, pivot);
      for (const earlier of columns) sum -= earlier[i] * earlier[pivot];
      column[i] = sum / sigma;
      left[i] -= column[i] * column[i];
    }
    left[pivot] = 0;
    pivots.push(pivot);
    columns.push(column);
  }
  const rank = pivots.length;
  const upper = matrix.invertUpper(matrix.create(rank, rank, (i, j) => columns[i][pivots[j]]));
  const inverse = matrix.create(rank, n);
  pivots.forEach((pivot, j) => {
    for (let i = j; i < rank; i++) inverse.values[i * n + pivot] = matrix.get(upper, j, i);
  });
  return { root: matrix.create(n, rank, (i, j) => columns[j][i]), inverse };
}
