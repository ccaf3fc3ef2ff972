import Type from 'typebox';
import {
  Choice,
  Id,
  Name,
  nonNegative,
  optional,
  positive,
  Reference,
  Strict,
  Time,
  Utc,
  Warnings,
} from '../common.ts';
import { PointingSummary } from '../pointing-products.ts';
import { NewCalibration, SkyOffset, StarCorrections } from '../calibration.ts';
import { Distortion, SUB_PIXEL_GRID } from '../star-sensors.ts';
import { EXAMPLE_ID, jobSpec } from './spec.ts';

export const TELEMETRY = {
  orbit: optional(
    Reference('orbit', 'Star cameras, Sun sensors and magnetometers need one, and take the current orbit by default'),
  ),
  start: optional(Time()),
  stop: optional(Time()),
};

/** Stephenson 2014, Table 2. */
export const HERSCHEL_DEFAULTS = { probThresh: 1e-4, refThreshArcsec: 100, windLenS: 400, rotLimitDeg: 0.5 };

const HerschelOptions = Strict({
  probThresh: positive('A fit fails if its chi-square is less likely than this', {
    maximum: 0.5,
    default: HERSCHEL_DEFAULTS.probThresh,
  }),
  refThreshArcsec: positive("The reference attitude is renewed when the stars' is this far from it", {
    maximum: 36_000,
    default: HERSCHEL_DEFAULTS.refThreshArcsec,
  }),
  windLenS: positive('The length of the window', { maximum: 7200, default: HERSCHEL_DEFAULTS.windLenS }),
  rotLimitDeg: positive('Attitudes further than this from the reference are not fitted', {
    maximum: 10,
    default: HERSCHEL_DEFAULTS.rotLimitDeg,
  }),
  toffStarS: optional(
    Type.Number({ minimum: -3600, maximum: 3600, description: "Taken as exact, in place of the cameras' timeOffsetS" }),
  ),
  asPublished: optional(
    Type.Boolean({
      default: false,
      description:
        "Keeps the paper's limits: a fit for each axis, at most two stars dropped, the configured noise and time offset, and no parity check",
    }),
  ),
  debug: optional(Type.Boolean({ default: false, description: "Adds the paper's debug columns to its tables" })),
});

export const BATCH_WINDOW_S = 60;

export const SINGLE_FRAME_METHODS = ['q-method', 'quest', 'esoq2', 'triad', 'two-vector'] as const;
const SHORTEST_CHUNK_S = 120;

/** The options that only some methods take. */
const TAKEN_BY = {
  frameWindowS: ['simpson', ...SINGLE_FRAME_METHODS],
  rateError: ['filter'],
  warmStart: ['smoother', 'filter'],
  batchWindowS: ['batch'],
  herschel: ['herschel'],
  chunkS: ['smoother'],
};

export const pointingReconstruct = jobSpec({
  type: 'pointing.reconstruct',
  service: 'pointing',
  summary: 'Makes an attitude history from the stored telemetry',
  input: Strict({
    ...TELEMETRY,
    method: optional(
      Choice(['smoother', 'filter', 'batch', 'herschel', 'simpson', ...SINGLE_FRAME_METHODS, 'onboard'], {
        description: "By default the smoother if it has a sensor to work on, and else the spacecraft's own attitude",
      }),
    ),
    sensors: optional(Type.Array(Name, { minItems: 1, maxItems: 32, description: 'Use only these. By default all' })),
    excludeGyro: optional(
      Type.Integer({ minimum: 0, maximum: 32, description: 'A sense axis to leave out, counted from 1; 0 for none' }),
    ),
    starNoise: optional(
      Choice(['measured', 'configured'], { description: 'By default measured, if there are enough stars' }),
    ),
    frameWindowS: nonNegative(
      'For simpson and the single-frame methods: directions this close in time count as simultaneous',
      {
        maximum: 60,
        default: 0,
      },
    ),
    rateError: optional(
      Choice(['difference', 'transported'], { default: 'difference', description: 'The form of the method filter' }),
    ),
    warmStart: optional(
      Reference(
        'pointing',
        'For the filter and the smoother: an earlier product, whose gyro bias and alignments they start from',
      ),
    ),
    batchWindowS: positive('For the method batch: how long one attitude and one bias are carried', {
      minimum: 1,
      maximum: 7200,
      default: BATCH_WINDOW_S,
    }),
    herschel: optional(HerschelOptions),
    chunkS: optional(
      Type.Integer({
        minimum: 0,
        maximum: 864_000,
        description: `For the smoother: the length of the chunks that workers share, from ${SHORTEST_CHUNK_S}, or 0 for one pass. By default it follows the rate of packets`,
      }),
    ),
    maxGapS: nonNegative('Gaps up to this long are interpolated and flagged. Longer ones get no values', {
      maximum: 86400,
    }),
  }),
  defaults: { maxGapS: 60 },
  result: Strict({ product: Id, start: Utc, stop: Utc, ...PointingSummary.properties }),
  example: {},
  conflict({ method = 'smoother', ...input }) {
    if (input.chunkS && input.chunkS < SHORTEST_CHUNK_S)
      return ['chunkS', `it must be 0, or at least ${SHORTEST_CHUNK_S}`];
    const options = Object.keys(TAKEN_BY) as (keyof typeof TAKEN_BY)[];
    const unused = options.find((option) => input[option] && !TAKEN_BY[option].includes(method));
    return unused && [unused, `it is only for the method ${TAKEN_BY[unused].join(' or ')}`];
  },
});

const Sigmas = Type.Array(Type.Number());

export const pointingCalibrateDistortion = jobSpec({
  type: 'pointing.calibrate-distortion',
  service: 'pointing',
  summary: "Fits a star camera's or a star imager's distortion to the stars in the stored telemetry",
  input: Strict({
    ...TELEMETRY,
    sensor: optional(Type.String({ ...Name, description: 'Needed if there are several such sensors' })),
    subPixel: optional(
      Strict(SUB_PIXEL_GRID, { description: 'For a star camera: also fits a pattern that repeats in every pixel' }),
    ),
  }),
  defaults: {},
  result: Strict({
    calibration: NewCalibration,
    distortionSigmas: Type.Union([Distortion, Strict({ h: Sigmas, v: Sigmas })], {
      description: '0 for a coefficient that was held',
    }),
    stars: Type.Integer(),
    rejected: Type.Integer(),
    noiseBeforeArcsec: Type.Number({ description: "One star's scatter, with the optics that were in force" }),
    noiseAfterArcsec: Type.Number(),
    fieldSigmaArcsec: Strict(
      { rms: Type.Number(), worst: Type.Number() },
      { description: 'Of the fitted polynomial, as far from the centre as the stars reach' },
    ),
    warnings: Warnings,
  }),
  example: {},
});

export const pointingReviewCatalogue = jobSpec({
  type: 'pointing.review-catalogue',
  service: 'pointing',
  summary: 'Finds the stars whose archived passes miss their place in the newest catalogue',
  input: Strict({
    products: Type.Array(Reference('pointing', 'With a table of star passes'), { minItems: 1, maxItems: 400 }),
    leastPasses: optional(Type.Integer({ minimum: 1, maximum: 1e6, description: 'Stars with fewer are not judged' })),
    leastSignificance: positive("A bad star's median residual is at least this share of its interquartile range", {
      maximum: 100,
    }),
  }),
  defaults: { leastPasses: 3, leastSignificance: 0.25 },
  result: Strict({
    catalogueVersion: Type.Integer(),
    passes: Type.Integer(),
    stars: Type.Integer({ description: 'Those with enough passes' }),
    badStars: Type.Array(
      Strict({
        id: Type.Integer(),
        passes: Type.Integer(),
        offsetArcsec: SkyOffset,
        sigmaArcsec: Type.Number(),
        significance: Type.Number(),
        remedy: Choice(['corrected', 'flagged'], { description: 'A star is flagged if its passes disagree' }),
      }),
    ),
    corrections: Strict(StarCorrections.properties, {
      description: 'PUT it to star-catalogue/corrections for a new version. It keeps the earlier corrections',
    }),
    warnings: Warnings,
  }),
  example: { products: [EXAMPLE_ID] },
});
