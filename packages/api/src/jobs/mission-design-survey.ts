// What a reference orbit means for stations and for power, and the burns that keep it in the light.
import { LIMITS } from '@alidade/errors';
import Type from 'typebox';
import {
  Choice,
  figure,
  Id,
  Name,
  nonNegative,
  Nullable,
  optional,
  positive,
  Reference,
  Strict,
  Time,
  Utc,
  Vector,
  Warnings,
  within,
} from '../common.ts';
import { PlanCheck } from '../plans.ts';
import { EarthOrientationStatus } from '../products.ts';
import { ForceModel } from '../spacecraft.ts';
import { ECLIPSE_LIMIT, InsertionGoal, Range } from './mission-design-fields.ts';
import { dispersionConflict, FlightInput } from './navigation.ts';
import { EXAMPLE_ID, jobSpec } from './spec.ts';

const INTERVAL = { start: Utc, stop: Utc, hours: figure() };
const Depth = figure("The greatest share of the Sun's disc that is hidden");
const Eclipses = Type.Array(
  Strict({
    ...INTERVAL,
    depth: Depth,
    powerLoss: figure(
      "At that depth, against the power at 1 au, for one that goes with the Sun's distance to the −1.7",
    ),
  }),
  { description: 'With their penumbra' },
);
const Stations = Type.Array(Name, { maxItems: 20, uniqueItems: true });

export const manoeuvreOrbitSurvey = jobSpec({
  type: 'manoeuvre.orbit-survey',
  service: 'manoeuvre',
  summary: "Sums up an orbit's size, eclipses, occultations and station coverage",
  input: Strict({
    orbit: Reference('orbit', 'To or about L1 or L2'),
    start: optional(Time("By default the start of the orbit's span")),
    stop: optional(Time('By default its end')),
    stations: optional(Stations),
  }),
  defaults: {},
  result: Strict({
    start: Utc,
    stop: Utc,
    distanceKm: Range('From the Earth'),
    angleDeg: Range("From the Sun's line, at the spacecraft: at L2, the Sun-spacecraft-Earth angle"),
    angleAtEarthDeg: Range('The same at the Earth'),
    declinationDeg: Range('In GCRF'),
    earthEclipses: Eclipses,
    moonEclipses: Eclipses,
    stations: Type.Array(
      Strict({
        name: Name,
        passes: Type.Array(Strict(INTERVAL), {
          description: 'One under way at either end of the span is cut off there',
        }),
        shortestPassHours: Nullable(figure('Of the whole ones')),
        longestPassHours: Nullable(figure()),
        longestGapHours: figure(),
        share: figure('Of the span, in view'),
        minRangeRateMps: Nullable(figure('While in view')),
        maxRangeRateMps: Nullable(figure()),
        maxRangeAccelerationMps2: Nullable(figure('In either sense')),
        occultations: Type.Array(Strict(INTERVAL), { description: 'By the Moon, while above the horizon' }),
      }),
    ),
    longestGapHours: Nullable(figure('In view of none of the stations')),
    earthOrientation: EarthOrientationStatus,
    warnings: Warnings,
  }),
  example: { orbit: EXAMPLE_ID, stations: ['new-norcia'] },
});

const LOOK = { azimuthDeg: figure(), elevationDeg: figure(), rangeKm: figure(), rangeRateMps: figure() };

export const manoeuvreAcquisition = jobSpec({
  type: 'manoeuvre.acquisition',
  service: 'manoeuvre',
  summary: 'Gives where a station first finds the spacecraft, and how far off it may be',
  input: Strict({
    orbit: Reference('orbit', 'The nominal orbit'),
    station: Name,
    start: optional(Time("Of the initial covariance, and of the search for a pass. By default the orbit's")),
    initialSigmas: FlightInput.properties.initialSigmas,
    initialCovariance: FlightInput.properties.initialCovariance,
    afterRiseS: optional(Type.Unsafe<readonly number[]>(Type.Array(within(0, 86400), { minItems: 1, maxItems: 500 }))),
    forceModel: optional(ForceModel),
  }),
  defaults: { afterRiseS: [0] },
  result: Strict({
    rise: Type.String({ ...Utc, description: 'Or the start, if it is in view then' }),
    looks: Type.Array(
      Strict({
        time: Utc,
        ...LOOK,
        sigmas: Strict(LOOK, { description: 'One standard deviation' }),
        correlation: figure('Of azimuth and elevation'),
        ellipse: Strict(
          { majorDeg: figure(), minorDeg: figure(), tiltDeg: figure('From rising azimuth towards rising elevation') },
          { description: 'Its semi-axes on the sky, at one standard deviation' },
        ),
      }),
    ),
    earthOrientation: EarthOrientationStatus,
    warnings: Warnings,
  }),
  example: { orbit: EXAMPLE_ID, station: 'new-norcia', afterRiseS: [0, 150] },
  conflict: dispersionConflict,
});

/** The most days from an avoidance's start to its burn, as an orbit holds no longer by itself. */
export const LATEST_AVOIDANCE_DAYS = 180;

export const manoeuvreEclipseAvoidance = jobSpec({
  type: 'manoeuvre.eclipse-avoidance',
  service: 'manoeuvre',
  summary: 'Finds a small burn that keeps an orbit about L1 or L2 out of eclipses and occultations',
  input: Strict({
    orbit: Reference('orbit', 'On station'),
    start: Time('The earliest for the burn'),
    latest: optional(Time(`For the burn. By default ${LATEST_AVOIDANCE_DAYS} days later`)),
    stop: Time('Until when the orbit must be clear'),
    earthEclipses: optional(Strict(ECLIPSE_LIMIT, { description: 'Those that may stay. By default none' })),
    moonEclipses: optional(Strict(ECLIPSE_LIMIT, { description: 'Likewise. With maxDepth 1, all may' })),
    occultationStations: optional({ ...Stations, description: 'From which the Moon must not hide the spacecraft' }),
    maxAngleDeg: optional(InsertionGoal.properties.maxAngleDeg),
    maxDeltaVMps: positive('The search gives up beyond this', { minimum: 0.01, maximum: 100 }),
    sizeMargin: nonNegative('The burn must do with this share more or less, too', { maximum: 0.5 }),
    thrusters: InsertionGoal.properties.thrusters,
    forceModel: optional(ForceModel),
  }),
  defaults: { maxDeltaVMps: 30, sizeMargin: 0.05 },
  result: Strict({
    avoided: Type.Array(
      Strict({
        type: Choice(['earth-eclipse', 'moon-eclipse', 'occultation']),
        ...INTERVAL,
        depth: optional(Depth),
        station: optional(Name),
      }),
      { description: 'What breaks the limits without the burn. If nothing does, there is no burn' },
    ),
    plan: Nullable(Id),
    checks: Type.Array(PlanCheck),
    orbit: Nullable(Type.String({ ...Id, description: 'The non-escape orbit with the burn, from start to stop' })),
    epoch: Nullable(Utc),
    deltaVMps: Vector('In GCRF'),
    magnitudeMps: figure(),
    warnings: Warnings,
  }),
  conflict({ start, latest, stop }, seconds) {
    if (latest === undefined) return undefined;
    if (seconds(start, latest) < 0 || seconds(latest, stop) < 0)
      return ['latest', 'it must lie between start and stop'];
    return seconds(start, latest) > LATEST_AVOIDANCE_DAYS * 86_400
      ? ['latest', `it may be up to ${LATEST_AVOIDANCE_DAYS} days after start, as an orbit holds no longer by itself`]
      : undefined;
  },
  excess: ({ start, stop }, seconds) =>
    seconds(start, stop) > LIMITS.avoidanceDays * 86_400
      ? ['stop', `it may be up to ${LIMITS.avoidanceDays} days after start`]
      : undefined,
  example: {
    orbit: EXAMPLE_ID,
    start: '2008-04-01T00:00:00Z',
    stop: '2010-04-01T00:00:00Z',
    moonEclipses: { maxHours: 10, maxDepth: 0.13 },
  },
});
