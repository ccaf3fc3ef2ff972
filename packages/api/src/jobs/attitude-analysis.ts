import Type from 'typebox';
import type { Static, TUnsafe } from 'typebox';
import {
  Choice,
  Id,
  Name,
  nonNegative,
  Nullable,
  optional,
  Quaternion,
  Reference,
  Strict,
  Time,
  Utc,
  Vector,
  Warnings,
} from '../common.ts';
import { ROWS } from '../routes/route.ts';
import { EXAMPLE_ID, jobSpec } from './spec.ts';

// prettier-ignore
export const ErrorForm = Choice([
  'quaternion', 'dcm', 'rodrigues', 'modified-rodrigues', 'axis-angle', 'cayley-klein',
  'euler-121', 'euler-123', 'euler-131', 'euler-132', 'euler-212', 'euler-213',
  'euler-231', 'euler-232', 'euler-312', 'euler-313', 'euler-321', 'euler-323',
]);

export const RateError = Choice(['transported', 'difference'], {
  description: "Whether the reference's rate is turned into the body's axes before it is subtracted",
});

const Statistics = Strict({
  count: Type.Integer({ description: 'The rows that have a value' }),
  mean: Type.Number(),
  standardDeviation: Type.Number(),
  rms: Type.Number(),
  largest: Type.Number({ description: 'The value farthest from zero' }),
  largestAt: Utc,
});
export type Statistics = Static<typeof Statistics>;

export const ComparisonSummary = Strict({
  product: Id,
  reference: Id,
  form: ErrorForm,
  rateError: RateError,
  stepS: optional(Type.Number()),
  compared: Type.Integer({ description: 'The rows in the statistics' }),
  missing: Type.Integer({ description: 'The rows at which either product has no attitude' }),
  flagged: Type.Integer({ description: 'The other rows at which either has a flag' }),
  statistics: Type.Record(Type.String(), Nullable(Statistics), {
    description: "By the table's column. Null if no row has a value",
  }),
  normalisedRms: Type.Array(Nullable(Type.Number()), {
    description: 'The RMS error over the RMS sigma about x, y and z, where a sigma is known',
  }),
  warnings: Warnings,
});
export type ComparisonSummary = Static<typeof ComparisonSummary>;

export const pointingCompare = jobSpec({
  type: 'pointing.compare',
  service: 'pointing',
  summary: 'Finds the error of a pointing product from a commanded attitude or another product',
  input: Strict({
    product: Reference('pointing', 'The attitude whose error is wanted'),
    reference: Reference('pointing', 'What it is held against'),
    form: optional(ErrorForm),
    rateError: optional(RateError),
    start: optional(Time('By default where both products have begun')),
    stop: optional(Time('By default where the first of them ends')),
    stepS: ROWS.step,
    skipFlagged: optional(Type.Boolean({ description: 'Leaves rows with any flag out of the statistics' })),
  }),
  defaults: { form: 'quaternion', rateError: 'transported', skipFlagged: false },
  result: Strict({ comparison: Id, start: Utc, stop: Utc, ...ComparisonSummary.properties }),
  example: { product: EXAMPLE_ID, reference: EXAMPLE_ID, form: 'euler-321' },
});

const Entry = Type.Number({ minimum: -1e18, maximum: 1e18 });
export type MatrixInput = number | readonly number[] | readonly (readonly number[])[];
const SymmetricMatrix = (description: string): TUnsafe<MatrixInput> =>
  Type.Unsafe<MatrixInput>({
    description: `${description}: a multiple of the identity, a diagonal, or three rows`,
    anyOf: [
      Type.Array(Type.Array(Entry, { minItems: 3, maxItems: 3 }), { minItems: 3, maxItems: 3 }),
      Type.Array(Entry, { minItems: 3, maxItems: 3 }),
      Entry,
    ],
  });

const SlewEnd = Strict(
  {
    quaternion: optional(Quaternion('Body to ICRF')),
    product: optional(Reference('pointing', 'Gives the attitude, and the rate unless that is given')),
    rateDegPerS: optional(
      Vector('About the body axes. With a quaternion it is zero by default', { minimum: -3600, maximum: 3600 }),
    ),
  },
  { description: 'Either a quaternion or a product' },
);
export type SlewEnd = Static<typeof SlewEnd>;

const ERROR_WEIGHTS = {
  attitude: nonNegative('On the squared sine of half the error angle; 0 by default'),
  rate: optional(SymmetricMatrix('On the rate error in rad/s; 0 by default')),
};
const Way = Choice(['shorter', 'longer']);

export const SlewSummary = Strict({
  product: Type.String({ ...Id, description: 'The planned attitude, as a pointing product' }),
  way: Way,
  cost: Type.Number(),
  otherWayCost: optional(Type.Number({ description: 'If the other way round was tried and found' })),
  startErrorDeg: Type.Number(),
  finalErrorArcsec: Type.Number(),
  finalRateErrorArcsecPerS: Type.Number(),
  peakTorqueNm: Vector('The largest size about each body axis'),
  peakRateDegPerS: Vector('Likewise'),
  peakMomentumNms: Type.Number(),
  interpolationErrorArcsec: Type.Number({ description: 'Of the pointing product, midway between its samples' }),
  instruments: Type.Array(
    Strict({
      name: Name,
      closestSunDeg: Type.Number({ description: "From the boresight to the Sun's centre" }),
      closestAt: Utc,
      tooClose: optional(Type.Boolean({ description: 'Whether that is within `sunLimitDeg`' })),
    }),
  ),
  warnings: Warnings,
});
export type SlewSummary = Static<typeof SlewSummary>;

export const pointingSlew = jobSpec({
  type: 'pointing.slew',
  service: 'pointing',
  summary: 'Plans an optimal slew, and finds how close it brings each instrument to the Sun',
  input: Strict({
    start: Time(),
    durationS: Type.Number({ minimum: 0.01, maximum: 1e6 }),
    from: SlewEnd,
    to: SlewEnd,
    inertiaKgM2: SymmetricMatrix('In the body frame'),
    weights: optional(
      Strict({ ...ERROR_WEIGHTS, torque: optional(SymmetricMatrix('On the torque in N m; 1 by default')) }),
    ),
    finalWeights: optional(Strict(ERROR_WEIGHTS, { description: 'With these, the end may miss the target at a cost' })),
    rateError: optional(RateError),
    way: optional(Choice(['cheaper', 'shorter', 'longer'], { description: 'Which way round to turn' })),
    orbit: optional(Reference('orbit', "Where the Sun is seen from. Without it, from the Earth's centre")),
    sunLimitDeg: nonNegative('An instrument that comes closer is reported. The plan does not avoid it', {
      maximum: 180,
    }),
    intervals: optional(
      Type.Integer({
        minimum: 10,
        maximum: 100_000,
        description: 'How many lie between the samples of the product and the profile',
      }),
    ),
  }),
  defaults: { rateError: 'transported', way: 'cheaper', intervals: 1000 },
  result: Strict({ slew: Id, start: Utc, stop: Utc, ...SlewSummary.properties }),
  example: {
    start: '2025-01-01T00:00:00',
    durationS: 600,
    from: { quaternion: [0, 0, 0, 1] },
    to: { quaternion: [0, 0.6, 0, 0.8] },
    inertiaKgM2: [7000, 7500, 4000],
  },
  conflict(input) {
    const end = (['from', 'to'] as const).find((name) => !input[name].quaternion === !input[name].product);
    return end && [end, 'give either a quaternion or a product'];
  },
});
