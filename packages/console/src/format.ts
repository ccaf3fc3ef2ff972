// Times, ages and numbers as operators read them. Every time is UTC, whatever the browser's zone.
export const NONE = '–';

/** Seconds since 1970, for plotting. That scale has no leap second, so one is drawn at the end of the second before. */
export const secondsOf = (utc: string): number =>
  Date.parse(`${utc.slice(0, 16)}Z`) / 1000 + Math.min(parseFloat(utc.slice(17)), 59.999999);

export const isoOf = (seconds: number): string => new Date(Math.round(1000 * seconds)).toISOString();

export const shortTime = (utc: string): string => utc.slice(0, 19).replace('T', ' ');

/** What somebody typed, as UTC. Undefined if it is no date, or one that does not exist. */
export function typedTime(text: string): string | undefined {
  const match = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:[0-5]\d(?:\.\d{1,9})?)?)?Z?$/.exec(text.trim());
  if (!match) return undefined;
  const [, date, minute = '00:00', second = ':00'] = match as (string | undefined)[];
  const utc = `${date ?? ''}T${minute}${second}Z`;
  const seconds = secondsOf(utc);
  return Number.isFinite(seconds) && isoOf(Math.floor(seconds)).slice(0, 16) === utc.slice(0, 16) ? utc : undefined;
}

export function duration(seconds: number): string {
  const s = Math.round(Math.abs(seconds));
  if (s < 120) return `${s} s`;
  if (s < 7200) return `${Math.round(s / 60)} min`;
  return s < 172_800 ? `${(s / 3600).toFixed(1)} h` : `${(s / 86_400).toFixed(1)} d`;
}

export function relative(utc: string, now: string): string {
  const ahead = secondsOf(utc) - secondsOf(now);
  return ahead > 0 ? `in ${duration(ahead)}` : `${duration(ahead)} ago`;
}

/** To so many significant digits, but a whole part is never rounded. */
export function figure(value: number | null | undefined, digits = 4): string {
  if (value === null || value === undefined || !Number.isFinite(value)) return NONE;
  const size = Math.abs(value);
  if (size >= 10 ** (digits - 1) && size < 1e15) return value.toFixed(0);
  const rounded = Number(value.toPrecision(digits));
  return size > 0 && size < 1e-4 ? rounded.toExponential() : String(rounded);
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export const sentence = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** `noSolution` and `no-solution` give "no solution". */
export const words = (name: string): string =>
  name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .replace(/[-_]/g, ' ')
    .toLowerCase();
