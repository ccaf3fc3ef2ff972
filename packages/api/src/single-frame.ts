// Attitude from directions that are seen at one time. Nothing here is stored.
import Type from 'typebox';
import type { Static, TArray, TNumber } from 'typebox';
import { Choice, optional, Quaternion, Strict, Vector, Warnings } from './common.ts';

const Rows = (description: string): TArray<TArray<TNumber>> => Type.Array(Type.Array(Type.Number()), { description });
const Size = (description: string): TNumber => Type.Number({ minimum: 1e-9, maximum: 1e12, description });

const DIRECTIONS = {
  body: Vector('As measured in the body frame, of any length'),
  reference: Vector('As known in the reference frame, of any length'),
};

const Observations = Type.Array(
  Strict({ ...DIRECTIONS, sigmaArcsec: Size('Along each axis across the direction, for both vectors together') }),
  { maxItems: 10_000 },
);

const Method = optional(
  Choice(['esoq2', 'quest', 'q-method', 'triad', 'two-vector'], {
    default: 'esoq2',
    description: 'The first three are optimal. The last two take exactly two directions, and TRIAD trusts the first',
  }),
);

export const FixRequest = Strict({ method: Method, observations: Observations });
export type FixRequest = Static<typeof FixRequest>;

export const FixesRequest = Strict({
  method: Method,
  frames: Type.Array(Strict({ observations: Observations }), { minItems: 1, maxItems: 10_000 }),
});
export type FixesRequest = Static<typeof FixesRequest>;

const UNCERTAINTY = {
  sigmaArcsec: Vector('About the body axes'),
  covarianceArcsec2: Rows('3×3, about the body axes'),
  taste: optional(Type.Number({ description: "Twice Wahba's loss with weights 1/σ², from an optimal method" })),
};

export const Fix = Strict({
  quaternion: Quaternion('Body to reference'),
  ...UNCERTAINTY,
  degreesOfFreedom: Type.Integer({ description: 'Of TASTE, which is chi-square if the sigmas are right' }),
  residualsArcsec: Type.Array(Type.Number(), { description: 'The angle that each observation is missed by' }),
  warnings: Warnings,
});
export type Fix = Static<typeof Fix>;

export const Fixes = Strict({
  solved: Type.Integer(),
  refused: Type.Integer(),
  fixes: Type.Array(Type.Union([Fix, Strict({ refused: Type.String({ description: 'Why this frame has no fix' }) })])),
});
export type Fixes = Static<typeof Fixes>;

const HalfTurn = Choice(['none', 'x', 'y', 'z'], { description: 'The axis that the reference frame is turned about' });
const ComponentSigma = Type.Number({ minimum: 0, maximum: 1e5, description: 'On each component of the unit vector' });

export const TwoVectorRequest = Strict({
  observations: Type.Array(
    Strict({ ...DIRECTIONS, bodySigmaArcsec: ComponentSigma, referenceSigmaArcsec: ComponentSigma }),
    { minItems: 2, maxItems: 2, description: 'The true directions' },
  ),
  noise: optional(
    Choice(['unit', 'additive'], {
      default: 'unit',
      description:
        'Whether the noisy vectors are normalised, as the fix routes do, or left as they are, as in the paper',
    }),
  ),
  halfTurn: optional(HalfTurn),
});
export type TwoVectorRequest = Static<typeof TwoVectorRequest>;

const MOMENTS = { bias: Type.Array(Type.Number()), covariance: Rows('4×4, about the mean') };

export const TwoVectorAnalysis = Strict({
  quaternion: Quaternion('Body to reference'),
  halfTurn: HalfTurn,
  lengths: Strict(
    { none: Type.Number(), x: Type.Number(), y: Type.Number(), z: Type.Number() },
    { description: 'Of the unnormalised quaternion after each half turn. Zero is singular' },
  ),
  unnormalised: Strict(MOMENTS, { description: 'The true less the estimated quaternion, before normalising' }),
  additive: Strict({ ...MOMENTS, eigenvalues: Type.Array(Type.Number()) }, { description: 'The same after it' }),
  multiplicative: Strict(MOMENTS, { description: 'The error quaternion less the identity' }),
  biasArcsec: Vector('About the body axes'),
  sigmaArcsec: UNCERTAINTY.sigmaArcsec,
  covarianceArcsec2: UNCERTAINTY.covarianceArcsec2,
  warnings: Warnings,
});
export type TwoVectorAnalysis = Static<typeof TwoVectorAnalysis>;

const STATIONARY = {
  method: Choice(['triad', 'quest', 'fqa', 'atan']),
  site: Strict({
    gravityMps2: Size('Local gravity'),
    fieldNt: Size("The magnetic field's strength"),
    declinationDeg: Type.Number({ minimum: -180, maximum: 180, description: 'East of north' }),
    inclinationDeg: Type.Number({ minimum: -90, maximum: 90, description: 'Downward' }),
  }),
  gravityWeight: optional(
    Type.Number({ minimum: 1e-6, maximum: 1 - 1e-6, description: "For QUEST. The field's weight is the rest of 1" }),
  ),
};

const SiteError = optional(Type.Number({ minimum: -1e12, maximum: 1e12 }));
const Biases = Strict(
  {
    specificForceMps2: optional(Vector('In the body frame')),
    fieldNt: optional(Vector('In the body frame')),
    site: optional(
      Strict({ gravityMps2: SiteError, fieldNt: SiteError, declinationDeg: SiteError, inclinationDeg: SiteError }),
    ),
  },
  { description: 'Each is the value used less the true one, and zero if left out' },
);

const ReadingSigma = Type.Union([Vector(undefined, { minimum: 1e-9, maximum: 1e12 }), Size('The same on every axis')], {
  description: 'Of one reading, along each body axis',
});

export const StationaryRequest = Strict({
  ...STATIONARY,
  readings: Type.Array(
    Strict({
      specificForceMps2: Vector('In the body frame. At rest it points up'),
      fieldNt: Vector('In the body frame'),
    }),
    { minItems: 1, maxItems: 10_000 },
  ),
  specificForceSigmaMps2: ReadingSigma,
  fieldSigmaNt: ReadingSigma,
  average: optional(
    Type.Boolean({ default: true, description: 'One fix from the mean of the readings, or else one from each' }),
  ),
  biases: optional(Biases),
});
export type StationaryRequest = Static<typeof StationaryRequest>;

export const StationaryErrorsRequest = Strict({
  ...STATIONARY,
  quaternion: optional(Quaternion('Body to north, east, down. By default the two frames coincide')),
  biases: Biases,
});
export type StationaryErrorsRequest = Static<typeof StationaryErrorsRequest>;

export const StationaryErrors = Strict(
  {
    normalityDeg: Vector(),
    orthogonalityDeg: Vector(),
    alignmentDeg: Vector('The turn that takes the estimate to the truth'),
  },
  { description: 'What the biases do to first order, by north, east and down' },
);
export type StationaryErrors = Static<typeof StationaryErrors>;

export const StationaryFixes = Strict({
  fixes: Type.Array(
    Strict({
      quaternion: Quaternion('Body to north, east, down'),
      matrix: Rows("The same as the method gives it. TRIAD's is not orthogonal"),
      headingDeg: Type.Number(),
      pitchDeg: Type.Number(),
      rollDeg: Type.Number(),
      ...UNCERTAINTY,
      errors: optional(StationaryErrors),
    }),
  ),
  measured: Strict(
    { gravityMps2: Type.Number(), fieldNt: Type.Number(), inclinationDeg: Type.Number() },
    { description: "The readings' means, to hold against the site" },
  ),
  warnings: Warnings,
});
export type StationaryFixes = Static<typeof StationaryFixes>;
