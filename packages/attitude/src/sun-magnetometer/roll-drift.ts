// The roll gyro's drift against attitudes from the Sun and the field: what Simpson's method was made for.
import { AlidadeError } from '@alidade/errors';
import { matrix, median, quat, TURN, wrapSigned } from '@alidade/math';
import type { Quaternion } from '@alidade/math';
import { robustFit } from './robust-fit.ts';

export interface RollSample {
  /** In seconds from any one instant, ascending. */
  readonly t: number;
  /** Body to ICRF. Body x is the roll axis. */
  readonly attitude: Quaternion;
  readonly rollSigma: number;
  /** The integral of the roll gyro's rate from any one instant, with no gap in it. */
  readonly gyroAngle: number;
}

export interface RollDrift {
  /** What the gyro reads too much, on average over the samples' span. */
  readonly driftRadS: number;
  readonly sigmaRadS: number;
  /** Of the fit's residuals, in sigmas. */
  readonly normalisedRms: number;
  /** 1 for each sample in use, 0 for an outlier. */
  readonly used: Uint8Array;
}

/** Whole turns are counted against the median of this many earlier samples, so that an outlier cannot add one. */
const UNWRAP_SAMPLES = 9;

/**
 * How far the gyro has run ahead of the attitudes. The turn is summed in body axes and against the stars, because the
 * Sun's frame itself rolls by up to 0.13° a day, which would pass for drift.
 */
function gyroLead(samples: readonly RollSample[]): Float64Array {
  const lead = new Float64Array(samples.length);
  let turned = samples[0].gyroAngle;
  for (let i = 1; i < samples.length; i++) {
    if (!(samples[i].t > samples[i - 1].t))
      throw new AlidadeError('invalid-input', `roll sample ${i} is not later than the one before`);
    turned += quat.difference(samples[i - 1].attitude, samples[i].attitude)[0];
    const recent = median(lead.slice(Math.max(0, i - UNWRAP_SAMPLES), i));
    lead[i] = recent + wrapSigned(samples[i].gyroAngle - turned - recent, TURN);
  }
  return lead;
}

/**
 * Fits a line to the gyro's lead. From one sample to the next, across an eclipse too, the body must turn about a nearly
 * fixed axis, as a Sun pointer does. `angleRandomWalk` is in rad/√s, and enters the sigma alone.
 */
export function fitRollDrift(samples: readonly RollSample[], angleRandomWalk: number): RollDrift {
  if (samples.length < 3) throw new AlidadeError('no-data', 'the roll drift needs at least three attitudes');
  const lead = gyroLead(samples);
  const jacobian = new Float64Array(2 * samples.length);
  samples.forEach(({ t, rollSigma }, i) => {
    if (!(rollSigma > 0 && Number.isFinite(lead[i])))
      throw new AlidadeError('invalid-input', `roll sample ${i} needs finite values, and a sigma above zero`);
    jacobian.set([1 / rollSigma, (t - samples[0].t) / rollSigma], 2 * i);
  });
  const { parameters, used, iterations, outcome } = robustFit(
    ["the gyro's first angle", 'the roll drift'],
    new Float64Array(2),
    samples.length,
    ([offset, drift]) => ({
      residuals: lead.map((value, i) => (value - offset) * jacobian[2 * i] - drift * jacobian[2 * i + 1]),
      jacobian,
    }),
  );
  if ('failure' in outcome) throw outcome.failure;

  // The drift is a weighted sum of the leads, and each step of the gyro's random walk enters all the later ones.
  const [, , mixed, variance] = matrix.square(outcome.covarianceRoot).values;
  let [laterWeight, walkVariance] = [0, 0];
  for (let i = samples.length - 1; i > 0; i--) {
    if (used[i]) laterWeight += (mixed * jacobian[2 * i] + variance * jacobian[2 * i + 1]) * jacobian[2 * i];
    walkVariance += (angleRandomWalk * laterWeight) ** 2 * (samples[i].t - samples[i - 1].t);
  }
  const { normalisedRms } = iterations[iterations.length - 1];
  const sigmaRadS = Math.sqrt(variance * Math.max(1, normalisedRms ** 2) + walkVariance);
  return { driftRadS: parameters[1], sigmaRadS, normalisedRms, used };
}
