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
  const edited = leastSquares(problem, { maxIterations: MAX_ITERATIONS, rejectSigmas: REJECT_SIGMAS });
  if (edited.iterations.length < MAX_ITERATIONS || !('failure' in edited.outcome)) return edited;

  // `leastSquares` settles the outliers within an iteration, but one at the very limit can still go in and out from one
  // iteration to the next. So the choice of samples is now held.
  const { used } = edited;
  const ofUsed = (parameters: Float64Array): Linearisation => {
    const { residuals, jacobian } = linearise(parameters);
    return {
      residuals: residuals.filter((_, i) => used[i]),
      jacobian: jacobian.filter((_, k) => used[Math.floor(k / names.length)]),
    };
  };
  const held = leastSquares(
    { ...problem, guess: edited.parameters, linearise: ofUsed },
    { maxIterations: MAX_ITERATIONS },
  );
  return { ...held, used, model: linearise(held.parameters) };
}
