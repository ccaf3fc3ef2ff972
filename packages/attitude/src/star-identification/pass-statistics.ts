// Each pass's residuals against the final attitude, reduced as in Smith, Bae and Schutz, sections 4.1.3 and 4.1.4.
import { mat3, quat, vec3 } from '@alidade/math';
import type { Quaternion, Vec3 } from '@alidade/math';
import { axesAcross } from '../direction-sensor.ts';
import type { Identification, StarPass } from './identify.ts';
import { quartilesOf, reduceResiduals } from './quartiles.ts';
import { placeSightings, writeResidual } from './sightings.ts';
import type { Guide } from './sightings.ts';

/** The camera's own h and v; those of a tangent plane whose h runs towards the body's +x; and east and north in ICRF. */
export const RESIDUAL_AXES = ['sensor_h', 'sensor_v', 'body_h', 'body_v', 'east', 'north'] as const;
export const RESIDUAL_STATISTICS = ['mean', 'sigma', 'q1', 'q2', 'q3'] as const;

export interface PassStatistics {
  /** In radians: the RESIDUAL_STATISTICS of each of the RESIDUAL_AXES. */
  readonly own: readonly number[];
  /** The quartiles in the camera's h, then v, of all used stars while the pass lasted. */
  readonly all: readonly number[];
}

/** The quartiles of all stars are taken from at most about this many residuals, evenly spread. */
const MOST_POOLED = 2000;

/** The axes across a unit vector of which the second points towards `pole`, and the first to the east of that. */
export function eastAndNorth(direction: Vec3, pole: Vec3 = [0, 0, 1]): [Vec3, Vec3] {
  const east = vec3.cross(pole, direction);
  if (vec3.norm(east) < 1e-9) return axesAcross(direction);
  return [vec3.unit(east), vec3.cross(direction, vec3.unit(east))];
}

/** `final` is the camera's attitude as it was reconstructed. The result serves for any pass that has a star. */
export function passStatistics(
  times: BigInt64Array,
  { passes, tangents, reference }: Identification,
  final: Guide,
  sensorToBody: Quaternion,
): (pass: StarPass) => PassStatistics {
  const placed = placeSightings({ times, tangents, magnitudes: new Float64Array(0) }, final);
  const residuals = new Float64Array(tangents.length);
  const isUsed = new Uint8Array(times.length);
  for (const { members, id, verdict } of passes) {
    for (const i of id === undefined ? [] : members) {
      writeResidual(placed, i, reference, residuals);
      isUsed[i] = verdict === 'used' && Number.isFinite(residuals[2 * i]) ? 1 : 0;
    }
  }
  const bodyX = mat3.apply(quat.toMatrix(quat.conjugate(sensorToBody)), [1, 0, 0]);

  return (pass) => {
    const members = pass.members.filter((i) => Number.isFinite(residuals[2 * i]));
    const columns = RESIDUAL_AXES.map(() => new Float64Array(members.length));
    const [east, north] = eastAndNorth(vec3.at(reference, 3 * pass.members[0]));
    members.forEach((i, k) => {
      const h = tangents[2 * i];
      const v = tangents[2 * i + 1];
      const predicted = vec3.unit([h - residuals[2 * i], v - residuals[2 * i + 1], 1]);
      const miss = vec3.sub(vec3.unit([h, v, 1]), predicted);
      // Eqs. 130 to 132.
      const [sideways, towardsX] = eastAndNorth(predicted, bodyX);
      const onSky = vec3.sub(vec3.at(placed.sky, 3 * i), vec3.at(reference, 3 * i));
      columns[0][k] = residuals[2 * i];
      columns[1][k] = residuals[2 * i + 1];
      columns[2][k] = vec3.dot(miss, towardsX);
      columns[3][k] = -vec3.dot(miss, sideways);
      columns[4][k] = vec3.dot(onSky, east);
      columns[5][k] = vec3.dot(onSky, north);
    });

    const [first, last] = [pass.members[0], pass.members[pass.members.length - 1]];
    // A stride that is no whole number does not keep falling on one slot of the frames.
    const stride = Math.max(1, (last - first) / MOST_POOLED + Math.SQRT1_2);
    const pooled: number[] = [];
    for (let at = first; at <= last; at += stride) if (isUsed[Math.floor(at)]) pooled.push(Math.floor(at));
    const all = [0, 1].flatMap((axis) => quartilesOf(Float64Array.from(pooled, (i) => residuals[2 * i + axis])));
    return { own: columns.flatMap(reduceResiduals), all };
  };
}
