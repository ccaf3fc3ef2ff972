// Studies of what navigation about L1 or L2 costs, and the budget that adds them up.
import { LIMITS } from '@alidade/errors';
import Type from 'typebox';
import type { Static, TInteger, TOptional } from 'typebox';
import {
  Choice,
  Id,
  LocalOrInertial,
  Name,
  nonNegative,
  Nullable,
  optional,
  positive,
  Quaternion,
  Reference,
  Strict,
  Text,
  Time,
  Vector,
  Warnings,
} from '../common.ts';
import { ForceModel } from '../spacecraft.ts';
import { LibrationPoint } from './mission-design-fields.ts';
import {
  boundsConflict,
  CONTROL_DEFAULTS,
  CONTROL_FIELDS,
  controlConflict,
  NON_ESCAPE_DEFAULTS,
  NON_ESCAPE_FIELDS,
  TransferMethod,
} from './navigation-fields.ts';
import { conflictAmong, EXAMPLE_ID, jobSpec } from './spec.ts';
import type { Conflict } from './spec.ts';

const integer = (minimum: number, maximum: number, description: string): TOptional<TInteger> =>
  optional(Type.Integer({ minimum, maximum, description }));
const Percent = Type.Number({ minimum: 0, maximum: 100 });

export const RunStatistics = Strict(
  {
    mean: Type.Number(),
    sigma: Type.Number(),
    min: Type.Number(),
    max: Type.Number(),
    percentiles: Type.Array(Strict({ percent: Percent, value: Type.Number() })),
  },
  { description: 'Over the runs that were not lost' },
);
export type RunStatistics = Static<typeof RunStatistics>;

export const StudySummary = Strict({
  runs: Type.Integer(),
  lost: Type.Integer({ description: 'Runs in which no burn was found, or the spacecraft left' }),
  seed: Type.Integer(),
  warnings: Warnings,
});
export type StudySummary = Static<typeof StudySummary>;

const STUDY_RESULT = { study: Id, ...StudySummary.properties };
const monteCarlo = (mostRuns: number): Record<'runs' | 'seed', TOptional<TInteger>> => ({
  runs: optional(
    Type.Integer({ minimum: 2, maximum: mostRuns, description: 'How many flights are simulated', 'x-limit': true }),
  ),
  seed: integer(0, 2 ** 31 - 1, "By default the job's own. Run k is the same in every study of one input and seed"),
});
const PERCENTILES = { percentiles: optional(Type.Array(Percent, { maxItems: 20, uniqueItems: true })) };
const percentiles = [50, 91, 95, 99];

export const TRACKING_DEFAULTS = { passHours: 3, dopplerIntervalS: 600, rangesPerPass: 1 };

export const FlightInput = Strict({
  orbit: Reference('orbit', 'The nominal orbit'),
  start: optional(Time("By default the orbit's")),
  forceModel: optional(ForceModel),
  initialSigmas: optional(
    Strict(
      { positionM: Type.Number({ minimum: 0, maximum: 1e8 }), velocityMps: Type.Number({ minimum: 0, maximum: 1e3 }) },
      { description: "Of each component at the start, in place of the orbit's covariance" },
    ),
  ),
  initialCovariance: optional(
    Strict(
      {
        frame: LocalOrInertial({ description: 'The velocity is inertial in each' }),
        rows: Type.Array(Type.Array(Type.Number({ minimum: -1e16, maximum: 1e16 }), { minItems: 6, maxItems: 6 }), {
          minItems: 6,
          maxItems: 6,
          description: 'Position and velocity, in m and m/s',
        }),
      },
      { description: "At the start, in place of the orbit's covariance" },
    ),
  ),
  tracking: Strict(
    {
      stations: Type.Array(Name, { minItems: 1, maxItems: 6 }),
      passHours: positive('Centred on the meridian', { maximum: 24, default: TRACKING_DEFAULTS.passHours }),
      dopplerIntervalS: positive('Between values', { minimum: 60, default: TRACKING_DEFAULTS.dopplerIntervalS }),
      rangesPerPass: optional(Type.Integer({ minimum: 0, maximum: 100, default: TRACKING_DEFAULTS.rangesPerPass })),
    },
    { description: "One pass a day from each station, two-way, with the spacecraft's tracking errors" },
  ),
  largeBurns: optional(
    Strict(
      {
        aboveMps: Type.Number({ minimum: 0, maximum: 1e4 }),
        magnitudeFraction: Type.Number({ minimum: 0, maximum: 1 }),
      },
      { description: "Their error in size, in place of the spacecraft's burnErrors.magnitudeFraction" },
    ),
  ),
  ...NON_ESCAPE_FIELDS,
});
export type FlightInput = Static<typeof FlightInput>;

export const dispersionConflict = ({
  initialSigmas,
  initialCovariance,
}: Pick<FlightInput, 'initialSigmas' | 'initialCovariance'>): Conflict | undefined =>
  initialSigmas && initialCovariance ? ['initialSigmas', 'give either it or initialCovariance'] : undefined;

const FLIGHT_RESULT = {
  ...STUDY_RESULT,
  nominalTrimMps: Type.Number({
    description: 'What puts the given orbit on a non-escape one. No run is charged with it',
  }),
  measurements: Type.Integer({ description: 'In each run' }),
  totalMps: RunStatistics,
};
const tracking = { stations: ['NNO'] };

export const stationKeepingStudy = jobSpec({
  type: 'manoeuvre.station-keeping-study',
  service: 'manoeuvre',
  summary: 'Simulates years of station-keeping, for its cost and for how long the orbit stays predictable',
  input: Strict({
    ...FlightInput.properties,
    ...CONTROL_FIELDS,
    days: integer(1, 3660, 'The length of each run'),
    firstBurnDay: integer(0, 3660, 'The first chance to burn, counted from the start'),
    minDeltaVMps: nonNegative('A burn no larger than this is left out'),
    predictableKm: positive('The orbit counts as predicted while it stays this near to the nominal'),
    ...monteCarlo(LIMITS.stationKeepingRuns),
    ...PERCENTILES,
  }),
  defaults: {
    ...NON_ESCAPE_DEFAULTS,
    ...CONTROL_DEFAULTS,
    ...{ days: 730, firstBurnDay: 10, minDeltaVMps: 0, predictableKm: 1000, runs: 20, percentiles },
  },
  result: Strict({
    ...FLIGHT_RESULT,
    perYearMps: RunStatistics,
    largestMps: RunStatistics,
    burns: RunStatistics,
    predictableDays: RunStatistics,
    timeline: Type.Array(
      Strict({
        day: Type.Integer(),
        spentMps: RunStatistics,
        deviationKm: RunStatistics,
        positionSigmaKm: Type.Number({
          description: 'Of orbit determination in three dimensions, were there no burns',
        }),
        velocitySigmaMps: Type.Number(),
      }),
      {
        description:
          'Every 30 days: the delta-v so far, and the distance from the orbit that was predicted at the start',
      },
    ),
  }),
  example: { orbit: EXAMPLE_ID, tracking, initialSigmas: { positionM: 15_000, velocityMps: 0.05 } },
  conflict: (input) =>
    input.firstBurnDay > input.days
      ? ['firstBurnDay', `it is after the run's ${input.days} days`]
      : (controlConflict(input) ?? dispersionConflict(input)),
});

const correctionDays = [2];
const Day = Type.Number({ minimum: 0.01, maximum: 400, description: 'Counted from the start' });

export const transferStudy = jobSpec({
  type: 'manoeuvre.transfer-study',
  service: 'manoeuvre',
  summary: "Gives the statistics of the corrections that remove a launcher's dispersion",
  input: Strict({
    ...FlightInput.properties,
    method: optional(TransferMethod),
    guidance: optional(
      Choice(['linear', 'nonlinear'], {
        description:
          'Whether the flight and its burns are linear about the nominal, or are integrated and searched for',
      }),
    ),
    correctionDays: optional(Type.Array(Day, { minItems: 1, maxItems: 20 })),
    targetDay: optional(
      Type.Number({ ...Day, description: "For the position method: when the nominal's position is met" }),
    ),
    ...monteCarlo(LIMITS.studyRuns),
    ...PERCENTILES,
  }),
  defaults: {
    ...NON_ESCAPE_DEFAULTS,
    method: 'along-velocity',
    guidance: 'linear',
    correctionDays,
    runs: 1000,
    percentiles,
  },
  result: Strict({
    ...FLIGHT_RESULT,
    corrections: Type.Array(Strict({ day: Type.Number(), magnitudeMps: RunStatistics })),
    arrivalMissKm: optional(RunStatistics),
    arrivalMps: optional(RunStatistics),
  }),
  example: { orbit: EXAMPLE_ID, tracking, correctionDays: [2, 12] },
  conflict({ method, correctionDays, targetDay, ...input }) {
    if ((method === 'position') !== (targetDay !== undefined))
      return ['targetDay', `the method ${method} ${method === 'position' ? 'needs' : 'does not take'} it`];
    const days = targetDay === undefined ? correctionDays : [...correctionDays, targetDay];
    const early = days.findIndex((day, k) => k > 0 && day < days[k - 1] + 0.01);
    if (early < 0) return boundsConflict(input) ?? dispersionConflict(input);
    const field = early < correctionDays.length ? `correctionDays[${early}]` : 'targetDay';
    return [field, `it must be at least 0.01 after day ${days[early - 1]}`];
  },
});

const VEHICLE = {
  epoch: optional(Time("For the spacecraft's configuration; by default its last")),
  massKg: positive("By default the spacecraft's"),
};
const Jets = optional(
  Type.Array(Name, { minItems: 3, maxItems: 100, uniqueItems: true, description: 'By default all that have a torque' }),
);
const HeldCost = Strict(
  {
    worstPerYearMps: Type.Number({ description: 'Along the escape direction' }),
    escapePerYearMps: RunStatistics,
    wholePerYearMps: RunStatistics,
  },
  {
    description:
      'If one day were like every other. A free orbit pays for the escape, and a prescribed one for the whole',
  },
);

export const disturbanceStudy = jobSpec({
  type: 'manoeuvre.disturbance-study',
  service: 'manoeuvre',
  summary: 'Gives what wheel off-loadings, venting and slews add to station-keeping',
  input: Strict({
    ...VEHICLE,
    librationPoint: LibrationPoint,
    wheels: optional(
      Strict({
        torqueLimitsNm: Vector('Of the torque that the wheels take up, at 3 sigma, in the body', {
          minimum: 0,
          maximum: 1e3,
        }),
        thrusters: Jets,
      }),
    ),
    venting: optional(
      Strict({
        forceN: Vector('In the body, whose z axis points at the Sun but for a pitch about y', {
          minimum: -1e3,
          maximum: 1e3,
        }),
        sunlightN: Type.Number({
          minimum: 0,
          maximum: 1e3,
          description: 'Along −z. The nominal orbit allows for it at no pitch',
        }),
        maxPitchDeg: Type.Number({ minimum: 0, maximum: 180 }),
      }),
    ),
    slews: optional(Strict({ impulsePerDayNs: Vector('In the rotating frame: x away from the Sun, z to the north') })),
    intervalDays: CONTROL_FIELDS.intervalDays,
    ...monteCarlo(LIMITS.studyRuns),
    ...PERCENTILES,
  }),
  defaults: { intervalDays: CONTROL_DEFAULTS.intervalDays, runs: 2000, percentiles },
  result: Strict({
    ...STUDY_RESULT,
    venting: optional(HeldCost),
    wheels: optional(Strict({ ...HeldCost.properties, propellantPerYearKg: RunStatistics })),
    slews: optional(
      Strict({ accelerationMps2: Vector(), escapePerYearMps: Type.Number(), wholePerYearMps: Type.Number() }),
    ),
    perYearMps: RunStatistics,
  }),
  example: { librationPoint: 'L2', venting: { forceN: [1.6e-4, 0, 0], sunlightN: 1.25e-4, maxPitchDeg: 30 } },
  conflict: ({ wheels, venting, slews }) =>
    (wheels ?? venting ?? slews) ? undefined : ['', 'give wheels, venting or slews'],
});

export const offLoading = jobSpec({
  type: 'manoeuvre.off-loading',
  service: 'manoeuvre',
  summary: 'Finds the thruster times that empty the wheels for the least propellant',
  input: Strict({
    ...VEHICLE,
    wheelMomentumNms: Vector('What the wheels are to give up, in the body. The thrusters give the opposite'),
    thrusters: Jets,
    attitude: optional(Quaternion('From the body to GCRF, during the firings')),
  }),
  defaults: {},
  result: Strict({
    firings: Type.Array(Strict({ thruster: Name, durationS: Type.Number() })),
    propellantKg: Type.Number(),
    bodyDeltaVMps: Vector(),
    deltaVMps: Nullable(Vector('In GCRF, if the attitude is given')),
    magnitudeMps: Type.Number(),
  }),
  example: { wheelMomentumNms: [1, 10, -2] },
});

const Margin = nonNegative('Added to the delta-v, as a share of it', { maximum: 10 });

export const budget = jobSpec({
  type: 'manoeuvre.budget',
  service: 'manoeuvre',
  summary: "Adds up a mission's delta-v and propellant from the results of other jobs",
  input: Strict({
    ...VEHICLE,
    years: nonNegative('For the items that are yearly', { maximum: 100 }),
    percentile: optional(Type.Number({ ...Percent, description: 'Taken from statistics. 100 is the worst run' })),
    marginFraction: Margin,
    items: Type.Array(
      Strict({
        name: Text('For the table'),
        job: optional(Type.String({ ...Id, description: 'One that has succeeded, for any spacecraft' })),
        figure: optional(
          Type.String({
            pattern: '^(\\w+\\.){0,8}\\w+Mps$',
            maxLength: 200,
            description:
              'A path in its result, such as corrections.0.magnitudeMps. By default the first there is of perYearMps, totalMps, totalDeltaVMps and magnitudeMps',
          }),
        ),
        deltaVMps: nonNegative('An allocation, in place of a job', { maximum: 1e5 }),
        perYearMps: nonNegative('A yearly allocation, in place of a job', { maximum: 1e5 }),
        factor: positive('Multiplies the figure, as when a burn is made later than it was computed for', {
          maximum: 1e3,
        }),
        marginFraction: Margin,
        thruster: optional(Type.String({ ...Name, description: "By default the spacecraft's first" })),
        efficiency: positive("In place of the thruster's; by default 1 for an equivalent delta-v", {
          minimum: 0.01,
          maximum: 1,
        }),
      }),
      { minItems: 1, maxItems: 100, description: 'In the order in which they are flown' },
    ),
  }),
  defaults: { percentile: 99, marginFraction: 0 },
  result: Strict({
    items: Type.Array(
      Strict({
        name: Type.String(),
        job: Nullable(Id),
        figure: Nullable(Type.String()),
        figureMps: Type.Number({ description: 'As it was found or given' }),
        perYear: Type.Boolean(),
        deltaVMps: Type.Number({ description: 'With its factor, years and margin' }),
        propellantKg: Nullable(Type.Number()),
      }),
    ),
    totalMps: Type.Number(),
    propellantKg: Nullable(Type.Number({ description: 'Null without thrusters or a mass' })),
    finalMassKg: Nullable(Type.Number()),
    warnings: Warnings,
  }),
  example: {
    years: 2,
    items: [
      { name: 'Station-keeping', job: EXAMPLE_ID },
      { name: 'Disposal', deltaVMps: 10 },
    ],
  },
  conflict({ items, years }) {
    const yearly = items.findIndex(({ perYearMps }) => perYearMps !== undefined);
    return (
      conflictAmong('items', items, ({ job, deltaVMps, perYearMps, figure }) => {
        if ([job, deltaVMps, perYearMps].filter((each) => each !== undefined).length !== 1)
          return ['', 'give one of job, deltaVMps and perYearMps'];
        return figure && job === undefined ? ['figure', 'it needs a job'] : undefined;
      }) ?? (yearly >= 0 && years === undefined ? ['years', `it is needed, as items[${yearly}] is yearly`] : undefined)
    );
  },
});

export const NAVIGATION_JOBS = [stationKeepingStudy, transferStudy, disturbanceStudy, offLoading, budget];
