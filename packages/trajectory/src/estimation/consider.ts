// Consider parameters: a fit leaves them at their nominal values, and its covariance allows for their being wrong.
import { matrix, SquareRootInformation } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import type { Unknowns } from './unknowns.ts';

/** Moves their columns out of the Jacobian. Each is then held by its a priori alone, and never corrected. */
export function takeColumns(jacobian: Float64Array, { considered, guess }: Unknowns): Float64Array[] {
  return considered.map((column) =>
    new Float64Array(jacobian.length / guess.length).map((_, row) => {
      const value = jacobian[row * guess.length + column];
      jacobian[row * guess.length + column] = 0;
      return value;
    }),
  );
}

/** Widens a square root of the fit's covariance by the error that one sigma of each causes. */
export function withConsidered(
  root: Matrix,
  { considered, prior }: Unknowns,
  { jacobian, taken }: { jacobian: Float64Array; taken: readonly Float64Array[] },
  used: Uint8Array,
): Matrix {
  const size = root.rows;
  const values = root.values.slice();
  considered.forEach((column, k) => {
    const information = new SquareRootInformation(size);
    for (let i = 0; i < prior.weights.rows; i++) information.add(prior.weights.values, i * size, 0);
    for (let i = 0; i < used.length; i++) if (used[i]) information.add(jacobian, i * size, taken[k][i]);
    const sigma = 1 / matrix.rowNorm(matrix.transpose(prior.weights), column);
    information
      .solve()
      .solution.forEach((shift, i) => (values[i * size + column] = sigma * (i === column ? 1 : -shift)));
  });
  return { ...root, values };
}
