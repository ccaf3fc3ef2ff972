// An attitude history with no gyro and no memory: one single-frame solution for each time that has two directions or more.
import { compareInstants, secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { mat3, vec3 } from '@alidade/math';
import type { Mat3 } from '@alidade/math';
import { packAttitudeBlock } from './covariance.ts';
import { ATTITUDE_FLAGS } from './flags.ts';
import { GAP_INTERVALS, UNKNOWN_COVARIANCE, usualIntervalS } from './samples.ts';
import type { SampleWriter } from './samples.ts';
import { makeSchedule } from './schedule.ts';
import { ifDetermined, screenDirections } from './screening.ts';
import { OUTCOME } from './sensor.ts';
import type { AttitudeSensor, Direction } from './sensor.ts';
import { SINGLE_FRAME_SOLVERS } from './single-frame/index.ts';
import type { AttitudeFix, SingleFrameMethod } from './single-frame/index.ts';

export type FrameDirection = Direction & { readonly sensor: number; readonly sample: number };

/** Is given the directions that pass the TASTE test, in order of the frames' times. It may throw `unobservable`. */
export type FrameSolver = (directions: readonly FrameDirection[], time: Instant) => AttitudeFix | undefined;

export interface FrameProblem {
  readonly method: SingleFrameMethod | FrameSolver;
  readonly sensors: readonly AttitudeSensor[];
  /** The times of samples that could not be used, ascending. */
  readonly unusable: BigInt64Array;
  /** Directions up to this long after a frame's first one belong to it. */
  readonly windowS: number;
}

export interface FrameReport {
  /** For each sensor, an OUTCOME for each sample. */
  readonly outcomes: readonly Uint8Array[];
  readonly solved: number;
  /** Frames without a solution: with too few directions or parallel ones, and with directions that disagree. */
  readonly undetermined: number;
  readonly inconsistent: number;
}

/** The two that fix the attitude best, the more precise one first. */
function bestPair(directions: readonly FrameDirection[]): FrameDirection[] {
  let best = { cost: Infinity, pair: directions.slice(0, 2) };
  directions.forEach((a, i) => {
    for (const b of directions.slice(i + 1)) {
      const cost = Math.hypot(a.sigma, b.sigma) / Math.sin(vec3.angle(a.body, b.body));
      if (cost < best.cost) best = { cost, pair: [a, b] };
    }
  });
  return best.pair.sort((a, b) => a.sigma - b.sigma);
}

/** The optimal solvers take all errors as independent. This adds what a sensor's directions share, which does not average out. */
function withSharedErrors(covariance: Mat3, directions: readonly FrameDirection[]): Mat3 {
  const total = Array.from(covariance);
  for (const sensor of new Set(directions.map((each) => each.sensor))) {
    const own = directions.filter((each) => each.sensor === sensor);
    const { sharedSigma = 0 } = own[0];
    if (sharedSigma === 0 || own.length < 2) continue;
    const add = (root: Mat3, sign: number): void => {
      const square = mat3.product(root, mat3.transpose(root));
      for (let k = 0; k < 9; k++) total[k] += sign * sharedSigma * sharedSigma * square[k];
    };
    // How far the solution follows a turn of each direction.
    const gains = own.map(({ body, sigma }) => {
      const b = vec3.unit(body);
      const information = total.map((_, k) => (mat3.IDENTITY[k] - b[Math.floor(k / 3)] * b[k % 3]) / (sigma * sigma));
      return mat3.product(covariance, information);
    });
    add(
      total.map((_, k) => gains.reduce((sum, gain) => sum + gain[k], 0)),
      1,
    );
    for (const gain of gains) add(gain, -1);
  }
  return total;
}

function solveFrame(method: SingleFrameMethod, kept: readonly FrameDirection[]): AttitudeFix | undefined {
  const solve = (directions: readonly FrameDirection[]): AttitudeFix | undefined =>
    ifDetermined(() => SINGLE_FRAME_SOLVERS[method](directions));
  const used = method === 'triad' || method === 'two-vector' ? bestPair(kept) : kept;
  if (used.some(({ sensor }) => sensor !== used[0].sensor)) {
    const fix = solve(used);
    return fix && { attitude: fix.attitude, covariance: withSharedErrors(fix.covariance, used) };
  }
  // What all directions share turns any solver's attitude by just as much.
  const shared = (used[0].sharedSigma ?? 0) ** 2;
  const fix = solve(used.map((each) => ({ ...each, sigma: Math.sqrt(each.sigma ** 2 - shared) })));
  const covariance = fix && Array.from(fix.covariance, (value, k) => value + shared * mat3.IDENTITY[k]);
  return covariance && { attitude: fix.attitude, covariance };
}

/** Every frame passes the TASTE test first, whichever solver is asked for. */
export function solveFrames(
  { method, sensors, unusable, windowS }: FrameProblem,
  writer: SampleWriter,
  onProgress?: (fraction: number) => void,
): FrameReport {
  const epoch = sensors.find(({ times }) => times.length > 0)?.times[0] ?? 0n;
  const { times, firstMeasurement, sensor, sample } = makeSchedule(sensors, undefined, epoch, () => false);
  const nominal = sensors.map(({ states }) => new Float64Array(states.length));
  const outcomes = sensors.map((each) => new Uint8Array(each.times.length));
  const covariance = new Float64Array(6);
  writer.continuityS = GAP_INTERVALS * Math.max(0, ...sensors.map((each) => usualIntervalS(each.times)));

  const solve: FrameSolver = typeof method === 'string' ? (kept) => solveFrame(method, kept) : method;
  let [solved, undetermined, inconsistent] = [0, 0, 0];
  let [blanks, nextUnusable]: [Instant[], number] = [[], 0];
  /** A time without a solution between two rows that are continuous anyway needs no row of its own. */
  const blanksBefore = (time?: Instant): void => {
    while (nextUnusable < unusable.length && (time === undefined || unusable[nextUnusable] < time))
      blanks.push(unusable[nextUnusable++]);
    if (time === undefined || !writer.isContinuousWith(time))
      for (const blank of blanks.sort(compareInstants)) writer.add(blank, undefined, UNKNOWN_COVARIANCE, 0);
    blanks = [];
  };

  for (let node = 0, end = 0; node < times.length; node = end) {
    onProgress?.(node / times.length);
    while (end < times.length && secondsBetween(times[node], times[end]) <= windowS) end++;
    const directions: FrameDirection[] = [];
    for (let m = firstMeasurement[node]; m < firstMeasurement[end]; m++) {
      const direction = sensors[sensor[m]].direction?.(sample[m], nominal[sensor[m]]);
      if (direction) directions.push({ ...direction, sensor: sensor[m], sample: sample[m] });
    }
    const screened = screenDirections(directions);
    const kept = screened?.passes ? screened.kept.map((i) => directions[i]) : [];
    const time = (times[node] + times[end - 1]) / 2n;
    const fix = kept.length > 0 ? ifDetermined(() => solve(kept, time)) : undefined;
    if (fix || screened?.passes === false) blanksBefore(time);
    if (fix) {
      solved++;
      for (const each of directions) outcomes[each.sensor][each.sample] = OUTCOME.rejected;
      for (const each of kept) outcomes[each.sensor][each.sample] = OUTCOME.used;
      packAttitudeBlock(fix.covariance, 3, covariance, 0);
      writer.add(time, fix.attitude, covariance, kept.length < directions.length ? ATTITUDE_FLAGS.rejected : 0);
    } else if (screened?.passes === false) {
      inconsistent++;
      writer.add(time, undefined, UNKNOWN_COVARIANCE, ATTITUDE_FLAGS.rejected);
    } else {
      undetermined++;
      blanks.push(time);
    }
  }
  blanksBefore();
  return { outcomes, solved, undetermined, inconsistent };
}
