import { contains } from '@alidade/astro';
import { badStarts } from './bad-start.ts';
import { BIAS } from './covariance.ts';
import { AttitudeFilter } from './filter.ts';
import { ARRIVAL, ForwardPass } from './forward-pass.ts';
import { FullRateWriter } from './full-rate.ts';
import { GyroTrack, LATENESS } from './gyro.ts';
import type { Gyro } from './gyro.ts';
import { estimateNodes } from './node-estimates.ts';
import { flagNodes } from './node-flags.ts';
import { GAP_INTERVALS, usualIntervalS } from './samples.ts';
import type { SampleWriter } from './samples.ts';
import { makeSchedule } from './schedule.ts';
import type { AttitudeSensor } from './sensor.ts';

export interface AttitudeProblem {
  readonly sensors: readonly AttitudeSensor[];
  readonly gyro?: Gyro;
  /** The times of all sensors' samples that could not be used, ascending. */
  readonly unusable: BigInt64Array;
  readonly smooth: boolean;
}

/** States as they stand after the last measurement. */
export interface StateEstimates {
  readonly values: readonly number[];
  readonly sigmas: readonly number[];
}

export interface SensorReport {
  readonly used: number;
  readonly rejected: number;
  /** Of the accepted innovations, in units of their predicted sigma: near 1 if the stated noise is right. */
  readonly normalisedRms?: number;
  readonly states: StateEstimates;
}

export interface AttitudeReport {
  readonly sensors: readonly SensorReport[];
  /** In the body frame, in rad/s. */
  readonly gyroBias?: StateEstimates;
  /** How late the gyro's time tags are, in seconds, if that is a state. */
  readonly gyroLateness?: StateEstimates;
  readonly gyroJumps: number;
  readonly timesLost: number;
}

/** A solution counts as carried by the gyro alone beyond this many of the slowest sensor's intervals. */
const GYRO_ONLY_INTERVALS = 5;

/** Filters, and smooths if asked, and writes a sample for every time that a sensor or the gyro has. */
export function estimateAttitude(
  problem: AttitudeProblem,
  writer: SampleWriter,
  onProgress?: (fraction: number) => void,
): AttitudeReport {
  const { sensors, gyro } = problem;
  const epoch = [gyro, ...sensors].find((source) => source?.times.length)?.times[0] ?? 0n;
  const track = gyro && new GyroTrack(gyro, epoch);
  const shunned = badStarts(sensors, track, epoch);
  const leftOut = sensors.map(({ times }) => times.filter((time) => shunned.some((span) => contains(span, time))));
  const unusable = BigInt64Array.from([problem.unusable, ...leftOut].flatMap((times) => [...times])).sort();
  const schedule = makeSchedule(sensors, track, epoch, shunned);
  const filter = new AttitudeFilter(sensors, track);
  const pass = new ForwardPass(filter, schedule);
  const estimates = estimateNodes(pass, problem.smooth, onProgress);

  const intervalS = Math.max(0, ...sensors.map((sensor) => usualIntervalS(sensor.times)));
  const gyroOnlyS = GYRO_ONLY_INTERVALS * intervalS;
  writer.continuityS = GAP_INTERVALS * intervalS;
  new FullRateWriter(
    { schedule, estimates, flags: flagNodes(pass, gyro !== undefined, gyroOnlyS), track, gyroOnlyS, unusable },
    writer,
  ).writeAll();

  const statesFrom = (offset: number, count: number): StateEstimates => ({
    values: [...estimates.last.values.subarray(offset, offset + count)],
    sigmas: Array.from({ length: count }, (_, k) =>
      Math.sqrt(estimates.last.covariance[(offset + k) * (filter.size + 1)]),
    ),
  });
  return {
    sensors: sensors.map((sensor, s) => ({
      ...innovationsOf(pass, s, leftOut[s].length),
      states: statesFrom(filter.offsets[s], sensor.states.length),
    })),
    gyroBias: gyro && statesFrom(BIAS, 3),
    gyroLateness: filter.core > BIAS + LATENESS ? statesFrom(BIAS + LATENESS, 1) : undefined,
    gyroJumps: track?.jumps ?? 0,
    timesLost: pass.arrivals.filter((arrival) => arrival === ARRIVAL.lost).length,
  };
}

function innovationsOf(
  { schedule, arrivals, accepted, chiSquares }: ForwardPass,
  sensor: number,
  leftOut: number,
): Omit<SensorReport, 'states'> {
  let [used, rejected, predicted, sum] = [0, leftOut, 0, 0];
  arrivals.forEach((arrival, node) => {
    for (let m = schedule.firstMeasurement[node]; m < schedule.firstMeasurement[node + 1]; m++) {
      if (schedule.sensor[m] !== sensor) continue;
      if (!accepted[m]) rejected++;
      else used++;
      // The measurement that the filter starts from agrees with itself, and says nothing about the noise.
      if (!accepted[m] || (arrival !== ARRIVAL.carried && m === schedule.firstMeasurement[node])) continue;
      predicted++;
      sum += chiSquares[m];
    }
  });
  return { used, rejected, normalisedRms: predicted > 0 ? Math.sqrt(sum / predicted) : undefined };
}
