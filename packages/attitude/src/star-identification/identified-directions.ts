import type { StarDirections } from '../star-frames.ts';
import type { Identification } from './identify.ts';

/** The sightings that may be used, in order of time. */
export function identifiedDirections(
  times: BigInt64Array,
  { usable, tangents, reference }: Identification,
): StarDirections {
  const count = usable.reduce((sum, each) => sum + each, 0);
  const stars = {
    times: new BigInt64Array(count),
    measured: new Float64Array(3 * count),
    reference: new Float64Array(3 * count),
  };
  for (let i = 0, k = 0; i < times.length; i++) {
    if (!usable[i]) continue;
    const h = tangents[2 * i];
    const v = tangents[2 * i + 1];
    const depth = 1 / Math.sqrt(1 + h * h + v * v);
    stars.measured[3 * k] = h * depth;
    stars.measured[3 * k + 1] = v * depth;
    stars.measured[3 * k + 2] = depth;
    for (let axis = 0; axis < 3; axis++) stars.reference[3 * k + axis] = reference[3 * i + axis];
    stars.times[k++] = times[i];
  }
  return stars;
}
