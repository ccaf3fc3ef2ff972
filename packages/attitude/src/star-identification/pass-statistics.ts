// Each pass's residuals against the final attitude, reduced as in Smith, Bae and Schutz, sections 4.1.3 and 4.1.4.
import { finiteValues, mat3, quat, vec3 } from '@alidade/math';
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
const MOST_POOLED = 1000;

/** The axes across a unit vector of which the second points north, and the first to the east of that. */
export function eastAndNorth(direction: Vec3): [Vec3, Vec3] {
  const east = vec3.cross([0, 0, 1], direction);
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
    for (let k = 0; id !== undefined && k < members.length; k++) {
      const i = members[k];
      writeResidual(placed, i, reference, residuals);
      isUsed[i] = verdict === 'used' && Number.isFinite(residuals[2 * i]) ? 1 : 0;
    }
  }
  const [bx, by, bz] = mat3.apply(quat.toMatrix(quat.conjugate(sensorToBody)), [1, 0, 0]);
  const { sky } = placed;
  const longest = passes.reduce((most, { members }) => Math.max(most, members.length), 0);
  const columns = RESIDUAL_AXES.map(() => new Float64Array(longest));
  const [sensorH, sensorV, bodyH, bodyV, eastward, northward] = columns;

  return (pass) => {
    const [[ex, ey, ez], [nx, ny, nz]] = eastAndNorth(vec3.at(reference, 3 * pass.members[0]));
    let count = 0;
    for (let k = 0; k < pass.members.length; k++) {
      const i = pass.members[k];
      const dh = residuals[2 * i];
      const dv = residuals[2 * i + 1];
      if (!Number.isFinite(dh)) continue;
      // Eqs. 130 to 132, about the predicted direction (h, v, 1). The residual is small, and taken to first order.
      const h = tangents[2 * i] - dh;
      const v = tangents[2 * i + 1] - dv;
      const depth = 1 / Math.sqrt(1 + h * h + v * v);
      const sx = by - bz * v;
      const sy = bz * h - bx;
      const sz = bx * v - by * h;
      const scale = depth / Math.sqrt(sx * sx + sy * sy + sz * sz + Number.MIN_VALUE);
      const x = sky[3 * i] - reference[3 * i];
      const y = sky[3 * i + 1] - reference[3 * i + 1];
      const z = sky[3 * i + 2] - reference[3 * i + 2];
      sensorH[count] = dh;
      sensorV[count] = dv;
      bodyH[count] = (dh * (v * sz - sy) + dv * (sx - h * sz)) * scale * depth;
      bodyV[count] = -(dh * sx + dv * sy) * scale;
      eastward[count] = x * ex + y * ey + z * ez;
      northward[count++] = x * nx + y * ny + z * nz;
    }

    const [first, last] = [pass.members[0], pass.members[pass.members.length - 1]];
    // A stride that is no whole number does not keep falling on one slot of the frames.
    const stride = Math.max(1, (last - first) / MOST_POOLED + Math.SQRT1_2);
    const pooled = (axis: number): Float64Array =>
      finiteValues(Math.floor((last - first) / stride) + 1, (k) => {
        const i = Math.floor(first + k * stride);
        return isUsed[i] ? residuals[2 * i + axis] : NaN;
      });
    return {
      own: columns.flatMap((column) => reduceResiduals(column.subarray(0, count))),
      all: [0, 1].flatMap((axis) => quartilesOf(pooled(axis))),
    };
  };
}
