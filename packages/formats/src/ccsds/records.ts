// KVN and XML messages are both turned into one list of records, in the order and with the markers of KVN, so that each
// message has a single reader.
import { errorAtLine, quote } from '@alidade/errors';
import { child, looksLikeXml, parseXml } from '../xml.ts';
import type { XmlElement } from '../xml.ts';

export interface MessageRecord {
  readonly line: number;
  /** In capitals. A marker such as `META_START` has no value, and a line of an ephemeris has no key. */
  readonly key: string;
  readonly value: string;
  readonly unit?: string;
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
const MARKER = /^(?:META|DATA|COVARIANCE)_(?:START|STOP)$/i;

export function readMessage(text: string, expected: string): Message {
  const lastLine = text.trimEnd().split('\n').length;
  if (looksLikeXml(text)) return { ...fromXml(parseXml(text), expected), lastLine };
  const records = fromKvn(text);
  const first = records.shift();
  const type = VERSION_KEY.exec(first?.key ?? '')?.[1];
  if (!first || !type) {
    throw errorAtLine(
      first?.line ?? lastLine,
      `expected ${expected}, but the file ${first ? `begins with ${quote(first.key || first.value)}` : 'has no content'}`,
    );
  }
  return { type, version: first.value, line: first.line, records, lastLine };
}

function fromKvn(text: string): MessageRecord[] {
  const records: MessageRecord[] = [];
  text.split('\n').forEach((raw, index) => {
    const [content, line] = [raw.trim(), index + 1];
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

function fromXml(root: XmlElement, expected: string): Omit<Message, 'lastLine'> {
  if (!['opm', 'oem', 'omm', 'ocm', 'tdm', 'aem', 'apm', 'ndm'].includes(root.name)) {
    throw errorAtLine(root.line, `expected ${expected}, but the root element is <${root.name}>`);
  }
  const records: MessageRecord[] = [];
  const mark = ({ line }: XmlElement, key: string): number => records.push({ line, key, value: '' });
  const visit = (element: XmlElement): void => {
    const { name, line } = element;
    if (name === 'COMMENT') return;
    if (name === 'stateVector' && root.name === 'oem') return void records.push(ephemerisLine(element));
    if (name === 'attitudeState') return void records.push(attitudeLine(element));
    if (name === 'observation') return void records.push(observationLine(element));
    if (/^[A-Z]/.test(name)) {
      const key = name === 'USER_DEFINED' ? `USER_DEFINED_${element.attributes.parameter ?? ''}` : name;
      return void records.push({ line, key, value: element.text, unit: element.attributes.units });
    }
    const block =
      name === 'metadata'
        ? 'META'
        : name === 'data' && ['tdm', 'aem'].includes(root.name)
          ? 'DATA'
          : name === 'covarianceMatrix' && root.name === 'oem'
            ? 'COVARIANCE'
            : undefined;
    if (block) mark(element, `${block}_START`);
    element.children.forEach(visit);
    if (block) mark(element.children.at(-1) ?? element, `${block}_STOP`);
  };
  root.children.forEach(visit);
  return { type: root.name.toUpperCase(), version: root.attributes.version ?? '', line: root.line, records };
}

const EPHEMERIS_UNITS = { EPOCH: '', X: 'km', Y: 'km', Z: 'km', X_DOT: 'km/s', Y_DOT: 'km/s', Z_DOT: 'km/s' };

function ephemerisLine(element: XmlElement): MessageRecord {
  const fields = Object.entries(EPHEMERIS_UNITS).map(([name, unit]) => {
    const field = child(element, name);
    if (!field || field.text === '') throw errorAtLine(element.line, `<stateVector> has no ${name}`);
    if ((field.attributes.units ?? unit).toLowerCase() !== unit)
      throw errorAtLine(field.line, `${name} must be in ${unit}`);
    return field.text;
  });
  return { line: element.line, key: '', value: fields.join(' ') };
}

/** The key of an attitude from XML, which holds only the time and then the three angles, or the quaternion with its scalar last. */
export const XML_ATTITUDE = 'attitudeState';

function attitudeLine({ line, children: [state] }: XmlElement): MessageRecord {
  const [quaternion, angles] = [child(state, 'quaternion'), child(state, 'rotationAngles')];
  const fields = quaternion
    ? ['Q1', 'Q2', 'Q3', 'QC'].map((name) => child(quaternion, name))
    : [1, 2, 3].map((n) => child(angles, `rotation${n}`) ?? child(state, `ANGLE_${n}`));
  const odd = fields.find((field) => (field?.attributes.units ?? 'deg').toLowerCase() !== 'deg');
  if (odd) throw errorAtLine(odd.line, `${odd.name} must be in deg`);
  return {
    line,
    key: XML_ATTITUDE,
    value: [child(state, 'EPOCH'), ...fields]
      .map((field) => field?.text ?? '')
      .join(' ')
      .trim(),
  };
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
