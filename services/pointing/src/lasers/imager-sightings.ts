// From a star imager's telemetry to its unlabelled sightings.
import type { SensorOfType } from '@alidade/api';
import { removeDistortion, tiltAt } from '@alidade/attitude';
import type { Sightings } from '@alidade/attitude';
import type { SensorSamples } from '@alidade/inputs';
import { mat3, quat } from '@alidade/math';
import { isOwn } from '../reconstruction/method-run.ts';
import type { SensorSetting } from '../reconstruction/method-run.ts';
import { slotReader } from './centroids.ts';
import type { LaserSpots } from './laser-spots.ts';

export type Imager = SensorOfType<'star-imager'>;

const SECONDS = { s: 1, ms: 1e-3, us: 1e-6 };
/** A star that is older than this has a fill value for its age. */
const OLDEST_S = 10;

/**
 * The calibrated distortion is taken off. If the laser tracker that is mounted on the imager has reference spots, their tilt is taken out, so that the stars are
 * as the imager would see them at its nominal alignment. `withoutTilt` counts the stars that are lost for want of it.
 */
export function readSightings(
  imager: Imager,
  { times, values, valid }: SensorSamples,
  lasers: LaserSpots | undefined,
  run: Pick<SensorSetting, 'surroundings' | 'chunk'>,
): Sightings & { readonly withoutTilt: number } {
  const { slots, star, count, frameAge, ageUnit = 's' } = imager;
  const read = slotReader(imager.camera, star.validWhen);
  const magnitudeAt = 2 + (star.validWhen?.length ?? 0);
  const ageAt = magnitudeAt + (star.magnitude ? 1 : 0);
  const [slotWidth, width] = [ageAt + (star.age ? 1 : 0), values.length / times.length];
  const motion = lasers?.tracker.mountedOn === imager.name ? lasers.motion : undefined;
  const fromBody = quat.conjugate(quat.normalise(imager.sensorToBody));
  const fromTracker = quat.toMatrix(quat.multiply(fromBody, lasers?.sensorToBody ?? quat.IDENTITY));

  const most = times.length * slots;
  const [seenAt, tangents] = [new BigInt64Array(most), new Float64Array(2 * most)];
  const [magnitudes, ages] = [new Float64Array(most), star.age || frameAge ? new Float64Array(most) : undefined];
  let [seen, withoutTilt] = [0, 0];
  for (let frame = 0; frame < times.length; frame++) {
    if (!valid[frame]) continue;
    const first = frame * width;
    const filled = count ? Math.min(slots, values[first + slots * slotWidth]) : slots;
    const calibration = run.surroundings.calibrationAt(times[frame])?.imagers?.find(({ name }) => name === imager.name);
    const tilt = motion && tiltAt(motion, times[frame]);
    const turn = tilt && quat.toMatrix(quat.fromRotationVector(mat3.apply(fromTracker, tilt.turn)));
    for (let slot = 0, at = first; slot < filled; slot++, at += slotWidth) {
      const age = ((frameAge ? values[first + width - 1] : 0) + (star.age ? values[at + ageAt] : 0)) * SECONDS[ageUnit];
      if (!(Math.abs(age) <= OLDEST_S) || !read(values, at, tangents, 2 * seen)) continue;
      if (motion && !turn) {
        if (isOwn(times[frame], run)) withoutTilt++;
        continue;
      }
      if (calibration) removeDistortion(calibration.distortion, tangents, 2 * seen);
      if (turn) {
        const [x, y, z] = mat3.apply(turn, [tangents[2 * seen], tangents[2 * seen + 1], 1]);
        tangents[2 * seen] = x / z;
        tangents[2 * seen + 1] = y / z;
      }
      magnitudes[seen] = star.magnitude && Number.isFinite(values[at + magnitudeAt]) ? values[at + magnitudeAt] : NaN;
      if (ages) ages[seen] = age;
      seenAt[seen++] = times[frame];
    }
  }
  return {
    times: seenAt.subarray(0, seen),
    tangents: tangents.subarray(0, 2 * seen),
    magnitudes: magnitudes.subarray(0, seen),
    ages: ages?.subarray(0, seen),
    withoutTilt,
  };
}
