// F10.7 and Ap, as CelesTrak and NASA Marshall publish them, or as a plain table.
import { dayOfDate, formatDate, fractionalDay, MONTH_NAMES } from '@alidade/astro';
import type { Sky, SpaceWeatherDay } from '@alidade/astro';
import { errorAtLine } from '@alidade/errors';
import { Table, timeInRow } from './tables/index.ts';
import { decodeText, parseNumber } from './text.ts';

/** A monthly one holds for each day of its month that no other gives, and may have no Ap. */
interface Entry extends SpaceWeatherDay {
  readonly line: number;
  readonly isMonthly?: boolean;
}

function fromCelestrakText(lines: readonly string[]): Entry[] {
  let section: string | undefined;
  const entries = lines.flatMap((text, index): Entry[] => {
    const [line, fields] = [index + 1, text.trim().toUpperCase().split(/\s+/)];
    if (fields[0] === 'BEGIN' || fields[0] === 'END') section = fields[0] === 'END' ? undefined : fields[1];
    else if (section !== undefined && fields[0] !== '') {
      const isMonthly = section.startsWith('MONTHLY');
      const hasAp = fields.length === 32 || fields.length === 33;
      if (!hasAp && !(isMonthly && fields.length === 12))
        throw errorAtLine(line, `a day has 33 fields, but this has ${fields.length}`);
      const numbers = fields.map((field) => parseNumber(field, line, 'each field'));
      const [year, month, dayOfMonth] = numbers;
      if (!(
        year > 1900 &&
        year < 2200 &&
        month >= 1 &&
        month <= 12 &&
        dayOfMonth >= 1 &&
        dayOfMonth <= 31 &&
        Number.isInteger(year + month + dayOfMonth)
      ))
        throw errorAtLine(line, 'there is no such date');
      const [f107, meanF107] = numbers.slice(-3);
      const ap = hasAp ? numbers.slice(14, 22) : [];
      return [
        {
          line,
          day: dayOfDate(year, month, dayOfMonth),
          f107,
          meanF107,
          ap,
          isPredicted: section !== 'OBSERVED',
          isMonthly,
        },
      ];
    }
    return [];
  });
  if (section !== undefined)
    throw errorAtLine(lines.length, `the file ends before END ${section}: it may have been cut short`);
  return entries;
}

const MARSHALL_ROW = /^\s*(\d{4})[.,]\d+\s+([A-Z]{3})[A-Z.]*\s+(.*)$/i;

/** Of its three percentiles, the middle one is taken. */
function fromMarshall(lines: readonly string[]): Entry[] {
  return lines.flatMap((text, index) => {
    const [line, parts] = [index + 1, MARSHALL_ROW.exec(text)];
    if (!parts && /^\s*\d{4}[.,]\d/.test(text)) throw errorAtLine(line, 'expected a month after the year');
    if (!parts) return [];
    const month = MONTH_NAMES.indexOf(parts[2].toUpperCase()) + 1;
    const numbers = parts[3]
      .trim()
      .split(/\s+/)
      .map((field) => parseNumber(field, line, 'each percentile'));
    if (month === 0 || numbers.length !== 6)
      throw errorAtLine(line, 'expected a month and three percentiles each of F10.7 and Ap');
    const day = dayOfDate(Number(parts[1]), month, 1);
    return { line, day, f107: numbers[1], meanF107: numbers[1], ap: [numbers[4]], isPredicted: true, isMonthly: true };
  });
}

const THREE_HOURLY = [1, 2, 3, 4, 5, 6, 7, 8].map((n) => `AP${n}`);

function fromTable(bytes: Uint8Array, isCelestrak: boolean, sky: Sky): Entry[] {
  const [flux, mean, daily, type] = isCelestrak
    ? ['F10.7_OBS', 'F10.7_OBS_CENTER81', 'AP_AVG', 'F10.7_DATA_TYPE']
    : ['f107', 'mean_f107', 'ap', 'type'];
  const table = new Table(bytes, ['date', flux, daily], [mean, type, ...THREE_HOURLY]);
  if (!isCelestrak) table.refuseLookalike(mean, /mean|81|av(?:g|er)|107a/);
  return table.rows.map((row) => {
    const given = (columns: readonly string[]): number[] | undefined =>
      columns.some((column) => table.isMissing(row, column))
        ? undefined
        : columns.map((column) => table.number(row, column));
    const kind = table.text(row, type).toUpperCase();
    return {
      line: row.line,
      day: Math.floor(fractionalDay(timeInRow(table, row, { column: 'date', scale: 'TAI' }, sky))),
      f107: table.number(row, flux),
      meanF107: given([mean])?.[0],
      ap: given(THREE_HOURLY) ?? (kind === 'PRM' ? (given([daily]) ?? []) : [table.number(row, daily)]),
      isPredicted: kind.startsWith('PR'),
      isMonthly: kind === 'PRM',
    };
  });
}

function check({ line, day, f107, meanF107 = f107, ap, isMonthly }: Entry, days: ReadonlyMap<number, Entry>): void {
  if (![f107, meanF107].every((flux) => flux >= 40 && flux <= 1000))
    throw errorAtLine(line, 'F10.7 must be from 40 to 1,000 solar flux units');
  if (!ap.every((value) => value >= 0 && value <= 400)) throw errorAtLine(line, 'Ap must be from 0 to 400');
  const twin = days.get(day);
  if (twin && !isMonthly) throw errorAtLine(line, `${formatDate(day)} was given already, on line ${twin.line}`);
}

/** A monthly forecast without Ap takes the mean of this many of the file's last days. */
const USUAL_AP_DAYS = 365;

export function readSpaceWeather(bytes: Uint8Array, sky: Sky): SpaceWeatherDay[] {
  const text = decodeText(bytes);
  const lines = text.trimEnd().split('\n');
  const entries = /^[ \t]*BEGIN\s+(?:OBSERVED|DAILY|MONTHLY)/im.test(text)
    ? fromCelestrakText(lines)
    : lines.some((line) => MARSHALL_ROW.test(line))
      ? fromMarshall(lines)
      : fromTable(bytes, /F10\.7.OBS/i.test(text), sky);
  if (entries.length === 0) throw errorAtLine(lines.length, 'the file has no data');

  const days = new Map<number, Entry>();
  const recent = entries
    .filter(({ isMonthly }) => !isMonthly)
    .slice(-USUAL_AP_DAYS)
    .flatMap(({ ap }) => ap);
  for (const entry of entries.toSorted((a, b) => Number(a.isMonthly ?? false) - Number(b.isMonthly ?? false))) {
    check(entry, days);
    if (!entry.isMonthly) days.set(entry.day, entry);
    else {
      if (entry.ap.length + recent.length === 0)
        throw errorAtLine(entry.line, 'this month has no Ap, and no day of the file has one');
      const ap = entry.ap.length > 0 ? entry.ap : [recent.reduce((sum, value) => sum + value) / recent.length];
      // CelesTrak's days stop within the month before its first monthly value.
      const lastBefore = Array.from({ length: 31 }, (_, k) => entry.day - k - 1).find((day) => days.has(day));
      for (
        let day = (lastBefore ?? entry.day - 1) + 1;
        day < entry.day || formatDate(day).slice(0, 7) === formatDate(entry.day).slice(0, 7);
        day++
      )
        if (!days.has(day)) days.set(day, { ...entry, day, ap });
    }
  }
  return [...days.values()];
}
