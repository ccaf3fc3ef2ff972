// A camera's unlabelled centroids, and where an attitude from other sensors puts them on the sky.
import { addSeconds, secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { mat3, quat, vec3 } from '@alidade/math';
import type { Quaternion } from '@alidade/math';
import { attitudeAt } from '../samples.ts';
import type { AttitudeSamples } from '../samples.ts';
import { framesOf } from '../star-frames.ts';

/** In order of time. Those of one frame share theirs. */
export interface Sightings {
  readonly times: BigInt64Array;
  /** The h and v of each direction (h, v, 1) in the camera's frame. */
  readonly tangents: Float64Array;
  /** NaN where there is none. */
  readonly magnitudes: Float64Array;
  /** How long before its time each was exposed, in seconds. */
  readonly ages?: Float64Array;
}

/** The camera's frame to ICRF, and a bound on its standard deviation about any axis. Undefined where it is not known. */
export type Guide = (time: Instant) => { readonly attitude: Quaternion; readonly sigma: number } | undefined;

export const guideFrom =
  (samples: AttitudeSamples, sensorToBody: Quaternion, alignmentSigma: number): Guide =>
  (time) => {
    const { quaternion, variances } = attitudeAt(samples, time);
    const sigma = Math.sqrt(Math.max(variances[0], variances[1], variances[2]) + alignmentSigma * alignmentSigma);
    return quaternion && sigma >= 0 ? { attitude: quat.multiply(quaternion, sensorToBody), sigma } : undefined;
  };

export interface PlacedSightings extends Omit<Sightings, 'ages'> {
  /** From the first one. */
  readonly seconds: Float64Array;
  /** Unit vectors in ICRF. NaN where the guide says nothing. */
  readonly sky: Float64Array;
  /** Which frame each belongs to; and for each frame the guide's matrix, by rows, and its sigma. */
  readonly frames: Uint32Array;
  readonly matrices: Float64Array;
  readonly sigmas: Float64Array;
}

/** A sighting with an age is carried to its frame's time by the turn since (Smith, Bae and Schutz, eqs. 142 to 145). */
export function placeSightings({ times, magnitudes, ages, ...given }: Sightings, guide: Guide): PlacedSightings {
  const count = times.length;
  const tangents = ages ? given.tangents.slice() : given.tangents;
  const [seconds, sky, frames] = [new Float64Array(count), new Float64Array(3 * count), new Uint32Array(count)];
  framesOf(times).forEach(({ first, end }, frame) => frames.fill(frame, first, end));
  const frameCount = count > 0 ? frames[count - 1] + 1 : 0;
  const [matrices, sigmas] = [new Float64Array(9 * frameCount).fill(NaN), new Float64Array(frameCount)];

  for (let i = 0; i < count;) {
    const [frame, time] = [frames[i], times[i]];
    const [now, elapsed, m] = [guide(time), secondsBetween(times[0], time), 9 * frame];
    const toSky = now && quat.toMatrix(now.attitude);
    for (let k = 0; toSky && k < 9; k++) matrices[m + k] = toSky[k];
    sigmas[frame] = now?.sigma ?? NaN;
    for (; i < count && frames[i] === frame; i++) {
      seconds[i] = elapsed;
      if (now && ages && ages[i] !== 0) {
        const then = guide(addSeconds(time, -ages[i]));
        const turn = then && quat.toMatrix(quat.multiply(quat.conjugate(now.attitude), then.attitude));
        const moved = turn ? mat3.apply(turn, [tangents[2 * i], tangents[2 * i + 1], 1]) : vec3.ZERO;
        tangents[2 * i] = moved[0] / moved[2];
        tangents[2 * i + 1] = moved[1] / moved[2];
      }
      const h = tangents[2 * i];
      const v = tangents[2 * i + 1];
      const length = Math.sqrt(1 + h * h + v * v);
      for (let k = 0, row = m; k < 3; k++, row += 3)
        sky[3 * i + k] = (matrices[row] * h + matrices[row + 1] * v + matrices[row + 2]) / length;
    }
  }
  return { times, tangents, magnitudes, seconds, sky, frames, matrices, sigmas };
}

/** Writes the observed less the predicted h and v of a sighting (eq. 95), for the ICRF direction at the same index. */
export function writeResidual(placed: PlacedSightings, i: number, reference: Float64Array, out: Float64Array): void {
  const { matrices, tangents } = placed;
  const m = 9 * placed.frames[i];
  const x = reference[3 * i];
  const y = reference[3 * i + 1];
  const z = reference[3 * i + 2];
  const depth = matrices[m + 2] * x + matrices[m + 5] * y + matrices[m + 8] * z;
  out[2 * i] = tangents[2 * i] - (matrices[m] * x + matrices[m + 3] * y + matrices[m + 6] * z) / depth;
  out[2 * i + 1] = tangents[2 * i + 1] - (matrices[m + 1] * x + matrices[m + 4] * y + matrices[m + 7] * z) / depth;
}
