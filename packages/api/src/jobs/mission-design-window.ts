// The launch window over date and hour.
import { LIMITS, quote } from '@alidade/errors';
import Type from 'typebox';
import type { Static } from 'typebox';
import { Choice, figure, Id, nonNegative, optional, positive, Strict, Utc, Warnings, within } from '../common.ts';
import { SLOT_REASONS } from '../launch-slots.ts';
import { EarthOrientationStatus } from '../products.ts';
import { ForceModel } from '../spacecraft.ts';
import {
  ECLIPSE_LIMIT,
  EXAMPLE_LAUNCHER,
  insertionConflict,
  InsertionGoal,
  Launcher,
  launcherConflict,
  LibrationPoint,
} from './mission-design-fields.ts';
import { conflictIn, jobSpec } from './spec.ts';

const CalendarDate = Type.String({ pattern: '^\\d{4}-\\d\\d-\\d\\d$', description: 'A UTC date, as 2007-11-15' });

const Reasons = (description: string): Type.TArray<Type.TUnsafe<(typeof SLOT_REASONS)[number] | 'too-short'>> =>
  Type.Array(Choice([...SLOT_REASONS, 'too-short']), { description });

const ECLIPSE_RULE = { untilDay: within(1, 4000, 'From separation'), ...ECLIPSE_LIMIT };

export const LaunchWindowSummary = Strict({
  seasons: Type.Array(Strict({ firstDate: CalendarDate, lastDate: CalendarDate }), {
    description: 'The runs of open days',
  }),
  days: Type.Array(
    Strict({
      date: CalendarDate,
      windows: Type.Array(
        Strict({
          opens: Utc,
          closes: Utc,
          minutes: figure(),
          before: Reasons('What keeps it closed before. None, if it opens with the hours that were searched'),
          after: Reasons('Likewise afterwards'),
          leastEquivalentDeltaVMps: optional(figure("Of its slots' insertions")),
          greatestEquivalentDeltaVMps: optional(figure()),
        }),
        { description: 'Those of at least minMinutes' },
      ),
      closedBy: Reasons('For a day without one: what closes the slots that the Sun aspect leaves'),
    }),
  ),
  slots: Type.Integer({ description: 'How many lift-off times were judged' }),
  earthOrientation: EarthOrientationStatus,
  planetaryEphemeris: Type.String(),
  warnings: Warnings,
});
export type LaunchWindowSummary = Static<typeof LaunchWindowSummary>;

export const manoeuvreLaunchWindow = jobSpec({
  type: 'manoeuvre.launch-window',
  service: 'manoeuvre',
  summary: 'Finds the dates and hours at which a launch to L1 or L2 keeps every constraint',
  input: Strict({
    launcher: Launcher,
    librationPoint: LibrationPoint,
    firstDate: CalendarDate,
    lastDate: CalendarDate,
    fromHour: within(0, 24, 'Of the lift-off, from the start of the UTC day'),
    toHour: within(0, 48, 'It may be on the next day'),
    stepMinutes: positive('Between slots', { minimum: 1, maximum: 720 }),
    resolutionMinutes: positive('Of an opening or a closing between them', { minimum: 0.1, maximum: 720 }),
    minMinutes: nonNegative('A shorter window does not count', { maximum: 1440 }),
    flightPrograms: optional(
      Strict({
        aboveEscapeMps: Type.Array(within(-200, 0), {
          minItems: 1,
          maxItems: 100,
          description: 'The perigee speeds, less the escape speed, that the launcher can be set to',
        }),
        maxErrorMps: within(0, 200, 'What the spacecraft can make up for, at perigee'),
      }),
    ),
    moonBlinding: optional(
      Strict(
        { fromDay: within(0, 100), toDay: within(0, 100), minAngleDeg: within(0, 180), maxAngleDeg: within(0, 180) },
        { description: 'Between these days from separation, the Sun-spacecraft-Moon angle must stay out of this band' },
      ),
    ),
    earthEclipses: optional(
      Strict(ECLIPSE_RULE, { description: "The Earth's shadow, on the orbits without and with the insertion" }),
    ),
    moonEclipses: optional(Strict(ECLIPSE_RULE, { description: "Likewise the Moon's" })),
    insertion: optional(
      Strict({ ...InsertionGoal.properties, maxEquivalentDeltaVMps: within(1, 1e4, 'What is set aside for it') }),
    ),
    everyConstraint: optional(
      Type.Boolean({ description: 'Judges the rest too once a slot is closed, which takes longer' }),
    ),
    forceModel: optional(ForceModel),
  }),
  defaults: { stepMinutes: 30, resolutionMinutes: 5, minMinutes: 0, everyConstraint: false },
  result: Strict({ launchWindow: Id, ...LaunchWindowSummary.properties }),
  conflict({ launcher, fromHour, toHour, moonBlinding: band, insertion, ...dates }) {
    // Date rolls 31 September over to October, so a date must come back as it was given.
    for (const field of ['firstDate', 'lastDate'] as const)
      if (new Date(dates[field]).toJSON() !== `${dates[field]}T00:00:00.000Z`)
        return [field, `${quote(dates[field])} is not a date`];
    if (dates.lastDate < dates.firstDate) return ['lastDate', 'it must not be before firstDate'];
    if (toHour <= fromHour || toHour > fromHour + 24)
      return ['toHour', 'it must be after fromHour, by no more than 24'];
    if (band && band.toDay <= band.fromDay) return ['moonBlinding.toDay', 'it must be after fromDay'];
    if (band && band.maxAngleDeg <= band.minAngleDeg)
      return ['moonBlinding.maxAngleDeg', 'it must be above minAngleDeg'];
    return launcherConflict(launcher) ?? conflictIn('insertion', insertion && insertionConflict(insertion));
  },
  excess({ firstDate, lastDate, fromHour, toHour, stepMinutes }) {
    const days = 1 + (Date.parse(lastDate) - Date.parse(firstDate)) / 86_400_000;
    if (days > LIMITS.launchWindowDays) return ['lastDate', `one job takes up to ${LIMITS.launchWindowDays} days`];
    if ((days * (toHour - fromHour) * 60) / stepMinutes > LIMITS.launchWindowSlots)
      return ['stepMinutes', `one job takes up to ${LIMITS.launchWindowSlots} slots`];
    return undefined;
  },
  example: {
    launcher: EXAMPLE_LAUNCHER,
    librationPoint: 'L2',
    firstDate: '2007-11-01',
    lastDate: '2007-11-30',
    fromHour: 12,
    toHour: 15,
    earthEclipses: { untilDay: 1000 },
  },
});
