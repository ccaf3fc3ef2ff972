// First guesses for the magnetometer's bias. It may be larger than the field, so zero will not do.
import { mat3, median, MEDIAN_TO_SIGMA, seededRandom, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';

export interface MagnitudeSample {
  readonly reading: Vec3;
  /** The modelled field's strength. */
  readonly magnitude: number;
}

export const magnitudeError = ({ reading, magnitude }: MagnitudeSample, bias: Vec3): number =>
  vec3.distance(reading, bias) - magnitude;

/** With 40% of outliers, about 40 of these trials are still free of them. */
const TRIALS = 300;
const MOST_JUDGES = 400;

/** Differences of |reading − bias|² = magnitude² are linear in the bias. Not finite if the four lie in a plane. */
function biasFromFour([first, ...others]: readonly MagnitudeSample[]): Vec3 {
  const rows = others.map(({ reading }) => vec3.sub(reading, first.reading));
  const sides = others.map(
    ({ magnitude }, i) => (vec3.dot(rows[i], rows[i]) + first.magnitude ** 2 - magnitude ** 2) / 2,
  );
  const m = rows.flat();
  const offset = vec3.scale(mat3.apply(mat3.adjugate(m), vec3.at(sides)), 1 / mat3.determinant(m));
  return vec3.add(first.reading, offset);
}

/** Of the biases that four samples give, the one with the least median error. Undefined if no four give one. */
export function leastMedianBias(samples: readonly MagnitudeSample[]): { bias: Vec3; scatter: number } | undefined {
  const random = seededRandom(1);
  const draw = (): MagnitudeSample => samples[Math.floor(random.uniform() * samples.length)];
  const judges = samples.length <= MOST_JUDGES ? samples : Array.from({ length: MOST_JUDGES }, draw);
  const errors = new Float64Array(judges.length);
  let best: { bias: Vec3; scatter: number } | undefined;
  for (let trial = 0; trial < TRIALS; trial++) {
    const bias = biasFromFour([draw(), draw(), draw(), draw()]);
    if (!bias.every(Number.isFinite)) continue;
    judges.forEach((sample, i) => (errors[i] = Math.abs(magnitudeError(sample, bias))));
    const scatter = MEDIAN_TO_SIGMA * median(errors);
    if (!best || scatter < best.scatter) best = { bias, scatter };
  }
  return best;
}

/** The bias's image in the plane that the readings lie nearest to. If they lie in it, the image fits them as well. */
export function mirroredBias(samples: readonly MagnitudeSample[], bias: Vec3): Vec3 {
  const sum = samples.reduce((total, { reading }) => vec3.add(total, reading), vec3.ZERO);
  const centre = vec3.scale(sum, 1 / samples.length);
  const spread = new Float64Array(9);
  for (const { reading } of samples) {
    const offset = vec3.sub(reading, centre);
    for (let k = 0; k < 9; k++) spread[k] += offset[k % 3] * offset[Math.floor(k / 3)];
  }
  // Powers of the adjugate turn a vector towards the axis of least spread.
  const adjugate = mat3.adjugate(spread);
  let normal = vec3.sub(bias, centre);
  for (let k = 0; k < 30; k++) normal = vec3.unit(mat3.apply(adjugate, normal));
  return vec3.sub(bias, vec3.scale(normal, 2 * vec3.dot(normal, vec3.sub(bias, centre))));
}
