import { formatUtc } from '@alidade/astro';
import type { Frame, Instant, LeapSeconds, OrbitCentre } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import { printable } from '../text.ts';

/** Who and what a message that we write is about. */
export interface MessageIdentity {
  /** ISO 8601, UTC. */
  readonly createdAt: string;
  readonly objectName: string;
  readonly objectId: string;
  readonly catalogueNumber?: number;
  readonly naifId?: number;
  readonly comments: readonly string[];
}

/** The standards allow 254 characters on a line. */
const COMMENT_LINE = /.{1,240}(?:\s|$)|.{1,240}/g;

export const keywordLines = (entries: Readonly<Record<string, string>>): string =>
  Object.entries(entries)
    .map(([key, value]) => `${key} = ${printable(value)}\n`)
    .join('');

export const wrapComments = (comments: readonly string[]): string[] =>
  comments.flatMap((comment) => printable(comment).match(COMMENT_LINE) ?? []).map((line) => line.trim());

/** Every message that we write is in UTC. */
export const messageTime = (instant: Instant, leapSeconds: LeapSeconds): string =>
  formatUtc(instant, leapSeconds).slice(0, -1);

/** What a request may ask of a message's form. `ndm` is XML within a combined message. */
export interface MessageStyle {
  readonly encoding?: 'kvn' | 'xml' | 'ndm';
  readonly version?: number;
}

/** The published versions, with the one that is written by default first. */
const VERSIONS = { OPM: [2, 1, 3], OEM: [2, 1, 3], OMM: [2, 3], TDM: [2, 1], AEM: [1, 2], APM: [1, 2] };
export type MessageType = keyof typeof VERSIONS;

/** By keyword: a text, perhaps with its unit. One that is undefined is left out. */
export type Entries = Readonly<Record<string, string | readonly [text: string, unit: string] | undefined>>;

const escaped = (text: string): string =>
  printable(text).replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

/** The parts of one message in KVN or XML. It keeps no state, so that a long message can be written in pages. */
export class MessageWriter {
  readonly version: number;
  readonly isXml: boolean;
  private readonly isCombined: boolean;

  constructor(
    private readonly type: MessageType,
    { encoding = 'kvn', version = VERSIONS[type][0] }: MessageStyle = {},
  ) {
    if (!VERSIONS[type].includes(version))
      throw errorInField('version', `the ${type} has the versions ${VERSIONS[type].toSorted().join(', ')}`);
    [this.version, this.isXml, this.isCombined] = [version, encoding !== 'kvn', encoding === 'ndm'];
  }

  /** XML puts the text in an element, and KVN may put it between markers. */
  group(element: string, text: string, marker?: string): string {
    if (text === '') return '';
    if (this.isXml) return `<${element}>\n${text}</${element}>\n`;
    return marker ? `${marker}_START\n${text}${marker}_STOP\n` : text;
  }

  entries(entries: Entries): string {
    let text = '';
    for (const [key, entry] of Object.entries(entries)) {
      if (entry === undefined) continue;
      const [value, unit] = typeof entry === 'string' ? [entry, ''] : entry;
      const own = /^USER_DEFINED_(.*)/.exec(key)?.[1];
      if (!this.isXml) text += keywordLines({ [key]: unit ? `${value} [${unit}]` : value });
      else if (own) text += `<USER_DEFINED parameter="${own}">${escaped(value)}</USER_DEFINED>\n`;
      else text += `<${key}${unit && ` units="${unit}"`}>${escaped(value)}</${key}>\n`;
    }
    return text;
  }

  /** A logical block of keywords. */
  block(element: string, entries: Entries, marker?: string): string {
    const text = this.group(element, this.entries(entries), marker);
    return this.isXml || text === '' ? text : `\n${text}`;
  }

  private comments(comments: readonly string[]): string {
    return wrapComments(comments)
      .map((line) => (this.isXml ? `<COMMENT>${escaped(line)}</COMMENT>\n` : `COMMENT ${line}\n`))
      .join('');
  }

  open({ comments, createdAt }: Pick<MessageIdentity, 'comments' | 'createdAt'>): string {
    const [id, version] = [`CCSDS_${this.type}_VERS`, this.version.toFixed(1)];
    const header =
      this.comments(comments) + this.entries({ CREATION_DATE: createdAt.replace(/Z$/, ''), ORIGINATOR: 'ALIDADE' });
    if (!this.isXml) return `${id} = ${version}\n${header}`;
    const namespace = ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
    const name = this.type.toLowerCase();
    const root = this.isCombined ? `<ndm${namespace}>\n<${name}` : `<${name}${namespace}`;
    return `<?xml version="1.0" encoding="UTF-8"?>\n${root} id="${id}" version="${version}">\n${this.group('header', header)}<body>\n`;
  }

  /** Up to where its data begins. */
  segmentStart(metadata: Entries, comments: readonly string[] = []): string {
    const isMarked = ['OEM', 'AEM', 'TDM'].includes(this.type);
    const text = this.group(
      'metadata',
      this.comments(comments) + this.entries(metadata),
      isMarked ? 'META' : undefined,
    );
    if (this.isXml) return `<segment>\n${text}<data>\n`;
    return `\n${text}${isMarked ? '\n' : ''}${this.marksData() ? 'DATA_START\n' : ''}`;
  }

  segmentStop = (): string => (this.isXml ? '</data>\n</segment>\n' : this.marksData() ? 'DATA_STOP\n' : '');
  close = (): string =>
    this.isXml ? `</body>\n</${this.type.toLowerCase()}>\n${this.isCombined ? '</ndm>\n' : ''}` : '';

  /** All of a message with one segment. */
  whole(identity: MessageIdentity, metadata: Entries, data: string): string {
    return this.open(identity) + this.segmentStart(metadata) + data + this.segmentStop() + this.close();
  }

  private marksData = (): boolean => this.type === 'AEM' || this.type === 'TDM';
}

/** The frame and the centre of states that are written. */
export interface OutputAxes {
  readonly frame: Frame;
  readonly centre: OrbitCentre;
}

const CENTRE_NAMES = {
  earth: 'EARTH',
  moon: 'MOON',
  sun: 'SUN',
  'earth-moon-barycentre': 'EARTH BARYCENTER',
  'solar-system-barycentre': 'SOLAR SYSTEM BARYCENTER',
};

/** GCRF is geocentric by definition, and version 1 of the orbit messages did not have it. */
export function frameName({ frame, centre }: OutputAxes, version: number): string {
  if (frame === 'GCRF' && (centre !== 'earth' || version === 1)) return 'ICRF';
  // The realisation that the IERS's Earth-orientation data refers to.
  return frame === 'ITRF' ? 'ITRF2020' : frame;
}

export const objectKeywords = ({ objectName, objectId }: MessageIdentity, centre: OrbitCentre = 'earth'): Entries => ({
  OBJECT_NAME: objectName,
  OBJECT_ID: objectId,
  CENTER_NAME: CENTRE_NAMES[centre],
});

/** The 16 digits that the standards allow. An orbit at L2 needs them all: a year magnifies an error a millionfold. */
export function exactNumber(value: number): string {
  const size = Math.abs(value);
  const digits = size >= 0.1 && size < 1e15 ? value.toPrecision(size < 1 ? 15 : 16) : value.toExponential(15);
  return digits.replace(/(\.\d+?)0+(?=e|$)/, '$1');
}
