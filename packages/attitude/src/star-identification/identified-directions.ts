import type { StarDirections } from '../star-frames.ts';
import type { Identification } from './identify.ts';

/** The sightings of the passes that may be used, in order of time, with the index that each has among all sightings. */
export function identifiedDirections(
  times: BigInt64Array,
  { passes, tangents, reference }: Identification,
): StarDirections & { readonly sightings: Uint32Array } {
  const isUsed = new Uint8Array(times.length);
  let count = 0;
  for (const { members, verdict } of passes) {
    if (verdict !== 'used') continue;
    for (let k = 0; k < members.length; k++) isUsed[members[k]] = 1;
    count += members.length;
  }
  const stars = {
    times: new BigInt64Array(count),
    measured: new Float64Array(3 * count),
    reference: new Float64Array(3 * count),
    sightings: new Uint32Array(count),
  };
  for (let i = 0, k = 0; i < times.length; i++) {
    if (!isUsed[i]) continue;
    const h = tangents[2 * i];
    const v = tangents[2 * i + 1];
    const depth = 1 / Math.sqrt(1 + h * h + v * v);
    stars.measured[3 * k] = h * depth;
    stars.measured[3 * k + 1] = v * depth;
    stars.measured[3 * k + 2] = depth;
    for (let axis = 0; axis < 3; axis++) stars.reference[3 * k + axis] = reference[3 * i + axis];
    stars.times[k] = times[i];
    stars.sightings[k++] = i;
  }
  return stars;
}
