import { barycentreShift, contains, secondsBetween } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { evaluateDense, hermite, lagrangeWeights, lastAtOrBefore, matrix, vec3 } from '@alidade/math';
import { indexOfParameter, STATE_ROWS } from '../parameters.ts';
import type { Uncertainty } from '../parameters.ts';
import { transitionOf } from '../trajectory.ts';
import type { Dispersion, Interpolation, Orbit, SampledSegment, Segment } from './orbit.ts';

export interface OrbitPoint {
  /** Earth-centred GCRF, in m and m/s. */
  readonly state: Float64Array;
  readonly uncertainty?: Uncertainty;
  /** The samples are too far apart here, or a burn lies between them: see `DOUBTFUL_FRACTION`. */
  readonly doubtful: boolean;
}

/** An interpolation is doubtful if one of lower order differs from it by this fraction of the distance from the Earth. */
const DOUBTFUL_FRACTION = 1e-6;

/** Undefined outside the span, and in a gap between segments. */
export function segmentAt({ segments }: Pick<Orbit, 'segments'>, instant: Instant): Segment | undefined {
  const segment = segmentFrom(segments, instant);
  return contains(segment, instant) ? segment : undefined;
}

/** The last that begins by then, or else the first. */
export function segmentFrom(segments: readonly Segment[], instant: Instant): Segment {
  let [low, high] = [0, segments.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (segments[middle].start <= instant) low = middle;
    else high = middle - 1;
  }
  return segments[low];
}

export function evaluateSegment(segment: Segment, instant: Instant, sky: Sky): OrbitPoint {
  if (segment.kind === 'sampled')
    return { ...evaluateSamples(segment, instant, sky), uncertainty: sampledUncertainty(segment, instant) };
  const { dense, dispersion } = segment;
  const y = new Float64Array(dense.dimension);
  evaluateDense(dense, secondsBetween(segment.epoch, instant), y, y.length);
  const uncertainty = dispersion && mapUncertainty(dispersion, y.subarray(6));
  return { state: y.slice(0, 6), uncertainty, doubtful: false };
}

/** Like `evaluateSegment`, for those who need the state alone. */
export function segmentState(segment: Segment, instant: Instant, sky: Sky): Float64Array {
  if (segment.kind === 'sampled') {
    return aboutEarth(
      interpolate(segment, segment.interpolation, lastAtOrBefore(segment.times, instant), instant),
      segment,
      instant,
      sky,
    );
  }
  const state = new Float64Array(6);
  evaluateDense(segment.dense, secondsBetween(segment.epoch, instant), state, 6);
  return state;
}

/** Our own integration never is. */
export const isDoubtful = (segment: Segment, instant: Instant, sky: Sky): boolean =>
  segment.kind === 'sampled' && evaluateSamples(segment, instant, sky).doubtful;

/** Carries an uncertainty along a propagation, given the partials at its end. */
export function mapUncertainty({ atEpoch: from, sensitivities }: Dispersion, partials: Float64Array): Uncertainty {
  const rows = [...STATE_ROWS, ...sensitivities.map((parameter) => 6 + indexOfParameter(from.parameters, parameter))];
  const transition = transitionOf(partials);
  const values = from.root.values.slice();
  values.set(matrix.multiply(transition, matrix.selectRows(from.root, rows)).values);
  return { ...from, root: { ...from.root, values } };
}

/** Without the uncertainty. */
export function evaluateSamples(segment: SampledSegment, instant: Instant, sky: Sky): OrbitPoint {
  const { times, interpolation } = segment;
  const before = lastAtOrBefore(times, instant);
  const exact = times[before] === instant;
  const own = exact
    ? segment.states.slice(6 * before, 6 * before + 6)
    : interpolate(segment, interpolation, before, instant);
  const state = aboutEarth(own, segment, instant, sky);

  let doubtful = false;
  if (!exact) {
    // With few points the check is a cubic through the two neighbours, and for that cubic itself, a straight line.
    const points = Math.min(interpolation.points, times.length) - 2;
    const isCubic = interpolation.method === 'hermite' && points === 0;
    const other: Interpolation =
      points >= 4
        ? { ...interpolation, points }
        : { method: isCubic && times.length === 2 ? 'lagrange' : 'hermite', points: isCubic ? 3 : 2 };
    const error = vec3.distance(vec3.at(own), vec3.at(interpolate(segment, other, before, instant)));
    doubtful = error > DOUBTFUL_FRACTION * vec3.norm(vec3.at(state));
  }
  return { state, doubtful };
}

function sampledUncertainty({ times, covariances }: SampledSegment, instant: Instant): Uncertainty | undefined {
  // A file with a covariance at every sample has them in the same order.
  const likely = covariances.at(lastAtOrBefore(times, instant));
  const root = (likely?.epoch === instant ? likely : covariances.find(({ epoch }) => epoch === instant))?.root;
  return root && { parameters: [], values: [], root };
}

function aboutEarth(
  state: Float64Array,
  { centre, producerEphemeris }: SampledSegment,
  instant: Instant,
  sky: Sky,
): Float64Array {
  if (centre === 'earth') return state;
  const offset = sky.ephemeris.geocentricState(centre, instant);
  const shift =
    centre === 'solar-system-barycentre' ? barycentreShift(producerEphemeris, sky.ephemeris.name, instant) : undefined;
  return state.map((value, i) => value + offset[i] + (shift?.[i] ?? 0));
}

function interpolate(
  { times, states }: SampledSegment,
  { method, points }: Interpolation,
  before: number,
  instant: Instant,
): Float64Array {
  const count = Math.min(points, times.length);
  // An odd number of points is centred on the nearest sample, as in SPICE.
  const leansBack = count % 2 === 1 && before >= 0 && 2n * instant < times[before] + (times.at(before + 1) ?? 0n);
  const first = Math.max(0, Math.min(before + (leansBack ? 0 : 1) - (count >> 1), times.length - count));
  const nodes: number[] = [];
  for (let k = 0; k < count; k++) nodes.push(secondsBetween(instant, times[first + k]));
  const component = (i: number): number[] => nodes.map((_, k) => states[6 * (first + k) + i]);
  const state = new Float64Array(6);
  if (method === 'hermite') {
    for (let i = 0; i < 3; i++) [state[i], state[3 + i]] = hermite(nodes, component(i), component(3 + i));
  } else {
    lagrangeWeights(nodes).forEach((weight, k) => {
      for (let i = 0; i < 6; i++) state[i] += weight * states[6 * (first + k) + i];
    });
  }
  return state;
}
