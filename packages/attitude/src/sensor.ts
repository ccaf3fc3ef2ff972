import type { Quaternion, Vec3 } from '@alidade/math';
import type { VectorObservation } from './single-frame/index.ts';

/** Scalar measurements with independent errors, linearised about the filter's estimate. */
export interface Observation {
  /** Observed minus predicted. */
  readonly residuals: ArrayLike<number>;
  readonly variances: ArrayLike<number>;
  /** A row for each residual: its partials by the attitude error about the body axes, then by the sensor's own states. */
  readonly partials: ArrayLike<number>;
}

/** It starts from zero, and walks at random by `walk` per root second. */
export interface SensorState {
  /** What reports find it by. The three components of a vector share one name. */
  readonly name: string;
  readonly sigma: number;
  readonly walk: number;
}

/** In the body frame and in ICRF. Its `sigma` includes what the sensor's states may be off by at the start. */
export interface Direction extends VectorObservation {
  /** The part of `sigma` that turns all of the sensor's directions alike, such as its alignment. */
  readonly sharedSigma?: number;
}

/**
 * How a sensor plugs into the filter. Angles are in radians. A sample is what is accepted or rejected as a whole, so each
 * star of a frame is one. A sensor has `fix` if one sample gives a whole attitude, and `direction` if it gives a vector.
 */
export interface AttitudeSensor {
  readonly name: string;
  /** Of its valid samples, ascending. Several may share a time. */
  readonly times: BigInt64Array;
  readonly states: readonly SensorState[];
  /** A first attitude from one sample, and a bound on its standard deviation about any axis. */
  readonly fix?: (sample: number, states: Float64Array) => { readonly attitude: Quaternion; readonly sigma: number };
  /** For the filter's start, and for the single-frame methods. */
  readonly direction?: (sample: number, states: Float64Array) => Direction;
  /** `rate` is the body's, in rad/s, and zero where there is no gyro. The result lasts until the next call. */
  observe(sample: number, attitude: Quaternion, states: Float64Array, rate: Vec3): Observation;
}

/** What became of a sample. One is left out if no attitude could be started at its time, or if it spoilt the start. */
export const OUTCOME = { leftOut: 0, used: 1, rejected: 2 } as const;

/** Three states that turn a sensor's nominal alignment about its own axes, or none if that is exact. */
export const alignmentStates = (sigma: number, walk: number): SensorState[] =>
  sigma === 0 && walk === 0 ? [] : [0, 1, 2].map(() => ({ name: 'alignment', sigma, walk }));
