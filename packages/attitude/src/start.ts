// Where the filter's first attitude comes from: a sensor that gives a whole one, or directions that the gyro brings to one time.
import type { Instant } from '@alidade/astro';
import { DEGREE, mat3, quat, vec3 } from '@alidade/math';
import type { Quaternion } from '@alidade/math';
import type { GyroTrack } from './gyro.ts';
import { makeSchedule } from './schedule.ts';
import type { Schedule } from './schedule.ts';
import { screenDirections } from './screening.ts';
import type { AttitudeSensor } from './sensor.ts';
import type { VectorObservation } from './single-frame/index.ts';

export interface Start {
  readonly attitude: Quaternion;
  /** A bound on its standard deviation about any axis. */
  readonly sigma: number;
  /** Measurements that disagree with it. A filter that knows nothing yet would take them. */
  readonly outliers: readonly number[];
}

export interface StartingPoint {
  readonly sensors: readonly AttitudeSensor[];
  readonly track: GyroTrack | undefined;
  /** The estimates of each sensor's states, and of the gyro's errors. */
  readonly ownValues: readonly Float64Array[];
  readonly gyroErrors: Float64Array;
}

/** Directions are gathered until they give the first of these. Beyond the second, the filter's linear model would not hold. */
const [GOOD_SIGMA, WORST_SIGMA] = [0.5 * DEGREE, 5 * DEGREE];
const LOOK_AHEAD_S = 1200;
/** Of one sensor's later directions, at most this many are used, evenly spread. */
const MOST_LATER = 24;
/** After failures in a row, the next try is up to this many nodes on. */
const LONGEST_SKIP = 64;

type Gathered = VectorObservation & { readonly measurement: number };

export const withoutEstimates = (sensors: readonly AttitudeSensor[], track: GyroTrack | undefined): StartingPoint => ({
  sensors,
  track,
  ownValues: sensors.map(({ states }) => new Float64Array(states.length)),
  gyroErrors: new Float64Array(track?.errorCount ?? 0),
});

function solveStart(own: readonly Gathered[], later: readonly (readonly Gathered[])[]): Start | undefined {
  const thinned = later.flatMap((list) => list.filter((_, i) => i % Math.ceil(list.length / MOST_LATER) === 0));
  const directions = [...own, ...thinned];
  const fix = screenDirections(directions);
  if (!fix?.passes) return undefined;
  const { attitude, covariance, dropped } = fix;
  const sigma = Math.sqrt(mat3.trace(covariance));
  return sigma <= WORST_SIGMA
    ? { attitude, sigma, outliers: dropped.map((i) => directions[i].measurement) }
    : undefined;
}

/** The attitude at a node, from its own measurements and as many later ones as it takes. */
export function startAt(schedule: Schedule, node: number, from: StartingPoint): Start | undefined {
  const { sensors, track, ownValues, gyroErrors } = from;
  const { seconds, runs, firstMeasurement, sensor, sample } = schedule;
  const run = runs[node];
  const own: Gathered[] = [];
  const later = sensors.map((): Gathered[] => []);
  let [turned, drift] = [quat.IDENTITY, 0];
  let best: Start | undefined;

  for (let ahead = node, measured = 0, nextTry = 1; ; ahead++) {
    for (let m = firstMeasurement[ahead]; m < firstMeasurement[ahead + 1]; m++) {
      const [{ fix, direction }, values] = [sensors[sensor[m]], ownValues[sensor[m]]];
      if (fix) {
        const { attitude, sigma } = fix(sample[m], values);
        const back = quat.multiply(attitude, quat.conjugate(turned));
        return { attitude: back, sigma: Math.hypot(sigma, drift), outliers: [] };
      }
      if (!direction) continue;
      const { body, reference, sigma } = direction(sample[m], values);
      const carried = { body: mat3.apply(quat.toMatrix(turned), body), reference, sigma: Math.hypot(sigma, drift) };
      (ahead === node ? own : later[sensor[m]]).push({ ...carried, measurement: m });
    }
    if (firstMeasurement[ahead] < firstMeasurement[ahead + 1]) measured++;
    const goesOn = track && run && runs[ahead + 1] === run && seconds[ahead + 1] - seconds[node] <= LOOK_AHEAD_S;
    if (measured === nextTry || !goesOn) {
      nextTry *= 2;
      const start = solveStart(own, later);
      if (start && start.sigma < (best?.sigma ?? Infinity)) best = start;
    }
    if (!goesOn || (best && best.sigma <= GOOD_SIGMA)) return best;

    turned = quat.multiply(turned, track.rotation(run, seconds[ahead], seconds[ahead + 1], gyroErrors));
    const { biasSigma, angleRandomWalk, axisSigma, scaleSigma } = track.gyro;
    const elapsed = seconds[ahead + 1] - seconds[node];
    const miscalibration = (axisSigma + scaleSigma) * vec3.norm(quat.toRotationVector(turned));
    drift = Math.hypot(biasSigma * elapsed, angleRandomWalk * Math.sqrt(elapsed), miscalibration);
  }
}

/** A schedule without the `shunned` times, and without those at which the filter would have to start and cannot. */
export function startableSchedule(
  sensors: readonly AttitudeSensor[],
  track: GyroTrack | undefined,
  epoch: Instant,
  isShunned?: (time: Instant) => boolean,
): Schedule {
  const schedule = makeSchedule(sensors, track, epoch, isShunned);
  if (sensors.every(({ fix }) => fix)) return schedule;
  const { runs, firstMeasurement, sensor, sample } = schedule;
  const from = withoutEstimates(sensors, track);
  const hopeless = new Set<Instant>();
  for (let node = 0, started = false, skip = 0, wait = 0; node < runs.length; node++) {
    if (!runs[node] || runs[node] !== runs[node - 1]) [started, skip, wait] = [false, 0, 0];
    if (started || firstMeasurement[node] === firstMeasurement[node + 1]) continue;
    if (wait-- === 0) {
      started = startAt(schedule, node, from) !== undefined;
      [wait, skip] = [skip, Math.min(2 * skip + 1, LONGEST_SKIP)];
    }
    for (let m = firstMeasurement[node]; !started && m < firstMeasurement[node + 1]; m++)
      hopeless.add(sensors[sensor[m]].times[sample[m]]);
  }
  if (hopeless.size === 0) return schedule;
  return makeSchedule(sensors, track, epoch, (time) => (isShunned?.(time) ?? false) || hopeless.has(time));
}
