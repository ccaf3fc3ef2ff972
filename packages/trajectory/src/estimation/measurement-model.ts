import type { Instant, Sky } from '@alidade/astro';
import type { Parameter } from '../parameters.ts';
import type { Trajectory } from '../trajectory.ts';

export const MEASUREMENT_TYPES = [
  'range',
  'doppler',
  'position-x',
  'position-y',
  'position-z',
  'azimuth',
  'elevation',
  'frequency',
] as const;
export type MeasurementType = (typeof MEASUREMENT_TYPES)[number];

/** Scalar measurements of one type from one source, in SI units. */
export interface Measurements {
  readonly type: MeasurementType;
  /** Empty if no station made them. */
  readonly station: string;
  readonly times: BigInt64Array;
  readonly values: Float64Array;
  readonly sigma: number;
}

/** What a model is given for one pass over its measurements. */
export interface ModelContext {
  readonly trajectory: Trajectory;
  /** How many columns of partials the trajectory has. They lead each row. */
  readonly columns: number;
  /** The values of the model's own parameters, and where each stands in a row. */
  readonly own: readonly { readonly value: number; readonly column: number }[];
}

/** Computes one measurement, and writes its partials into a zeroed row. Returns observed minus computed. */
export type RowFunction = (index: number, row: Float64Array) => number;

/** How one kind of measurement plugs into an estimator. */
export interface MeasurementModel {
  readonly measurements: Measurements;
  /** Its own unknowns, each with an a priori of zero and the given sigma. */
  readonly parameters: readonly { readonly parameter: Parameter; readonly sigma: number }[];
  /** How many seconds before and after a time tag it needs the orbit, given the longest one-way light time. */
  reach(lightTimeS: number): { before: number; after: number };
  /** Does the work that no iteration changes, for trajectories that count seconds from `epoch`. */
  prepare(epoch: Instant, sky: Sky): (context: ModelContext) => RowFunction;
}
