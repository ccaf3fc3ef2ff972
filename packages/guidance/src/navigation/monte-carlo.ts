// The one Monte Carlo driver. A run depends on the seed and its own index alone, so batches can be of any size and on any worker.
import { AlidadeError } from '@alidade/errors';
import { seededRandom, sumOfSquares } from '@alidade/math';
import type { Random } from '@alidade/math';

export interface Study<Facts> {
  /** The names of a run's figures, each with its unit. */
  readonly columns: readonly string[];
  /** What holds for all runs. */
  readonly facts: Facts;
  readonly warnings?: readonly string[];
  /** Throws `no-solution` or `propagation-failed` if the spacecraft is lost. */
  run(random: Random): readonly number[];
}

/** Runs that follow each other. */
export interface Runs {
  /** Run by run. A lost run's are not numbers. */
  readonly values: Float64Array;
  /** Why each run was lost, or nothing. */
  readonly losses: readonly string[];
}

export function runBatch(
  study: Study<unknown>,
  { seed, first, count }: { readonly seed: number; readonly first: number; readonly count: number },
  onProgress?: (fraction: number) => void,
): Runs {
  const width = study.columns.length;
  const values = new Float64Array(count * width).fill(NaN);
  const losses = Array.from({ length: count }, (_, k) => {
    onProgress?.(k / count);
    try {
      values.set(study.run(seededRandom(seed, first + k)), k * width);
      return '';
    } catch (error) {
      if (error instanceof AlidadeError && ['no-solution', 'propagation-failed'].includes(error.code))
        return error.message;
      throw error;
    }
  });
  return { values, losses };
}

export interface Statistics {
  readonly mean: number;
  readonly sigma: number;
  readonly min: number;
  readonly max: number;
  readonly percentiles: { readonly percent: number; readonly value: number }[];
}

/** Percentiles are interpolated between the sorted values, the least being 0 and the greatest 100. */
export function statisticsOf(values: Float64Array, percents: readonly number[]): Statistics {
  const [sorted, last] = [values.toSorted(), values.length - 1];
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return {
    mean,
    sigma: Math.sqrt(sumOfSquares(values.map((value) => value - mean)) / Math.max(1, last)),
    min: sorted[0],
    max: sorted[last],
    percentiles: percents.map((percent) => {
      const at = (last * percent) / 100;
      const [below, above] = [sorted[Math.floor(at)], sorted[Math.ceil(at)]];
      return { percent, value: below + (at - Math.floor(at)) * (above - below) };
    }),
  };
}
