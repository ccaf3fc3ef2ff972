import { LIMITS } from '@alidade/errors';
import Type from 'typebox';
import type { Static } from 'typebox';
import {
  Choice,
  DeltaV,
  Id,
  LocalOrInertial,
  Name,
  nonNegative,
  Nullable,
  optional,
  positive,
  Reference,
  Strict,
  Time,
  Utc,
  Warnings,
} from '../common.ts';
import { ReconstructedBurn } from '../plans.ts';
import {
  EarthOrientationStatus,
  Estimate,
  FinalSigmas,
  FitSummary,
  Manoeuvre,
  OrbitSummary,
  Provenance,
  ResidualStatistics,
  SpaceWeatherStatus,
} from '../products.ts';
import { ForceModel } from '../spacecraft.ts';
import { conflictAmong, EXAMPLE_ID, jobSpec } from './spec.ts';

const ORBIT_RESULT = {
  orbit: Id,
  start: Utc,
  stop: Utc,
  manoeuvres: Type.Array(Manoeuvre, { description: 'The burns within the span, each once' }),
  earthOrientation: EarthOrientationStatus,
  spaceWeather: SpaceWeatherStatus,
  warnings: Warnings,
};

const Consider = optional(
  Type.Array(
    Choice([
      'cr',
      'cd',
      'acceleration',
      'burn',
      'off-loading',
      'range-bias',
      'doppler-bias',
      'angle-bias',
      'frequency-bias',
      'frequency-offset',
      'station-position',
    ]),
    {
      uniqueItems: true,
      description: 'These are not estimated, but their a priori sigmas widen the covariance',
    },
  ),
);

const Method = optional(
  Choice(['batch', 'filter'], {
    description:
      "Batch least squares, or the square-root information filter and smoother, which allows for the force model's process noise",
  }),
);

export const QualityGates = Strict(
  {
    maxNormalisedRms: positive('Of the residuals in use, in sigmas'),
    maxRejectedFraction: nonNegative('Of the measurements', { maximum: 1 }),
    minMeasurements: optional(Type.Integer({ minimum: 0, maximum: 1e9, description: 'In use' })),
    maxPositionSigmaKm: positive('In three dimensions, at the end of the arc'),
    maxChangeKm: positive('From the previous solution, at either end of the arc'),
    maxChangeSigmas: positive('Likewise, against the sum of the two covariances'),
  },
  { description: 'A solution that fails one is kept, but books no burn, and orbit.accept refuses it' },
);
export type QualityGates = Static<typeof QualityGates>;

export const orbitPropagate = jobSpec({
  type: 'orbit.propagate',
  service: 'orbit',
  summary: 'Predicts an orbit, with its burns and its covariance',
  input: Strict({
    orbit: Reference('orbit', 'The orbit to start from'),
    stop: Time(),
    start: optional(
      Time(
        'Where the integration and the result begin. By default the result holds the given orbit, and goes on from its end. Of a joined orbit it leaves out the pieces before the last solution',
      ),
    ),
    forceModel: optional(ForceModel),
    manoeuvres: optional(
      Type.Array(
        Strict({
          epoch: Time('Of a finite burn, its middle'),
          durationS: nonNegative('Without it, the burn is an impulse', { maximum: 1e8 }),
          frame: optional(
            LocalOrInertial({
              default: 'GCRF',
              description: 'A finite burn follows local axes as they turn',
            }),
          ),
          deltaVMps: DeltaV(),
          deltaMassKg: optional(Type.Number({ minimum: -1e12, maximum: 0 })),
        }),
        { maxItems: 1000, description: 'Burns to apply besides those that the orbit carries' },
      ),
    ),
    plans: optional(
      Type.Array(Reference('plan', 'A draft whose burns are applied'), { maxItems: 1000, uniqueItems: true }),
    ),
    approvedPlans: optional(Type.Boolean({ default: true, description: 'Whether the approved burns are applied' })),
  }),
  defaults: {},
  runsBackwards: true,
  result: Strict(ORBIT_RESULT),
  example: { orbit: EXAMPLE_ID, stop: '2011-06-01T00:00:00Z' },
});

export const orbitDetermine = jobSpec({
  type: 'orbit.determine',
  service: 'orbit',
  isUrgent: true,
  summary: "Fits an orbit to the stored tracking, or to another orbit's positions",
  input: Strict({
    apriori: Reference('orbit', 'The first guess'),
    start: optional(
      Time("By default the a priori's epoch if it is a single state, and else estimation.arcDays before the end"),
    ),
    stop: optional(Time("By default the newest measurement's time tag")),
    method: Method,
    previous: optional(
      Reference(
        'orbit',
        'What the solution is compared with. By default the last accepted solution, or else the newest',
      ),
    ),
    ephemeris: optional(Reference('orbit', "Fit this orbit's positions, in place of the tracking")),
    forceModel: optional(ForceModel),
    spacecraftForces: optional(
      Type.Boolean({ description: "Takes the spacecraft's force model, even if the a priori carries one" }),
    ),
    findManoeuvres: optional(Type.Boolean({ description: 'Whether burns that nobody announced are sought' })),
    minManoeuvreMps: nonNegative(
      'Smaller ones are not believed. By default, what an error of 10% in solar pressure builds up over the arc',
    ),
    solveCr: optional(Type.Boolean({ description: 'It applies only with solar pressure' })),
    solveCd: optional(Type.Boolean({ description: 'It applies only with drag' })),
    consider: Consider,
    editing: optional(
      Type.Boolean({ description: 'Whether outliers are rejected: by default for tracking, and not for an ephemeris' }),
    ),
    rejectSigmas: optional(
      Type.Number({
        minimum: 2,
        maximum: 1e6,
        description: "The limit for editing, in sigmas or in the residuals' own scatter if that is larger",
      }),
    ),
    reconstruct: optional(
      Type.Boolean({
        description:
          "Whether the plans' burns in the arc are booked as reconstructed: by default for tracking, and not for an ephemeris",
      }),
    ),
    maxIterations: optional(Type.Integer({ minimum: 1, maximum: 200 })),
    maxNormalisedRms: positive('A fit to tracking fails if its residuals end above this many sigmas RMS'),
    gates: optional(QualityGates),
    confirmedOnly: optional(
      Type.Boolean({ description: 'Leaves out the files that name another object and that nobody has confirmed' }),
    ),
  }),
  defaults: {
    method: 'batch',
    findManoeuvres: false,
    solveCr: true,
    solveCd: true,
    rejectSigmas: 4,
    maxIterations: 30,
    maxNormalisedRms: 10,
  },
  result: Strict({
    ...ORBIT_RESULT,
    fit: Id,
    used: Type.Integer({ description: 'Measurements; a position counts as one' }),
    rejected: Type.Integer(),
    excluded: FitSummary.properties.excluded,
    iterations: Type.Integer(),
    normalisedRms: Type.Number(),
    positionRmsKm: optional(
      Type.Number({ description: 'In three dimensions, over all positions or fixes in the arc' }),
    ),
    estimates: Type.Array(Estimate),
    finalSigmas: optional(FinalSigmas),
    change: FitSummary.properties.change,
    residuals: Type.Array(ResidualStatistics),
    reconstructed: Type.Array(ReconstructedBurn),
    failedGates: OrbitSummary.properties.failedGates,
  }),
  example: { apriori: EXAMPLE_ID },
  conflict: ({ minManoeuvreMps, findManoeuvres }) =>
    minManoeuvreMps !== undefined && !findManoeuvres ? ['minManoeuvreMps', 'it needs findManoeuvres'] : undefined,
});

export const orbitCovariance = jobSpec({
  type: 'orbit.covariance',
  service: 'orbit',
  summary: 'Says how well a tracking schedule would determine an orbit',
  input: Strict({
    orbit: Reference('orbit', "The nominal orbit. Its covariance serves as a fit's a priori would"),
    start: optional(Time("By default the orbit's epoch if it is a single state, and else the start of the first pass")),
    stop: optional(Time('By default the end of the last pass. A later one gives the sigmas of a prediction')),
    passes: Type.Array(
      Strict({
        station: Name,
        start: Time('The first time tag, at reception'),
        stop: Time('Included'),
        intervalS: Type.Number({
          minimum: 0.001,
          maximum: 86400,
          description: 'Between measurements, and the length of a Doppler count',
        }),
        types: optional(
          Type.Array(Choice(['range', 'doppler', 'one-way-range', 'one-way-doppler', 'angles', 'ra-dec']), {
            minItems: 1,
            uniqueItems: true,
            description:
              'By default range and Doppler, on two legs. One leg leads down. Angles are azimuth and elevation',
          }),
        ),
      }),
      { minItems: 1, maxItems: 2000 },
    ),
    method: Method,
    forceModel: optional(ForceModel),
    solveCr: optional(Type.Boolean({ description: 'It applies only with solar pressure' })),
    solveCd: optional(Type.Boolean({ description: 'It applies only with drag' })),
    consider: Consider,
  }),
  defaults: { method: 'batch', solveCr: true, solveCd: true },
  result: Strict({
    measurements: Type.Integer(),
    aprioriCovarianceUsed: Type.Boolean(),
    estimates: FitSummary.properties.estimates,
    covariance: FitSummary.properties.covariance,
    correlations: FitSummary.properties.correlations,
    finalSigmas: FinalSigmas,
    filterSigmas: FitSummary.properties.filterSigmas,
    warnings: Warnings,
    provenance: Provenance,
  }),
  conflict: ({ passes }, seconds) =>
    conflictAmong('passes', passes, ({ start, stop }) =>
      seconds(start, stop) < 0 ? ['stop', 'it cannot be before the start'] : undefined,
    ),
  excess: ({ passes }, seconds) =>
    passes.reduce((sum, { start, stop, intervalS }) => sum + seconds(start, stop) / intervalS, 0) >
    LIMITS.covarianceTimes
      ? ['passes', `they hold more than ${LIMITS.covarianceTimes} times`]
      : undefined,
  example: {
    orbit: EXAMPLE_ID,
    passes: [{ station: 'CEBREROS', start: '2011-03-01T01:45:00Z', stop: '2011-03-01T04:35:00Z', intervalS: 600 }],
  },
});

const Distance = Nullable(Type.Number());

export const orbitAccept = jobSpec({
  type: 'orbit.accept',
  service: 'orbit',
  isUrgent: true,
  summary: 'Joins a solution and its prediction to the current orbit',
  input: Strict({
    orbit: Type.String({ ...Reference('orbit', ''), description: 'The solution' }),
    predictionDays: positive("By default the spacecraft's", { minimum: 1e-3, maximum: 3660 }),
    replaces: optional(
      Type.String({
        ...Reference('orbit', ''),
        description: 'A solution in the current orbit whose place it takes. Later ones stay on top',
      }),
    ),
    dropLater: optional(
      Type.Boolean({ description: 'Drops the solutions after its end, so that its prediction follows' }),
    ),
    despiteGates: optional(Type.Boolean({ description: 'Accepts a solution that failed its quality gates' })),
  }),
  defaults: {},
  result: Strict({
    ...ORBIT_RESULT,
    version: Type.Integer({ description: 'Of the current orbit' }),
    changeKm: Strict(
      { atStart: Distance, atStop: Distance },
      { description: 'How far the ends of the solution are from the orbit that was current' },
    ),
  }),
  example: { orbit: EXAMPLE_ID },
});

export const orbitRefresh = jobSpec({
  type: 'orbit.refresh',
  service: 'orbit',
  isUrgent: true,
  summary: 'Predicts the current orbit again from where its burns or off-loadings are out of date',
  input: Strict({}),
  defaults: {},
  result: Strict({ ...ORBIT_RESULT, version: Type.Integer({ description: 'Of the current orbit' }) }),
  example: {},
});

const EVENT_KINDS = ['visibility', 'earth-shadow', 'moon-shadow', 'moon-occultation', 'apsides'] as const;
const SHADOW_EVENTS = ['penumbra-entry', 'umbra-entry', 'umbra-exit', 'penumbra-exit'];

export const orbitEvents = jobSpec({
  type: 'orbit.events',
  service: 'orbit',
  summary: 'Finds passes over stations, eclipses, occultations and apsides',
  input: Strict({
    orbit: Reference('orbit', 'The orbit to search'),
    start: optional(Time("By default the start of the orbit's span")),
    stop: optional(Time("By default the end of the orbit's span")),
    stations: optional(Type.Array(Name, { maxItems: 1000, uniqueItems: true, description: 'By default all' })),
    kinds: optional(
      Type.Unsafe<readonly (typeof EVENT_KINDS)[number][]>(
        Type.Array(Choice(EVENT_KINDS), { minItems: 1, uniqueItems: true }),
      ),
    ),
  }),
  defaults: { kinds: ['visibility', 'earth-shadow', 'moon-shadow'] },
  result: Strict({
    start: Utc,
    stop: Utc,
    events: Type.Array(
      Strict({
        type: Choice([
          'rise',
          'set',
          ...SHADOW_EVENTS,
          ...SHADOW_EVENTS.map((type) => `moon-${type}`),
          'moon-occultation-entry',
          'moon-occultation-exit',
          'perigee',
          'apogee',
        ]),
        time: Utc,
        station: optional(Name),
        depth: optional(
          Type.Number({
            description:
              "With a penumbra's entry and exit: the largest share of the Sun's disc that is hidden between them",
          }),
        ),
        distanceKm: optional(Type.Number({ description: "With an apsis: from the Earth's centre" })),
      }),
      {
        description:
          'In order of time. Only crossings are listed, so what is under way at either end lacks one of its events',
      },
    ),
    earthOrientation: EarthOrientationStatus,
    warnings: Warnings,
    provenance: Provenance,
  }),
  example: { orbit: EXAMPLE_ID },
});
