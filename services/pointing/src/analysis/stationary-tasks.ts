import type { StationaryErrors, StationaryErrorsRequest, StationaryFixes, StationaryRequest } from '@alidade/api';
import { alignmentErrors, alignStationary, toEuler } from '@alidade/attitude';
import type { Alignment, Site } from '@alidade/attitude';
import { errorInField, locate, required } from '@alidade/errors';
import { DEGREE, quat, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { defineTask } from '@alidade/platform/compute';
import { describeUncertainty, rowsOf, weaknessWarnings } from './single-frame-tasks.ts';

type Reading = StationaryRequest['readings'][number];

/** Readings further than this from the site's values, as a fraction or in radians, get a warning. */
const SITE_TOLERANCE = 0.05;
/** So do readings that scatter this many times as much as their sigmas say. */
const RESTLESS = 3;

const siteOf = ({
  gravityMps2 = 0,
  fieldNt = 0,
  declinationDeg = 0,
  inclinationDeg = 0,
}: Partial<StationaryRequest['site']>): Site => ({
  gravity: gravityMps2,
  field: fieldNt,
  declination: declinationDeg * DEGREE,
  inclination: inclinationDeg * DEGREE,
});

function errorsOf(alignment: Alignment, biases: StationaryErrorsRequest['biases']): StationaryErrors {
  const errors = alignmentErrors(alignment, {
    specificForce: biases.specificForceMps2 ?? vec3.ZERO,
    field: biases.fieldNt ?? vec3.ZERO,
    site: siteOf(biases.site ?? {}),
  });
  return {
    normalityDeg: vec3.scale(errors.normality, 1 / DEGREE),
    orthogonalityDeg: vec3.scale(errors.orthogonality, 1 / DEGREE),
    alignmentDeg: vec3.scale(errors.alignment, 1 / DEGREE),
  };
}

function checkWeight({ method, gravityWeight }: StationaryErrorsRequest | StationaryRequest): void {
  if (method !== 'quest' && gravityWeight !== undefined) throw errorInField('gravityWeight', 'only QUEST has weights');
}

const byAxis = (sigma: number | Vec3): Vec3 => (typeof sigma === 'number' ? [sigma, sigma, sigma] : sigma);
const meanOf = (vectors: readonly Vec3[]): Vec3 =>
  vec3.scale(
    vectors.reduce((a, b) => vec3.add(a, b)),
    1 / vectors.length,
  );

function siteWarnings({ site }: StationaryRequest, measured: StationaryFixes['measured']): string[] {
  const scales = { gravityMps2: site.gravityMps2, fieldNt: site.fieldNt, inclinationDeg: 1 / DEGREE };
  return (['gravityMps2', 'fieldNt', 'inclinationDeg'] as const)
    .filter((name) => Math.abs(measured[name] - site[name]) > SITE_TOLERANCE * scales[name])
    .map(
      (name) =>
        `the readings give ${measured[name].toPrecision(5)} for site.${name}, not ${site[name]}: check their units, signs and biases`,
    );
}

function motionWarnings(
  { readings, specificForceSigmaMps2, fieldSigmaNt }: StationaryRequest,
  mean: Reading,
): string[] {
  return (
    [
      ['specificForceMps2', specificForceSigmaMps2],
      ['fieldNt', fieldSigmaNt],
    ] as const
  ).flatMap(([name, sigma]) => {
    const sum = readings.reduce((total, reading) => total + vec3.distance(reading[name], mean[name]) ** 2, 0);
    const ratio = Math.sqrt(sum / Math.max(1, readings.length - 1)) / vec3.norm(byAxis(sigma));
    return ratio > RESTLESS
      ? [
          `${name} scatters ${ratio.toPrecision(3)} times as much as its sigma: the body moved, or the sigma is too small`,
        ]
      : [];
  });
}

export const alignAtRest = defineTask(
  'pointing.stationary-alignment',
  (request: StationaryRequest): StationaryFixes => {
    checkWeight(request);
    const { method, readings, gravityWeight, biases, average = true } = request;
    const mean = {
      specificForceMps2: meanOf(readings.map((reading) => reading.specificForceMps2)),
      fieldNt: meanOf(readings.map((reading) => reading.fieldNt)),
    };
    const shrink = average ? Math.sqrt(readings.length) : 1;
    const sigmas = {
      specificForceSigma: vec3.scale(byAxis(request.specificForceSigmaMps2), 1 / shrink),
      fieldSigma: vec3.scale(byAxis(request.fieldSigmaNt), 1 / shrink),
    };
    const fixes = (average ? [mean] : readings).map(({ specificForceMps2: specificForce, fieldNt: field }, i) =>
      locate(average ? 'readings' : `readings[${i}]`, () =>
        alignStationary(method, { specificForce, field, ...sigmas }, siteOf(request.site), gravityWeight),
      ),
    );

    const averaged = (of: (reading: Reading) => number): number =>
      average ? of(mean) : readings.reduce((sum, reading) => sum + of(reading), 0) / readings.length;
    const measured = {
      gravityMps2: averaged((reading) => vec3.norm(reading.specificForceMps2)),
      fieldNt: averaged((reading) => vec3.norm(reading.fieldNt)),
      inclinationDeg: averaged((reading) => vec3.angle(reading.specificForceMps2, reading.fieldNt) / DEGREE - 90),
    };
    return {
      fixes: fixes.map((fix) => {
        const [headingDeg, pitchDeg, rollDeg] = vec3.scale(toEuler('321', fix.attitude), 1 / DEGREE);
        return {
          quaternion: fix.attitude,
          matrix: rowsOf(fix.matrix),
          headingDeg,
          pitchDeg,
          rollDeg,
          ...describeUncertainty(fix.covariance),
          taste: fix.taste,
          errors: biases && errorsOf(fix, biases),
        };
      }),
      measured,
      warnings: [
        ...siteWarnings(request, measured),
        ...(average ? motionWarnings(request, mean) : []),
        ...new Set(fixes.flatMap((fix) => weaknessWarnings(fix.covariance))),
      ],
    };
  },
);

export const predictAlignmentErrors = defineTask(
  'pointing.stationary-errors',
  (request: StationaryErrorsRequest): StationaryErrors => {
    checkWeight(request);
    const { method, biases, quaternion = quat.IDENTITY } = request;
    const gravityWeight = method === 'quest' ? required(request.gravityWeight, 'gravityWeight', 'QUEST') : 1;
    const alignment = {
      method,
      site: siteOf(request.site),
      attitude: quat.given(quaternion, 'quaternion'),
      gravityWeight,
    };
    return errorsOf(alignment, biases);
  },
);
