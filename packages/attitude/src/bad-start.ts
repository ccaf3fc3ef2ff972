import { addSeconds, contains } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { AttitudeFilter } from './filter.ts';
import { ARRIVAL, ForwardPass } from './forward-pass.ts';
import type { GyroTrack } from './gyro.ts';
import { SAME_TIME_S } from './schedule.ts';
import type { Schedule } from './schedule.ts';
import type { AttitudeSensor } from './sensor.ts';
import { startableSchedule } from './start.ts';

/** A start is judged by this many of a sensor's first frames: all its samples at one time. */
const TRIAL_FRAMES = 30;
const MOST_RETRIES = 4;

/** For each sensor that was accepted at first and is mostly rejected after that, the time of its first frame. */
function lockedOut(pass: ForwardPass, sensorCount: number): Instant[] {
  const { times, firstMeasurement, sensor } = pass.schedule;
  const trials = Array.from({ length: sensorCount }, (_, s) => ({
    last: sensor.lastIndexOf(s),
    seen: 0,
    rejected: 0,
    first: undefined as Instant | undefined,
  }));
  const isOpen = (node: number): boolean =>
    trials.some(({ seen, last }) => seen < TRIAL_FRAMES && firstMeasurement[node] <= last);
  for (let node = 0; isOpen(node); node++) {
    pass.arrive(node);
    // A filter that is lost as soon as it has started was never right.
    if (pass.arrivals[node] === ARRIVAL.lost && trials.every(({ seen }) => seen <= MOST_RETRIES)) return [times[0]];
    pass.measure(node);
    const votes = new Map<number, number>();
    for (let m = firstMeasurement[node]; m < firstMeasurement[node + 1]; m++)
      votes.set(sensor[m], (votes.get(sensor[m]) ?? 0) + (pass.accepted[m] ? 1 : -1));
    for (const [s, vote] of votes) {
      const trial = trials[s];
      if (trial.seen === TRIAL_FRAMES) continue;
      if (trial.seen++ === 0 && vote >= 0) trial.first = times[node];
      if (vote < 0) trial.rejected++;
    }
  }
  return trials.flatMap(({ first, seen, rejected }) =>
    first !== undefined && rejected > 2 && 2 * rejected >= seen ? [first] : [],
  );
}

/**
 * Nothing can tell at the time whether a sensor's first frame is an outlier. If it is, it goes into the alignments, and
 * the good ones after it are those that get rejected. So the start is tried out, and the schedule leaves out the times
 * that spoil it. If leaving them out does not help, they were not the cause, and they stay.
 */
export function scheduleWithGoodStart(
  sensors: readonly AttitudeSensor[],
  track: GyroTrack | undefined,
  epoch: Instant,
): Schedule {
  const shunned: Span[] = [];
  for (let retry = 0; retry <= MOST_RETRIES; retry++) {
    const schedule = startableSchedule(
      sensors,
      track,
      epoch,
      retry > 0 ? (time) => shunned.some((span) => contains(span, time)) : undefined,
    );
    const starts = lockedOut(new ForwardPass(new AttitudeFilter(sensors, track), schedule), sensors.length);
    if (starts.length === 0) return schedule;
    shunned.push(...starts.map((start) => ({ start, stop: addSeconds(start, SAME_TIME_S) })));
  }
  return startableSchedule(sensors, track, epoch);
}
