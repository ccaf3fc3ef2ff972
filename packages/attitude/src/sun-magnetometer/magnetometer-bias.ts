// A magnetometer's constant bias from the field's strength alone, which does not depend on the attitude.
import { NANOTESLA } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { mat3, matrix, rms, vec3 } from '@alidade/math';
import type { LeastSquaresFit, Linearisation, Mat3, Vec3 } from '@alidade/math';
import { leastMedianBias, magnitudeError, mirroredBias } from './bias-guess.ts';
import type { MagnitudeSample } from './bias-guess.ts';
import { robustFit } from './robust-fit.ts';

export interface MagnetometerBias {
  /** In the readings' axes. Subtract it from them. */
  readonly biasT: Vec3;
  /** In T². It is widened if the residuals are larger than the noise, or hang together in time. */
  readonly covariance: Mat3;
  /** Of the strength, over the samples in use. */
  readonly residualRmsT: number;
  /** 1 for each sample in use; 0 for an outlier, or one that is not finite. */
  readonly used: Uint8Array;
  /** Two biases that fit alike, as readings in one plane allow. `biasT` then lies midway, and its covariance spans both. */
  readonly mirrorsT?: readonly Vec3[];
}

const NAMES = ['x', 'y', 'z'].map((axis) => `the magnetometer's bias along ${axis}`);
const FEWEST_SAMPLES = 12;
/** Samples this many scatters from the first guess never enter the fit, whose first step they would ruin. */
const WILD_SCATTERS = 10;
const STRETCHES = 12;
/** Noise alone spreads the measured directions, and would pass for information. They must spread this many times as far. */
const LEAST_SPREAD = 2;
/** Two biases are told apart if they differ, and their fits differ, by this many sigmas. */
const DISTINCT_SIGMAS = 5;

/** Noise across the field lengthens a reading by σ²/B on average, which the model includes. */
function fitFrom(guess: Vec3, samples: readonly MagnitudeSample[], sigma: number): LeastSquaresFit<Linearisation> {
  return robustFit(NAMES, Float64Array.from(guess), samples.length, (parameters) => {
    const bias = vec3.at(parameters);
    const [residuals, jacobian] = [new Float64Array(samples.length), new Float64Array(3 * samples.length)];
    samples.forEach((sample, i) => {
      residuals[i] = magnitudeError(sample, bias) / sigma - sigma / sample.magnitude;
      jacobian.set(vec3.scale(vec3.unit(vec3.sub(sample.reading, bias)), 1 / sigma), 3 * i);
    });
    return { residuals, jacobian };
  });
}

/** How much more the stretches of the record pull the solution about than white noise of unit weight would. */
function stretchVariance({ model, used }: LeastSquaresFit<Linearisation>, covariance: Mat3): number {
  const pulls = new Array<Vec3>(STRETCHES).fill(vec3.ZERO);
  used.forEach((isUsed, i) => {
    const k = Math.floor((i * STRETCHES) / used.length);
    if (isUsed) pulls[k] = vec3.add(pulls[k], vec3.scale(vec3.at(model.jacobian, 3 * i), model.residuals[i]));
  });
  return pulls.reduce((sum, pull) => sum + vec3.dot(pull, mat3.apply(covariance, pull)), 0) / 3;
}

const tooLittleTurning = (): AlidadeError =>
  new AlidadeError(
    'unobservable',
    "the field's direction in the magnetometer varies too little to tell the bias from the field: use a longer span, or one in which the spacecraft turns",
  );

interface Solution {
  readonly bias: Vec3;
  readonly covariance: Mat3;
  readonly used: Uint8Array;
  readonly residualRms: number;
  /** The variance of a residual that is as telling as one of these, were they independent. */
  readonly effectiveVariance: number;
  readonly isSpread: boolean;
  readonly mirrors?: readonly Vec3[];
}

function solveFrom(guess: Vec3, samples: readonly MagnitudeSample[], sigma: number): Solution | undefined {
  const fit = fitFrom(guess, samples, sigma);
  if ('failure' in fit.outcome) return undefined;
  const formal = matrix.square(fit.outcome.covarianceRoot).values;
  const { normalisedRms, used: count } = fit.iterations[fit.iterations.length - 1];
  const widening = Math.max(1, (normalisedRms ** 2 * count) / (count - 3), stretchVariance(fit, formal));
  const weakestSpread = sigma / Math.sqrt(count * mat3.trace(formal));
  const noiseSpread = (sigma * normalisedRms) / rms(samples.map(({ magnitude }) => magnitude));
  return {
    bias: vec3.at(fit.parameters),
    covariance: formal.map((value) => value * widening),
    used: fit.used,
    residualRms: sigma * normalisedRms,
    effectiveVariance: sigma * sigma * widening,
    isSpread: weakestSpread > LEAST_SPREAD * noiseSpread,
  };
}

/** Of a solution and the one that its mirror image leads to, the better. If they differ and fit alike, their mean. */
function resolveMirror(first: Solution, samples: readonly MagnitudeSample[], sigma: number): Solution {
  const kept = samples.filter((_, i) => first.used[i]);
  const second = solveFrom(mirroredBias(kept, first.bias), samples, sigma);
  const { covariance } = first;
  const reach = DISTINCT_SIGMAS * Math.sqrt(mat3.trace(covariance));
  if (!second || vec3.distance(first.bias, second.bias) < reach) return first;
  const cost = ({ bias }: Solution): number => kept.reduce((sum, each) => sum + magnitudeError(each, bias) ** 2, 0);
  const better = cost(second) < cost(first) ? second : first;
  // Noise out of the plane enters the two fits with opposite signs, so their costs differ by chance too.
  const chance = 2 * better.residualRms * Math.sqrt(better.effectiveVariance * kept.length);
  const telling = DISTINCT_SIGMAS * (chance + DISTINCT_SIGMAS * better.effectiveVariance);
  if (Math.abs(cost(second) - cost(first)) > telling) return better;
  const half = vec3.scale(vec3.sub(second.bias, first.bias), 1 / 2);
  return {
    ...better,
    bias: vec3.add(first.bias, half),
    covariance: Array.from(
      covariance,
      (value, k) => (value + second.covariance[k]) / 2 + half[k % 3] * half[Math.floor(k / 3)],
    ),
    isSpread: first.isSpread && second.isSpread,
    mirrors: [first.bias, second.bias],
  };
}

/**
 * Both arrays have three numbers for each sample, in order of time and in tesla; the modelled field may be in any axes.
 * `noiseT` is one sigma on each axis. If it is not known, the residuals set the scale.
 */
export function estimateMagnetometerBias(
  readingsT: Float64Array,
  fieldT: Float64Array,
  noiseT = NANOTESLA,
): MagnetometerBias {
  if (readingsT.length !== fieldT.length || !(noiseT > 0))
    throw new AlidadeError('invalid-input', 'the bias needs a modelled field for each reading, and a noise above zero');
  const used = new Uint8Array(readingsT.length / 3);
  const finite = Array.from(used, (_, index) => ({
    index,
    reading: vec3.at(readingsT, 3 * index),
    magnitude: vec3.norm(vec3.at(fieldT, 3 * index)),
  })).filter(({ reading, magnitude }) => Number.isFinite(vec3.norm(reading) + magnitude) && magnitude > 0);
  if (finite.length < FEWEST_SAMPLES)
    throw new AlidadeError(
      'no-data',
      `the bias needs ${FEWEST_SAMPLES} valid readings, and there are ${finite.length}`,
    );

  const guess = leastMedianBias(finite);
  if (!guess) throw tooLittleTurning();
  const limit = WILD_SCATTERS * Math.max(guess.scatter, noiseT);
  const samples = finite.filter((sample) => Math.abs(magnitudeError(sample, guess.bias)) <= limit);
  const first = solveFrom(guess.bias, samples, noiseT);
  const solution = first && resolveMirror(first, samples, noiseT);
  if (!solution?.isSpread) throw tooLittleTurning();
  samples.forEach(({ index }, i) => (used[index] = solution.used[i]));
  return {
    biasT: solution.bias,
    covariance: solution.covariance,
    residualRmsT: solution.residualRms,
    used,
    mirrorsT: solution.mirrors,
  };
}
