// Herschel's gyro-based attitude (Stephenson 2014, section 2.2): at each gyro sample, an offset and a constant drift tie
// the gyro's angles to the star tracker's attitudes in a window around it.
import { chiSquareTail, lastAtOrBefore, mat3, matrix, quat, SquareRootInformation, vec3 } from '@alidade/math';
import type { Mat3, Matrix, Quaternion, Vec3 } from '@alidade/math';
import type { GyroRun, GyroTrack } from './gyro.ts';

/** A star tracker's attitude of good quality. */
export interface StarAttitude {
  /** From the gyro track's epoch. */
  readonly seconds: number;
  /** Body to ICRF, with its covariance about the body axes (eq. 25). */
  readonly attitude: Quaternion;
  readonly covariance: Mat3;
  /** Of the tracker's alignment, on any axis, and of its time in s². No number of frames averages them out. */
  readonly alignmentVariance: number;
  readonly timeVariance: number;
}

/** Angles are in radians. */
export interface DriftFitOptions {
  readonly referenceThreshold: number;
  readonly windowS: number;
  readonly rotationLimit: number;
  /** Fits each axis alone (eq. 39) in place of all together (eq. 38), and gives the sigmas of eq. 44 with nothing added. */
  readonly asPublished: boolean;
}

export interface GyroAttitude {
  readonly attitude: Quaternion;
  readonly covariance: Mat3;
  /** For each axis (eq. 40). */
  readonly probabilities: Vec3;
  /** What is added to the gyro's rates (eq. 32), in rad/s. */
  readonly drift: Vec3;
  readonly driftSigmas: Vec3;
  readonly measurements: number;
  /** Of the window's measurements from the reference attitude. */
  readonly largestRotation: number;
  /** To the nearest measurement in the fit. */
  readonly nearestS: number;
}

/** Two would leave the fit no degree of freedom to be judged by. */
const LEAST_MEASUREMENTS = 3;

interface Measurement extends StarAttitude {
  /** The gyro's angles at its time. */
  readonly psi: Vec3;
  /** W, with Wᵀ W the weight. */
  readonly whitening: Mat3;
}

interface Fit extends Omit<GyroAttitude, 'attitude' | 'covariance' | 'nearestS'> {
  readonly seconds: number;
  readonly offset: Vec3;
  /** Of the offset and the drift. */
  readonly covariance: Matrix;
  readonly times: readonly number[];
  readonly walkVariance: number;
  readonly alignmentVariance: number;
  readonly timeVariance: number;
}

const perAxis = (value: (axis: number) => number): Vec3 => [value(0), value(1), value(2)];

/** Eq. 36: twice the vector part, which is the rotation vector to third order. */
export function smallRotation(reference: Quaternion, attitude: Quaternion): Vec3 {
  const q = quat.multiply(quat.conjugate(reference), attitude);
  return vec3.scale(vec3.at(q), q[3] < 0 ? -2 : 2);
}

function whiteningOf(covariance: Mat3, asPublished: boolean): Mat3 | undefined {
  const lower = matrix.cholesky(matrix.create(3, 3, (i, j) => (asPublished && i !== j ? 0 : covariance[3 * i + j])));
  return lower && mat3.transpose(matrix.invertUpper(matrix.transpose(lower)).values);
}

/** What a sense axis's random walks leave in a straight line's value at time 0, when it is fitted at these times. */
function walkVariance(times: readonly number[], { gyro }: GyroTrack): number {
  const mean = times.reduce((sum, t) => sum + t, 0) / times.length;
  const spread = times.reduce((sum, t) => sum + (t - mean) ** 2, 0);
  // An angle step at time t shifts the error by `kernel`, and a rate step by its integral.
  let [kernel, integral, angle, rate, last] = [0, 0, 0, 0, Math.min(0, times[0])];
  const advance = (t: number, weight: number): void => {
    const [dt, next] = [t - last, integral + kernel * (t - last)];
    angle += kernel * kernel * dt;
    rate += ((integral * integral + integral * next + next * next) * dt) / 3;
    [kernel, integral, last] = [kernel + weight, next, t];
  };
  const weightAt = (t: number): number => 1 / times.length - (mean * (t - mean)) / spread;
  for (const t of times) if (t < 0) advance(t, weightAt(t));
  advance(0, -1);
  for (const t of times) if (t >= 0) advance(t, weightAt(t));
  return gyro.angleRandomWalk ** 2 * angle + gyro.rateRandomWalk ** 2 * rate + gyro.readoutNoise ** 2;
}

function fitWindow(
  window: readonly Measurement[],
  reference: Quaternion,
  seconds: number,
  track: GyroTrack,
  { rotationLimit }: DriftFitOptions,
): Fit | undefined {
  const information = new SquareRootInformation(6);
  const row = new Float64Array(6);
  const used: { t: number; y: Vec3; covariance: Mat3 }[] = [];
  let [largestChord, alignmentVariance, timeVariance] = [0, 0, 0];
  for (const each of window) {
    const theta = smallRotation(reference, each.attitude);
    const chord = vec3.norm(theta);
    largestChord = Math.max(largestChord, chord);
    if (chord > 2 * Math.sin(rotationLimit / 2)) continue;
    const [t, y] = [each.seconds - seconds, vec3.sub(theta, each.psi)];
    const whitened = mat3.apply(each.whitening, y);
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++) row[3 + j] = t * (row[j] = each.whitening[3 * i + j]);
      information.add(row, 0, whitened[i]);
    }
    used.push({ t, y, covariance: each.covariance });
    alignmentVariance = Math.max(alignmentVariance, each.alignmentVariance);
    timeVariance = Math.max(timeVariance, each.timeVariance);
  }
  if (used.length < LEAST_MEASUREMENTS || information.undetermined() !== undefined) return undefined;

  const { solution } = information.solve();
  const root = matrix.invertUpper(information.upper());
  const chiSquare = (k: number): number =>
    used.reduce(
      (sum, { t, y, covariance }) => sum + (y[k] - solution[k] - solution[3 + k] * t) ** 2 / covariance[4 * k],
      0,
    );
  const times = used.map(({ t }) => t);
  return {
    seconds,
    offset: vec3.at(solution),
    drift: vec3.at(solution, 3),
    driftSigmas: perAxis((k) => matrix.rowNorm(root, 3 + k)),
    covariance: matrix.square(root),
    probabilities: perAxis((k) => chiSquareTail(chiSquare(k), used.length - 2)),
    measurements: used.length,
    largestRotation: 2 * Math.asin(Math.min(1, largestChord / 2)),
    times,
    walkVariance: walkVariance(times, track),
    alignmentVariance,
    timeVariance,
  };
}

/** The body angles of eq. 33 at each sample of a run, and the measurements within it. */
function prepareRun(
  track: GyroTrack,
  run: GyroRun,
  stars: readonly StarAttitude[],
  asPublished: boolean,
): { psi: Vec3[]; measurements: Measurement[] } {
  const { times } = track;
  const psi = [vec3.ZERO];
  for (let i = run.first; i < run.last; i++)
    psi.push(vec3.add(psi[i - run.first], vec3.scale(track.rateAfter(i), times[i + 1] - times[i])));
  const measurements = stars.flatMap((star) => {
    if (star.seconds < times[run.first] || star.seconds > times[run.last]) return [];
    const i = Math.min(lastAtOrBefore(times, star.seconds), run.last - 1);
    const angles = vec3.add(psi[i - run.first], vec3.scale(track.rateAfter(i), star.seconds - times[i]));
    const whitening = whiteningOf(star.covariance, asPublished);
    return whitening ? [{ ...star, psi: angles, whitening }] : [];
  });
  return { psi, measurements };
}

/**
 * Yields the gyro's samples that have an attitude, in order. One has none if the window holds too few measurements, or if
 * the attitude is itself beyond the rotation limit, where the linear model fails. `stars` must be in order of time.
 */
export function* fitDrift(
  track: GyroTrack,
  stars: readonly StarAttitude[],
  options: DriftFitOptions,
): Generator<[sample: number, GyroAttitude]> {
  const { referenceThreshold, windowS, rotationLimit, asPublished } = options;
  for (const run of track.runs) {
    const { psi, measurements } = prepareRun(track, run, stars, asPublished);
    if (measurements.length === 0) continue;
    const times = measurements.map(({ seconds }) => seconds);
    let reference = measurements[0].attitude;
    let held: { first: number; last: number; reference: Quaternion; fit?: Fit } | undefined;

    for (let sample = run.first; sample <= run.last; sample++) {
      const now = track.times[sample];
      const latest = measurements[Math.max(0, lastAtOrBefore(times, now))].attitude;
      if (vec3.norm(quat.difference(reference, latest)) > referenceThreshold) reference = latest;
      const [first, last] = [lastAtOrBefore(times, now - windowS / 2) + 1, lastAtOrBefore(times, now + windowS / 2)];
      // The same measurements give the same line, so samples between two of them share a fit.
      if (held?.first !== first || held.last !== last || held.reference !== reference) {
        const fit = fitWindow(measurements.slice(first, last + 1), reference, now, track, options);
        held = { first, last, reference, fit };
      }
      const { fit } = held;
      if (!fit) continue;
      const dt = now - fit.seconds;
      const theta = vec3.add(vec3.add(psi[sample - run.first], fit.offset), vec3.scale(fit.drift, dt));
      if (vec3.norm(theta) > rotationLimit) continue;

      const rate = track.rateAfter(Math.min(sample, run.last - 1));
      const p = (i: number, j: number): number => matrix.get(fit.covariance, i, j);
      const { values: covariance } = matrix.create(3, 3, (i, j) => {
        const formal = p(i, j) + dt * (p(i, 3 + j) + p(3 + i, j)) + dt * dt * p(3 + i, 3 + j);
        if (asPublished) return formal;
        const shared = (i === j ? fit.alignmentVariance : 0) + fit.timeVariance * rate[i] * rate[j];
        return formal + fit.walkVariance * track.geometry[3 * i + j] + shared;
      });
      const before = lastAtOrBefore(fit.times, dt);
      const nearestS = Math.min(...fit.times.slice(Math.max(0, before), before + 2).map((t) => Math.abs(t - dt)));
      const attitude = quat.multiply(reference, quat.normalise([...vec3.scale(theta, 0.5), 1]));
      yield [sample, { ...fit, attitude, covariance, nearestS }];
    }
  }
}
