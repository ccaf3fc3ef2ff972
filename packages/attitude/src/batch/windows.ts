// The stretches that a batch fit takes one by one, and the walk through one of them.
import { nanoseconds, secondsBetween } from '@alidade/astro';
import { lastAtOrBefore, matrix, quat, vec3 } from '@alidade/math';
import type { Matrix, Quaternion } from '@alidade/math';
import { BIAS, chainTransition } from '../covariance.ts';
import { ATTITUDE_FLAGS } from '../flags.ts';
import { attitudeTransition } from '../gyro-errors.ts';
import type { GyroRun, GyroTrack } from '../gyro.ts';
import type { AttitudeSamples } from '../samples.ts';
import { SAME_TIME_S } from '../schedule.ts';
import { OUTCOME } from '../sensor.ts';
import type { AttitudeSensor } from '../sensor.ts';

export interface BatchProblem {
  readonly sensors: readonly AttitudeSensor[];
  readonly track: GyroTrack;
  /** From the filter: an OUTCOME for each sample of each sensor, and the attitude, which the fit starts from and replaces. */
  readonly outcomes: readonly Uint8Array[];
  readonly samples: AttitudeSamples;
  readonly windowS: number;
}

/** The attitude's samples `from` up to, but without, `to`. */
export interface BatchWindow {
  readonly run: GyroRun;
  readonly from: number;
  readonly to: number;
  /** In order of time: the sample of the attitude that each belongs to, its sensor, and its sample there. */
  readonly measurements: readonly (readonly [at: number, sensor: number, sample: number])[];
}

/** Stretches that one bias of the gyro carries the attitude through. */
function carriedStretches({ track, samples: { times, flags } }: BatchProblem): Omit<BatchWindow, 'measurements'>[] {
  const stretches: { run: GyroRun; from: number; to: number }[] = [];
  const stepped = new Set(track.steps.map(({ sample }) => lastAtOrBefore(times, track.gyro.times[sample])));
  for (let i = 0, r = 0; i < times.length; i++) {
    const seconds = secondsBetween(track.epoch, times[i]);
    while (r < track.runs.length && track.runs[r].toS < seconds) r++;
    const [run, last] = [track.runs.at(r), stretches.at(-1)];
    if (!run || run.fromS > seconds || flags[i] & (ATTITUDE_FLAGS.noSolution | ATTITUDE_FLAGS.lost)) continue;
    if (last?.run === run && last.to === i && !stepped.has(i)) last.to++;
    else stretches.push({ run, from: i, to: i + 1 });
  }
  return stretches;
}

/** Each stretch is cut into equal windows of about `windowS`. One without a measurement joins its neighbour. */
export function windowsOf(problem: BatchProblem): BatchWindow[] {
  const { sensors, outcomes, samples, windowS } = problem;
  const { times } = samples;
  const slack = nanoseconds(SAME_TIME_S);
  const all = sensors
    .flatMap((sensor, s) =>
      [...sensor.times.keys()]
        .filter((k) => outcomes[s][k] === OUTCOME.used)
        .map((k) => [lastAtOrBefore(times, sensor.times[k] + slack), s, k] as const),
    )
    .sort((a, b) => a[0] - b[0]);
  const places = Int32Array.from(all, ([at]) => at);
  const before = (sample: number): number => lastAtOrBefore(places, sample - 1) + 1;

  return carriedStretches(problem).flatMap(({ run, from, to }) => {
    const lengthS = secondsBetween(times[from], times[to - 1]);
    const count = Math.max(1, Math.round(lengthS / windowS));
    const cuts = [from];
    for (let k = 1; k < count; k++) {
      const cut = lastAtOrBefore(times, times[from] + nanoseconds((k * lengthS) / count));
      if (before(cut) > before(cuts[cuts.length - 1]) && before(to) > before(cut)) cuts.push(cut);
    }
    return cuts
      .map((first, k) => ({ run, from: first, to: cuts.at(k + 1) ?? to }))
      .map((window) => ({ ...window, measurements: all.slice(before(window.from), before(window.to)) }))
      .filter(({ measurements }) => measurements.length > 0);
  });
}

export interface WindowVisitor {
  /** `transition` has the partials of the attitude by that at the start and by the gyro's errors: R and S of eqs. 81 and 82. */
  sample?(at: number, seconds: number, attitude: Quaternion, transition: Matrix): void;
  /** One equation of unit weight, with partials by all states (eq. 83). It comes before its sample. */
  equation(partials: Float64Array, residual: number): void;
}

/** Carries an attitude through a window (eq. 80). The states are in the filter's order. */
export function walkWindow(
  { sensors, track, samples }: BatchProblem,
  { run, from, to, measurements }: BatchWindow,
  states: Float64Array,
  visitor: WindowVisitor,
): void {
  const core = BIAS + track.errorCount;
  const errors = states.subarray(BIAS, core);
  const offsets = sensors.map((_, s) => sensors.slice(0, s).reduce((sum, each) => sum + each.states.length, core));
  const [step, row, readout] = [new Float64Array(3 * core), new Float64Array(states.length), track.readoutVariance];
  const transition = matrix.create(3, core, (i, j) => Number(i === j));
  const phi = transition.values;
  let attitude = quat.turn(quat.at(samples.quaternions, 4 * from), vec3.at(states));
  for (let at = from, m = 0, last = NaN; at < to; at++) {
    const seconds = secondsBetween(track.epoch, samples.times[at]);
    if (at > from) {
      const rotation = track.rotation(run, last, seconds, errors);
      attitude = quat.normalise(quat.multiply(attitude, rotation));
      attitudeTransition(track, run, last, seconds, rotation, step);
      chainTransition(phi, step);
    }
    last = seconds;
    for (; m < measurements.length && measurements[m][0] === at; m++) {
      const [, s, sample] = measurements[m];
      const own = states.subarray(offsets[s], offsets[s] + sensors[s].states.length);
      const rate = vec3.sub(track.rateAt(run, seconds), vec3.at(errors));
      const { residuals, variances, partials } = sensors[s].observe(sample, attitude, own, rate);
      row.fill(0);
      for (let k = 0, p = 0; k < residuals.length; k++, p += 3 + own.length) {
        const weight = 1 / Math.sqrt(variances[k] + readout);
        for (let j = 0; j < core; j++)
          row[j] =
            weight * (partials[p] * phi[j] + partials[p + 1] * phi[core + j] + partials[p + 2] * phi[2 * core + j]);
        for (let j = 0; j < own.length; j++) row[offsets[s] + j] = weight * partials[p + 3 + j];
        visitor.equation(row, weight * residuals[k]);
      }
    }
    visitor.sample?.(at, seconds, attitude, transition);
  }
}
