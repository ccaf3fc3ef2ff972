// What calibration jobs find, and is put in force as a version.
import Type from 'typebox';
import type { Static } from 'typebox';
import { Id, Name, optional, Strict, Time, Vector } from './common.ts';
import { OPTICS } from './star-sensors.ts';

const SkyAngle = Type.Number({ minimum: -3600, maximum: 3600 });
export const SkyOffset = Strict({ east: SkyAngle, north: SkyAngle });

export const StarCorrections = Strict({
  stars: Type.Array(
    Strict({ id: Type.Integer({ minimum: 0 }), offsetArcsec: optional(SkyOffset), flagged: optional(Type.Boolean()) }),
    {
      maxItems: 20_000,
      description: "Each star is either moved from its place in the catalogue's file, or flagged and not used",
    },
  ),
});
export type StarCorrections = Static<typeof StarCorrections>;

const OceanScan = Strict({
  time: Time(),
  rotationArcsec: Vector('The rotation vector that corrects all beams, about the body axes', {
    minimum: -3600,
    maximum: 3600,
  }),
  sigmaArcsec: Type.Number({
    minimum: 0,
    maximum: 1e4,
    description: "About each axis. It replaces the tracker's alignmentSigmaArcsec",
  }),
});

const Cubic = Type.Array(Type.Number({ minimum: -10, maximum: 10 }), { minItems: 10, maxItems: 10 });
export const ImagerDistortion = Strict(
  { h: Cubic, v: Cubic },
  {
    description:
      'By how much the measured h and v exceed the true ones: the factors of 1, h, v, h², hv, v², h³, h²v, hv², v³',
  },
);

const GyroCalibration = Strict({
  name: Name,
  axes: Type.Array(
    Strict({
      direction: Vector('In the body frame'),
      scalePpm: Type.Number({ minimum: -5e5, maximum: 5e5, description: 'By how much it reads too high' }),
    }),
    { minItems: 1, maxItems: 32, description: 'In the order of the configuration' },
  ),
  axisSigmaArcsec: Type.Number({ minimum: 0, maximum: 1e5 }),
  scaleSigmaPpm: Type.Number({ minimum: 0, maximum: 2e5 }),
  job: optional(Id),
});
export type GyroCalibration = Static<typeof GyroCalibration>;

export const Calibration = Strict({
  gyros: optional(
    Type.Array(GyroCalibration, {
      maxItems: 32,
      description: "Each takes the place of a gyro's configured directions, and of its two sigmas",
    }),
  ),
  imagers: optional(
    Type.Array(Strict({ name: Name, distortion: ImagerDistortion, job: optional(Id) }), {
      maxItems: 32,
      description: "Each is taken off a star imager's centroids",
    }),
  ),
  lasers: optional(
    Type.Array(Strict({ name: Name, oceanScans: Type.Array(OceanScan, { minItems: 1, maxItems: 10_000 }) }), {
      maxItems: 32,
      description: "For each laser tracker, its ocean scans' results in order of time. They are interpolated linearly",
    }),
  ),
  cameras: optional(
    Type.Array(Strict({ name: Name, ...OPTICS, job: optional(Id) }), {
      maxItems: 32,
      description: "Each takes the place of a star camera's configured focal length, distortion and residual map",
    }),
  ),
});
export type Calibration = Static<typeof Calibration>;

/** In a job's result. */
export const NewCalibration = Strict(Calibration.properties, {
  description: "PUT it to the spacecraft's calibration to put it in force. It keeps the other sensors' entries",
});
