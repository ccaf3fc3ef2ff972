// Two-line element sets, with or without a line of name before each.
import { dayOfDate, utcToInstant } from '@alidade/astro';
import type { Instant, LeapSeconds } from '@alidade/astro';
import { errorAtLine, locate, quote } from '@alidade/errors';
import { alpha5ToNumber } from 'satellite.js';

/** SGP4's mean elements, in the units in which the lines have them. */
export interface MeanElements {
  readonly bStarPerEarthRadius: number;
  readonly inclinationDeg: number;
  readonly nodeDeg: number;
  readonly eccentricity: number;
  readonly perigeeDeg: number;
  readonly meanAnomalyDeg: number;
  readonly revolutionsPerDay: number;
}

export interface ElementSet {
  /** Where it begins. */
  readonly line: number;
  /** What tells its object from others: the catalogue number, if it has one. */
  readonly object: string;
  /** All that the file calls the object. */
  readonly names: readonly string[];
  readonly epoch: Instant;
  readonly elements: MeanElements;
  readonly caveat?: string;
}

// Mail and web pages collapse runs of blanks, so a field is found by its shape, and not by its columns.
const NUMBER = /([A-HJ-NP-Z]\d{4}|\d{1,5})/;
const POWER_OF_TEN = /([+-]?\d{5}(?:[+-]\d\d?| \d))/;
const ANGLE = / +(\d{1,3}\.\d{4})/;
type Shape = readonly (readonly [what: string, pattern: string])[];
const SHAPES: Record<1 | 2, Shape> = {
  1: [
    ['catalogue number', `^1 +${NUMBER.source}[A-Z]? `],
    ['epoch', / *(.{0,8}?) *(\d\d)([ \d]{2}\d)\.(\d{8})/.source],
    ["mean motion's first derivative", / *[+-]?0?\.\d{8}/.source],
    ["mean motion's second derivative", ` *${POWER_OF_TEN.source}?`],
    ['drag term', ` *${POWER_OF_TEN.source}`],
    ['set number and checksum', / +(?:(\d) +)?\d{1,5}$/.source],
  ],
  2: [
    ['catalogue number', `^2 +${NUMBER.source}`],
    ['inclination', ANGLE.source],
    ['ascending node', ANGLE.source],
    ['eccentricity', / +(\d{7})/.source],
    ['argument of perigee', ANGLE.source],
    ['mean anomaly', ANGLE.source],
    ['mean motion', / +(\d{1,2}\.\d{8})/.source],
    ['revolution number and checksum', / *\d{1,6}$/.source],
  ],
};
const upTo = (shape: Shape, count: number): RegExp =>
  new RegExp(
    shape
      .slice(0, count)
      .map(([, pattern]) => pattern)
      .join(''),
  );
const WHOLE = { 1: upTo(SHAPES[1], Infinity), 2: upTo(SHAPES[2], Infinity) };
/** The standard columns, up to the checksum's. */
const WITHOUT_CHECKSUM = { 1: /^.{23}\..{10}\..{28} .{4}$/, 2: /^.{11}\..{42}\..{13}$/ };
/** The values of the ephemeris type that mean SGP4 or its deep-space part. */
const SGP4_TYPES = ['0', '2', '3'];

/** A line without the quotes and empty cells that a spreadsheet puts around it. */
const tidy = (text: string): string =>
  text
    .replace(/\s/g, ' ')
    .replace(/^[ ",;]+/, '')
    .replace(/(?<![ ",;])[ ",;]+$/, '');

/** The shapes try every way to share out a run of blanks, which is quick only on a short line. */
const LONGEST_LINE = 200;

const isDataLine = (text: string): boolean => /^[12] +[A-Z]?\d{1,5}[A-Z]? .*\d\.\d{4}/i.test(text);

export const looksLikeTle = (text: string): boolean =>
  text.split('\n', 200).some((line) => isDataLine(tidy(line.slice(0, LONGEST_LINE))));

export function checksumOf(text: string): number {
  let sum = 0;
  for (const character of text) sum += character === '-' ? 1 : Number(character) || 0;
  return sum % 10;
}

function readLine(which: 1 | 2, text: string, line: number): { fields: string[]; hasChecksum: boolean } {
  if (text.length > LONGEST_LINE)
    throw errorAtLine(line, `this is too long for a line of an element set: ${quote(text)}`);
  const match: (string | undefined)[] | null = WHOLE[which].exec(text.toUpperCase());
  if (!match) {
    const shape = SHAPES[which];
    const [what] = shape.find((_, i) => !upTo(shape, i + 1).test(text.toUpperCase())) ?? shape[0];
    throw errorAtLine(line, `the ${what} of this element set is missing or malformed: ${quote(text)}`);
  }
  const sum = checksumOf(text.slice(0, -1));
  const hasChecksum = sum === Number(text.at(-1));
  if (!hasChecksum && !WITHOUT_CHECKSUM[which].test(text))
    throw errorAtLine(line, `the checksum is ${text.slice(-1)}, but the digits give ${sum}: the line has been altered`);
  return { fields: match.slice(1).map((field) => field ?? ''), hasChecksum };
}

/** Two digits of year stand for 1957 to 2056. */
const fullYear = (digits: string): number => Number(digits) + (Number(digits) < 57 ? 2000 : 1900);

function readEpoch(yearDigits: string, dayOfYear: number, decimals: string, line: number, table: LeapSeconds): Instant {
  const year = fullYear(yearDigits);
  const day = dayOfDate(year, 1, dayOfYear);
  if (!(dayOfYear >= 1 && day < dayOfDate(year + 1, 1, 1))) throw errorAtLine(line, `${year} has no day ${dayOfYear}`);
  // The eighth decimal of a day is 864 µs.
  return locate(line, () => utcToInstant({ day, nanosOfDay: Number(decimals) * 864_000 }, table));
}

/** `type` is the ephemeris type, or empty. */
export function checkElements(
  elements: MeanElements,
  type: string,
  lineOf: (name: keyof MeanElements | 'type') => number,
): void {
  if (type !== '' && !SGP4_TYPES.includes(type)) {
    const message = `the ephemeris type is ${type}, so these are not elements of SGP4 (type 4 is SGP4-XP)`;
    throw errorAtLine(lineOf('type'), message, 'unsupported');
  }
  const { inclinationDeg, eccentricity, revolutionsPerDay } = elements;
  const angle = (['nodeDeg', 'perigeeDeg', 'meanAnomalyDeg'] as const).find((name) => Math.abs(elements[name]) > 360);
  if (inclinationDeg < 0 || inclinationDeg > 180 || angle)
    throw errorAtLine(
      lineOf(angle ?? 'inclinationDeg'),
      'the inclination must be at most 180°, and the other angles at most 360°',
    );
  if (!(eccentricity >= 0 && eccentricity < 1))
    throw errorAtLine(lineOf('eccentricity'), 'the eccentricity must be at least 0, and under 1');
  if (!(revolutionsPerDay > 0 && revolutionsPerDay < 100))
    throw errorAtLine(
      lineOf('revolutionsPerDay'),
      'the mean motion must be above zero, and under 100 revolutions a day',
    );
}

interface Line {
  readonly text: string;
  readonly line: number;
}

function readSet(title: string | undefined, first: Line, second: Line, table: LeapSeconds): ElementSet {
  const [one, two] = [readLine(1, first.text, first.line), readLine(2, second.text, second.line)];
  const [number, designator, year, day, decimals, , drag, type] = one.fields;
  const [secondNumber, inclination, node, eccentricity, perigee, anomaly, motion] = two.fields;
  const catalogueNumber = alpha5ToNumber(number);
  if (alpha5ToNumber(secondNumber) !== catalogueNumber)
    throw errorAtLine(second.line, `this line is about object ${secondNumber}, and the one before about ${number}`);
  const elements = {
    bStarPerEarthRadius: Number(drag.replace(/(\d{5})([ +-])/, '0.$1e$2').replace(' ', '')),
    inclinationDeg: Number(inclination),
    nodeDeg: Number(node),
    eccentricity: Number(`0.${eccentricity}`),
    perigeeDeg: Number(perigee),
    meanAnomalyDeg: Number(anomaly),
    revolutionsPerDay: Number(motion),
  };
  checkElements(elements, type, (name) => (name === 'type' ? first : second).line);

  const cospar = designator.replace(/^(\d\d)(\d{3})/, (_, yy: string, launch: string) => `${fullYear(yy)}-${launch}`);
  const names = [title ?? '', String(catalogueNumber), number, cospar, designator].filter((name) => name !== '');
  return {
    line: first.line,
    object: String(catalogueNumber),
    names: [...new Set(names)],
    epoch: readEpoch(year, Number(day), decimals, first.line, table),
    elements,
    caveat:
      one.hasChecksum && two.hasChecksum ? undefined : 'this set lacks a checksum, so damage to it cannot be seen',
  };
}

/** In the file's order. Other text is passed over, unless it has the look of a damaged set; the last of it before a set is its name. */
export function readElementSets(text: string, table: LeapSeconds): ElementSet[] {
  const lines = text
    .split('\n')
    .map((each, i) => ({ text: tidy(each.slice(0, 1000)), line: i + 1 }))
    .filter((each) => each.text !== '' && !each.text.startsWith('#'));
  const sets: ElementSet[] = [];
  let title: string | undefined;
  for (let i = 0; i < lines.length; i++) {
    const [first, second] = [lines[i], lines.at(i + 1)];
    if (!/^[12] +[A-Z]?\d|\d{5}\.\d{8}/i.test(first.text)) {
      title = first.text.replace(/^0 +/, '');
      continue;
    }
    if (!first.text.startsWith('1 '))
      throw errorAtLine(first.line, `expected the first line of an element set, but found ${quote(first.text)}`);
    if (!second?.text.startsWith('2 '))
      throw errorAtLine(first.line, 'the second line of this element set does not follow');
    sets.push(readSet(title, first, second, table));
    title = undefined;
    i++;
  }
  return sets;
}
