import type { Fix, Fixes, FixesRequest, FixRequest, TwoVectorAnalysis, TwoVectorRequest } from '@alidade/api';
import { esoq2, SINGLE_FRAME_SOLVERS, toVectorSet, twoVector, twoVectorErrors } from '@alidade/attitude';
import type { AttitudeFix, Moments, OptimalFix } from '@alidade/attitude';
import { AlidadeError, locate } from '@alidade/errors';
import { ARCSEC, chiSquareQuantile, DEGREE, mat3, matrix, quat, vec3 } from '@alidade/math';
import type { Mat3 } from '@alidade/math';
import { defineTask } from '@alidade/platform/compute';

/** A TASTE as rare as a normal error of this many sigmas gets a warning. */
const UNLIKELY_SIGMAS = 4;
/** Beyond this sigma, in radians, errors are too large for a covariance to describe. */
const LINEAR_SIGMA = 0.2;

export const rowsOf = (m: Mat3, factor = 1): number[][] =>
  matrix.toRows(matrix.create(3, 3, (i, j) => m[3 * i + j] * factor));

export function describeUncertainty(covariance: Mat3): Pick<Fix, 'sigmaArcsec' | 'covarianceArcsec2'> {
  return {
    sigmaArcsec: vec3.scale(mat3.sigmas(covariance), 1 / ARCSEC),
    covarianceArcsec2: rowsOf(covariance, 1 / (ARCSEC * ARCSEC)),
  };
}

export function weaknessWarnings(covariance: Mat3): string[] {
  return mat3.trace(covariance) > LINEAR_SIGMA * LINEAR_SIGMA
    ? [`the attitude's sigma exceeds ${(LINEAR_SIGMA / DEGREE).toFixed(0)}°, so the covariance is only a rough guide`]
    : [];
}

function fixOf({ method = 'esoq2', observations: given }: FixRequest): Fix {
  const observations = given.map(({ body, reference, sigmaArcsec }) => ({
    body,
    reference,
    sigma: sigmaArcsec * ARCSEC,
  }));
  const fix: AttitudeFix & Partial<OptimalFix> = SINGLE_FRAME_SOLVERS[method](observations);
  const degreesOfFreedom = 2 * observations.length - 3;
  const warnings = weaknessWarnings(fix.covariance);
  const taste = fix.taste ?? esoq2(observations).taste;
  if (taste > chiSquareQuantile(degreesOfFreedom, UNLIKELY_SIGMAS)) {
    warnings.push(
      `no attitude fits these directions within their sigmas (TASTE is ${taste.toPrecision(4)} where ${degreesOfFreedom} is expected): one is wrong or the sigmas are too small, and so is the covariance`,
    );
  }
  const toReference = quat.toMatrix(fix.attitude);
  return {
    quaternion: fix.attitude,
    ...describeUncertainty(fix.covariance),
    taste: fix.taste,
    degreesOfFreedom,
    residualsArcsec: given.map(({ body, reference }) => vec3.angle(mat3.apply(toReference, body), reference) / ARCSEC),
    warnings,
  };
}

export const solveFix = defineTask('pointing.fix', (request: FixRequest) =>
  locate('observations', () => fixOf(request)),
);

export const solveFixes = defineTask('pointing.fixes', ({ method, frames }: FixesRequest): Fixes => {
  const fixes = frames.map(({ observations }) => {
    try {
      return fixOf({ method, observations });
    } catch (error) {
      if (error instanceof AlidadeError) return { refused: error.message };
      throw error;
    }
  });
  const refused = fixes.filter((fix) => 'refused' in fix).length;
  return { solved: fixes.length - refused, refused, fixes };
});

const describeMoments = ({ bias, covariance }: Moments): TwoVectorAnalysis['multiplicative'] => ({
  bias: [...bias],
  covariance: matrix.toRows(covariance),
});

export const analyseTwoVector = defineTask(
  'pointing.two-vector-errors',
  ({ observations: given, noise = 'unit', halfTurn }: TwoVectorRequest): TwoVectorAnalysis => {
    const [first, second] = given;
    const observations = given.map((each) => ({ ...each, sigma: 1 }));
    // Solving refuses parallel vectors, with the reason.
    locate('observations', () => twoVector(observations));
    const sigmas = {
      bodySigmas: [first.bodySigmaArcsec * ARCSEC, second.bodySigmaArcsec * ARCSEC],
      referenceSigmas: [first.referenceSigmaArcsec * ARCSEC, second.referenceSigmaArcsec * ARCSEC],
    } as const;
    const errors = locate('halfTurn', () =>
      twoVectorErrors(toVectorSet(observations), { model: noise, ...sigmas }, halfTurn),
    );

    const warnings = weaknessWarnings(errors.rotation.covariance.values);
    const mismatch = Math.abs(vec3.angle(first.body, second.body) - vec3.angle(first.reference, second.reference));
    if (mismatch > UNLIKELY_SIGMAS * Math.hypot(...sigmas.bodySigmas, ...sigmas.referenceSigmas, 1e-12)) {
      warnings.push(
        `the angles between the body vectors and between the reference vectors differ by ${(mismatch / ARCSEC).toPrecision(4)}″, but the analysis takes them for the true directions`,
      );
    }
    return {
      quaternion: errors.attitude,
      halfTurn: errors.halfTurn,
      lengths: errors.lengths,
      unnormalised: describeMoments(errors.unnormalised),
      additive: { ...describeMoments(errors.additive), eigenvalues: [...errors.additive.eigenvalues] },
      multiplicative: describeMoments(errors.multiplicative),
      biasArcsec: vec3.scale(vec3.at(errors.rotation.bias), 1 / ARCSEC),
      ...describeUncertainty(errors.rotation.covariance.values),
      warnings,
    };
  },
);
