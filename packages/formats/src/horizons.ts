// Vector tables of JPL's Horizons system, in the labelled, plain and CSV layouts.
import {
  ASTRONOMICAL_UNIT_M,
  calendarToInstant,
  DAY_NANOS,
  MJD_OF_DAY_ZERO,
  MONTH_NAMES,
  parseCalendar,
} from '@alidade/astro';
import type { Centre, Frame, Instant, Sky, TimeScale } from '@alidade/astro';
import { errorAtLine, locate, quote } from '@alidade/errors';
import { DAY, KM } from '@alidade/math';
import { DEFAULT_INTERPOLATION, sampledSegment } from './orbit-states.ts';
import type { OrbitFile, StateRow } from './orbit-states.ts';
import { parseNumber } from './text.ts';

const COMPONENTS = ['X', 'Y', 'Z', 'VX', 'VY', 'VZ'];
const JD_OF_DAY_ZERO = MJD_OF_DAY_ZERO + 2400000.5;
const CALENDAR_DATE = /A\.D\.\s+(\d{4})-([a-z]{3})-(\d\d)\s+([\d:.]+)/i;

const CENTRES: readonly (readonly [RegExp, Centre])[] = [
  [/\(0\)/, 'solar-system-barycentre'],
  [/\(3\)/, 'earth-moon-barycentre'],
  [/\(10\)/, 'sun'],
  [/\(301\)/, 'moon'],
  [/\(399\)/, 'earth'],
];
/** Kilometres and seconds in each unit. */
const UNITS: readonly (readonly [RegExp, readonly [number, number]])[] = [
  [/^KM-S/i, [1, 1]],
  [/^KM-D/i, [1, DAY]],
  [/^AU-D/i, [ASTRONOMICAL_UNIT_M / KM, DAY]],
];
const FRAMES: readonly (readonly [RegExp, Frame])[] = [
  [/^Ecliptic (?:of J2000|and Mean Equinox of Reference Epoch)/i, 'ECLIPJ2000'],
  [/^(?:ICRF|Earth Mean Equator and Equinox of Reference Epoch)/i, 'GCRF'],
];

export const looksLikeHorizons = (text: string): boolean => /^\s*\$\$SOE\s*$|^\s*Target body name\s*:/im.test(text);

/** The "Name : value" lines above the table. */
class Header {
  constructor(private readonly lines: readonly string[]) {}

  find(name: string): { value: string; line: number } | undefined {
    const index = this.lines.findLastIndex(
      (text) =>
        text.includes(':') && text.split(':')[0].trim().replace(/\s+/g, ' ').toLowerCase() === name.toLowerCase(),
    );
    return index < 0
      ? undefined
      : { value: this.lines[index].slice(this.lines[index].indexOf(':') + 1).trim(), line: index + 1 };
  }

  choose<T>(name: string, choices: readonly (readonly [RegExp, T])[], advice: string): T {
    const entry = this.find(name);
    if (!entry)
      throw errorAtLine(
        this.lines.length + 1,
        `no "${name}" line stands above the table: send a Horizons vector table with its whole header`,
      );
    const choice = choices.find(([pattern]) => pattern.test(entry.value));
    if (!choice) throw errorAtLine(entry.line, `${name} is ${quote(entry.value)}: ${advice}`, 'unsupported');
    return choice[1];
  }
}

export function readHorizons(text: string, sky: Sky): OrbitFile {
  const lines = text.trimEnd().split('\n');
  const [first, last] = ['$$SOE', '$$EOE'].map((marker) =>
    lines.findIndex((line) => line.trim().toUpperCase() === marker),
  );
  if (first < 0 || last < first)
    throw errorAtLine(
      lines.length,
      `the file ends before ${first < 0 ? '$$SOE' : '$$EOE'}: it may have been cut short`,
    );
  const above = lines.slice(0, first);
  const header = new Header(above);
  header.choose(
    'Output type',
    [[/^GEOMETRIC cartesian/i, true]],
    'ask Horizons for geometric state vectors, with no correction for light time',
  );
  header.choose(
    'Center-site name',
    [[/^(?:BODY CENTER|GEOCENTRIC)/i, true]],
    "ask Horizons for vectors about a body's centre",
  );
  const centre = header.choose(
    'Center body name',
    CENTRES,
    'the centres are the Earth, the Moon, the Sun, and the Earth-Moon and solar-system barycentres',
  );
  const [kilometres, seconds] = header.choose('Output units', UNITS, 'the units are KM-S, KM-D and AU-D');
  const frameAdvice = 'ask Horizons for ICRF or the ecliptic of J2000';
  let frame = header.choose('Reference frame', FRAMES, frameAdvice);
  // Older tables name the plane on a line of its own, without which ICRF/J2000.0 could be either.
  if (/ICRF\/J2000/i.test(header.find('Reference frame')?.value ?? ''))
    frame = header.choose('Coordinate systm', FRAMES, frameAdvice);

  const { scale, columns } = readColumnNames(above);
  const rows = splitEntries(lines, first + 1, last).map(({ line, texts }): StateRow => {
    const cells = readCells(texts, line, columns);
    const state = COMPONENTS.map((name, i) => {
      const cell = cells.get(name);
      if (!cell) throw errorAtLine(line, `this entry has no ${name}`);
      return (parseNumber(cell.text, cell.line, name) * kilometres) / (i < 3 ? 1 : seconds);
    });
    return { line, time: readTime(texts[0], line, scale, sky), state };
  });
  if (rows.length === 0) throw errorAtLine(last + 1, 'the table has no states');

  const producerEphemeris = /source:\s*(DE\d+)/i.exec(header.find('Center body name')?.value ?? '')?.[1];
  const target = (header.find('Target body name')?.value ?? '').split('{')[0];
  const names = [target.split('(')[0].trim(), /\((-?\d+)\)/.exec(target)?.[1] ?? ''].filter((name) => name !== '');
  return {
    format: 'Horizons',
    orbit: {
      segments: [{ ...sampledSegment(rows, centre, { frame }, DEFAULT_INTERPOLATION, sky), producerEphemeris }],
      flown: [],
      pending: [],
      vehicle: {},
    },
    objects: [names],
    usesEarthOrientation: false,
    warnings: [],
  };
}

/** The names of a CSV table's columns, or of the numbers on each line of an entry. */
type Columns = { readonly csv: readonly string[] } | { readonly lines: readonly (readonly string[])[] };

function readColumnNames(above: readonly string[]): { scale: TimeScale; columns: Columns } {
  const at = above.findLastIndex((line) => /^\s*JD(?:TDB|CT|UT|TT)\b/i.test(line));
  if (at < 0)
    throw errorAtLine(above.length + 1, 'no line of column names, which begins with JDTDB, stands above the table');
  const heading = above.slice(at).map((line) => line.trim().toUpperCase());
  const scale = heading[0].startsWith('JDUT') ? 'UTC' : heading[0].startsWith('JDTT') ? 'TT' : 'TDB';
  const names = heading
    .slice(1)
    .filter((line) => /^[A-Z]/.test(line))
    .map((line) => line.split(/\s+/));
  const columns: Columns =
    names.length === 0 ? { csv: heading[0].split(',').map((name) => name.trim()) } : { lines: names };
  const given = 'csv' in columns ? columns.csv : names.flat();
  if (!COMPONENTS.every((name) => given.includes(name))) {
    throw errorAtLine(
      at + 1,
      'the table does not have X, Y, Z, VX, VY and VZ: ask Horizons for position and velocity',
      'unsupported',
    );
  }
  return { scale, columns };
}

/** An entry begins with a Julian date. Its first text is on `line`, and blank lines are kept so that the rest can be counted. */
function splitEntries(lines: readonly string[], from: number, to: number): { line: number; texts: string[] }[] {
  const entries: { line: number; texts: string[] }[] = [];
  for (let index = from; index < to; index++) {
    const text = lines[index].trim();
    if (/^\d{7}\.\d*(?:\s*[=,]|\s*$)/.test(text)) entries.push({ line: index + 1, texts: [text] });
    else if (entries.length > 0) entries[entries.length - 1].texts.push(text);
    else if (text !== '')
      throw errorAtLine(index + 1, `expected an entry that begins with a Julian date, but found ${quote(text)}`);
  }
  return entries;
}

function readCells(
  texts: readonly string[],
  firstLine: number,
  columns: Columns,
): Map<string, { text: string; line: number }> {
  const filled = texts.map((text, k) => ({ text, line: firstLine + k })).filter(({ text }) => text !== '');
  const layout = 'csv' in columns ? [columns.csv] : [[], ...columns.lines];
  if (filled.length !== layout.length) {
    throw errorAtLine(
      filled.at(layout.length)?.line ?? firstLine,
      `an entry of this table has ${layout.length} lines, but this one has ${filled.length}`,
    );
  }
  const cells = new Map<string, { text: string; line: number }>();
  filled.forEach(({ text, line }, k) => {
    const names = layout[k].filter((name) => name !== '');
    if (names.length === 0) return;
    const values =
      'csv' in columns
        ? text.replace(/,$/, '').split(',')
        : text
            .replace(/[A-Z_]+\s*=/gi, ' ')
            .trim()
            .split(/\s+/);
    if (values.length !== names.length)
      throw errorAtLine(line, `expected ${names.length} values, but found ${values.length}`);
    names.forEach((name, i) => cells.set(name, { text: values[i].trim(), line }));
  });
  return cells;
}

/** The Julian date is rounded to 86 µs, so the calendar date is preferred, and checked against it. */
function readTime(text: string, line: number, scale: TimeScale, sky: Sky): Instant {
  const [whole, fraction] = text.split(/[^\d]/);
  const days = Number(whole) - JD_OF_DAY_ZERO + Number(`0.${fraction}0`);
  const date = CALENDAR_DATE.exec(text);
  if (!date) throw errorAtLine(line, 'the entry has no calendar date such as A.D. 2022-Jun-24 00:00:00.0000');
  return locate(line, () => {
    const time = parseCalendar(
      `${date[1]}-${MONTH_NAMES.indexOf(date[2].toUpperCase()) + 1}-${date[3]}T${date[4]}`,
      false,
    );
    if (Math.abs(time.day + time.nanosOfDay / DAY_NANOS - days) * DAY > 1.5)
      throw errorAtLine(line, 'the Julian date and the calendar date disagree');
    return calendarToInstant(time, scale, sky);
  });
}
