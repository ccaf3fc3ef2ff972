// A plan: its burns as they are commanded, its checks, and what became of it.
import Type from 'typebox';
import type { Static } from 'typebox';
import {
  Choice,
  figure,
  Id,
  Name,
  Nullable,
  optional,
  positive,
  Quaternion,
  Strict,
  Timestamp,
  Utc,
  Vector,
  Warnings,
} from './common.ts';
import type { Conflict } from './jobs/spec.ts';
import { FinalSigmas } from './fits.ts';
import { ForceModel } from './force-model.ts';
import { EarthOrientationStatus, Manoeuvre, ProductOf } from './products.ts';

export const PlanState = Choice(['draft', 'approved', 'executed', 'partial', 'missed', 'cancelled', 'reconstructed']);
export type PlanState = Static<typeof PlanState>;

export const PlannedBurn = Strict({
  epoch: Type.String({ ...Utc, description: 'Its centroid' }),
  deltaVMps: Vector('In GCRF'),
  magnitudeMps: figure('What the thrusters give along their path'),
  steered: Manoeuvre.properties.steered,
  finite: Type.Boolean({ description: 'Whether predictions spread it over its duration, or take it as an impulse' }),
  ignition: Utc,
  cutoff: Utc,
  durationS: Nullable(figure('Null if the thrust is not configured')),
  attitude: Nullable(Quaternion("From the body to ICRF, at ignition. Null without the thrusters' directions")),
  firings: Type.Array(
    Strict({
      thruster: Name,
      nominalThrustN: Nullable(Type.Number()),
      deltaVMps: Vector('In GCRF, along its direction at ignition'),
      durationS: Nullable(figure('Firings of unequal length share their middle')),
      deltaMassKg: Type.Number(),
    }),
  ),
  thrustScale: figure('The thrust that the duration counts on, over the nominal one'),
  massKg: Nullable(figure('At ignition')),
  deltaMassKg: Type.Number(),
  sunAspectDeg: figure('From the Sun to the delta-v, at ignition'),
  sunAspectRangeDeg: Type.Array(Type.Number(), { description: 'The least and the most during the burn' }),
  sunAxisAngleDeg: Nullable(figure("The most by which the body's sunAxis is off the Sun")),
  sunlit: Type.Boolean(),
  stationsInView: Type.Array(Name, { description: 'Those that see the whole burn' }),
});
export type PlannedBurn = Static<typeof PlannedBurn>;

export const PlanSummary = Strict({
  method: Type.String(),
  orbit: Nullable(Type.String({ ...Id, description: 'The one that it was planned on' })),
  epoch: Type.String({ ...Utc, description: "The first burn's centroid" }),
  deltaVMps: Vector('Of the first burn, in GCRF'),
  magnitudeMps: figure('Of the first burn'),
  thruster: Nullable(Type.String({ ...Name, description: 'The first to fire' })),
  totalDeltaVMps: Type.Number(),
  deltaMassKg: figure('Of all its burns'),
  burns: Type.Array(PlannedBurn),
  orbitWith: Type.String({ ...Id, description: 'The prediction with its burns' }),
  orbitWithout: Nullable(Type.String({ ...Id, description: 'Null if that one cannot be propagated' })),
  lowestAltitudeKm: figure('Of orbitWith from the first burn on, above the equatorial radius'),
  dispersion: Nullable(
    Strict(
      { before: FinalSigmas, after: FinalSigmas, end: FinalSigmas },
      {
        description:
          "From the orbit's covariance and the burnErrors: before the first burn, after the last, and at the end of orbitWith",
      },
    ),
  ),
  details: Type.Unsafe<object>({ type: 'object', description: "What the method adds to its job's result" }),
  forceModel: ForceModel,
  earthOrientation: EarthOrientationStatus,
  planetaryEphemeris: Type.String(),
  warnings: Warnings,
});
export type PlanSummary = Static<typeof PlanSummary>;

export const PlanCheck = Strict({
  name: Type.String({ description: 'The field of manoeuvreConstraints, or "propellant" or "overlap"' }),
  result: Choice(['passed', 'failed', 'not checked']),
  detail: Type.String(),
});
export type PlanCheck = Static<typeof PlanCheck>;

export const BurnNumber = Type.Integer({ minimum: 1, maximum: 1000, description: "Among the plan's, counted from 1" });

export const Reconstruction = Strict({
  fit: Id,
  deltaVMps: Vector('As estimated, in GCRF'),
  scale: figure('Its size along the commanded direction over the commanded size, from the measurements alone'),
  scaleSigma: Type.Number(),
  pointingErrorDeg: figure('From the commanded direction to the estimated one'),
  deltaMassKg: figure('What is booked for it'),
  calibrates: Type.Boolean({ description: 'False for a partial burn, and for one that is implausibly far off' }),
});
export type Reconstruction = Static<typeof Reconstruction>;

export const ReconstructedBurn = Strict({ plan: Id, burn: BurnNumber, ...Reconstruction.properties });
export type ReconstructedBurn = Static<typeof ReconstructedBurn>;

export const BurnOutcome = Strict({
  state: PlanState,
  fraction: optional(figure('Of a partial burn: the share of its time for which it fired')),
  actualIgnition: optional(Utc),
  reconstruction: optional(Reconstruction),
});
export type BurnOutcome = Static<typeof BurnOutcome>;

export const PlanStatus = Strict({
  state: PlanState,
  burns: Type.Array(Strict({ ...PlannedBurn.properties, ...BurnOutcome.properties })),
  checks: Type.Array(PlanCheck, { description: 'Of a draft, as they stand now. Later, as they stood at approval' }),
  superseded: Nullable(Type.String({ description: 'Why a burn that is still to come should be planned again' })),
});
export type PlanStatus = Static<typeof PlanStatus>;

export const Plan = ProductOf(
  Strict({
    ...PlanSummary.properties,
    ...PlanStatus.properties,
    history: Type.Array(
      Strict({
        state: PlanState,
        burns: optional(Type.Array(BurnNumber)),
        by: Type.String(),
        at: Timestamp,
        note: optional(Type.String()),
      }),
    ),
  }),
);
export type Plan = Static<typeof Plan>;

/** What the input of every job that makes a plan has. */
export const PLAN_INPUT = {
  forceModel: optional(ForceModel),
  thruster: optional(
    Type.String({ ...Name, description: "By default all that have a sunAspectDeg, or else the spacecraft's first" }),
  ),
  thrusters: optional(
    Type.Array(Name, { minItems: 1, maxItems: 100, uniqueItems: true, description: 'Several that fire together' }),
  ),
  predictionDays: positive("How far the plan's orbits reach past its last burn; by default the spacecraft's", {
    minimum: 1e-3,
    maximum: 3660,
  }),
};

export const thrusterConflict = (input: { thruster?: string; thrusters?: readonly string[] }): Conflict | undefined =>
  input.thruster !== undefined && input.thrusters ? ['thrusters', 'give either this or thruster'] : undefined;

/** What the result of every job that makes a plan has. */
export const PLAN_RESULT = { plan: Id, ...PlanSummary.properties, ...PlanStatus.properties };
export type PlanResult = { plan: string } & Omit<PlanSummary, 'burns'> & PlanStatus;

export const PropellantRecord = Strict({
  propellantKg: Type.Number({ minimum: 0, maximum: 1e12, description: 'What is in the tanks' }),
});
export type PropellantRecord = Static<typeof PropellantRecord>;

export const Propellant = Strict({
  propellantKg: figure('What is left: the record, less what burns have used since'),
  recordedKg: Type.Number(),
  usedKg: Type.Number(),
  committedKg: figure('For approved burns that are not known to have been flown, and for listed off-loadings'),
  availableKg: figure('What is left, less what is committed'),
});
export type Propellant = Static<typeof Propellant>;

export const ThrusterCalibration = Strict({
  thruster: Name,
  thrustScale: figure('The thrust over the nominal one'),
  sigma: Type.Number(),
  burns: Type.Integer({ description: 'The reconstructed burns that it rests on' }),
});
export type ThrusterCalibration = Static<typeof ThrusterCalibration>;
