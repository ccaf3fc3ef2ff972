// The two sides of a laser reference sensor: unlabelled stars, and laser spots.
import Type from 'typebox';
import type { Static } from 'typebox';
import { Choice, Name, nonNegative, optional, positive, Strict, Tagged } from './common.ts';
import { Parameter, Operator, SAMPLING, ALIGNMENT } from './sensor-fields.ts';
import { StarCamera } from './star-sensors.ts';

const Pixel = Type.Array(Type.Number({ minimum: -1e7, maximum: 1e7 }), {
  minItems: 2,
  maxItems: 2,
  description: 'x and y',
});

const CentroidCamera = Tagged(
  [
    Strict({
      model: Type.Literal('pinhole'),
      principalPointPx: Pixel,
      focalLengthPx: Type.Number({ minimum: 1, maximum: 1e9 }),
    }),
    Strict(
      {
        model: Type.Literal('quadratic'),
        principalPointPx: Pixel,
        radPerPx: Type.Number({ minimum: 1e-9, maximum: 1 }),
        radPerPx2: Type.Number({ minimum: -1, maximum: 1 }),
        radPerPx3: Type.Number({ minimum: -1, maximum: 1 }),
      },
      { description: 'At d pixels from the principal point, a pixel is radPerPx + radPerPx2 d + radPerPx3 d² radians' },
    ),
  ],
  'model',
);
export type CentroidCamera = Static<typeof CentroidCamera>;

const SlotCondition = Strict({ parameter: Parameter, operator: Operator, value: Type.Number() });
export type SlotCondition = Static<typeof SlotCondition>;

const CENTROID = {
  x: Parameter,
  y: Parameter,
  validWhen: optional(
    Type.Array(SlotCondition, {
      maxItems: 8,
      description: "The centroid's own quality flags, in its packet: all must hold",
    }),
  ),
};
const CentroidNoise = optional(
  Type.Number({ minimum: 1e-6, maximum: 1e4, description: '1 sigma of one centroid, along each axis' }),
);
const Limit = Type.Number({ minimum: 0.01, maximum: 1000 });

export const IMAGER_DEFAULTS = { searchRadiusArcsec: 300, memoryS: 60 };

export const StarImager = Strict({
  type: Type.Literal('star-imager'),
  ...SAMPLING,
  slots: StarCamera.properties.slots,
  count: optional(Parameter),
  star: Strict(
    { ...CENTROID, magnitude: optional(Parameter), age: optional(Parameter) },
    {
      description:
        "{i} stands for the slot, from 0. The first `count` slots hold stars. A star was exposed `frameAge` plus its `age` before the sample's time",
    },
  ),
  frameAge: optional(Parameter),
  ageUnit: optional(Choice(['s', 'ms', 'us'], { description: 'Of frameAge and star.age. Required with either' })),
  camera: CentroidCamera,
  ...ALIGNMENT,
  noiseArcsec: CentroidNoise,
  magnitudeSigma: positive("Of a measured magnitude about the catalogue's, by noise and colour", { maximum: 10 }),
  searchRadiusArcsec: positive('Stars are sought this far from where the other sensors put them', {
    maximum: 7200,
    default: IMAGER_DEFAULTS.searchRadiusArcsec,
  }),
  memoryS: nonNegative('Stars this far apart in time may vouch for each other', {
    maximum: 3600,
    default: IMAGER_DEFAULTS.memoryS,
  }),
  limits: optional(
    Strict(
      { identification: Limit, cold: Limit, resuming: Limit, converged: Limit },
      { description: "How many interquartile ranges a pass's median residual may reach" },
    ),
  ),
  timeSigmaS: StarCamera.properties.timeSigmaS,
  catalogueEpoch: StarCamera.properties.catalogueEpoch,
});

export const LaserTracker = Strict({
  type: Type.Literal('laser-tracker'),
  ...SAMPLING,
  beams: Type.Integer({ minimum: 1, maximum: 32 }),
  spot: Strict(CENTROID, { description: '{b} stands for the beam, from 1' }),
  camera: CentroidCamera,
  sensorToBody: ALIGNMENT.sensorToBody,
  alignmentSigmaArcsec: nonNegative(
    "Of the true alignment about the nominal one, on each axis. It adds to the beams' sigmas",
    { maximum: 1e4 },
  ),
  noiseArcsec: CentroidNoise,
  mountedOn: optional(Type.String({ ...Name, description: 'The star imager that it is rigid with' })),
  referenceSpots: optional(
    Strict(
      {
        ...CENTROID,
        nominalPx: Type.Array(Pixel, {
          minItems: 2,
          maxItems: 16,
          description: 'Where each lies at the nominal alignment',
        }),
      },
      {
        description:
          "Spots whose sources are fixed in the body, and so show the tracker's motion. {b} counts them from 1",
      },
    ),
  ),
});
