// Writes a fitted window's attitude. The fit takes the gyro as free of noise, so the covariance adds what its random walk
// does: the walk itself, less the part of it that the fit has followed.
import { matrix, quat } from '@alidade/math';
import type { Matrix, Quaternion } from '@alidade/math';
import { BIAS } from '../covariance.ts';
import { walkWindow } from './windows.ts';
import type { BatchProblem, BatchWindow } from './windows.ts';

/** About a line that is fitted over a time T, a walk has the variance T/15, and the integral of one T³/420. */
const INTEGRAL_TO_WALK = 15 / 420;
const PACKED = [
  [0, 0],
  [1, 1],
  [2, 2],
  [0, 1],
  [0, 2],
  [1, 2],
];

interface Visited {
  readonly seconds: number;
  readonly attitude: Quaternion;
  readonly transition: Float64Array;
  /** What a turn of the true attitude does to the fitted core states through this sample's measurements. */
  readonly pull: Float64Array;
}

/** Returns the RMS of the residuals in units of their noise. */
export function writeWindow(
  problem: BatchProblem,
  window: BatchWindow,
  states: Float64Array,
  covariance: Matrix,
): number {
  const { track, samples } = problem;
  const [core, size] = [BIAS + track.errorCount, states.length];
  const visited: Visited[] = [];
  let [pull, squares, rows] = [new Float64Array(3 * core), 0, 0];
  walkWindow(problem, window, states, {
    equation(partials, residual) {
      [squares, rows] = [squares + residual * residual, rows + 1];
      for (let i = 0; i < core; i++) {
        let gain = 0;
        for (let j = 0; j < size; j++) gain += covariance.values[i * size + j] * partials[j];
        for (let k = 0; k < 3; k++) pull[3 * i + k] += gain * partials[k];
      }
    },
    sample(_, seconds, attitude, { values }) {
      visited.push({ seconds, attitude, transition: values.slice(), pull });
      pull = new Float64Array(3 * core);
    },
  });

  const { gyro, geometry } = track;
  const [startS, lengthS] = [visited[0].seconds, visited[visited.length - 1].seconds - visited[0].seconds];
  const walk =
    (gyro.angleRandomWalk ** 2 + INTEGRAL_TO_WALK * (gyro.rateRandomWalk * lengthS) ** 2) *
    Math.max(geometry[0], geometry[4], geometry[8]);
  // A step of the walk turns all later attitudes, so the fit answers it with the sum of the later pulls.
  const total = matrix.create(core, core, (i, j) => matrix.get(covariance, i, j)).values;
  for (let at = visited.length - 1; at > 0; at--) {
    const [later, variance] = [visited[at].pull, walk * (visited[at].seconds - visited[at - 1].seconds)];
    for (let i = 0; i < core; i++)
      for (let j = 0; j < core; j++)
        for (let k = 0; k < 3; k++) total[i * core + j] += variance * later[3 * i + k] * later[3 * j + k];
    for (let k = 0; k < later.length; k++) visited[at - 1].pull[k] += later[k];
  }

  // The covariance of the fitted states with the walk so far.
  const followed = new Float64Array(3 * core);
  const half = new Float64Array(3 * core);
  visited.forEach(({ seconds, attitude, transition: phi, pull: later }, n) => {
    const variance = n > 0 ? walk * (seconds - visited[n - 1].seconds) : 0;
    for (let k = 0; k < followed.length; k++) followed[k] += variance * later[k];
    for (let a = 0; a < 3; a++)
      for (let j = 0; j < core; j++) {
        let sum = 0;
        for (let i = 0; i < core; i++)
          sum += phi[a * core + i] * (total[i * core + j] - (j < 3 ? followed[3 * i + j] : 0));
        for (let k = 0; k < 3; k++) sum -= phi[a * core + k] * followed[3 * j + k];
        half[a * core + j] = sum;
      }
    const at = window.from + n;
    PACKED.forEach(([a, b], k) => {
      let sum = a === b ? walk * (seconds - startS) + track.readoutVariance : 0;
      for (let j = 0; j < core; j++) sum += half[a * core + j] * phi[b * core + j];
      samples.covariances[6 * at + k] = sum;
    });
    samples.quaternions.set(quat.withSignOf(attitude, quat.at(samples.quaternions, 4 * at)), 4 * at);
  });
  return Math.sqrt(squares / rows);
}
