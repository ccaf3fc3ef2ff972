import type { Quaternion } from '@alidade/math';

/** Scalar measurements with independent errors, linearised about the filter's estimate. */
export interface Observation {
  /** Observed minus predicted. */
  readonly residuals: ArrayLike<number>;
  readonly variances: ArrayLike<number>;
  /** A row for each residual: its partials by the attitude error about the body axes, then by the sensor's own states. */
  readonly partials: ArrayLike<number>;
}

/** How a sensor plugs into the filter. Angles are in radians. */
export interface AttitudeSensor {
  readonly name: string;
  /** Of its valid samples, ascending. */
  readonly times: BigInt64Array;
  /** The states that it adds, each starting from zero and walking at random by `walk` per root second. */
  readonly states: readonly { readonly sigma: number; readonly walk: number }[];
  /** A first attitude from one sample, and a bound on its standard deviation about any axis. */
  fix(sample: number, states: Float64Array): { readonly attitude: Quaternion; readonly sigma: number };
  observe(sample: number, attitude: Quaternion, states: Float64Array): Observation;
}
