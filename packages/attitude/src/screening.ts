import { AlidadeError } from '@alidade/errors';
import { chiSquareTail, mat3, quat, vec3 } from '@alidade/math';
import { qMethod } from './single-frame/index.ts';
import type { OptimalFix, VectorObservation } from './single-frame/index.ts';

export interface TasteTest {
  /** A fit fails if so large a TASTE is less likely than this. */
  readonly threshold: number;
  /** A majority of the directions is kept in any case. */
  readonly mostDropped: number;
}

/** The threshold is that of Stephenson 2014, Table 2. */
const TASTE_TEST: TasteTest = { threshold: 1e-4, mostDropped: Infinity };

export interface ScreenedFix extends OptimalFix {
  /** Of a TASTE this large (Stephenson 2014, eq. 24). */
  readonly probability: number;
  readonly passes: boolean;
  /** Indices of the observations. */
  readonly kept: readonly number[];
  readonly dropped: readonly number[];
}

/** Of the largest residuals, this many are each left out on trial. An outlier can pull the fit so that its own is not the largest. */
const SUSPECTS = 5;

/** Undefined where a solver finds that the directions do not determine an attitude. */
export function ifDetermined<T>(solve: () => T): T | undefined {
  try {
    return solve();
  } catch (error) {
    if (error instanceof AlidadeError && error.code === 'unobservable') return undefined;
    throw error;
  }
}

/** The q-method, dropping one direction after another until the rest pass the TASTE test or no more may go. */
export function screenDirections(
  observations: readonly VectorObservation[],
  { threshold, mostDropped }: TasteTest = TASTE_TEST,
): ScreenedFix | undefined {
  const solve = (kept: readonly number[], dropped: readonly number[]): ScreenedFix | undefined => {
    const fix = kept.length < 2 ? undefined : ifDetermined(() => qMethod(kept.map((i) => observations[i])));
    if (!fix) return undefined;
    const probability = chiSquareTail(fix.taste, 2 * kept.length - 3);
    return { ...fix, probability, passes: probability > threshold, kept, dropped };
  };

  let best = solve([...observations.keys()], []);
  while (best && !best.passes && best.dropped.length < mostDropped && best.kept.length > best.dropped.length + 2) {
    const { kept, dropped, attitude } = best;
    const rotation = quat.toMatrix(attitude);
    const misses = observations.map(
      ({ body, reference, sigma }) => vec3.angle(mat3.apply(rotation, body), reference) / sigma,
    );
    const trials = kept
      .toSorted((a, b) => misses[b] - misses[a])
      .slice(0, SUSPECTS)
      .flatMap(
        (suspect) =>
          solve(
            kept.filter((i) => i !== suspect),
            [...dropped, suspect],
          ) ?? [],
      );
    if (trials.length === 0) break;
    best = trials.reduce((a, b) => (b.taste < a.taste ? b : a));
  }
  return best;
}
