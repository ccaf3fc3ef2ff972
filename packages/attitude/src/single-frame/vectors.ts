import { errorInField } from '@alidade/errors';
import { vec3 } from '@alidade/math';
import type { Mat3, Quaternion, Vec3 } from '@alidade/math';

/** One direction, as measured in the body frame and as known in the reference frame. Lengths do not matter. */
export interface VectorObservation {
  readonly body: Vec3;
  readonly reference: Vec3;
  /** The error in radians along each of the two axes across the direction, of both vectors together. */
  readonly sigma: number;
}

export interface AttitudeFix {
  /** Body to reference, with a scalar part that is not negative. */
  readonly attitude: Quaternion;
  /** About the body axes, in rad². */
  readonly covariance: Mat3;
}

export interface OptimalFix extends AttitudeFix {
  /** Twice Wahba's loss with weights 1/σ². For n good vectors it is chi-square with 2n − 3 degrees of freedom. */
  readonly taste: number;
}

/** The observations of any number of frames, end to end. Vectors must be of unit length, and weights are 1/σ². */
export interface VectorSet {
  readonly body: Float64Array;
  readonly reference: Float64Array;
  readonly weights: Float64Array;
}

/**
 * Writes the attitude from observations `start` to `end` (excluded) at `out[offset]`, and allocates nothing. Returns false,
 * and writes nothing, if they do not determine one.
 */
export type FlatSolver = (set: VectorSet, start: number, end: number, out: Float64Array, offset: number) => boolean;

/** The unit vector along a value that a caller gave as `field`. */
function direction(vector: Vec3, field: string): Vec3 {
  const length = Math.hypot(...vector);
  if (!(length > 0 && length < Infinity)) throw errorInField(field, 'a direction needs a finite length above zero');
  return [vector[0] / length, vector[1] / length, vector[2] / length];
}

export function toVectorSet(observations: readonly VectorObservation[]): VectorSet {
  const n = observations.length;
  const set = { body: new Float64Array(3 * n), reference: new Float64Array(3 * n), weights: new Float64Array(n) };
  observations.forEach(({ body, reference, sigma }, i) => {
    set.body.set(direction(body, `observations[${i}].body`), 3 * i);
    set.reference.set(direction(reference, `observations[${i}].reference`), 3 * i);
    set.weights[i] = 1 / (sigma * sigma);
    if (!(sigma > 0 && set.weights[i] > 0 && set.weights[i] < Infinity)) {
      throw errorInField(`observations[${i}]`, 'its sigma must be finite and above zero');
    }
  });
  return set;
}

/** Two unit vectors count as parallel if the sine of their angle is below this. */
export const PARALLEL_SINE = 2e-6;

/** Whether the unit vector at `values[at]` and the next one are parallel or opposite. */
export function isParallelPair(values: Float64Array, at: number): boolean {
  const x = values[at + 1] * values[at + 5] - values[at + 2] * values[at + 4];
  const y = values[at + 2] * values[at + 3] - values[at] * values[at + 5];
  const z = values[at] * values[at + 4] - values[at + 1] * values[at + 3];
  return !(x * x + y * y + z * z >= PARALLEL_SINE * PARALLEL_SINE);
}

/** Says why a solver refused the whole of a set. */
export function whyUndetermined(set: VectorSet): string {
  if (set.weights.length < 2) return 'an attitude needs at least two directions';
  for (const frame of ['body', 'reference'] as const) {
    const first = vec3.at(set[frame]);
    const sines = set.weights.map((_, i) => vec3.norm(vec3.cross(first, vec3.at(set[frame], 3 * i))));
    if (sines.every((sine) => sine < 10 * PARALLEL_SINE)) {
      return `the ${frame} vectors are parallel, so the turn about them is not determined`;
    }
  }
  return 'no single attitude fits best: nearly all the weight lies along one direction, or the body vectors mirror the reference vectors';
}
