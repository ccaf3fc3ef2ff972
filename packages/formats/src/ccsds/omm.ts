// The orbit mean-elements message (CCSDS 502.0-B-3, section 4), also as the catalogues give it in JSON and CSV.
import { formatTime } from '@alidade/astro';
import type { Sky } from '@alidade/astro';
import { errorAtLine, quote } from '@alidade/errors';
import { Table } from '../tables/table.ts';
import { timeInRow } from '../tables/times.ts';
import type { ElementSet } from '../tle/element-sets.ts';
import { checkElements } from '../tle/element-sets.ts';
import { Block, checkVersion, HEADER_KEYS, isMarker } from './block.ts';
import { VEHICLE_KEYS } from './opm.ts';
import { COVARIANCE_KEYS, frameNamed, objectNames, ORBIT_METADATA_KEYS } from './orbit-metadata.ts';
import type { Message } from './records.ts';

/** Each of our elements, with its keyword and unit. */
export const OMM_ELEMENTS = {
  revolutionsPerDay: ['MEAN_MOTION', 'rev/day'],
  eccentricity: ['ECCENTRICITY', ''],
  inclinationDeg: ['INCLINATION', 'deg'],
  nodeDeg: ['RA_OF_ASC_NODE', 'deg'],
  perigeeDeg: ['ARG_OF_PERICENTER', 'deg'],
  meanAnomalyDeg: ['MEAN_ANOMALY', 'deg'],
  bStarPerEarthRadius: ['BSTAR', '1/ER'],
} as const;
const ELEMENT_KEYS: readonly string[] = Object.values(OMM_ELEMENTS).map(([key]) => key);
/** The catalogues leave these out, as they are the same for every set. */
const IMPLIED = { CENTER_NAME: 'EARTH', REF_FRAME: 'TEME', TIME_SYSTEM: 'UTC', MEAN_ELEMENT_THEORY: 'SGP4' };
const TEXT_KEYS = [...Object.keys(IMPLIED), 'OBJECT_NAME', 'OBJECT_ID', 'NORAD_CAT_ID', 'EPHEMERIS_TYPE'];
const UNUSED_KEYS = [...VEHICLE_KEYS, ...COVARIANCE_KEYS];
const KEYS = [
  ...[...HEADER_KEYS, ...ORBIT_METADATA_KEYS, ...TEXT_KEYS, ...ELEMENT_KEYS, ...UNUSED_KEYS, 'EPOCH', 'COV_REF_FRAME'],
  ...'SEMI_MAJOR_AXIS GM CLASSIFICATION_TYPE ELEMENT_SET_NO REV_AT_EPOCH'.split(' '),
  ...'BTERM MEAN_MOTION_DOT MEAN_MOTION_DDOT AGOM'.split(' '),
];

/** Without the zeros that padding or a spreadsheet adds. */
const wholeNumber = (text: string): string => text.replace(/^0+(?=\d)|[.,]0+$/g, '');

function elementSet(block: Block, sky: Sky): ElementSet {
  block.choice('MEAN_ELEMENT_THEORY', ['SGP4', 'SGP/SGP4', 'SDP4', 'TLE'], 'unsupported');
  block.choice('CENTER_NAME', ['EARTH']);
  if (frameNamed(block.text('REF_FRAME')) !== 'TEME')
    throw errorAtLine(
      block.lineOf('REF_FRAME'),
      `SGP4's elements are in TEME, but REF_FRAME is ${quote(block.text('REF_FRAME'))}`,
    );
  if (block.has('REF_FRAME_EPOCH') && block.text('REF_FRAME_EPOCH') !== block.text('EPOCH'))
    throw errorAtLine(block.lineOf('REF_FRAME_EPOCH'), "SGP4's elements are in TEME of date", 'unsupported');
  const number = block.has('NORAD_CAT_ID') ? [wholeNumber(block.text('NORAD_CAT_ID'))] : [];
  const names = [...objectNames(block), ...number];
  const read = (name: keyof typeof OMM_ELEMENTS): number => block.number(OMM_ELEMENTS[name][0], OMM_ELEMENTS[name][1]);
  const type = block.has('EPHEMERIS_TYPE') ? wholeNumber(block.text('EPHEMERIS_TYPE')) : '';
  const elements = {
    bStarPerEarthRadius: read('bStarPerEarthRadius'),
    inclinationDeg: read('inclinationDeg'),
    nodeDeg: read('nodeDeg'),
    eccentricity: read('eccentricity'),
    perigeeDeg: read('perigeeDeg'),
    meanAnomalyDeg: read('meanAnomalyDeg'),
    revolutionsPerDay: read('revolutionsPerDay'),
  };
  checkElements(elements, type, (name) => block.lineOf(name === 'type' ? 'EPHEMERIS_TYPE' : OMM_ELEMENTS[name][0]));
  return {
    line: block.line,
    object: number.at(0) ?? names.join(),
    names,
    epoch: block.time('EPOCH', block.timeScale(), sky),
    elements,
    caveat: UNUSED_KEYS.some(block.has) ? "an OMM's covariance, mass and areas are not used" : undefined,
  };
}

export function readOmm(message: Message, sky: Sky): ElementSet {
  checkVersion(message, 3);
  const records = message.records.filter((record) => !isMarker(record) && !record.key.startsWith('USER_DEFINED_'));
  return elementSet(new Block('the OMM', message.line, KEYS).addAll(records), sky);
}

/** The catalogues add fields of their own, which are passed over. */
function catalogueEntry(
  entries: readonly (readonly [string, string])[],
  line: number,
  place: number,
  sky: Sky,
): ElementSet {
  const given = entries.filter(([key, value]) => value !== '' && KEYS.includes(key));
  const records = Object.entries({ ...IMPLIED, ...Object.fromEntries(given) }).map(([key, value]) => ({
    line,
    key,
    value,
  }));
  return elementSet(new Block(`element set ${place + 1}`, line, KEYS).addAll(records), sky);
}

/** One object or a list of them. `text` is what the value was parsed from, and gives the lines. */
export function readOmmJson(value: unknown, text: string, sky: Sky): ElementSet[] {
  const list: unknown[] = Array.isArray(value) ? value : [value];
  if (list.length === 0) throw errorAtLine(1, 'the list has no element set');
  const lines = text.split('\n').flatMap((each, i) => (each.match(/"EPOCH"\s*:/gi) ?? []).map(() => i + 1));
  return list.map((item, i) => {
    const line = lines.at(i) ?? lines.at(-1) ?? 1;
    if (typeof item !== 'object' || item === null) throw errorAtLine(line, `element set ${i + 1} is not a JSON object`);
    const entries = Object.entries(item).map(([key, field]: [string, unknown]): [string, string] => [
      key.toUpperCase(),
      typeof field === 'string' ? field.trim() : field === null ? '' : JSON.stringify(field),
    ]);
    return catalogueEntry(entries, line, i, sky);
  });
}

export const looksLikeOmmTable = (text: string): boolean =>
  text.split('\n', 200).some((line) => /MEAN_MOTION/i.test(line) && /ECCENTRICITY/i.test(line) && !/[<=]/.test(line));

export function readOmmTable(bytes: Uint8Array, sky: Sky): ElementSet[] {
  const table = new Table(bytes, ['EPOCH', ...ELEMENT_KEYS], TEXT_KEYS);
  return table.rows.map((row, i) => {
    // The digits are kept as they are here, and `elementSet` reads them in the row's own time system.
    const epoch = formatTime(timeInRow(table, row, { column: 'EPOCH', scale: 'UTC' }, sky), 'UTC', sky);
    const entries = [
      ...TEXT_KEYS.map((key) => [key, table.text(row, key)] as const),
      ...ELEMENT_KEYS.map((key) => [key, String(table.number(row, key))] as const),
    ];
    return catalogueEntry([...entries, ['EPOCH', epoch]], row.line, i, sky);
  });
}
