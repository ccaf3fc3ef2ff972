import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  optimalCovariance,
  solveEsoq2,
  solveQMethod,
  solveQuest,
  solveTriad,
  solveTwoVector,
  tasteOf,
  toVectorSet,
} from '@alidade/attitude';
import type { FlatSolver, VectorSet } from '@alidade/attitude';
import { ARCSEC, DEGREE, mat3, quat, seededRandom, vec3 } from '@alidade/math';
import { packagePath } from '@alidade/platform';
import { installPeers, output, PYTHON } from './peer-environment.ts';
import { fastestMs, short } from './timing.ts';

const FRAMES = 1000;
const STARS = 9;
const SECONDS = 2;
/** How near to ESOQ2's attitude another optimal solver's must be, in radians. */
const AGREEMENT = 1e-9;

interface SolverTiming {
  /** For one attitude. */
  readonly us: number;
  /** The most that it differs from ESOQ2, for an optimal solver. */
  readonly apartRad?: number;
}

/** A tracker's frames at random attitudes: stars in a field 15° square, with 3″ of noise. */
function starFrames(): VectorSet {
  const random = seededRandom(1);
  const across = (): number => 15 * DEGREE * (random.uniform() - 0.5);
  const frames = Array.from({ length: FRAMES }, () => {
    const attitude = quat.toMatrix(quat.normalise([...random.normal3(1), random.normal()]));
    return Array.from({ length: STARS }, () => {
      const star = vec3.unit([across(), across(), 1]);
      const sigma = 3 * ARCSEC;
      return { body: vec3.add(star, random.normal3(sigma)), reference: mat3.apply(attitude, star), sigma };
    });
  });
  return toVectorSet(frames.flat());
}

function time(solver: FlatSolver, set: VectorSet, stars: number): { us: number; quaternions: Float64Array } {
  const quaternions = new Float64Array(4 * FRAMES);
  const ms = fastestMs(() => {
    for (let frame = 0; frame < FRAMES; frame++) {
      if (!solver(set, STARS * frame, STARS * frame + stars, quaternions, 4 * frame))
        throw new Error('a frame was refused');
    }
  }, SECONDS);
  return { us: (1000 * ms) / FRAMES, quaternions };
}

const extras = new Float64Array(7);
const wholeFix: FlatSolver = (set, start, end, out, offset) => {
  if (!solveEsoq2(set, start, end, out, offset)) return false;
  optimalCovariance(set, start, end, extras, 0);
  extras[6] = tasteOf(set, start, end, out, offset);
  return true;
};

function timeSolverPeers(folder: string, problem: object): Record<string, SolverTiming> {
  const file = join(folder, 'solvers.json');
  writeFileSync(file, JSON.stringify(problem));
  return JSON.parse(output(PYTHON, [packagePath('bench', 'peers', 'solver_peers.py'), file])) as Record<
    string,
    SolverTiming
  >;
}

export function benchSolvers(folder: string, alone: boolean): void {
  if (!alone) installPeers(['numpy', 'scipy']);
  const set = starFrames();
  const esoq2 = time(solveEsoq2, set, STARS);
  const optimal = (solver: FlatSolver): SolverTiming => {
    const { us, quaternions } = time(solver, set, STARS);
    const apart = Array.from({ length: FRAMES }, (_, frame) =>
      vec3.norm(quat.difference(quat.at(quaternions, 4 * frame), quat.at(esoq2.quaternions, 4 * frame))),
    );
    return { us, apartRad: Math.max(...apart) };
  };
  const problem = {
    ...{ frames: FRAMES, seconds: 2 * SECONDS, quaternions: [...esoq2.quaternions] },
    ...{ body: [...set.body], reference: [...set.reference], weights: [...set.weights] },
  };
  const timings: Record<string, SolverTiming> = {
    'Alidade ESOQ2 with covariance and TASTE': time(wholeFix, set, STARS),
    'Alidade QUEST': optimal(solveQuest),
    'Alidade q-method': optimal(solveQMethod),
    'Alidade TRIAD, from two of them': time(solveTriad, set, 2),
    'Alidade two-vector quaternion, from two of them': time(solveTwoVector, set, 2),
    ...(alone ? {} : timeSolverPeers(folder, problem)),
  };

  console.log(`One attitude from ${STARS} vectors:\n  Alidade ESOQ2: ${short(esoq2.us)} µs`);
  for (const [name, { us, apartRad }] of Object.entries(timings)) {
    const apart = apartRad === undefined ? '' : `, within ${apartRad.toExponential(1)} rad`;
    console.log(`  ${name}: ${short(us)} µs${apart}; ESOQ2 is ${short(us / esoq2.us)} times as fast`);
    if (!((apartRad ?? 0) <= AGREEMENT)) throw new Error(`${name} and ESOQ2 disagree, so the time says nothing`);
  }
}
