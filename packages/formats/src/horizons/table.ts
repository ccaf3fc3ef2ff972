// The text of a vector table of JPL's Horizons system, in the labelled, plain and CSV layouts.
import { calendarToInstant, DAY_NANOS, MJD_OF_DAY_ZERO, MONTH_NAMES, parseCalendar } from '@alidade/astro';
import type { CalendarTime, Instant, Sky, TimeScale } from '@alidade/astro';
import { errorAtLine, locate, quote } from '@alidade/errors';
import { DAY } from '@alidade/math';
import { parseNumber } from '../text.ts';

const COMPONENTS = ['X', 'Y', 'Z', 'VX', 'VY', 'VZ'];
const JD_OF_DAY_ZERO = MJD_OF_DAY_ZERO + 2400000.5;
const JULIAN_DATE = /^(\d{7})(?:\.(\d*))?(?:\s*[=,[]|\s*$|\s+[A-Z])/i;
const CALENDAR_DATE = /A\.D\.\s+(\d{4})-([a-z]{3})-(\d\d)\s+([\d:.]+)/i;

export const looksLikeHorizons = (text: string): boolean => /^[ \t"]*(?:\$\$SOE\b|Target body name\s*:)/im.test(text);

/** The "Name : value" lines above the table. */
export class Header {
  constructor(private readonly lines: readonly string[]) {}

  find(name: string): { value: string; line: number } | undefined {
    const index = this.lines.findLastIndex(
      (text) =>
        text.includes(':') && text.split(':')[0].trim().replace(/\s+/g, ' ').toLowerCase() === name.toLowerCase(),
    );
    return index < 0
      ? undefined
      : {
          value: this.lines[index]
            .slice(this.lines[index].indexOf(':') + 1)
            .trim()
            .replaceAll('\t', ' '),
          line: index + 1,
        };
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

export interface Entry {
  readonly line: number;
  readonly time: Instant;
  /** The position, and the velocity if the table has it, in the table's units. */
  readonly values: readonly number[];
}

/** A spreadsheet quotes cells, pads lines with empty ones, and may part them by semicolons or tabs and write decimal commas. */
function asPrinted(lines: readonly string[]): string[] {
  const names = lines.findLast((line) => /^[\s"]*(?:JD[A-Z]{2,3}|Calendar Date \(\w+ ?\))[\s"]*[,;\t]/i.test(line));
  const delimiter = /[,;\t]/.exec(names?.trim() ?? '')?.[0] ?? ',';
  return lines.map((line) => {
    const plain = line.replaceAll('"', '');
    const parted =
      delimiter === ','
        ? plain
        : plain
            .trim()
            .replace(/(?<=\d),(?=\d)/g, '.')
            .replaceAll(delimiter, ',');
    return parted.replace(/(?<![\s,;])[\s,;]+$/, '').trim();
  });
}

/** The entries are read on request, so that the header can be judged first. */
export function readTable(text: string, sky: Sky): { header: Header; entries: () => Entry[] } {
  const lines = asPrinted(text.trimEnd().split('\n'));
  const [first, last] = ['$$SOE', '$$EOE'].map((marker) => lines.findIndex((line) => line.toUpperCase() === marker));
  if (first < 0 || last < first)
    throw errorAtLine(
      lines.length,
      `the file ends before ${first < 0 ? '$$SOE' : '$$EOE'}: it may have been cut short`,
    );
  const second = lines.findIndex((line, i) => i > last && line.toUpperCase() === '$$SOE');
  if (second >= 0) throw errorAtLine(second + 1, 'a second table begins here: send each by itself', 'unsupported');
  const above = lines.slice(0, first);
  const observed = above.findIndex((line) => /^Date_+\(|^Date_+JD/i.test(line));
  if (observed >= 0)
    throw errorAtLine(observed + 1, 'this is an observer table: ask Horizons for a vector table', 'unsupported');
  const entries = (): Entry[] => {
    const columns = readColumnNames(above);
    const written = splitEntries(lines, first + 1, last);
    if (written.length === 0) throw errorAtLine(last + 1, 'the table has no states');
    const width = columns.width ?? cellsOf(written[0], false).length;
    return written.map((entry) => ({
      line: entry[0].line,
      time: readTime(entry[0], columns.scale, sky),
      values: readValues(entry, columns, width),
    }));
  };
  return { header: new Header(above), entries };
}

interface Columns {
  readonly scale: TimeScale;
  readonly isCsv: boolean;
  /** Of the cells of a CSV row, or of the numbers that follow the time, whatever lines they are on. */
  readonly names: readonly string[];
  /** Those of the state that the table has. */
  readonly wanted: readonly string[];
  /** How many values an entry has. With uncertainties, whose layouts vary, it is as many as the first one has. */
  readonly width?: number;
}

function readColumnNames(above: readonly string[]): Columns {
  const pattern = /^(?:JD(TDB|CT|UTC?|TT)\b|Calendar Date \((TDB|CT|UTC?|TT) ?\))/i;
  const at = above.findLastIndex((line) => pattern.test(line));
  if (at < 0)
    throw errorAtLine(above.length + 1, 'no line of column names, which begins with JDTDB, stands above the table');
  const [title, ...rest] = above.slice(at).map((line) => line.toUpperCase());
  const scale = /^(?:JD|[^(]*\()UT/.test(title) ? 'UTC' : /^(?:JD|[^(]*\()TT/.test(title) ? 'TT' : 'TDB';
  const below = rest.filter((line) => /^[A-Z]/.test(line)).flatMap((line) => line.replace(/^.*:\s*/, '').split(/\s+/));
  const isCsv = below.length === 0;
  const names = isCsv ? title.split(',').map((name) => name.trim()) : below;
  const wanted = COMPONENTS.slice(0, names.includes('VX') ? 6 : 3);
  if (!wanted.every((name) => names.includes(name)))
    throw errorAtLine(at + 1, 'the table does not have X, Y and Z: ask Horizons for state vectors', 'unsupported');
  const isPlain = isCsv || names.every((name) => [...COMPONENTS, 'LT', 'RG', 'RR'].includes(name));
  return { scale, isCsv, names, wanted, width: isPlain ? names.length : undefined };
}

interface Line {
  readonly line: number;
  readonly text: string;
}

/** An entry begins with a date. */
function splitEntries(lines: readonly string[], from: number, to: number): Line[][] {
  const entries: Line[][] = [];
  for (let index = from; index < to; index++) {
    const each = { line: index + 1, text: lines[index] };
    if (each.text === '') continue;
    if (JULIAN_DATE.test(each.text) || /^A\.D\./i.test(each.text)) entries.push([each]);
    else if (entries.length > 0) entries[entries.length - 1].push(each);
    else throw errorAtLine(each.line, `expected an entry that begins with a date, but found ${quote(each.text)}`);
  }
  return entries;
}

function cellsOf(entry: readonly Line[], isCsv: boolean): Line[] {
  return entry.slice(isCsv ? 0 : 1).flatMap(({ text, line }) => {
    const texts = isCsv ? text.split(',') : (text.replace(/^[^:]*:|\b[A-Z_][\w-]{0,9}\s*=/gi, ' ').match(/\S+/g) ?? []);
    return texts.map((each) => ({ line, text: each.trim() }));
  });
}

/** Further columns are counted, and not read: an uncertainty may be "n.a.". */
function readValues(entry: readonly Line[], { isCsv, names, wanted }: Columns, width: number): number[] {
  const cells = cellsOf(entry, isCsv);
  const expected = Math.max(width, ...wanted.map((name) => names.indexOf(name) + 1));
  if (cells.length !== expected)
    throw errorAtLine(entry[0].line, `expected ${expected} values in this entry, but found ${cells.length}`);
  return wanted.map((name) => {
    const cell = cells[names.indexOf(name)];
    return parseNumber(cell.text, cell.line, name);
  });
}

/** Whichever of the two dates has the finer digits is used, and is checked against the other. */
function readTime({ text, line }: Line, scale: TimeScale, sky: Sky): Instant {
  const [julian, date] = [JULIAN_DATE.exec(text), CALENDAR_DATE.exec(text)];
  let fromJulian: CalendarTime | undefined;
  if (julian) {
    const days = Number(`0.${julian.at(2) ?? ''}0`) + 0.5;
    const day = Number(julian[1]) - JD_OF_DAY_ZERO - 0.5 + Math.floor(days);
    fromJulian = { day, nanosOfDay: Math.min(Math.round((days % 1) * DAY_NANOS), DAY_NANOS - 1) };
  }
  return locate(line, () => {
    if (!date) {
      if (fromJulian && Math.abs(fromJulian.day) < 8e4 && !/[A-Z]\.[A-Z]\./i.test(text))
        return calendarToInstant(fromJulian, scale, sky);
      throw errorAtLine(line, 'the entry has no date such as 2459754.5 or A.D. 2022-Jun-24 00:00:00.0000');
    }
    const month = MONTH_NAMES.indexOf(date[2].toUpperCase()) + 1;
    const time = parseCalendar(`${date[1]}-${month}-${date[3]}T${date[4]}`, false);
    if (!fromJulian) return calendarToInstant(time, scale, sky);
    const apartS = Math.abs((time.day - fromJulian.day) * DAY + (time.nanosOfDay - fromJulian.nanosOfDay) / 1e9);
    if (apartS > (date[4].length > 5 ? 1.5 : 60))
      throw errorAtLine(line, 'the Julian date and the calendar date disagree');
    // The Julian date is rounded to 86 µs, and a spreadsheet may have rounded it further.
    const isFiner = (julian?.at(2)?.length ?? 0) >= 9 && !/\.\d{4}/.test(date[4]) && apartS > 1e-4;
    return calendarToInstant(isFiner ? fromJulian : time, scale, sky);
  });
}
