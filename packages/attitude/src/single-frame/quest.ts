import { HALF_TURNS, TURN_SIGNS, turnBack } from './half-turns.ts';
import { EIGENVALUE, SEPARATION, buildProfile, createProfile } from './profile.ts';
import { needsPolish, polish } from './residuals.ts';
import type { FlatSolver } from './vectors.ts';

const profile = createProfile();

/**
 * Shuster's QUEST, as Silva, Paiva and Carvalho give it (eqs. 18 and 19): the Gibbs vector [(λ + tr B) I − S]⁻¹ z, here as
 * an adjugate and a determinant. It is singular for a half turn, so the turned frames are tried in order.
 */
export const solveQuest: FlatSolver = (set, start, end, out, offset) => {
  const b = profile;
  if (!buildProfile(set, start, end, b)) return false;

  for (let turn = 0; turn < HALF_TURNS.length; turn++) {
    const u = TURN_SIGNS[3 * turn];
    const v = TURN_SIGNS[3 * turn + 1];
    const w = TURN_SIGNS[3 * turn + 2];
    const shift = b[EIGENVALUE] + u * b[0] + v * b[4] + w * b[8];
    const xx = shift - 2 * u * b[0];
    const yy = shift - 2 * v * b[4];
    const zz = shift - 2 * w * b[8];
    const xy = -(v * b[1] + u * b[3]);
    const xz = -(w * b[2] + u * b[6]);
    const yz = -(w * b[5] + v * b[7]);
    const cxx = yy * zz - yz * yz;
    const cxy = xz * yz - xy * zz;
    const cxz = xy * yz - xz * yy;
    // The determinant is 8 × separation × w², and w² is at least a quarter in one of the frames. An eighth will do.
    const determinant = xx * cxx + xy * cxy + xz * cxz;
    if (determinant < b[SEPARATION]) continue;

    const cyz = xy * xz - xx * yz;
    const z0 = w * b[5] - v * b[7];
    const z1 = u * b[6] - w * b[2];
    const z2 = v * b[1] - u * b[3];
    out[offset] = cxx * z0 + cxy * z1 + cxz * z2;
    out[offset + 1] = cxy * z0 + (xx * zz - xz * xz) * z1 + cyz * z2;
    out[offset + 2] = cxz * z0 + cyz * z1 + (xx * yy - xy * xy) * z2;
    out[offset + 3] = determinant;
    turnBack(out, offset, turn);
    if (needsPolish(b)) polish(set, start, end, out, offset);
    return true;
  }
  return false;
};
