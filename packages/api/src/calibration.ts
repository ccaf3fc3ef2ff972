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

export const Calibration = Strict({
  lasers: optional(
    Type.Array(Strict({ name: Name, oceanScans: Type.Array(OceanScan, { minItems: 1, maxItems: 10_000 }) }), {
      maxItems: 32,
      description: "For each laser tracker, its ocean scans' results in order of time. They are interpolated linearly",
    }),
  ),
  cameras: Type.Array(Strict({ name: Name, ...OPTICS, job: optional(Id) }), {
    maxItems: 32,
    description: "Each takes the place of a star camera's configured focal length, distortion and residual map",
  }),
});
export type Calibration = Static<typeof Calibration>;
