import Type from 'typebox';
import { NewCalibration } from '../calibration.ts';
import { Choice, Name, optional, positive, Strict, Vector, Warnings } from '../common.ts';
import { TELEMETRY } from './pointing.ts';
import { jobSpec } from './spec.ts';

export const pointingCalibrateGyro = jobSpec({
  type: 'pointing.calibrate-gyro',
  service: 'pointing',
  summary: "Fits the scale and the direction of each of a gyro's sense axes to the other sensors",
  input: Strict({
    ...TELEMETRY,
    priorSigmaPpm: positive('How far each scale, and each direction in microradians, may be from the one in force', {
      minimum: 1,
      maximum: 1e5,
    }),
  }),
  defaults: { priorSigmaPpm: 1000 },
  result: Strict({
    calibration: NewCalibration,
    axes: Type.Array(
      Strict({
        parameter: Type.String(),
        scalePpm: Type.Number({ description: 'By how much it reads too high' }),
        scaleSigmaPpm: Type.Number(),
        misalignmentArcsec: Vector('The rotation vector from the configured direction, about the body axes'),
        misalignmentSigmaArcsec: Type.Number({ description: 'In the direction in which it is largest' }),
      }),
    ),
    unobservable: Type.Array(
      Strict({
        aboutBodyAxis: Vector(),
        shareOfPrior: Type.Number({ description: 'The sigma that is left, over the prior one' }),
      }),
      { description: "The rate about these axes varied too little. The gyro's response to it is left as it was" },
    ),
    warnings: Warnings,
  }),
  example: {},
});

export const pointingChooseProcessNoise = jobSpec({
  type: 'pointing.choose-process-noise',
  service: 'pointing',
  summary:
    'Runs the filter with each candidate for a process noise, and gives the probability that it is the right one',
  input: Strict({
    ...TELEMETRY,
    of: Type.Array(Name, { minItems: 1, maxItems: 32, description: 'The sensors that take each candidate together' }),
    field: optional(
      Choice(['alignmentWalkArcsecPerRootS', 'angleRandomWalkRadPerRootS', 'rateRandomWalkRadPerS1p5'], {
        description: "The field of the sensors' configuration that the candidates are for",
      }),
    ),
    candidates: Type.Array(Type.Number({ minimum: 0, maximum: 1e3 }), {
      minItems: 2,
      maxItems: 32,
      uniqueItems: true,
      description: "In that field's unit",
    }),
  }),
  defaults: { field: 'alignmentWalkArcsecPerRootS' },
  result: Strict({
    best: Type.Number(),
    candidates: Type.Array(
      Strict({
        value: Type.Number(),
        probability: Type.Number(),
        logLikelihood: Type.Number({ description: 'Less that of the best' }),
      }),
    ),
    measurements: Type.Integer({ description: 'Those that all candidates are judged on' }),
    rejected: Type.Integer(),
    warnings: Warnings,
  }),
  example: { of: ['st1'], candidates: [0.005, 0.01, 0.02] },
  conflict: ({ field, candidates }) =>
    field !== 'alignmentWalkArcsecPerRootS' && Math.max(...candidates) > 1
      ? ['candidates', `${field} is at most 1`]
      : undefined,
});
