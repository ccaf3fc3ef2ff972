// What the readers of all orbit files share: from a file's axes and units to an Orbit's.
import { isConstantFrame, isEarthFixed, SPEED_OF_LIGHT_MPS, stateRotation, stateToGcrf } from '@alidade/astro';
import type { Centre, Frame, Instant, Sky, TimeScale } from '@alidade/astro';
import { errorAtLine } from '@alidade/errors';
import { KM, matrix, vec3 } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import { localToGcrf, segmentState } from '@alidade/trajectory';
import type { Burn, Interpolation, LocalFrame, Orbit, SampledSegment } from '@alidade/trajectory';

export interface OrbitFile {
  readonly format: 'OPM' | 'OEM' | 'OMM' | 'Horizons' | 'TLE' | 'SPK';
  readonly orbit: Orbit;
  /** For each object that the file speaks of, the names that it gives it. */
  readonly objects: readonly (readonly string[])[];
  /** Whether reading it took Earth-orientation data. */
  readonly usesEarthOrientation: boolean;
  readonly warnings: readonly string[];
}

export interface Axes {
  readonly frame: Frame;
  /** The date of an of-date frame, if it is not each state's own. */
  readonly frozenAt?: Instant;
}

export interface StateRow {
  readonly line: number;
  readonly time: Instant;
  /** In km and km/s. */
  readonly state: readonly number[];
}

export const KNOWN_CENTRES =
  'the centres are the Earth, the Moon, the Sun, and the Earth-Moon and solar-system barycentres';

/** For files that do not say how they should be interpolated. */
export const DEFAULT_INTERPOLATION: Interpolation = { method: 'hermite', points: 4 };

export const needsEarthOrientation = ({ frame }: Axes, scale: TimeScale): boolean =>
  isEarthFixed(frame) || frame === 'TEME' || scale === 'UT1';
const axesToGcrf = ({ frame, frozenAt }: Axes, time: Instant, sky: Sky): Matrix =>
  stateToGcrf(frame, frozenAt ?? time, sky);

/** The same as rows, for files with many. */
export interface StateColumns {
  readonly lines: Int32Array;
  readonly times: BigInt64Array;
  readonly states: Float64Array;
}

export function stateColumns<T>(items: readonly T[], rowOf: (item: T) => StateRow): StateColumns {
  const { length } = items;
  const [lines, times, states] = [new Int32Array(length), new BigInt64Array(length), new Float64Array(6 * length)];
  for (let i = 0; i < length; i++) {
    const { line, time, state } = rowOf(items[i]);
    lines[i] = line;
    times[i] = time;
    for (let k = 0; k < 6; k++) states[6 * i + k] = state[k];
  }
  return { lines, times, states };
}

/** Nearly 700 au. */
const FARTHEST_M = 1e14;

/** The rows must be in order of time, each time once. */
export function sampledSegment(
  rows: readonly StateRow[] | StateColumns,
  centre: Centre,
  axes: Axes,
  interpolation: Interpolation,
  sky: Sky,
): SampledSegment {
  const { lines, times, states: given } = 'times' in rows ? rows : stateColumns(rows, (row) => row);
  const states = new Float64Array(given.length);
  const isFixed = axes.frozenAt !== undefined || isConstantFrame(axes.frame);
  const fixed = isFixed ? axesToGcrf(axes, times[0], sky) : undefined;
  for (let i = 0; i < times.length; i++) {
    if (i > 0 && times[i] <= times[i - 1])
      throw errorAtLine(lines[i], `this time is not later than that on line ${lines[i - 1]}`);
    const { values } = fixed ?? axesToGcrf(axes, times[i], sky);
    for (let j = 0; j < 6; j++) {
      let sum = 0;
      for (let k = 0; k < 6; k++) sum += values[6 * j + k] * (given[6 * i + k] * KM);
      if (Math.abs(sum) > (j < 3 ? FARTHEST_M : SPEED_OF_LIGHT_MPS))
        throw errorAtLine(lines[i], `this state is ${j < 3 ? 'far beyond the planets' : 'faster than light'}`);
      states[6 * i + j] = sum;
    }
  }
  return {
    kind: 'sampled',
    start: times[0],
    stop: times[times.length - 1],
    centre,
    times,
    states,
    interpolation,
    covariances: [],
  };
}

/** Printed covariances are rounded, often to seven digits, which can make a nearly singular one slightly indefinite. */
const ROUNDING_SLACK = 1e-4;

/**
 * A square root of the covariance in GCRF, or undefined if the matrix is not a covariance. `state` is in GCRF axes.
 * Local axes count as inertial at that instant, as in the CCSDS standards.
 */
export function covarianceRoot(
  covariance: Matrix,
  axes: Axes | LocalFrame,
  time: Instant,
  state: Float64Array,
  sky: Sky,
): Matrix | undefined {
  const root = matrix.cholesky(covariance, ROUNDING_SLACK);
  const toGcrf = typeof axes === 'string' ? stateRotation(localToGcrf(axes, state)) : axesToGcrf(axes, time, sky);
  const rotated = root && matrix.multiply(toGcrf, root);
  return rotated?.values.every(Number.isFinite) ? rotated : undefined;
}

const SAME_PLACE_M = 0.01;
const SMALLEST_BURN_MPS = 1e-6;

/** Two segments that meet at one place with two velocities. Where two solutions meet, the position jumps too. */
export function burnsBetween(segments: readonly SampledSegment[], sky: Sky): Burn[] {
  return segments.slice(1).flatMap((segment, i): Burn[] => {
    const { start: epoch } = segment;
    if (segments[i].stop !== epoch || segment.stop === epoch) return [];
    const [before, after] = [segments[i], segment].map((each) => segmentState(each, epoch, sky));
    const deltaVMps = vec3.sub(vec3.at(after, 3), vec3.at(before, 3));
    const isBurn =
      vec3.distance(vec3.at(before), vec3.at(after)) < SAME_PLACE_M && vec3.norm(deltaVMps) > SMALLEST_BURN_MPS;
    return isBurn ? [{ epoch, frame: 'GCRF', deltaVMps, deltaMassKg: 0 }] : [];
  });
}
