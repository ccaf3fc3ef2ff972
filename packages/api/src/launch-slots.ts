// What closes a launch slot, and how a window's map shows it. It imports nothing, so that the console can bundle it.

/** Where several hold, a map shows the first. */
export const SLOT_REASONS = [
  'sun-aspect',
  'no-transfer',
  'flight-program',
  'moon-blinding',
  'earth-eclipse',
  'moon-eclipse',
  'no-insertion',
  'delta-v',
] as const;

export type SlotState = (typeof SLOT_REASONS)[number] | 'open';

export const SLOT_COLOURS: Readonly<Record<SlotState, string>> = {
  open: '#009e73',
  'sun-aspect': '#d5dae0',
  'no-transfer': '#1c2733',
  'flight-program': '#cc79a7',
  'moon-blinding': '#f0e442',
  'earth-eclipse': '#0072b2',
  'moon-eclipse': '#56b4e9',
  'no-insertion': '#d55e00',
  'delta-v': '#e69f00',
};

/** Given what closes each of two slots. The stretch between them is open only if both are. */
export const stateBetween = (before: readonly string[], after: readonly string[]): SlotState =>
  SLOT_REASONS.find((reason) => before.includes(reason) || after.includes(reason)) ?? 'open';

/** As `hh:mm`. An hour past 24 is on the next day. */
export function liftOffClock(hour: number): string {
  const minutes = Math.round(60 * hour);
  return [Math.floor(minutes / 60) % 24, minutes % 60].map((part) => String(part).padStart(2, '0')).join(':');
}
