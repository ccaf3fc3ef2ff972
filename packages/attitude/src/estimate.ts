import { secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { indicesWhere, lastAtOrBefore, vec3 } from '@alidade/math';
import { scheduleWithGoodStart } from './bad-start.ts';
import { Chunk } from './chunks/chunk.ts';
import type { ChunkBounds, ChunkSolution } from './chunks/chunk.ts';
import { BIAS } from './covariance.ts';
import { AttitudeFilter } from './filter.ts';
import type { FilterState } from './filter.ts';
import { ARRIVAL, ForwardPass, KEPT_INNOVATIONS } from './forward-pass.ts';
import { FullRateWriter } from './full-rate.ts';
import { examineGyro } from './gyro-faults.ts';
import type { ExaminedGyro } from './gyro-faults.ts';
import { LATENESS } from './gyro.ts';
import type { Gyro, GyroTrack } from './gyro.ts';
import type { RateErrorDefinition } from './kinematics/attitude-error.ts';
import { FILTER_FORMS } from './kinematics/filter-forms.ts';
import { estimateNodes } from './node-estimates.ts';
import { flagNodes } from './node-flags.ts';
import { GAP_INTERVALS, usualIntervalS } from './samples.ts';
import type { SampleWriter } from './samples.ts';
import { OUTCOME } from './sensor.ts';
import type { AttitudeSensor } from './sensor.ts';

/** The filter's states and their covariance, from the measurements up to a time. Plain data. */
export interface KnownStates {
  readonly time: Instant;
  readonly values: Float64Array;
  readonly covariance: Float64Array;
}

export interface AttitudeProblem {
  readonly sensors: readonly AttitudeSensor[];
  readonly gyro?: Gyro;
  /** The times of all sensors' samples that could not be used, ascending. */
  readonly unusable: BigInt64Array;
  readonly smooth: boolean;
  /** Chooses the filter's form. The smoother needs the default, `difference`. */
  readonly rateError?: RateErrorDefinition;
  /** From an earlier run of the same sensors, before any of these measurements. */
  readonly warmStart?: KnownStates;
  /** Asks for the states as they stand just before this time. */
  readonly handOverAt?: Instant;
  /** Makes this one chunk of a long run, to be smoothed and then joined with the others. */
  readonly chunk?: ChunkBounds;
}

/** States as they stand after the last measurement. */
export interface StateEstimates {
  readonly values: readonly number[];
  readonly sigmas: readonly number[];
}

export interface SensorReport {
  readonly used: number;
  readonly rejected: number;
  /** An OUTCOME for each sample. */
  readonly outcomes: Uint8Array;
  /** Sample by sample, as `ForwardPass` keeps them. */
  readonly innovations: Float32Array;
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
  /** How many states the attitude and the gyro have together. */
  readonly core: number;
  readonly gyroJumps: number;
  readonly examined?: ExaminedGyro;
  readonly timesLost: number;
  readonly handover?: KnownStates;
  readonly chunk?: ChunkSolution;
}

/** A solution counts as carried by the gyro alone beyond this many of the slowest sensor's intervals. */
export const GYRO_ONLY_INTERVALS = 5;

/** Filters, and smooths if asked, and writes a sample for every time that a sensor or the gyro has. */
export function estimateAttitude(
  problem: AttitudeProblem,
  writer: SampleWriter,
  onProgress?: (fraction: number) => void,
): AttitudeReport {
  const { sensors, gyro, warmStart, handOverAt, rateError = 'difference' } = problem;
  const epoch = [gyro, ...sensors].find((source) => source?.times.length)?.times[0] ?? 0n;
  const passOn = (track: GyroTrack | undefined): ForwardPass => {
    const filter = new FILTER_FORMS[rateError](sensors, track);
    const schedule = scheduleWithGoodStart(sensors, track, epoch);
    if (warmStart) filter.warmStart(warmStart, secondsBetween(warmStart.time, schedule.times.at(0) ?? warmStart.time));
    return new ForwardPass(filter, schedule);
  };
  const examined = gyro && examineGyro(gyro, epoch, (trial) => passOn(trial).runThrough().misfit);
  const track = examined?.track;
  const pass = passOn(track);
  const { filter, schedule } = pass;
  const keptNode = handOverAt === undefined ? -1 : lastAtOrBefore(schedule.times, handOverAt - 1n);
  const chunk = problem.chunk && new Chunk(pass, problem.chunk, new AttitudeFilter(sensors, track).covariance);
  const estimates = estimateNodes(pass, problem.smooth, { onProgress, keptNode, couplings: chunk?.couplings });
  chunk?.condition(estimates);
  const reports = sensors.map(({ times }, s) => innovationsOf(pass, s, times.length));
  const leftOut = sensors.map(({ times }, s) =>
    indicesWhere(times, (i) => reports[s].outcomes[i] === OUTCOME.leftOut).map((i) => times[i]),
  );
  const unusable = BigInt64Array.from([problem.unusable, ...leftOut].flatMap((times) => [...times])).sort();

  const intervalS = Math.max(0, ...sensors.map((sensor) => usualIntervalS(sensor.times)));
  const gyroOnlyS = GYRO_ONLY_INTERVALS * intervalS;
  writer.continuityS = GAP_INTERVALS * intervalS;
  new FullRateWriter(
    { schedule, estimates, flags: flagNodes(pass, gyro !== undefined, gyroOnlyS), track, gyroOnlyS, unusable },
    writer,
    chunk?.carryBack,
  ).writeAll();

  const statesFrom = (offset: number, count: number): StateEstimates => ({
    values: [...estimates.last.values.subarray(offset, offset + count)],
    sigmas: Array.from({ length: count }, (_, k) =>
      Math.sqrt(estimates.last.covariance[(offset + k) * (filter.size + 1)]),
    ),
  });
  const bias = track && statesFrom(BIAS, 3);
  const stepped = (track?.steps ?? []).reduce((sum, { change }) => vec3.add(sum, change), vec3.ZERO);
  return {
    sensors: sensors.map((sensor, s) => ({
      ...reports[s],
      states: statesFrom(filter.offsets[s], sensor.states.length),
    })),
    gyroBias: bias && { ...bias, values: vec3.add(vec3.at(bias.values), stepped) },
    examined,
    chunk: chunk?.finish(),
    handover: estimates.kept && handoverOf(estimates.kept, schedule.times[keptNode], track),
    gyroLateness: filter.core > BIAS + LATENESS ? statesFrom(BIAS + LATENESS, 1) : undefined,
    core: filter.core,
    gyroJumps: track?.jumps ?? 0,
    timesLost: pass.arrivals.filter((arrival) => arrival === ARRIVAL.lost).length,
  };
}

function handoverOf({ values, covariance }: FilterState, time: Instant, track: GyroTrack | undefined): KnownStates {
  track?.restoreSteps(values, time);
  return { time, values, covariance };
}

function innovationsOf(
  { schedule, arrivals, accepted, chiSquares, innovations: all }: ForwardPass,
  sensor: number,
  samples: number,
): Omit<SensorReport, 'states'> {
  const outcomes = new Uint8Array(samples);
  const innovations = new Float32Array(KEPT_INNOVATIONS * samples);
  let [used, predicted, sum] = [0, 0, 0];
  arrivals.forEach((arrival, node) => {
    for (let m = schedule.firstMeasurement[node]; m < schedule.firstMeasurement[node + 1]; m++) {
      if (schedule.sensor[m] !== sensor) continue;
      outcomes[schedule.sample[m]] = accepted[m] ? OUTCOME.used : OUTCOME.rejected;
      for (let k = 0; k < KEPT_INNOVATIONS; k++)
        innovations[KEPT_INNOVATIONS * schedule.sample[m] + k] = all[KEPT_INNOVATIONS * m + k];
      used += accepted[m];
      // The measurement that the filter starts from agrees with itself, and says nothing about the noise.
      if (!accepted[m] || (arrival !== ARRIVAL.carried && m === schedule.firstMeasurement[node])) continue;
      predicted++;
      sum += chiSquares[m];
    }
  });
  return {
    used,
    rejected: samples - used,
    outcomes,
    innovations,
    normalisedRms: predicted > 0 ? Math.sqrt(sum / predicted) : undefined,
  };
}
