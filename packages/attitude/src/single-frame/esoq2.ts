import { TURN_SIGNS, turnBack } from './half-turns.ts';
import { EIGENVALUE, buildProfile, createProfile } from './profile.ts';
import { needsPolish, polish } from './residuals.ts';
import type { FlatSolver } from './vectors.ts';

const profile = createProfile();

/** The second estimator of the optimal quaternion (Mortari 2000, eqs. 9 to 13). */
export const solveEsoq2: FlatSolver = (set, start, end, out, offset) => {
  const b = profile;
  if (!buildProfile(set, start, end, b)) return false;

  // The method is singular for no rotation. The frame in which B has the least trace is the farthest from that.
  let turn = 0;
  let least = b[0] + b[4] + b[8];
  for (let axis = 0; axis < 3; axis++) {
    if (b[4 * axis] < least) {
      least = b[4 * axis];
      turn = axis + 1;
    }
  }
  const u = TURN_SIGNS[3 * turn];
  const v = TURN_SIGNS[3 * turn + 1];
  const w = TURN_SIGNS[3 * turn + 2];

  const trace = u * b[0] + v * b[4] + w * b[8];
  const zx = w * b[5] - v * b[7];
  const zy = u * b[6] - w * b[2];
  const zz = v * b[1] - u * b[3];
  const below = trace - b[EIGENVALUE];
  const above = trace + b[EIGENVALUE];
  const ma = below * (2 * u * b[0] - above) - zx * zx;
  const mb = below * (2 * v * b[4] - above) - zy * zy;
  const mc = below * (2 * w * b[8] - above) - zz * zz;
  const mx = below * (v * b[1] + u * b[3]) - zx * zy;
  const my = below * (w * b[2] + u * b[6]) - zx * zz;
  const mz = below * (w * b[5] + v * b[7]) - zy * zz;

  // The axis is the longest cross product of two rows of M. M is positive semidefinite, so these three are not negative.
  const first = mb * mc - mz * mz;
  const second = ma * mc - my * my;
  const third = ma * mb - mx * mx;
  let ex, ey, ez;
  if (first >= second && first >= third) {
    ex = first;
    ey = my * mz - mx * mc;
    ez = mx * mz - my * mb;
  } else if (second >= third) {
    ex = my * mz - mx * mc;
    ey = second;
    ez = mx * my - mz * ma;
  } else {
    ex = mx * mz - my * mb;
    ey = mx * my - mz * ma;
    ez = third;
  }
  out[offset] = -below * ex;
  out[offset + 1] = -below * ey;
  out[offset + 2] = -below * ez;
  out[offset + 3] = zx * ex + zy * ey + zz * ez;
  turnBack(out, offset, turn);
  if (needsPolish(b)) polish(set, start, end, out, offset);
  return true;
};
