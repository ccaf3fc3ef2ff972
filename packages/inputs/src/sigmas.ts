import type { FinalSigmas } from '@alidade/api';
import { formatUtc } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { mat3, matrix, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { localToGcrf } from '@alidade/trajectory';
import type { Knowledge } from '@alidade/trajectory';

export function sigmasOf({ time, state, root }: Knowledge, sky: Sky): FinalSigmas {
  const sigmas = (axes: readonly Vec3[], firstRow: number): Vec3 =>
    vec3.at(axes.map((axis) => matrix.sigmaAlong(root, firstRow === 0 ? axis : [...vec3.ZERO, ...axis])));

  const rowsOf = (m: ArrayLike<number>): Vec3[] => [0, 3, 6].map((at) => vec3.at(m, at));
  const [gcrf, rtn] = [rowsOf(mat3.IDENTITY), rowsOf(mat3.transpose(localToGcrf('RTN', state)))];
  const rightAscension = Math.atan2(state[1], state[0]);
  const east: Vec3 = [-Math.sin(rightAscension), Math.cos(rightAscension), 0];
  const onSky = [rtn[0], east, vec3.cross(rtn[0], east)];
  return {
    epoch: formatUtc(time, sky.leapSeconds),
    gcrfM: sigmas(gcrf, 0),
    gcrfMps: sigmas(gcrf, 3),
    rtnM: sigmas(rtn, 0),
    rtnMps: sigmas(rtn, 3),
    skyM: sigmas(onSky, 0),
    skyMps: sigmas(onSky, 3),
  };
}
