// A launch window's slots, as they are stored and as a table.
import { secondsBetween } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { csvFixed, csvText, packedFormat } from '@alidade/formats';
import type { LaunchSlot } from '@alidade/guidance';
import { DEGREE } from '@alidade/math';

export interface WindowDay {
  readonly date: string;
  readonly midnight: Instant;
  readonly slots: readonly LaunchSlot[];
}

export interface WindowMap {
  /** The names of the ascent's events. */
  readonly events: readonly string[];
  readonly fromHour: number;
  readonly toHour: number;
  readonly days: readonly WindowDay[];
}

export const STORED_WINDOW = packedFormat<WindowMap>('launch-window', 1);

export const hourOf = ({ midnight }: WindowDay, { liftOff }: LaunchSlot): number =>
  secondsBetween(midnight, liftOff) / 3600;

export function* windowTable({ events, days }: WindowMap, utc: (time: Instant) => string): Generator<string> {
  const time = (instant?: Instant): string => (instant === undefined ? '' : utc(instant));
  const columns: Record<string, (slot: LaunchSlot, day: WindowDay) => string> = {
    utc: ({ liftOff }) => utc(liftOff),
    date: (_, { date }) => date,
    hour: (slot, day) => csvFixed(hourOf(day, slot), 5),
    open: ({ closedBy }) => (closedBy.length === 0 ? '1' : '0'),
    closed_by: ({ closedBy }) => closedBy.join(' '),
    ...Object.fromEntries(
      events.map((name, i) => [
        `sun_aspect_${name}_deg`,
        (slot: LaunchSlot) => csvFixed(slot.sunAspects[i] / DEGREE, 4),
      ]),
    ),
    above_escape_m_s: ({ aboveEscapeMps = NaN }) => csvFixed(aboveEscapeMps, 4),
    flight_program: ({ flightProgram = NaN }) => csvFixed(flightProgram, 0),
    speed_error_m_s: ({ speedErrorMps = NaN }) => csvFixed(speedErrorMps, 4),
    moon_angle_deg: ({ moonAngle = NaN }) => csvFixed(moonAngle / DEGREE, 3),
    earth_eclipse_utc: ({ earthEclipse }) => time(earthEclipse),
    moon_eclipse_utc: ({ moonEclipse }) => time(moonEclipse),
    equivalent_delta_v_m_s: ({ equivalentMps = NaN }) => csvFixed(equivalentMps, 2),
    burns: ({ burns }) => csvFixed(burns?.length ?? NaN, 0),
    insertion_utc: ({ burns }) => time(burns?.at(-1)),
    tai_ns: ({ liftOff }) => String(liftOff),
  };
  const cells = Object.values(columns);
  yield `${Object.keys(columns).map(csvText).join()}\n`;
  for (const day of days) yield day.slots.map((slot) => `${cells.map((cell) => cell(slot, day)).join()}\n`).join('');
}

/** Those whose names do not tell their type. */
export const WINDOW_COLUMNS = {
  date: { type: 'string' },
  open: { type: 'boolean' },
  closed_by: { type: 'string' },
  flight_program: { type: 'int32' },
  burns: { type: 'int32' },
} as const;
