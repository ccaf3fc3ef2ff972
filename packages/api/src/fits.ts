import Type from 'typebox';
import type { Static } from 'typebox';
import { Choice, Id, Nullable, optional, Problem, Strict, Utc, Vector, Warnings } from './common.ts';

export const Estimate = Strict({
  name: Type.String(),
  unit: Type.String(),
  apriori: Type.Number(),
  value: Type.Number(),
  sigma: Nullable(Type.Number()),
  considered: optional(Type.Boolean({ description: 'Set if it was held at its a priori' })),
});

export const ResidualStatistics = Strict({
  type: Type.String(),
  station: Nullable(Type.String()),
  unit: Type.String(),
  used: Type.Integer(),
  rejected: Type.Integer(),
  mean: Nullable(Type.Number()),
  rms: Nullable(Type.Number()),
  normalisedRms: Nullable(Type.Number()),
});

export const FinalSigmas = Strict(
  {
    epoch: Utc,
    gcrfM: Vector(),
    gcrfMps: Vector(),
    rtnM: Vector('Radial, transverse and normal to the orbit'),
    rtnMps: Vector(),
    skyM: Vector("From the Earth's centre: along the line of sight, then east and north in the plane of the sky"),
    skyMps: Vector(),
  },
  { description: 'Of position and inertial velocity' },
);
export type FinalSigmas = Static<typeof FinalSigmas>;

export const REJECTION_REASONS = ['outlier', 'run', 'bad-pass'] as const;

export const Rejection = Strict({
  type: Type.String(),
  station: Nullable(Type.String()),
  reason: Choice(REJECTION_REASONS, {
    description:
      'Each was beyond the limit for editing. In a bad pass, so were most of its type in that pass; in a run, three or more in a row',
  }),
  start: Utc,
  stop: Utc,
  count: Type.Integer(),
  worstSigmas: Type.Number({ description: 'The largest residual, with its sign' }),
});
export type Rejection = Static<typeof Rejection>;

export const OrbitChange = Strict(
  {
    orbit: Id,
    at: Type.Array(
      Strict({
        epoch: Utc,
        rtnM: Vector('This solution minus that one'),
        rtnMps: Vector(),
        sigmas: Nullable(Type.Number({ description: 'Of the position, against the sum of the two covariances' })),
        isPrediction: Type.Boolean({ description: "Whether the time is outside that one's span" }),
      }),
      { description: 'The start and the end of the arc' },
    ),
  },
  { description: 'The difference from the previous solution' },
);
export type OrbitChange = Static<typeof OrbitChange>;

export const FitSummary = Strict({
  method: Type.String(),
  converged: Type.Boolean(),
  failure: optional(Problem),
  used: Type.Integer(),
  rejected: Type.Integer(),
  excluded: Type.Integer({ description: 'Measurements in the arc that an operator has ruled out' }),
  normalisedRms: Nullable(Type.Number({ description: 'Of the residuals in use, in sigmas' })),
  sigmaScale: Nullable(
    Type.Number({
      description: 'What the formal sigmas were multiplied by, because the residuals exceed the stated noise',
    }),
  ),
  aprioriCovarianceUsed: Type.Boolean(),
  iterations: Type.Array(
    Strict({
      iteration: Type.Integer(),
      normalisedRms: Type.Number(),
      used: Type.Integer(),
      rejected: Type.Integer(),
      correctionSigmas: Type.Number(),
    }),
  ),
  estimates: Type.Array(Estimate, {
    description:
      'At the start of the arc: the GCRF state, then the parameters, with off-loadings and the biases of passes last',
  }),
  covariance: Nullable(
    Type.Array(Type.Array(Type.Number()), {
      description: 'Of the estimates but for those last ones, in their order and units',
    }),
  ),
  correlations: Nullable(Type.Array(Type.Array(Type.Number()), { description: 'Likewise' })),
  finalSigmas: optional(FinalSigmas),
  filterSigmas: optional(
    Type.Array(FinalSigmas, {
      description: "Along the arc, from the data before each time alone. The orbit's own sigmas are the smoother's",
    }),
  ),
  change: optional(OrbitChange),
  residuals: Type.Array(ResidualStatistics),
  rejections: Type.Array(Rejection, {
    description: 'The first 500. The table of residuals has the reason for each measurement',
  }),
  warnings: Warnings,
});
export type FitSummary = Static<typeof FitSummary>;
