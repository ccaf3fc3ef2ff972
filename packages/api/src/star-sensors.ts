// Star trackers, which send an attitude, and star cameras, which send identified stars.
import Type from 'typebox';
import { nonNegative, optional, positive, Strict } from './common.ts';
import { Parameter, SAMPLING, QUATERNION_SOURCE, NoiseArcsec, ALIGNMENT } from './sensor-fields.ts';

export const StarTracker = Strict({
  type: Type.Literal('star-tracker'),
  ...SAMPLING,
  ...QUATERNION_SOURCE,
  ...ALIGNMENT,
  noiseArcsec: NoiseArcsec,
});

const Coefficients = Type.Array(Type.Number({ minimum: -1e3, maximum: 1e3 }), { minItems: 8, maxItems: 8 });

export const Distortion = Strict(
  { y: Coefficients, z: Coefficients },
  {
    description:
      "In mm: y' = F(y, z) and z' = F(z, y), where F(u, v) has the terms 1, u, v, u r², u r⁴, u², u v and v². By default none",
  },
);

export const SUB_PIXEL_GRID = {
  pixelMm: Type.Number({ minimum: 1e-5, maximum: 10 }),
  subPixels: Type.Integer({ minimum: 2, maximum: 32, description: 'Along each side of a pixel' }),
};

const ResidualMap = Strict(
  {
    ...SUB_PIXEL_GRID,
    neighbourhoodPixels: optional(
      Type.Integer({
        minimum: 0,
        maximum: 1e5,
        description:
          'The median is taken over pixels up to this far away. By default over all, for a repeating pattern',
      }),
    ),
    cells: Type.Array(Type.Array(Type.Number({ minimum: -1e7, maximum: 1e7 }), { minItems: 4, maxItems: 4 }), {
      minItems: 1,
      maxItems: 100_000,
      description:
        "A sub-pixel's place in y and z, counted from the centroids' origin, then its errors in y and z in mm",
    }),
  },
  { description: 'Errors of the centroids, which are taken off before the polynomial' },
);

const FocalLength = Type.Number({ minimum: 0.1, maximum: 1e6 });
export const OPTICS = {
  focalLengthMm: FocalLength,
  distortion: optional(Distortion),
  residualMap: optional(ResidualMap),
};

export const JulianYear = (description: string): Type.TOptional<Type.TNumber> =>
  optional(Type.Number({ minimum: 1800, maximum: 2200, description }));

export const StarCamera = Strict({
  type: Type.Literal('star-camera'),
  ...SAMPLING,
  slots: Type.Integer({ minimum: 1, maximum: 500, description: 'The most stars in a frame' }),
  count: optional(Parameter),
  star: Strict(
    { id: Parameter, y: Parameter, z: Parameter, colour: optional(Parameter) },
    {
      description:
        '{i} stands for the slot, from 0. The first `count` slots hold stars; without `count`, those whose id is not 0. `colour` is a fraction that adds to the focal length',
    },
  ),
  mmPerUnit: positive("What one unit of a raw centroid's calibrated value is worth"),
  onboard: optional(
    Strict(
      {
        focalLengthMm: FocalLength,
        distortion: optional(Distortion),
        correctsAberration: Type.Boolean(),
      },
      {
        description:
          'In place of mmPerUnit, if y and z are components of a unit vector that the camera made with these',
      },
    ),
  ),
  ...OPTICS,
  thermal: optional(
    Strict(
      {
        expansionPerK: Type.Number({ minimum: -1e-3, maximum: 1e-3 }),
        temperatureC: Type.Number({ minimum: -273, maximum: 200 }),
        referenceC: Type.Number({ minimum: -273, maximum: 200 }),
      },
      { description: 'How the temperature of the optics changes the focal length' },
    ),
  ),
  fieldRadiusDeg: positive('Stars further from the boresight, which is the sensor axis +x, are not used', {
    maximum: 80,
  }),
  ...ALIGNMENT,
  noiseArcsec: optional(
    Type.Number({ minimum: 1e-6, maximum: 1e4, description: '1 sigma of one star, along each axis' }),
  ),
  timeSigmaS: nonNegative("Of timeOffsetS, which is then estimated against the gyro's times", {
    default: 0,
    maximum: 1,
  }),
  catalogueEpoch: JulianYear("Of the catalogue's positions, where neither the file nor its upload gave one"),
});
