import { addSeconds } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { AttitudeFilter } from './filter.ts';
import { ForwardPass } from './forward-pass.ts';
import type { GyroTrack } from './gyro.ts';
import { makeSchedule, SAME_TIME_S } from './schedule.ts';
import type { AttitudeSensor } from './sensor.ts';

/** A start is judged by this many of a sensor's first samples. */
const TRIAL_SAMPLES = 30;
const MOST_RETRIES = 4;

/** For each sensor that was accepted at first and is mostly rejected after that, the time of its first sample. */
function lockedOut(pass: ForwardPass, sensorCount: number): bigint[] {
  const { times, firstMeasurement, sensor } = pass.schedule;
  const totals = new Uint32Array(sensorCount);
  for (const each of sensor) totals[each]++;
  const trials = Array.from(totals, (total) => ({
    left: Math.min(total, TRIAL_SAMPLES),
    seen: 0,
    rejected: 0,
    first: undefined as bigint | undefined,
  }));
  for (let node = 0; trials.some(({ left }) => left > 0); node++) {
    pass.arrive(node);
    pass.measure(node);
    for (let m = firstMeasurement[node]; m < firstMeasurement[node + 1]; m++) {
      const trial = trials[sensor[m]];
      if (trial.left-- <= 0) continue;
      if (trial.seen++ === 0 && pass.accepted[m]) trial.first = times[node];
      if (!pass.accepted[m]) trial.rejected++;
    }
  }
  return trials.flatMap(({ first, seen, rejected }) =>
    first !== undefined && rejected > 2 && 2 * rejected >= seen ? [first] : [],
  );
}

/**
 * Nothing can tell at the time whether a sensor's first sample is an outlier. If it is, it goes into the alignments, and
 * the good samples after it are the ones that get rejected. So the start is tried out, and this returns the times that
 * are better left out. If leaving them out does not help, they were not the cause, and it returns none.
 */
export function badStarts(sensors: readonly AttitudeSensor[], track: GyroTrack | undefined, epoch: bigint): Span[] {
  const shunned: Span[] = [];
  for (let retry = 0; retry <= MOST_RETRIES; retry++) {
    const starts = lockedOut(
      new ForwardPass(new AttitudeFilter(sensors, track), makeSchedule(sensors, track, epoch, shunned)),
      sensors.length,
    );
    if (starts.length === 0) return shunned;
    shunned.push(...starts.map((start) => ({ start, stop: addSeconds(start, SAME_TIME_S) })));
  }
  return [];
}
