// Multiple-model adaptive estimation (Smith, Bae and Schutz, section 3.3.4): a bank of filters that differ in their
// process noise, judged by the likelihood of their innovations.
import { scheduleWithGoodStart } from '../bad-start.ts';
import { AttitudeFilter } from '../filter.ts';
import { ARRIVAL, ForwardPass } from '../forward-pass.ts';
import { GyroTrack } from '../gyro.ts';
import type { Gyro } from '../gyro.ts';
import type { AttitudeSensor } from '../sensor.ts';

/** The members of a bank have the same samples and the same states. */
export interface CandidateModel {
  readonly sensors: readonly AttitudeSensor[];
  readonly gyro?: Gyro;
}

export interface ModelChoice {
  /** For each model. The likelihoods are less the largest, and the probabilities those of eq. 79 from equal ones. */
  readonly logLikelihoods: number[];
  readonly probabilities: number[];
  /** Those that the leader accepted, and what else it decided. */
  readonly measurements: number;
  readonly rejected: number;
  readonly timesLost: number;
}

/** The logarithm of the product of eq. 78 over all accepted measurements, without its constant. */
function logLikelihood(pass: ForwardPass): number {
  let sum = 0;
  pass.filter.log = {
    transition: () => undefined,
    update(_partials, _gain, innovation, variance) {
      sum -= (Math.log(variance) + (innovation * innovation) / variance) / 2;
    },
  };
  pass.runThrough();
  return sum;
}

/**
 * Likelihoods can be compared only on the same measurements, so one model decides for all what to reject and where to
 * start again. That `leader` should be the one with the most noise: another would reject the evidence against it.
 */
export function chooseModel(
  models: readonly CandidateModel[],
  leader: number,
  onProgress?: (fraction: number) => void,
): ModelChoice {
  const { sensors, gyro } = models[leader];
  const epoch = [gyro, ...sensors].find((source) => source?.times.length)?.times[0] ?? 0n;
  const track = gyro && new GyroTrack(gyro, epoch);
  const schedule = scheduleWithGoodStart(sensors, track, epoch);
  const lead = new ForwardPass(new AttitudeFilter(sensors, track), schedule);
  const ofLeader = logLikelihood(lead);
  const sums = models.map((model, k) => {
    onProgress?.(k / models.length);
    if (k === leader) return ofLeader;
    const own = model.gyro === gyro ? track : model.gyro && new GyroTrack(model.gyro, epoch);
    const pass = new ForwardPass(new AttitudeFilter(model.sensors, own), schedule);
    pass.follow(lead);
    return logLikelihood(pass);
  });
  const logLikelihoods = sums.map((sum) => sum - Math.max(...sums));
  const total = logLikelihoods.reduce((sum, each) => sum + Math.exp(each), 0);
  const measurements = lead.accepted.reduce((sum, each) => sum + each, 0);
  return {
    logLikelihoods,
    probabilities: logLikelihoods.map((each) => Math.exp(each) / total),
    measurements,
    rejected: lead.accepted.length - measurements,
    timesLost: lead.arrivals.filter((arrival) => arrival === ARRIVAL.lost).length,
  };
}
