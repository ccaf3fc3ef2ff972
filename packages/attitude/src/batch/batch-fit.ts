// Batch least squares (Smith, Bae and Schutz, section 3.4): the gyro carries one attitude and one bias through a window,
// and both are corrected until they fit its measurements. States that never change are shared by all windows.
import type { Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { indicesWhere, matrix, SquareRootInformation, vec3 } from '@alidade/math';
import type { Matrix, Vec3 } from '@alidade/math';
import { BIAS } from '../covariance.ts';
import { AttitudeFilter } from '../filter.ts';
import { writeWindow } from './window-attitude.ts';
import { walkWindow, windowsOf } from './windows.ts';
import type { BatchProblem } from './windows.ts';

export interface WindowFit extends Span {
  /** In the body frame, in rad/s. */
  readonly bias: Vec3;
  readonly measurements: number;
  readonly normalisedRms: number;
}

/** In radians, so that the filter's attitude is only a first guess. */
const ATTITUDE_PRIOR = 0.3;
/** The fit has settled once no window's correction is longer than this many sigmas. */
const [SETTLED, MOST_ITERATIONS] = [0.05, 20];

/**
 * The states are this matrix times unknowns whose prior is of unit variance, which lets a state be exact. The first `own`
 * unknowns belong to one window. A sensor's state that walks is among them, and may have walked for the whole run.
 */
function priorRoot({ sensors, track }: BatchProblem): { root: Matrix; own: number } {
  const { size, core, covariance } = new AttitudeFilter(sensors, track);
  const walks = [...Array<number>(core).fill(0), ...sensors.flatMap(({ states }) => states.map(({ walk }) => walk))];
  walks.fill(track.gyro.rateRandomWalk, BIAS, BIAS + 3);
  const spanS = track.times[track.times.length - 1] - track.times[0];
  const prior = matrix.create(size, size, (i, j) => {
    const isBias = Math.min(i, j) >= BIAS && Math.max(i, j) < BIAS + 3;
    const stepped = track.steps.reduce(
      (sum, step) => sum + (isBias ? step.rateCovariance[3 * (i - BIAS) + j - BIAS] : 0),
      0,
    );
    return covariance[i * size + j] + stepped + (i !== j ? 0 : i < BIAS ? ATTITUDE_PRIOR ** 2 : walks[i] ** 2 * spanS);
  });
  const lower = matrix.cholesky(prior, 1e-6);
  if (!lower) throw new AlidadeError('internal', "the filter's prior is not a covariance");
  const isOwn = (k: number): boolean => k < BIAS + 3 || walks[k] > 0;
  const [own, shared] = [true, false].map((wanted) => [...indicesWhere(walks, (k) => isOwn(k) === wanted)]);
  const order = [...own, ...shared];
  return { root: matrix.create(size, size, (i, j) => matrix.get(lower, i, order[j])), own: own.length };
}

/** Adds the equations that hold the unknowns from `first` up to `end` to their prior. */
function addPrior(information: SquareRootInformation, unknowns: Float64Array, first: number, end: number): void {
  const row = new Float64Array(information.size);
  for (let k = first; k < end; k++) information.add(row.fill(0).fill(1, k, k + 1), 0, -unknowns[k]);
}

/** Adds rows `first` up to `end` of [R z]. */
function addRows(information: SquareRootInformation, { columns, values }: Matrix, first: number, end: number): void {
  for (let i = first; i < end; i++) information.add(values, i * columns, values[(i + 1) * columns - 1]);
}

/** Replaces the samples that the gyro carries. */
export function batchLeastSquares(problem: BatchProblem, onProgress?: (fraction: number) => void): WindowFit[] {
  const windows = windowsOf(problem);
  if (windows.length === 0) return [];
  const { root, own } = priorRoot(problem);
  const size = root.rows;
  const withValue = matrix.create(size + 1, size + 1, (i, j) =>
    i < size && j < size ? matrix.get(root, i, j) : Number(i === j),
  );
  const unknowns = windows.map(() => new Float64Array(size));

  for (let iteration = 1; iteration <= MOST_ITERATIONS; iteration++) {
    // Below a window's own rows, its triangle says what it knows of the shared unknowns whatever its own are.
    const shared = new SquareRootInformation(size);
    addPrior(shared, unknowns[0], own, size);
    const triangles = windows.map((window, w) => {
      onProgress?.(1 - 1 / (iteration + w / windows.length));
      const measured = new SquareRootInformation(size);
      walkWindow(problem, window, matrix.apply(root, unknowns[w]), {
        equation: (row, value) => measured.add(row, 0, value),
      });
      const information = new SquareRootInformation(size);
      addRows(information, matrix.multiply(measured.equations(), withValue), 0, size);
      addPrior(information, unknowns[w], 0, own);
      addRows(shared, information.equations(), own, size);
      return information.equations();
    });
    const sharedRows = shared.equations().values.subarray(own * (size + 1));
    const fits = triangles.map((triangle) => {
      triangle.values.set(sharedRows, own * (size + 1));
      return SquareRootInformation.of(triangle);
    });
    let longest = 0;
    fits.forEach((fit, w) => {
      const { solution, sigmas } = fit.solve();
      solution.forEach((correction, k) => (unknowns[w][k] += correction));
      longest = Math.max(longest, sigmas);
    });
    if (!(longest <= SETTLED)) continue;

    const { samples, track } = problem;
    return windows.map((window, w) => {
      const states = matrix.apply(root, unknowns[w]);
      const covariance = matrix.square(matrix.multiply(root, matrix.invertUpper(fits[w].upper())));
      const [start, stop] = [samples.times[window.from], samples.times[window.to - 1]];
      const steps = track.steps.filter(({ sample }) => track.gyro.times[sample] < stop);
      const bias = steps.reduce((sum, { change }) => vec3.add(sum, change), vec3.at(states, BIAS));
      const normalisedRms = writeWindow(problem, window, states, covariance);
      return { start, stop, bias, measurements: window.measurements.length, normalisedRms };
    });
  }
  throw new AlidadeError(
    'no-convergence',
    `the batch fit has not settled after ${MOST_ITERATIONS} iterations: give a shorter batchWindowS`,
  );
}
