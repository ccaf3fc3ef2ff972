// What several of the mission design jobs take and give.
import { quote } from '@alidade/errors';
import Type from 'typebox';
import type { Static } from 'typebox';
import { Choice, figure, Id, Name, nonNegative, optional, positive, Strict, Utc, Warnings, within } from '../common.ts';
import { EarthOrientationStatus } from '../products.ts';
import { conflictAmong } from './spec.ts';
import type { Conflict } from './spec.ts';

export const LibrationPoint = Choice(['L1', 'L2']);

export const Launcher = Strict(
  {
    padLatitudeDeg: within(-90, 90, 'Geodetic'),
    padLongitudeDeg: within(-180, 360, 'To the east'),
    guidanceReleaseS: within(-600, 600, "From lift-off to when the launcher's axes are frozen in space"),
    separationS: within(1, 86400, 'From lift-off'),
    perigeeAltitudeKm: within(100, 40_000, 'Above the equatorial radius'),
    inclinationDeg: within(0, 180),
    nodeFromPadDeg: within(-360, 360, "The ascending node, east of the pad's meridian at the release"),
    argumentOfPerigeeDeg: within(-360, 360),
    trueAnomalyDeg: within(0, 150),
    events: optional(
      Type.Array(
        Strict({
          name: Name,
          timeS: within(0, 86400, 'From lift-off'),
          pitchDeg: within(0, 180, "Of the launcher's axis, from the pad's vertical at the release"),
          azimuthDeg: within(-360, 360, "Of the launcher's axis, from east towards north"),
          minSunAspectDeg: optional(within(0, 180, 'From that axis to the Sun')),
          maxSunAspectDeg: optional(within(0, 180)),
        }),
        { maxItems: 20, description: 'Moments of the ascent at which the Sun matters' },
      ),
    ),
  },
  {
    description:
      'Its injection conditions. The elements osculate at separation, in the Earth-fixed axes of the release',
  },
);
export type Launcher = Static<typeof Launcher>;

export const launcherConflict = ({ events = [] }: Launcher): Conflict | undefined =>
  conflictAmong('launcher.events', events, ({ name, minSunAspectDeg = 0, maxSunAspectDeg = 180 }, i) => {
    if (minSunAspectDeg >= maxSunAspectDeg) return ['maxSunAspectDeg', 'it must be above minSunAspectDeg'];
    const isRepeated = events.findIndex((other) => other.name === name) < i;
    return isRepeated ? ['name', `${quote(name)} is the name of an earlier event`] : undefined;
  });

export const EXAMPLE_LAUNCHER = {
  padLatitudeDeg: 5.24,
  padLongitudeDeg: -52.806,
  guidanceReleaseS: -3,
  separationS: 1540,
  perigeeAltitudeKm: 320,
  inclinationDeg: 14,
  nodeFromPadDeg: -154.3,
  argumentOfPerigeeDeg: 207.8,
  trueAnomalyDeg: 34.6,
};

export const ECLIPSE_LIMIT = {
  maxHours: nonNegative('Of one eclipse, with its penumbra. With neither limit, none is allowed', { maximum: 1e4 }),
  maxDepth: nonNegative("The share of the Sun's disc that it may hide", { maximum: 1 }),
};

export const INSERTION_DEFAULTS = {
  minAngleDeg: 0.6,
  angleAt: 'spacecraft',
  settlingDays: 0,
  durationDays: 1000,
  earliestDay: 20,
  latestDay: 150,
  maxBurns: 2,
} as const;

const withDefault = (name: keyof typeof INSERTION_DEFAULTS): { default: unknown } => ({
  default: INSERTION_DEFAULTS[name],
});

export const InsertionGoal = Strict({
  maxAngleDeg: within(
    2,
    35,
    "The most that the orbit may stray from the Sun's line: at L2, the Sun-spacecraft-Earth angle",
  ),
  minAngleDeg: nonNegative("The least. At L2 the default keeps it out of the Earth's shadow", {
    maximum: 30,
    ...withDefault('minAngleDeg'),
  }),
  angleAt: optional(Choice(['spacecraft', 'earth'], { description: "The angle's vertex", ...withDefault('angleAt') })),
  settlingDays: nonNegative('The limits hold from this long after the last burn', {
    maximum: 30,
    ...withDefault('settlingDays'),
  }),
  durationDays: positive('And until this long after the start', { maximum: 4000, ...withDefault('durationDays') }),
  earliestDay: nonNegative('For a burn, from the start', {
    minimum: 0.01,
    maximum: 400,
    ...withDefault('earliestDay'),
  }),
  latestDay: positive('Likewise', { maximum: 400, ...withDefault('latestDay') }),
  maxBurns: optional(Type.Integer({ minimum: 1, maximum: 2, ...withDefault('maxBurns') })),
  speedPenalty: positive(
    'Lets the speed at the start change too, and charges this many m/s for each. Without it that speed stays',
    { minimum: 1, maximum: 1000 },
  ),
  thrusters: optional(
    Type.Array(Name, {
      minItems: 1,
      maxItems: 8,
      uniqueItems: true,
      description: "Those that may be used. By default all that have a sunAspectDeg, or else the spacecraft's first",
    }),
  ),
});
export type InsertionGoal = Static<typeof InsertionGoal>;

export function insertionConflict(given: InsertionGoal): Conflict | undefined {
  const goal = { ...INSERTION_DEFAULTS, ...given };
  if (goal.minAngleDeg >= goal.maxAngleDeg) return ['minAngleDeg', 'it must be below maxAngleDeg'];
  if (goal.latestDay <= goal.earliestDay) return ['latestDay', 'it must be after earliestDay'];
  if (goal.durationDays < goal.latestDay + goal.settlingDays + 30)
    return ['durationDays', 'it must reach at least 30 days past latestDay and settlingDays'];
  return undefined;
}

const Extreme = Strict({ value: Type.Number(), time: Utc });
export const Range = (description: string): ReturnType<typeof Strict<{ min: typeof Extreme; max: typeof Extreme }>> =>
  Strict({ min: Extreme, max: Extreme }, { description });

export const DESIGNED_ORBIT = {
  orbit: Id,
  start: Utc,
  stop: Utc,
  librationPoint: LibrationPoint,
  earthOrientation: EarthOrientationStatus,
  warnings: Warnings,
};

export const Perigee = Strict(
  {
    epoch: Utc,
    radiusKm: figure(),
    speedMps: figure(),
    aboveEscapeMps: figure('The speed less the escape speed'),
    apogeeRadiusKm: figure(),
  },
  { description: 'Of the ellipse that osculates at the start' },
);
export type Perigee = Static<typeof Perigee>;
