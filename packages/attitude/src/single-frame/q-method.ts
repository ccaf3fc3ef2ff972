import { diagonalise } from '@alidade/math';
import { turnBack } from './half-turns.ts';
import { buildProfile, createProfile } from './profile.ts';
import { needsPolish, polish } from './residuals.ts';
import type { FlatSolver } from './vectors.ts';

const profile = createProfile();
const k = new Float64Array(16);
const vectors = new Float64Array(16);

/** Davenport's q-method: the eigenvector of K with the largest eigenvalue (Mortari 2000, eqs. 2 and 3). */
export const solveQMethod: FlatSolver = (set, start, end, out, offset) => {
  const b = profile;
  if (!buildProfile(set, start, end, b)) return false;

  const trace = b[0] + b[4] + b[8];
  for (let i = 0; i < 3; i++) {
    for (let j = 0; j < 3; j++) k[4 * i + j] = b[3 * i + j] + b[3 * j + i] - (i === j ? trace : 0);
  }
  k[3] = k[12] = b[5] - b[7];
  k[7] = k[13] = b[6] - b[2];
  k[11] = k[14] = b[1] - b[3];
  k[15] = trace;
  diagonalise(k, vectors, 4);

  let largest = 0;
  for (let i = 1; i < 4; i++) if (k[5 * i] > k[5 * largest]) largest = i;
  for (let i = 0; i < 4; i++) out[offset + i] = vectors[4 * i + largest];
  turnBack(out, offset, 0);
  if (needsPolish(b)) polish(set, start, end, out, offset);
  return true;
};
