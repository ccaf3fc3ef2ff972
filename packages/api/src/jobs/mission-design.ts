// Orbits about L1 and L2, and the ways there.
import Type from 'typebox';
import { figure, Id, Name, optional, Reference, Strict, Time, Utc, Vector, Warnings, within } from '../common.ts';
import { PlanCheck } from '../plans.ts';
import { ForceModel } from '../spacecraft.ts';
import {
  DESIGNED_ORBIT,
  EXAMPLE_LAUNCHER,
  INSERTION_DEFAULTS,
  insertionConflict,
  InsertionGoal,
  Launcher,
  launcherConflict,
  LibrationPoint,
  Perigee,
  Range,
} from './mission-design-fields.ts';
import { manoeuvreAcquisition, manoeuvreEclipseAvoidance, manoeuvreOrbitSurvey } from './mission-design-survey.ts';
import { manoeuvreLaunchWindow } from './mission-design-window.ts';
import { EXAMPLE_ID, jobSpec } from './spec.ts';

const DurationDays = optional(within(1, 4000, 'Of the stored orbit'));

export const manoeuvreLinearTheory = jobSpec({
  type: 'manoeuvre.linear-theory',
  service: 'manoeuvre',
  summary: 'Gives the constants of the linear motion about L1 or L2',
  input: Strict({ librationPoint: LibrationPoint }),
  defaults: {},
  result: Strict({
    massRatio: figure("The Earth's and the Moon's share of the mass"),
    distanceAu: figure('From the Earth-Moon barycentre'),
    distanceKm: figure(),
    k: figure('The stiffness'),
    c1: figure('y over x in the escaping term'),
    c2: figure('Ay over Ax'),
    inPlanePeriodDays: figure(),
    outOfPlanePeriodDays: figure(),
    escapeRatePerDay: figure(),
    escapeDirection: Vector('In the rotating frame'),
    escapeDirectionDeg: figure('From the Sun-to-Earth axis'),
    nonEscapeDirection: Vector(),
    nonEscapeDirectionDeg: figure(),
  }),
  example: { librationPoint: 'L2' },
});

export const manoeuvreLissajousElements = jobSpec({
  type: 'manoeuvre.lissajous-elements',
  service: 'manoeuvre',
  summary: "Gives an orbit's osculating Lissajous elements",
  input: Strict({
    orbit: Reference('orbit', 'Near L1 or L2'),
    epochs: Type.Array(Time(), { minItems: 1, maxItems: 5000 }),
  }),
  defaults: {},
  result: Strict({
    elements: Type.Array(
      Strict({
        epoch: Utc,
        librationPoint: LibrationPoint,
        a1Km: figure('The escaping term'),
        a2Km: figure('The decaying term'),
        axKm: figure(),
        ayKm: figure(),
        azKm: figure(),
        inPlanePhaseDeg: figure(),
        outOfPlanePhaseDeg: figure(),
        positionKm: Vector('From the point, in the rotating frame'),
        velocityMps: Vector(),
        escapeDirection: Vector('In GCRF'),
        nonEscapeDirection: Vector('In GCRF'),
      }),
    ),
    warnings: Warnings,
  }),
  example: { orbit: EXAMPLE_ID, epochs: ['2011-04-01T00:00:00Z'] },
});

export const manoeuvreLissajousOrbit = jobSpec({
  type: 'manoeuvre.lissajous-orbit',
  service: 'manoeuvre',
  summary: 'Makes a non-escape orbit from Lissajous elements',
  input: Strict({
    librationPoint: LibrationPoint,
    epoch: Time('Of the elements, and the start of the orbit'),
    ayKm: within(0, 1e6),
    azKm: within(0, 1e6),
    inPlanePhaseDeg: within(-360, 360),
    outOfPlanePhaseDeg: within(-360, 360),
    a1Km: optional(within(-5e5, 5e5, 'The escaping term')),
    a2Km: optional(within(-5e5, 5e5, 'The decaying term')),
    durationDays: DurationDays,
    forceModel: optional(ForceModel),
  }),
  defaults: { a1Km: 0, a2Km: 0, durationDays: 730 },
  result: Strict({
    ...DESIGNED_ORBIT,
    correctionMps: figure("What was added to the elements' velocity along the escape direction"),
  }),
  example: {
    librationPoint: 'L2',
    epoch: '2011-04-01T00:00:00Z',
    ayKm: 300_000,
    azKm: 300_000,
    inPlanePhaseDeg: 0,
    outOfPlanePhaseDeg: 180,
  },
});

export const manoeuvreTransfer = jobSpec({
  type: 'manoeuvre.transfer',
  service: 'manoeuvre',
  summary: "Finds the perigee speed with which a launcher's orbit stays at L1 or L2",
  input: Strict({ launcher: Launcher, liftOff: Time(), durationDays: DurationDays, forceModel: optional(ForceModel) }),
  defaults: { durationDays: 730 },
  result: Strict({
    ...DESIGNED_ORBIT,
    perigee: Perigee,
    separation: Strict(
      {
        semiMajorAxisKm: figure(),
        eccentricity: figure(),
        inclinationDeg: figure(),
        ascendingNodeDeg: figure(),
        argumentOfPerigeeDeg: figure(),
        trueAnomalyDeg: figure(),
      },
      { description: 'In GCRF, at the start of the orbit' },
    ),
    ascent: Type.Array(Strict({ name: Name, sunAspectDeg: figure(), allowed: Type.Boolean() })),
  }),
  example: { launcher: EXAMPLE_LAUNCHER, liftOff: '2007-11-15T13:02:37Z' },
  conflict: ({ launcher }) => launcherConflict(launcher),
});

export const manoeuvreInsertion = jobSpec({
  type: 'manoeuvre.insertion',
  service: 'manoeuvre',
  summary: 'Finds the cheapest one or two burns from a transfer into a small Lissajous orbit',
  input: Strict({
    orbit: Reference('orbit', 'The transfer'),
    start: optional(Time("From when days are counted. By default the start of the orbit's span")),
    ...InsertionGoal.properties,
    forceModel: optional(ForceModel),
  }),
  defaults: INSERTION_DEFAULTS,
  result: Strict({
    ...DESIGNED_ORBIT,
    plan: Type.String({ ...Id, description: 'A draft with the burns' }),
    checks: Type.Array(PlanCheck),
    burns: Type.Array(
      Strict({
        epoch: Utc,
        day: figure('From the start'),
        deltaVMps: Vector('In GCRF'),
        magnitudeMps: figure(),
        equivalentMps: figure("With the thrusters' losses"),
        deltaMassKg: figure(),
        sunAspectDeg: figure(),
        phaseDeg: figure("About the Sun's direction, from the ecliptic towards the north"),
        thrusters: Type.Array(Strict({ name: Name, deltaVMps: figure() })),
      }),
    ),
    totalDeltaVMps: figure("The sum of the burns' magnitudes"),
    equivalentDeltaVMps: figure(
      "What was minimised: the burns with the thrusters' losses, and the penalty for the speed",
    ),
    speedChangeMps: figure('At the start'),
    perigee: optional(Perigee),
    angleDeg: Range('Over the time in which the limits hold'),
  }),
  example: { orbit: EXAMPLE_ID, maxAngleDeg: 15 },
  conflict: insertionConflict,
});

export const MISSION_DESIGN_JOBS = [
  manoeuvreLinearTheory,
  manoeuvreLissajousElements,
  manoeuvreLissajousOrbit,
  manoeuvreTransfer,
  manoeuvreInsertion,
  manoeuvreLaunchWindow,
  manoeuvreOrbitSurvey,
  manoeuvreAcquisition,
  manoeuvreEclipseAvoidance,
];
