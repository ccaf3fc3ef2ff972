// The noise of each spot that a camera tracks, from how the angles between them vary (Smith, Bae and Schutz, section 4.2.6).
import { median, MEDIAN_TO_SIGMA, sumOfSquares, vec3 } from '@alidade/math';
import { framesOf } from '../star-frames.ts';

/** In order of time. Those of one frame share theirs. */
export interface LabelledSpots {
  readonly times: BigInt64Array;
  /** The same for each sighting of one spot. */
  readonly ids: ArrayLike<number>;
  /** Unit vectors in the camera's frame. */
  readonly measured: Float64Array;
}

export interface SpotNoise {
  readonly id: number;
  /** Along each axis, in radians. */
  readonly noise: number;
  /** Of that noise. It is that of one triangle, so with more spots it errs on the safe side. */
  readonly sigma: number;
  readonly frames: number;
}

interface Pair {
  squares: number;
  freedom: number;
}

/** An angle varies about its mean over this many frames, so that a distortion which a star drifts through counts little. */
const [BLOCK_FRAMES, FEWEST_FRAMES] = [100, 20];
const OUTLIER_SIGMAS = 6;
const [MOST_SWEEPS, SETTLED] = [1000, 1e-9];

function addScatter(pair: Pair, angles: readonly number[]): void {
  const middle = median(Float64Array.from(angles));
  const limit =
    OUTLIER_SIGMAS * MEDIAN_TO_SIGMA * median(Float64Array.from(angles, (angle) => Math.abs(angle - middle)));
  // Coarsely rounded centroids can leave most angles equal.
  const kept = angles.map((angle) => angle - middle).filter((offset) => limit === 0 || Math.abs(offset) <= limit);
  const sum = kept.reduce((a, b) => a + b);
  pair.squares += sumOfSquares(kept) - (sum * sum) / kept.length;
  pair.freedom += kept.length - 1;
}

/** For each spot, the scatter of its angle to each other one. Two spots share their `Pair`. */
function scatterOfPairs({ times, ids, measured }: LabelledSpots): Map<number, Map<number, Pair>> {
  const inner = <V>(outer: Map<number, Map<number, V>>, id: number): Map<number, V> =>
    outer.get(id) ?? (outer.set(id, new Map()).get(id) as Map<number, V>);
  const [frames, pairs] = [framesOf(times), new Map<number, Map<number, Pair>>()];
  for (let block = 0; block < frames.length; block += BLOCK_FRAMES) {
    const angles = new Map<number, Map<number, number[]>>();
    for (const { first, end } of frames.slice(block, block + BLOCK_FRAMES))
      for (let a = first; a < end; a++)
        for (let b = first; b < end; b++) {
          if (ids[a] >= ids[b]) continue;
          const [own, angle] = [inner(angles, ids[a]), vec3.angle(vec3.at(measured, 3 * a), vec3.at(measured, 3 * b))];
          if (!own.get(ids[b])?.push(angle)) own.set(ids[b], [angle]);
        }
    for (const [a, others] of angles)
      for (const [b, series] of others) {
        if (series.length < FEWEST_FRAMES) continue;
        const pair = inner(pairs, a).get(b) ?? { squares: 0, freedom: 0 };
        addScatter(pair, series);
        inner(pairs, a).set(b, pair);
        inner(pairs, b).set(a, pair);
      }
  }
  return pairs;
}

/** Least squares on σ²(a) + σ²(b) = σ²(ab), by Gauss-Seidel sweeps. A spot that is in no triangle is left out. */
export function triangleNoise(spots: LabelledSpots): SpotNoise[] {
  const all = scatterOfPairs(spots);
  const sides = new Map(
    [...all]
      .map(
        ([id, own]) =>
          [id, [...own].filter(([other]) => [...own.keys()].some((third) => all.get(other)?.has(third)))] as const,
      )
      .filter(([, own]) => own.length > 0),
  );
  const variances = new Map<number, number>();
  const meanOver = (own: readonly [number, Pair][], less: (other: number) => number): number =>
    own.reduce((sum, [other, { squares, freedom }]) => sum + squares - freedom * less(other), 0) /
    own.reduce((sum, [, { freedom }]) => sum + freedom, 0);
  for (let sweep = 0, isSettled = false; sweep < MOST_SWEEPS && !isSettled; sweep++) {
    isSettled = true;
    for (const [id, own] of sides) {
      const variance = Math.max(
        0,
        meanOver(own, (other) => variances.get(other) ?? 0),
      );
      isSettled &&= Math.abs(variance - (variances.get(id) ?? Infinity)) <= SETTLED * variance;
      variances.set(id, variance);
    }
  }
  return [...sides].map(([id, own]) => {
    const [variance, frames] = [variances.get(id) ?? 0, Math.max(...own.map(([, { freedom }]) => freedom))];
    const spread = meanOver(own, () => 0) * Math.sqrt(1.5 / frames);
    return { id, noise: Math.sqrt(variance), sigma: Math.sqrt(variance + spread) - Math.sqrt(variance), frames };
  });
}
