// Fits the constants, and the states at every seam, to all chunks at once. It is a Kalman filter and a smoother whose
// steps are whole chunks, and it gives what one pass over all measurements would.
import { secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { chiSquareQuantile, matrix, quat, sumOfSquares, whitening } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import { BIAS } from '../covariance.ts';
import { ATTITUDE_FLAGS } from '../flags.ts';
import type { ChunkLinks } from './chunk.ts';
import type { Pins } from './pins.ts';

const { add, subtract, multiply, transpose, square, identity, block, selectRows, apply, create, get } = matrix;

/** A chunk fits poorly if the others move its unknowns as far as a normal error of this many sigmas. */
const MISFIT_SIGMAS = 6;

/** All chunks' states, from the measurements up to a time. */
export interface JoinedStates {
  readonly time: Instant;
  readonly keys: readonly string[];
  readonly values: Float64Array;
  readonly covariance: Matrix;
}

/** `mean + slope × y`, where y is independent and of unit variance before the later chunks are heard. */
interface Linear {
  readonly mean: Float64Array;
  readonly slope: Matrix;
}

interface Step {
  /** Takes the states before the chunk to variables of unit variance; and those variables, after it has been heard. */
  readonly whiten: Matrix;
  readonly whitened: Linear;
  readonly unknowns: Linear;
  readonly end: Linear;
}

const plus = (a: Float64Array, b: Float64Array, factor = 1): Float64Array => a.map((value, i) => value + factor * b[i]);
const through = (m: Matrix, { mean, slope }: Linear): Linear => ({ mean: apply(m, mean), slope: multiply(m, slope) });

/** Lays each chunk's matrix over the others, so that the earliest one counts for each state. */
function overlay(keys: readonly string[], parts: readonly (readonly [ChunkLinks, Matrix])[]): Matrix {
  const whole = create(keys.length, keys.length);
  for (const [chunk, part] of parts.toReversed()) {
    const places = chunk.keys.map((key) => keys.indexOf(key));
    places.forEach((row, i) =>
      places.forEach((column, j) => (whole.values[row * keys.length + column] = get(part, i, j))),
    );
  }
  return whole;
}

/** `offsets` are the states before the chunk, less its own estimates, for the states in `linked`. */
function hear(
  chunk: ChunkLinks,
  places: number[],
  linked: number[],
  offsets: Float64Array,
  before: Omit<JoinedStates, 'time' | 'keys'>,
): Step {
  const { root, inverse: whiten } = whitening(before.covariance);
  const prior: Linear = {
    mean: offsets,
    slope: selectRows(
      root,
      linked.map((i) => places[i]),
    ),
  };
  const startRoot = selectRows(chunk.start.root, linked);
  const posterior = whitening(square(startRoot)).inverse;

  // The chunk's own measurements say what it knows of its start, less what its lead-in had said.
  const all = through(posterior, prior);
  const shifted = plus(
    offsets,
    Float64Array.from(linked, (i) => chunk.shift[i]),
  );
  const leadIn = through(whitening(block(chunk.leadIn, linked)).inverse, { ...prior, mean: shifted });
  const [allSlope, leadInSlope] = [transpose(all.slope), transpose(leadIn.slope)];
  const spread = transpose(
    whitening(add(identity(root.columns), subtract(square(allSlope), square(leadInSlope)))).inverse,
  );
  if (spread.columns < root.columns)
    throw new AlidadeError('internal', 'two chunks cannot be joined, for want of digits');
  const count = startRoot.columns;
  const whitened: Linear = {
    mean: apply(square(spread), plus(apply(leadInSlope, leadIn.mean), apply(allSlope, all.mean), -1)),
    slope: create(spread.rows, spread.columns + count, (i, j) => (j < spread.columns ? get(spread, i, j) : 0)),
  };

  // The start fixes some combinations of the unknowns, and leaves the others as they were.
  const fixed = transpose(multiply(posterior, startRoot));
  const free = subtract(identity(count), square(fixed));
  const start = through(all.slope, whitened);
  const unknowns = through(fixed, { ...start, mean: plus(start.mean, all.mean) });
  for (let i = 0; i < count; i++)
    for (let j = 0; j < count; j++)
      unknowns.slope.values[i * unknowns.slope.columns + spread.columns + j] = get(free, i, j);

  const [others, own] = [through(root, whitened), through(chunk.end.root, unknowns)];
  const end = { ...others, mean: plus(others.mean, before.values) };
  const width = own.slope.columns;
  places.forEach((place, i) => {
    end.mean[place] = chunk.end.values[i] + own.mean[i];
    end.slope.values.set(own.slope.values.subarray(i * width, (i + 1) * width), place * width);
  });
  return { whiten, whitened, unknowns, end };
}

/** The chunks are in order of time. The result has the pins of each, and the states as they stood at its end. */
export function joinChunks(chunks: readonly ChunkLinks[]): { pins: Pins[]; states: JoinedStates[] } {
  const keys = [...new Set(chunks.flatMap((chunk) => chunk.keys))];
  const [first] = chunks;
  const walks = overlay(
    keys,
    chunks.map((chunk) => [chunk, chunk.walks] as const),
  );
  let before: JoinedStates = {
    time: first.start.time,
    keys,
    values: Float64Array.from(keys, (_, i) =>
      i >= BIAS && i < first.keys.length ? first.start.values[i] - first.shift[i] : 0,
    ),
    covariance: overlay(keys, [[first, first.leadIn], ...chunks.map((chunk) => [chunk, chunk.prior] as const)]),
  };

  const [steps, states]: [Step[], JoinedStates[]] = [[], []];
  chunks.forEach((chunk, k) => {
    const places = chunk.keys.map((key) => keys.indexOf(key));
    // States that the chunk lacks walk on through all of it.
    const [gapS, wholeS] = [chunk.start, chunk.end].map(({ time }) => Math.max(0, secondsBetween(before.time, time)));
    const walked = create(keys.length, keys.length, (i, j) => get(walks, i, j) * (places.includes(i) ? gapS : wholeS));
    const offsets = Float64Array.from(places, (place, i) => before.values[place] - chunk.start.values[i]);
    const sharesNode = k > 0 && chunk.hasLeadIn && chunk.start.time === before.time;
    if (sharesNode) {
      const attitude = quat.turn(chunks[k - 1].end.attitude, [offsets[0], offsets[1], offsets[2]]);
      offsets.set(quat.difference(chunk.start.attitude, attitude));
    }
    const from = sharesNode ? 0 : BIAS;
    const step = hear(chunk, places, [...places.keys()].slice(from), offsets.slice(from), {
      values: before.values,
      covariance: add(before.covariance, walked),
    });
    steps.push(step);
    states.push((before = { time: chunk.end.time, keys, values: step.end.mean, covariance: square(step.end.slope) }));
  });

  const pins: Pins[] = [];
  let later: { whiten: Matrix; mean: Float64Array; covariance: Matrix } | undefined;
  for (const { whiten, whitened, unknowns, end } of steps.toReversed()) {
    let [mean, covariance]: [Float64Array, Matrix] = [new Float64Array(end.slope.columns), identity(end.slope.columns)];
    if (later) {
      const back = multiply(later.whiten, end.slope);
      const gained = subtract(later.covariance, identity(back.rows));
      mean = apply(transpose(back), later.mean);
      covariance = add(covariance, multiply(transpose(back), multiply(gained, back)));
    }
    const smoothed = (each: Linear): { mean: Float64Array; covariance: Matrix } => ({
      mean: plus(each.mean, apply(each.slope, mean)),
      covariance: multiply(each.slope, multiply(covariance, transpose(each.slope))),
    });
    const own = smoothed(unknowns);
    const fits = sumOfSquares(own.mean) <= chiSquareQuantile(own.mean.length, MISFIT_SIGMAS);
    pins.push({ values: own.mean, root: whitening(own.covariance).root, flags: fits ? 0 : ATTITUDE_FLAGS.poorFit });
    later = { whiten, ...smoothed(whitened) };
  }
  return { pins: pins.reverse(), states };
}
