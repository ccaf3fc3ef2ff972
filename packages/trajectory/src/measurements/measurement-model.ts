import type { Instant, Sky, Span } from '@alidade/astro';
import type { Parameter } from '../parameters.ts';
import type { Trajectory } from '../trajectory.ts';

export const MEASUREMENT_TYPES = [
  'range',
  'doppler',
  'one-way-range',
  'one-way-doppler',
  'frequency',
  'azimuth',
  'elevation',
  'right-ascension',
  'declination',
  'position-x',
  'position-y',
  'position-z',
] as const;
export type MeasurementType = (typeof MEASUREMENT_TYPES)[number];

export interface Series {
  readonly times: BigInt64Array;
  readonly values: Float64Array;
  readonly sigma: number;
}

/** Scalar measurements of one type from one source, in SI units. */
export interface Measurements extends Series {
  readonly type: MeasurementType;
  /** Empty if no station made them. */
  readonly station: string;
  /** Values that differ by this are the same. */
  readonly period?: number;
}

/** An unknown of a model, with an a priori of zero. */
export interface ModelParameter {
  readonly parameter: Parameter;
  readonly sigma: number;
  /** The time tags of the measurements that it bears on, if not all. */
  readonly tags?: Span;
}

/** What a model is given for one pass over its measurements. */
export interface ModelContext {
  readonly trajectory: Trajectory;
  /** How many columns of partials the trajectory has. They lead each row. */
  readonly columns: number;
  /** The value of one of the model's own parameters, and where it stands in a row. */
  readonly own: (parameter: Parameter) => { readonly value: number; readonly column: number } | undefined;
}

/** Computes one measurement, and writes its partials into a zeroed row. Returns observed minus computed, in any period. */
export type RowFunction = (index: number, row: Float64Array) => number;

/** How one kind of measurement plugs into an estimator. */
export interface MeasurementModel {
  readonly measurements: Measurements;
  readonly parameters: readonly ModelParameter[];
  /** How many seconds before and after a time tag it needs the orbit, given the longest one-way light time. */
  reach(lightTimeS: number): { before: number; after: number };
  /** Does the work that no iteration changes, for trajectories that count seconds from `epoch`. */
  prepare(epoch: Instant, sky: Sky): (context: ModelContext) => RowFunction;
  /** Likewise, for a sigma that is multiplied by a factor that depends on the orbit. */
  readonly prepareNoise?: (epoch: Instant, sky: Sky) => (trajectory: Trajectory, index: number) => number;
}
