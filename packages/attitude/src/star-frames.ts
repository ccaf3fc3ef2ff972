import type { Span } from '@alidade/astro';
import { chiSquareQuantile, finiteValues, median, MEDIAN_TO_SIGMA, vec3 } from '@alidade/math';
import { screenDirections } from './screening.ts';
import { solveEsoq2, tasteOf } from './single-frame/index.ts';
import type { VectorObservation } from './single-frame/index.ts';

/** A camera's identified stars, in order of time. Those of one frame share theirs. */
export interface StarDirections {
  readonly times: BigInt64Array;
  /** Unit vectors: in the camera's frame, and as they appear from the spacecraft in ICRF. */
  readonly measured: Float64Array;
  readonly reference: Float64Array;
}

/** Stars `first` up to, but without, `end`. */
export interface Frame {
  readonly first: number;
  readonly end: number;
}

export function framesOf(times: BigInt64Array): Frame[] {
  // Halves are compared without making a bigint of each.
  const halves = new Int32Array(times.buffer, times.byteOffset, 2 * times.length);
  const frames = [];
  for (let first = 0, end = 0; first < times.length; first = end) {
    while (end < times.length && halves[2 * end] === halves[2 * first] && halves[2 * end + 1] === halves[2 * first + 1])
      end++;
    frames.push({ first, end });
  }
  return frames;
}

export const observationsOf = (stars: StarDirections, { first, end }: Frame, sigma: number): VectorObservation[] =>
  Array.from({ length: end - first }, (_, k) => ({
    body: vec3.at(stars.measured, 3 * (first + k)),
    reference: vec3.at(stars.reference, 3 * (first + k)),
    sigma,
  }));

export interface MeasuredNoise {
  /** Of one star along each axis, in radians. */
  readonly sigma: number;
  /** Where TASTE stays too high for that sigma over many frames, though each frame may pass. */
  readonly poorSpans: readonly Span[];
}

/** With fewer degrees of freedom, a measured sigma is itself uncertain by more than 5%. */
const LEAST_FREEDOM = 200;
const [BLOCK_FRAMES, BLOCK_SIGMAS] = [50, 5];
/** A block is poor only if its noise is also this much above the whole's, as its stars' places change it a little. */
const POOR_RATIO = 1.2;
/** Loose, so that the tail of the noise is not cut off, and that of a noisy stretch still counts. */
const NOISE_TEST = { threshold: 1e-12, mostDropped: Infinity };

/** A prime, so that evenly spread ones do not keep falling on one slot of the frames. */
const MOST_PAIRS = 4999;

/** From the angles between pairs of stars, which need no attitude. Their median ignores misidentified stars. */
function roughStarNoise({ times, measured, reference }: StarDirections): number | undefined {
  const taken = Math.min(times.length - 1, MOST_PAIRS);
  const misses = finiteValues(taken, (k) => {
    const i = 1 + Math.floor((k * (times.length - 1)) / taken);
    const apart = (vectors: Float64Array): number => vec3.angle(vec3.at(vectors, 3 * i - 3), vec3.at(vectors, 3 * i));
    return times[i] === times[i - 1] ? Math.abs(apart(measured) - apart(reference)) : NaN;
  });
  const sigma = (MEDIAN_TO_SIGMA * median(misses)) / Math.SQRT2;
  return sigma > 0 ? sigma : undefined;
}

/** From the frames' TASTE (Stephenson 2014, eq. 23). Undefined if there are too few stars. */
export function measureStarNoise(stars: StarDirections): MeasuredNoise | undefined {
  const rough = roughStarNoise(stars);
  if (rough === undefined) return undefined;
  const set = {
    body: stars.measured,
    reference: stars.reference,
    weights: new Float64Array(stars.times.length).fill(1 / (rough * rough)),
  };
  const attitude = new Float64Array(4);
  const fits: { first: number; taste: number; freedom: number }[] = [];
  for (const frame of framesOf(stars.times)) {
    const { first, end } = frame;
    const freedom = 2 * (end - first) - 3;
    if (freedom < 1 || !solveEsoq2(set, first, end, attitude, 0)) continue;
    const taste = tasteOf(set, first, end, attitude, 0);
    // Only a frame that may fail the test is worth screening.
    if (taste <= chiSquareQuantile(freedom, BLOCK_SIGMAS)) fits.push({ first, taste, freedom });
    else {
      const fix = screenDirections(observationsOf(stars, frame, rough), NOISE_TEST);
      if (fix?.passes) fits.push({ first, taste: fix.taste, freedom: 2 * fix.kept.length - 3 });
    }
  }
  const total = (list: typeof fits, key: 'taste' | 'freedom'): number => list.reduce((sum, fit) => sum + fit[key], 0);
  if (total(fits, 'freedom') < LEAST_FREEDOM) return undefined;
  const factor = total(fits, 'taste') / total(fits, 'freedom');

  const poorSpans: Span[] = [];
  for (let first = 0; first < fits.length; first += BLOCK_FRAMES) {
    const block = fits.slice(first, first + BLOCK_FRAMES);
    const freedom = total(block, 'freedom');
    const limit = Math.max(chiSquareQuantile(freedom, BLOCK_SIGMAS), POOR_RATIO * POOR_RATIO * freedom);
    if (total(block, 'taste') <= factor * limit) continue;
    const joined =
      first > 0 && poorSpans.at(-1)?.stop === stars.times[fits[first - 1].first] ? poorSpans.pop() : undefined;
    poorSpans.push({
      start: joined?.start ?? stars.times[block[0].first],
      stop: stars.times[block[block.length - 1].first],
    });
  }
  return { sigma: rough * Math.sqrt(factor), poorSpans };
}
