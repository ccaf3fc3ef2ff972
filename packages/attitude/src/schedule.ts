import { secondsBetween, timeOrder } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import type { GyroRun, GyroTrack } from './gyro.ts';
import type { AttitudeSensor } from './sensor.ts';

/** Times closer than this are one time. Clocks that count in powers of two round a decimal time by less. */
export const SAME_TIME_S = 1e-6;
/** While only the gyro speaks, the filter still stops about this often, to keep its covariance. */
const LONGEST_STEP_S = 1;

/** The times at which the filter stops, called nodes, and the measurements at each. */
export interface Schedule {
  readonly times: Instant[];
  readonly seconds: number[];
  /** The gyro run that covers each node, if any does. */
  readonly runs: (GyroRun | undefined)[];
  /** Node k has the measurements from `firstMeasurement[k]` up to `firstMeasurement[k + 1]`. */
  readonly firstMeasurement: number[];
  /** For each measurement, which sensor made it and which of its samples it is. */
  readonly sensor: Uint16Array;
  readonly sample: Uint32Array;
}

export function makeSchedule(
  sensors: readonly AttitudeSensor[],
  track: GyroTrack | undefined,
  epoch: Instant,
  isLeftOut?: (time: Instant) => boolean,
): Schedule {
  const total = sensors.reduce((sum, { times }) => sum + times.length, 0);
  const [allTimes, owners, samples] = [new BigInt64Array(total), new Uint16Array(total), new Uint32Array(total)];
  let filled = 0;
  sensors.forEach(({ times }, owner) => {
    allTimes.set(times, filled);
    for (let i = 0; i < times.length; i++, filled++) {
      owners[filled] = owner;
      samples[filled] = i;
    }
  });
  const order = isLeftOut ? timeOrder(allTimes).filter((i) => !isLeftOut(allTimes[i])) : timeOrder(allTimes);
  const schedule: Schedule = {
    times: [],
    seconds: [],
    runs: [],
    firstMeasurement: [],
    sensor: new Uint16Array(order.length),
    sample: new Uint32Array(order.length),
  };
  const addNode = (time: Instant, seconds: number, run: GyroRun | undefined, measurement: number): void => {
    schedule.times.push(time);
    schedule.seconds.push(seconds);
    schedule.runs.push(run);
    schedule.firstMeasurement.push(measurement);
  };

  let nextSample = 0;
  /** Adds nodes at gyro samples, from the last node to the given time or the end of that node's run. */
  const fillUntil = (seconds: number, measurement: number): void => {
    const run = schedule.runs.at(-1);
    if (!run || !track) return;
    for (
      nextSample = Math.max(nextSample, run.first);
      nextSample <= run.last && track.times[nextSample] < seconds - SAME_TIME_S;
      nextSample++
    ) {
      const since = track.times[nextSample] - schedule.seconds[schedule.seconds.length - 1];
      if (since > LONGEST_STEP_S - SAME_TIME_S || (nextSample === run.last && since > SAME_TIME_S)) {
        addNode(track.gyro.times[nextSample], track.times[nextSample], run, measurement);
      }
    }
  };

  const runs = track?.runs ?? [];
  let runIndex = 0;
  order.forEach((source, measurement) => {
    schedule.sensor[measurement] = owners[source];
    schedule.sample[measurement] = samples[source];
    const seconds = secondsBetween(epoch, allTimes[source]);
    if (seconds - (schedule.seconds.at(-1) ?? -Infinity) <= SAME_TIME_S) return;
    fillUntil(seconds, measurement);
    while (runIndex < runs.length && runs[runIndex].toS < seconds) runIndex++;
    const run = runs.at(runIndex);
    addNode(allTimes[source], seconds, run && run.fromS <= seconds ? run : undefined, measurement);
  });
  fillUntil(Infinity, order.length);
  schedule.firstMeasurement.push(order.length);
  return schedule;
}
