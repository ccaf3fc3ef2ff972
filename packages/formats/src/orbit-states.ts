// What the readers of all orbit files share: from a file's axes and units to an Orbit's.
import { stateRotation, stateToGcrf, transformState } from '@alidade/astro';
import type { Centre, Frame, Instant, Sky, TimeScale } from '@alidade/astro';
import { errorAtLine } from '@alidade/errors';
import { KM, matrix } from '@alidade/math';
import type { Matrix } from '@alidade/math';
import { localToGcrf } from '@alidade/trajectory';
import type { Interpolation, LocalFrame, Orbit, SampledSegment } from '@alidade/trajectory';

export interface OrbitFile {
  readonly format: 'OPM' | 'OEM' | 'Horizons' | 'TLE';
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

/** For files that do not say how they should be interpolated. */
export const DEFAULT_INTERPOLATION: Interpolation = { method: 'hermite', points: 4 };

export const needsEarthOrientation = ({ frame }: Axes, scale: TimeScale): boolean =>
  frame === 'ITRF' || frame === 'TEME' || scale === 'UT1';
export const axesToGcrf = ({ frame, frozenAt }: Axes, time: Instant, sky: Sky): Matrix =>
  stateToGcrf(frame, frozenAt ?? time, sky);

/** The rows must be in order of time, each time once. */
export function sampledSegment(
  rows: readonly StateRow[],
  centre: Centre,
  axes: Axes,
  interpolation: Interpolation,
  sky: Sky,
): SampledSegment {
  const times = new BigInt64Array(rows.length);
  const states = new Float64Array(6 * rows.length);
  const isFixed = axes.frozenAt !== undefined || ['GCRF', 'EME2000', 'ECLIPJ2000'].includes(axes.frame);
  const fixed = isFixed ? axesToGcrf(axes, rows[0].time, sky) : undefined;
  rows.forEach(({ line, time, state }, i) => {
    if (i > 0 && time <= rows[i - 1].time)
      throw errorAtLine(line, `this time is not later than that on line ${rows[i - 1].line}`);
    times[i] = time;
    states.set(
      transformState(fixed ?? axesToGcrf(axes, time, sky), new Float64Array(state.map((value) => value * KM))),
      6 * i,
    );
  });
  return {
    kind: 'sampled',
    start: times[0],
    stop: times[rows.length - 1],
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
