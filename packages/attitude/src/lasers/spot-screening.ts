// What is checked on spots' centroids before they are filtered: their noise, and single wild ones.
import { finiteValues, median, MEDIAN_TO_SIGMA } from '@alidade/math';

/** A camera's spots, such as laser beams. */
export interface Spots {
  readonly times: BigInt64Array;
  readonly count: number;
  /** For each time, the h and v of each spot's direction (h, v, 1). NaN where a spot was not measured. */
  readonly tangents: Float64Array;
}

const SPIKE_SIGMAS = 6;
/** Medians are taken of at most about this many values, evenly spread; and the noise of no fewer than that many. */
const [MOST_VALUES, LEAST_VALUES] = [50_000, 1000];
/** So many are enough to set a limit by. */
const LIMIT_VALUES = 2000;

/** The standard deviation of something of zero mean that is NaN where it is unknown, by its median size. */
function robustSigma(
  length: number,
  least: number,
  most: number,
  valueAt: (index: number) => number,
): number | undefined {
  const taken = Math.min(length, most);
  const sizes = finiteValues(taken, (k) => Math.abs(valueAt(Math.floor((k * length) / taken))));
  return sizes.length >= least ? MEDIAN_TO_SIGMA * median(sizes) : undefined;
}

/** Of one centroid along each axis, from how the distance between neighbouring spots changes from sample to sample. */
export function measureSpotNoise({ times, count, tangents }: Spots): number | undefined {
  const [width, pairs] = [2 * count, 2 * (count - 1)];
  const sigma = robustSigma((times.length - 1) * pairs, LEAST_VALUES, MOST_VALUES, (index) => {
    const at = Math.floor(index / pairs) * width + (index % pairs);
    return tangents[at + width + 2] - tangents[at + width] - tangents[at + 2] + tangents[at];
  });
  return sigma === undefined ? undefined : sigma / 2;
}

/** How far a value lies outside the range of the middle two of four others. A step leaves it inside. */
function excess(value: number, a: number, b: number, c: number, d: number): number {
  const first = Math.max(Math.min(a, b), Math.min(c, d));
  const second = Math.min(Math.max(a, b), Math.max(c, d));
  return Math.max(0, value - Math.max(first, second), Math.min(first, second) - value);
}

/** Marks, for each time and spot, a centroid that lies far from the spot's two before and two after it. */
export function findSpikes({ times, count, tangents }: Spots, noise: number): Uint8Array {
  const spikes = new Uint8Array(times.length * count);
  const [values, places] = [new Float64Array(times.length), new Uint32Array(times.length)];
  for (let channel = 0; channel < 2 * count; channel++) {
    let length = 0;
    for (let i = 0; i < times.length; i++) {
      values[length] = tangents[2 * count * i + channel];
      if (!Number.isNaN(values[length])) places[length++] = i;
    }
    if (length < 5) continue;
    // Real jitter that is faster than the samples widens the limit.
    const change = robustSigma(length - 1, 1, LIMIT_VALUES, (k) => values[k + 1] - values[k]) ?? 0;
    const limit = SPIKE_SIGMAS * Math.max(noise, change / Math.SQRT2);
    for (let k = 0; k < length; k++) {
      // Beyond the middle two of four, it would be that far from three of them, and so from a neighbour.
      if (
        k > 0 &&
        k + 1 < length &&
        Math.abs(values[k] - values[k - 1]) <= limit &&
        Math.abs(values[k] - values[k + 1]) <= limit
      )
        continue;
      const first = Math.max(0, Math.min(k - 2, length - 5));
      const a = values[first < k ? first : first + 1];
      const b = values[first + 1 < k ? first + 1 : first + 2];
      const c = values[first + 2 < k ? first + 2 : first + 3];
      const d = values[first + 3 < k ? first + 3 : first + 4];
      if (excess(values[k], a, b, c, d) > limit) spikes[places[k] * count + (channel >> 1)] = 1;
    }
  }
  return spikes;
}
