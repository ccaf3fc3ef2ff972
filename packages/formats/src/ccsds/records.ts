// KVN and XML messages are both turned into one list of records, in the order and with the markers of KVN, so that each
// message has a single reader.
import { errorAtLine, quote } from '@alidade/errors';
import { indicesWhere } from '@alidade/math';
import { child, looksLikeXml, parseXml } from '../xml.ts';
import type { XmlElement } from '../xml.ts';
import { EPHEMERIS_UNITS, liftStates, STATE_RUN } from './xml-states.ts';
import type { StateRuns } from './xml-states.ts';

export interface MessageRecord {
  readonly line: number;
  /** In capitals. A marker such as `META_START` has no value, and a line of an ephemeris has no key. */
  readonly key: string;
  readonly value: string;
  readonly unit?: string;
  /** The parts of an attitude in XML, by their keywords. */
  readonly parts?: readonly MessageRecord[];
}

export interface Message {
  /** Such as `OPM`. */
  readonly type: string;
  readonly version: string;
  /** The line that names the type. */
  readonly line: number;
  /** Without that line, and without comments. */
  readonly records: readonly MessageRecord[];
  readonly lastLine: number;
}

const VERSION_KEY = /^CCSDS_([A-Z]+)_VERS$/;
/** The comprehensive messages are not read. Each belongs where the other type does. */
const COMPREHENSIVE = new Map(Object.entries({ OCM: 'OEM', ACM: 'AEM' }));
const MARKER = /^(?:META|DATA|COVARIANCE|QUAT|EULER|ANGVEL|SPIN|INERTIA|MAN)_(?:START|STOP)$/i;

/**
 * The messages of the wanted types, of which there is at least one. A file may hold several: in XML as a combined message,
 * and in KVN one after the other.
 */
export function readMessages(
  text: string,
  types: readonly string[],
  expected: string,
): { messages: Message[]; warnings: string[] } {
  const all = looksLikeXml(text) ? xmlMessages(text, expected) : kvnMessages(text, expected);
  const messages = all.filter(({ type }) => types.includes(type));
  if (messages.length === 0) {
    const valid = all.find(({ type }) => types.includes(COMPREHENSIVE.get(type) ?? ''));
    const { line, type } = valid ?? all[0];
    throw errorAtLine(line, `expected ${expected}, but this is a CCSDS ${type}`, valid && 'unsupported');
  }
  const warnings = all
    .filter(({ type }) => !types.includes(type))
    .map(({ line, type }) => `line ${line}: the ${type} is left out, as this route takes ${expected}`);
  return { messages, warnings };
}

function kvnMessages(text: string, expected: string): Message[] {
  const lines = text.trimEnd().split('\n');
  const records = fromKvn(lines);
  const starts = indicesWhere(records, (i) => records[i].key !== '' && VERSION_KEY.test(records[i].key));
  if (starts[0] !== 0) {
    const first = records.at(0);
    throw errorAtLine(
      first?.line ?? lines.length,
      `expected ${expected}, but the file ${first ? `begins with ${quote(first.key || first.value)}` : 'has no content'}`,
    );
  }
  return starts.map((start, i) => {
    const [{ key, value, line }, end] = [records[start], starts.at(i + 1)];
    const lastLine = end === undefined ? lines.length : records[end - 1].line;
    return { type: key.split('_')[1], version: value, line, records: records.slice(start + 1, end), lastLine };
  });
}

function fromKvn(lines: readonly string[]): MessageRecord[] {
  const records: MessageRecord[] = [];
  lines.forEach((raw, index) => {
    const content = raw.trim();
    const line = index + 1;
    // Most lines of a long file are data, which begins with a digit.
    if (content[0] >= '0' && content[0] <= '9' && !content.includes('='))
      return void records.push({ line, key: '', value: content });
    if (content === '' || /^COMMENT(?![A-Z_])/i.test(content)) return;
    const equals = content.indexOf('=');
    if (equals < 0) {
      records.push(
        MARKER.test(content) ? { line, key: content.toUpperCase(), value: '' } : { line, key: '', value: content },
      );
      return;
    }
    const key = content.slice(0, equals).trim().toUpperCase();
    const value = content.slice(equals + 1).trim();
    if (key === '') throw errorAtLine(line, 'there is no keyword before "="');
    const bracket = value.endsWith(']') && !/NAME|PARTICIPANT|_ID$/.test(key) ? value.lastIndexOf('[') : -1;
    records.push(
      bracket < 0
        ? { line, key, value }
        : { line, key, value: value.slice(0, bracket).trim(), unit: value.slice(bracket + 1, -1) },
    );
  });
  return records;
}

function xmlMessages(text: string, expected: string): Message[] {
  const { rest, runs } = liftStates(text);
  const root = parseXml(rest);
  const elements = root.name === 'ndm' ? root.children.filter(({ name }) => !/^[A-Z]/.test(name)) : [root];
  if (elements.length === 0) throw errorAtLine(root.line, 'the combined message is empty');
  const stranger = elements.find(({ name }) => !/^(?:o[pemc]m|a[pec]m|[tcr]dm)$/.test(name));
  if (stranger) throw errorAtLine(stranger.line, `expected ${expected}, but found the element <${stranger.name}>`);
  return elements.map((element) => fromXml(element, runs));
}

/** The elements that KVN marks the start and end of, by the type of message. */
const XML_BLOCKS = new Map([
  ['tdm data', 'DATA'],
  ['aem data', 'DATA'],
  ['oem covarianceMatrix', 'COVARIANCE'],
  ['apm quaternionState', 'QUAT'],
  ['apm eulerAngleState', 'EULER'],
  ['apm angularVelocity', 'ANGVEL'],
  ['apm spin', 'SPIN'],
  ['apm inertia', 'INERTIA'],
  ['apm maneuverParameters', 'MAN'],
]);

function keywordRecord({ name, line, text, attributes }: XmlElement): MessageRecord {
  const key = name === 'USER_DEFINED' ? `USER_DEFINED_${attributes.parameter ?? ''}` : name;
  return { line, key: attributes.angle ?? attributes.rate ?? key, value: text, unit: attributes.units };
}

function fromXml(root: XmlElement, runs: StateRuns): Message {
  const records: MessageRecord[] = [];
  const mark = (line: number, key: string): number => records.push({ line, key, value: '' });
  const visit = (element: XmlElement): void => {
    const { name } = element;
    if (name === 'COMMENT') return;
    if (name === 'stateVector' && root.name === 'oem') return void records.push(ephemerisLine(element));
    if (name === STATE_RUN) return runs.get(element.text)?.forEach((state) => records.push(state));
    if (name === 'attitudeState') return void records.push(attitudeLine(element));
    if (name === 'observation') return void records.push(observationLine(element));
    if (/^(?:[A-Z]|rotation\d)/.test(name)) return void records.push(keywordRecord(element));
    const block = name === 'metadata' ? 'META' : XML_BLOCKS.get(`${root.name} ${name}`);
    if (block) mark(element.line, `${block}_START`);
    element.children.forEach(visit);
    if (block) mark((element.children.at(-1) ?? element).line, `${block}_STOP`);
  };
  root.children.forEach(visit);
  const [version, lastLine] = [root.attributes.version ?? '', records.at(-1)?.line ?? root.line];
  return { type: root.name.toUpperCase(), version, line: root.line, records, lastLine };
}

function ephemerisLine(element: XmlElement): MessageRecord {
  const fields = EPHEMERIS_UNITS.map(([name, unit]) => {
    const field = child(element, name);
    if (!field || field.text === '') throw errorAtLine(element.line, `<stateVector> has no ${name}`);
    if ((field.attributes.units ?? unit).toLowerCase() !== unit)
      throw errorAtLine(field.line, `${name} must be in ${unit}`);
    return field.text;
  });
  return { line: element.line, key: '', value: fields.join(' ') };
}

/** Version 1 tells angles from their rates only by the element around them. */
function attitudeLine(state: XmlElement): MessageRecord {
  const partsOf = ({ name: group, children }: XmlElement): MessageRecord[] =>
    children.flatMap((each) => {
      if (each.children.length > 0) return partsOf(each);
      const key = each.name.replace(/^rotation(?=\d)/, group === 'rotationRates' ? 'RATE_' : 'ANGLE_');
      return key === 'COMMENT' ? [] : [{ ...keywordRecord(each), key }];
    });
  return { line: state.line, key: '', value: '<attitudeState>', parts: partsOf(state) };
}

function observationLine(element: XmlElement): MessageRecord {
  const epoch = child(element, 'EPOCH');
  const values = element.children.filter((each) => each !== epoch && each.name !== 'COMMENT');
  if (!epoch || values.length !== 1) throw errorAtLine(element.line, '<observation> must hold an EPOCH and one value');
  const [{ line, name, text, attributes }] = values;
  return { line, key: name, value: `${epoch.text} ${text}`, unit: attributes.units };
}

/** Splits a data line at spaces, and joins a date and a time of day that a space has parted. */
export function dataFields(value: string): string[] {
  const fields = value.split(/\s+/);
  if (fields.length > 1 && fields[1].includes(':')) fields.splice(0, 2, `${fields[0]}T${fields[1]}`);
  return fields;
}
