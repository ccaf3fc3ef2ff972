import { leastSquares, matrix } from '@alidade/math';
import type { LeastSquaresFit, Linearisation } from '@alidade/math';

/** Good data loses one sample in 16,000 to this. */
const REJECT_SIGMAS = 4;
const MAX_ITERATIONS = 20;

/** A fit of like measurements with no a priori, which leaves outliers out. */
export function robustFit(
  names: readonly string[],
  guess: Float64Array,
  count: number,
  linearise: (parameters: Float64Array) => Linearisation,
): LeastSquaresFit<Linearisation> {
  const prior = { mean: guess, weights: matrix.create(0, names.length) };
  const problem = { names, guess, prior, groups: new Uint8Array(count), linearise };
  return leastSquares(problem, { maxIterations: MAX_ITERATIONS, rejectSigmas: REJECT_SIGMAS });
}
