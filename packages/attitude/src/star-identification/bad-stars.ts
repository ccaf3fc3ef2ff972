// Stars whose passes keep missing their catalogue place (Smith, Bae and Schutz, section 4.1.7).
import type { Star } from '@alidade/astro';
import { chiSquareQuantile, median, MEDIAN_TO_SIGMA, vec3 } from '@alidade/math';
import { eastAndNorth } from './pass-statistics.ts';
import { MEDIAN_SPREAD, NORMAL_IQR } from './quartiles.ts';

/** Angles are in radians, and pairs are east and north. */
export interface ArchivedPass {
  readonly id: number;
  readonly sightings: number;
  readonly medians: readonly number[];
  readonly iqrs: readonly number[];
  /** The size of the median residual of all stars at the time. */
  readonly sharedMedian: number;
}

export interface BadStar {
  readonly id: number;
  readonly passes: number;
  /** Where it is seen, from where it was expected, and the sigma of that. */
  readonly offset: readonly number[];
  readonly sigma: number;
  /** Of eqs. 121 and 122, over both axes and all passes. */
  readonly significance: number;
  /** Whether the passes agree on the offset. If they do not, no correction will serve. */
  readonly isSteady: boolean;
}

const SIGMAS = 5;

export function findBadStars(
  passes: readonly ArchivedPass[],
  leastPasses: number,
  leastSignificance: number,
): BadStar[] {
  // Most stars are good, so the scatter of all medians shows what the attitude and the optics add to each.
  const floor = MEDIAN_TO_SIGMA * median(Float64Array.from(passes.flatMap(({ medians }) => medians.map(Math.abs))));
  const byStar = new Map<number, ArchivedPass[]>();
  for (const pass of passes) byStar.set(pass.id, [...(byStar.get(pass.id) ?? []), pass]);

  return [...byStar].flatMap(([id, own]): BadStar[] => {
    if (own.length < leastPasses) return [];
    const iqrOf = ({ iqrs }: ArchivedPass): number => (iqrs[0] + iqrs[1]) / 2;
    const weights = own.map(
      (pass) =>
        1 /
        (((MEDIAN_SPREAD * iqrOf(pass)) / NORMAL_IQR) ** 2 / pass.sightings + floor * floor + pass.sharedMedian ** 2),
    );
    const total = weights.reduce((sum, weight) => sum + weight);
    const mean = (valueOf: (pass: ArchivedPass) => number): number =>
      own.reduce((sum, pass, k) => sum + weights[k] * valueOf(pass), 0) / total;
    const misfit = ([east, north]: readonly number[]): number =>
      total * mean(({ medians }) => (medians[0] - east) ** 2 + (medians[1] - north) ** 2);

    const offset = [0, 1].map((axis) => mean(({ medians }) => medians[axis]));
    const significance = mean((pass) => Math.hypot(...pass.medians) / (pass.sharedMedian + iqrOf(pass)));
    if (!(significance >= leastSignificance && misfit([0, 0]) > chiSquareQuantile(2 * own.length, SIGMAS))) return [];
    const isSteady = own.length === 1 || misfit(offset) <= chiSquareQuantile(2 * own.length - 2, SIGMAS);
    return [{ id, passes: own.length, offset, sigma: 1 / Math.sqrt(total), significance, isSteady }];
  });
}

/** Moves a star by small angles. */
export function shiftedStar(star: Star, east: number, north: number): Star {
  const axes = eastAndNorth(star.direction);
  const shift = vec3.add(vec3.scale(axes[0], east), vec3.scale(axes[1], north));
  return { ...star, direction: vec3.unit(vec3.add(star.direction, shift)) };
}
