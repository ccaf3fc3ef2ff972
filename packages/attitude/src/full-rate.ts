// From the filter's nodes to a sample at every time that any sensor has.
import type { Instant } from '@alidade/astro';
import { lastAtOrBefore, quat } from '@alidade/math';
import type { Quaternion } from '@alidade/math';
import { BIAS, packAttitudeBlock, transformCovariance } from './covariance.ts';
import { ATTITUDE_FLAGS } from './flags.ts';
import { addGyroNoise, attitudeTransition } from './gyro-errors.ts';
import type { GyroRun, GyroTrack } from './gyro.ts';
import type { NodeEstimates } from './node-estimates.ts';
import { UNKNOWN_COVARIANCE } from './samples.ts';
import type { SampleWriter } from './samples.ts';
import { SAME_TIME_S } from './schedule.ts';
import type { Schedule } from './schedule.ts';

export interface NodeSolution {
  readonly schedule: Schedule;
  readonly estimates: NodeEstimates;
  readonly flags: Uint16Array;
  readonly track: GyroTrack | undefined;
  readonly gyroOnlyS: number;
  /** The times of samples that could not be used, ascending. Those that the gyro does not carry keep an empty row. */
  readonly unusable: BigInt64Array;
}

export class FullRateWriter {
  private readonly covariance = new Float64Array(6);
  private readonly reckoned = new Float64Array(4);
  private readonly attitude = new Float64Array(4);
  private readonly readout = new Float64Array(6);
  /** The next gyro sample, and the next unusable time, that have not been dealt with. */
  private sample = 0;
  private blank = 0;

  constructor(
    private readonly solution: NodeSolution,
    private readonly writer: SampleWriter,
    /** Hears each step by which a node is carried back to the gyro samples before it. */
    private readonly onCarryBack?: (
      node: number,
      time: Instant,
      attitudeRows: Float64Array,
      isEarliest: boolean,
    ) => void,
  ) {
    const { track } = solution;
    if (track)
      packAttitudeBlock(
        Array.from(track.geometry, (g) => g * track.gyro.readoutNoise * track.gyro.readoutNoise),
        3,
        this.readout,
        0,
      );
  }

  writeAll(): void {
    const { schedule, estimates, flags, track } = this.solution;
    const { times, seconds, runs } = schedule;
    this.writer.reserve(times.length + (track?.times.length ?? 0));
    for (let node = 0; node < times.length; node++) {
      const run = runs[node];
      let carried = run !== undefined && run === runs[node - 1];
      if (track && run && carried) this.between(track, run, node);
      else if (track && run) carried = this.leadIn(track, run, node);
      else this.skipUnsolved(seconds[node] - SAME_TIME_S);
      for (let i = 0; i < 6; i++) this.covariance[i] = estimates.covariances[6 * node + i];
      for (let i = 0; i < 4; i++) this.attitude[i] = estimates.attitudes[4 * node + i];
      this.add(times[node], this.attitude, flags[node], carried);
      while (track && track.times[this.sample] <= seconds[node] + SAME_TIME_S) this.sample++;
    }
    this.skipUnsolved(Infinity);
    this.blanksBefore(undefined, false);
  }

  private add(time: Instant, attitude: Float64Array | undefined, flags: number, carried: boolean): void {
    this.blanksBefore(time, carried);
    if (!(flags & ATTITUDE_FLAGS.noGyro)) for (let i = 0; i < 6; i++) this.covariance[i] += this.readout[i];
    this.writer.add(time, attitude, flags & ATTITUDE_FLAGS.lost ? UNKNOWN_COVARIANCE : this.covariance, flags, carried);
  }

  /** An unusable sample between two solved ones that are continuous anyway needs no row. */
  private blanksBefore(time: Instant | undefined, carried: boolean): void {
    const { unusable } = this.solution;
    for (; this.blank < unusable.length && (time === undefined || unusable[this.blank] < time); this.blank++) {
      if (!carried && !(time !== undefined && this.writer.isContinuousWith(time)))
        this.writer.add(unusable[this.blank], undefined, UNKNOWN_COVARIANCE, 0);
    }
  }

  /** Gyro samples in runs that no measurement ties to the sky. */
  private skipUnsolved(untilS: number): void {
    const { track } = this.solution;
    for (; track && track.times[this.sample] < untilS; this.sample++)
      this.add(track.gyro.times[this.sample], undefined, 0, false);
  }

  /**
   * Dead reckoning from the node before. What it misses the next smoothed node by is spread evenly over the step, as the
   * gyro's random walk would have it.
   */
  private between(track: GyroTrack, run: GyroRun, node: number): void {
    const { schedule, estimates, flags } = this.solution;
    const { reckoned, attitude } = this;
    const fromS = schedule.seconds[node - 1];
    const toS = schedule.seconds[node];
    const errorsAt = track.errorCount * (node - 1);
    const lost = flags[node - 1] & ATTITUDE_FLAGS.lost;
    for (let i = 0; i < 4; i++) reckoned[i] = attitude[i] = estimates.attitudes[4 * (node - 1) + i];
    track.carry(attitude, run, fromS, toS, estimates.gyroErrors, errorsAt);
    const miss = quat.difference(quat.at(attitude), quat.at(estimates.attitudes, 4 * node));
    const spread = estimates.smoothed && !lost ? 1 : 0;
    const before = lost ? estimates.covariances : estimates.covariancesBefore;
    const shared = lost | (flags[node - 1] & flags[node] & ATTITUDE_FLAGS.gyroOnly);

    for (
      let t = fromS;
      this.sample <= run.last && track.times[this.sample] < toS - SAME_TIME_S;
      t = track.times[this.sample++]
    ) {
      const fraction = (track.times[this.sample] - fromS) / (toS - fromS);
      track.carry(reckoned, run, t, track.times[this.sample], estimates.gyroErrors, errorsAt);
      for (let i = 0; i < 4; i++) attitude[i] = reckoned[i];
      const share = spread * fraction;
      quat.turnInPlace(attitude, 0, share * miss[0], share * miss[1], share * miss[2]);
      for (let i = 0; i < 6; i++)
        this.covariance[i] =
          (1 - fraction) * estimates.covariances[6 * (node - 1) + i] + fraction * before[6 * node + i];
      this.add(track.gyro.times[this.sample], attitude, shared, true);
    }
  }

  /** Carries the run's first node back to the gyro samples before it. Returns whether there were any. */
  private leadIn(track: GyroTrack, run: GyroRun, node: number): boolean {
    const { schedule, estimates, flags, gyroOnlyS } = this.solution;
    const nodeS = schedule.seconds[node];
    this.skipUnsolved(Math.min(track.times[run.first], nodeS - SAME_TIME_S));
    const errors = estimates.gyroErrors.subarray(track.errorCount * node, track.errorCount * (node + 1));
    const size = BIAS + track.errorCount;
    const core = Float64Array.from(estimates.runStarts.get(node) ?? []);
    const transition = new Float64Array(3 * size);
    const earlier: { attitude: Quaternion; covariance: Float64Array }[] = [];
    let attitude = quat.at(estimates.attitudes, 4 * node);
    const last = Math.min(run.last, lastAtOrBefore(track.times, nodeS - SAME_TIME_S));
    for (let i = last, t = nodeS; i >= this.sample; t = track.times[i--]) {
      const back = quat.conjugate(track.rotation(run, track.times[i], t, errors));
      attitude = quat.multiply(attitude, back);
      attitudeTransition(track, run, t, track.times[i], back, transition);
      transformCovariance(core, size, transition);
      this.onCarryBack?.(node, track.gyro.times[i], transition, i === this.sample);
      addGyroNoise(core, size, track, t, track.times[i]);
      const covariance = new Float64Array(6);
      packAttitudeBlock(core, size, covariance, 0);
      earlier.push({ attitude, covariance });
    }
    earlier.reverse().forEach((estimate, k) => {
      this.covariance.set(estimate.covariance);
      const gyroOnly = nodeS - track.times[this.sample] > gyroOnlyS ? ATTITUDE_FLAGS.gyroOnly : 0;
      this.add(
        track.gyro.times[this.sample++],
        Float64Array.from(estimate.attitude),
        gyroOnly | (flags[node] & ATTITUDE_FLAGS.lost),
        k > 0,
      );
    });
    return earlier.length > 0;
  }
}
