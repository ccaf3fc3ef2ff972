// Times in text: a column of a table, one on each line, or a JSON array. No number passes through a double.
import { NS_PER_DAY, NS_PER_SECOND } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { AlidadeError, errorAtIndex, errorAtLine, errorInField, LIMITS, quote } from '@alidade/errors';
import type { CountUnit } from '../counts.ts';
import { parseJson } from '../json.ts';
import { decimalMarkOf, plainNumber } from '../tables/numbers.ts';
import { isComment, Table } from '../tables/table.ts';
import { dateInCell } from '../tables/times.ts';
import { decodeText } from '../text.ts';
import { Counts, isInRange, isOnboard, OUT_OF_RANGE, withImplied } from './meaning.ts';
import type { ListedTimes, TimeListOptions } from './meaning.ts';

const HEADER_LINES = 200;

/** The names by which a column is found, the preferred first, and what each says of its times. */
const COLUMNS = new Map<string, TimeListOptions>([
  ['utc', { scale: 'UTC' }],
  ['tai_ns', { scale: 'TAI', unit: 'ns', epoch: '1958-01-01' }],
  ['onboard_s', { scale: 'onboard', unit: 's' }],
  ['tai', { scale: 'TAI' }],
  ['gps', { scale: 'GPS' }],
  ['tt', { scale: 'TT' }],
  ['time', {}],
]);

interface Entries {
  readonly cells: readonly string[];
  /** Of each cell. JSON has none, and goes by the index. */
  readonly lines?: readonly number[];
  readonly options: TimeListOptions;
}

function refuseMany(text: string, separator: string): void {
  let count = 0;
  for (let at = text.indexOf(separator); at >= 0; at = text.indexOf(separator, at + 1))
    if (++count > LIMITS.textTimes + HEADER_LINES)
      throw new AlidadeError('too-large', `text holds at most ${LIMITS.textTimes} times: send more as a .npy file`);
}

function jsonEntries(text: string, options: TimeListOptions): Entries {
  if (options.timeColumn !== undefined) throw errorInField('timeColumn', 'it holds only for a table in text');
  refuseMany(text, ',');
  const list = parseJson(text, 'invalid-input');
  if (!Array.isArray(list) || list.some((item) => typeof item !== 'string' && typeof item !== 'number'))
    throw new AlidadeError('invalid-input', 'times in JSON must be one array of strings or numbers, with nothing else');
  const written = text.replace(/\\./g, '').match(/"[^"]*"|[-\d][^\s,\]]*/g) ?? [];
  return { cells: written.map((source, i) => (typeof list[i] === 'string' ? list[i].trim() : source)), options };
}

/** Of the first line that has any, the one that suits the scale. */
function knownColumn(lines: readonly string[], { scale }: TimeListOptions): string | undefined {
  for (const line of lines) {
    const cells = line.split(/[\t;,]/).map((cell) => cell.replace(/["#]/g, '').trim().toLowerCase());
    const names = [...COLUMNS.keys()].filter((name) => cells.includes(name));
    if (names.length > 0) return names.find((name) => (COLUMNS.get(name)?.scale ?? scale) === scale) ?? names[0];
  }
  return undefined;
}

function tableEntries(bytes: Uint8Array, column: string, given: TimeListOptions): Entries {
  const options = withImplied(given, COLUMNS.get(column.toLowerCase()) ?? {}, `the column ${quote(column)}`);
  const table = new Table(bytes, [column], isOnboard(options) ? ['partition'] : []);
  if (table.has('partition'))
    throw errorInField('partition', 'it is a parameter, and not a column: send the times of each partition apart');
  return {
    cells: table.rows.map((row) => table.text(row, column)),
    lines: table.rows.map(({ line }) => line),
    options,
  };
}

/** Nothing is taken for a title here: rows answer to times by their order, so a dropped time would shift them all. */
function bareEntries(text: string, options: TimeListOptions): Entries {
  const [cells, lines] = [new Array<string>(), new Array<number>()];
  text.split('\n').forEach((line, index) => {
    const cell = line.trim().replace(/^"([^"]*)"$/, '$1');
    if (cell === '' || isComment(cell)) return;
    if (/\d,\d|[\t;]/.test(cell) || (cells.length === 0 && !/\d/.test(cell)))
      throw errorAtLine(
        index + 1,
        `${quote(cell)} is not one plain time. Columns, titles and decimal commas need a header with one of ${[...COLUMNS.keys()].join(', ')}, or with the name given as timeColumn`,
      );
    cells.push(cell);
    lines.push(index + 1);
  });
  return { cells, lines, options };
}

function entriesOf(bytes: Uint8Array, given: TimeListOptions): Entries {
  const text = decodeText(bytes);
  if (/^\s*[[{]/.test(text)) return jsonEntries(text, given);
  refuseMany(text, '\n');
  const column = given.timeColumn ?? knownColumn(text.split('\n', HEADER_LINES), given);
  return column === undefined ? bareEntries(text, given) : tableEntries(bytes, column, given);
}

function forEachEntry({ cells, lines }: Entries, read: (cell: string, index: number) => void): void {
  let index = 0;
  try {
    for (; index < cells.length; index++) read(cells[index], index);
  } catch (error) {
    if (!(error instanceof AlidadeError)) throw error;
    const message = error.message.replace(/^line \d+: /, '');
    throw lines ? errorAtLine(lines[index], message) : errorAtIndex(index, message);
  }
}

const UNIT_NS: Record<CountUnit, bigint> = { day: NS_PER_DAY, s: NS_PER_SECOND, ms: 1_000_000n, us: 1000n, ns: 1n };
const DECIMAL = /^([+-]?)(\d{0,40})(?:\.(\d{0,60}))?(?:[ed]([+-]?\d{1,3}))?$/i;

/** Rounded to the nearest. */
function nanosOf(plain: string, unit: CountUnit): bigint {
  const parts: (string | undefined)[] | null = DECIMAL.exec(plain);
  if (!parts) throw new AlidadeError('invalid-input', `${quote(plain)} has too many digits for a time`);
  const [, sign, whole = '', decimals = '', exponent = '0'] = parts;
  const places = decimals.length - Number(exponent);
  if (places < 0)
    throw new AlidadeError(
      'invalid-input',
      `${quote(plain)} has lost its last digits, as happens in spreadsheets: write the time in full`,
    );
  const divisor = 10n ** BigInt(places);
  const size = (BigInt(whole + decimals) * UNIT_NS[unit] + divisor / 2n) / divisor;
  return sign === '-' ? -size : size;
}

function numbersIn(entries: Entries, sky: Sky): BigInt64Array {
  const { cells, options } = entries;
  const [counts, mark] = [new Counts(options, cells.length, sky.leapSeconds), decimalMarkOf(cells)];
  forEachEntry(entries, (cell, index) => {
    const nanos = nanosOf(plainNumber(cell, mark, 0, 'the time'), counts.unit);
    if (!counts.set(index, Number(nanos / NS_PER_SECOND), Number(nanos % NS_PER_SECOND)))
      throw new AlidadeError('invalid-input', `${quote(cell)} ${counts.fault}`);
  });
  return counts.times;
}

function datesIn(
  entries: Entries,
  scale: Exclude<TimeListOptions['scale'], 'onboard'> = 'UTC',
  sky: Sky,
): BigInt64Array {
  const times = new BigInt64Array(entries.cells.length);
  forEachEntry(entries, (cell, index) => {
    const time = dateInCell(cell, scale, sky);
    if (!isInRange(time)) throw new AlidadeError('invalid-input', `${quote(cell)} ${OUT_OF_RANGE}`);
    times[index] = time;
  });
  return times;
}

export function readTextTimes(bytes: Uint8Array, given: TimeListOptions, sky: Sky): ListedTimes {
  const entries = entriesOf(bytes, given);
  const { scale, unit, epoch, leapSeconds } = entries.options;
  const looksNumeric = /^[+-]?(?:\d*[.,])?\d+(?:e[+-]?\d+)?$/i.test(entries.cells.at(0) ?? '');
  if (scale === 'onboard' || looksNumeric || (unit ?? epoch ?? leapSeconds) !== undefined)
    return { times: numbersIn(entries, sky), areReadings: scale === 'onboard' };
  return { times: datesIn(entries, scale, sky), areReadings: false };
}
