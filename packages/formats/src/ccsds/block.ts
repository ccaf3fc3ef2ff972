import { parseTime, TIME_SCALES } from '@alidade/astro';
import type { Instant, Sky, TimeScale } from '@alidade/astro';
import { errorAtLine, locate, quote } from '@alidade/errors';
import { parseNumber } from '../text.ts';
import type { Message, MessageRecord } from './records.ts';

export const HEADER_KEYS = ['CREATION_DATE', 'ORIGINATOR', 'MESSAGE_ID', 'CLASSIFICATION'];

const plainUnit = (unit: string): string =>
  unit
    .toLowerCase()
    .replace(/[\s*^]/g, '')
    .replace('²', '2');

/** A group of keywords, each of which may come once. */
export class Block {
  readonly records = new Map<string, MessageRecord>();

  constructor(
    /** For messages, such as "the metadata". */
    private readonly name: string,
    readonly line: number,
    private readonly keys: readonly string[],
  ) {}

  accepts = (record: MessageRecord): boolean => this.keys.includes(record.key);
  has = (key: string): boolean => (this.records.get(key)?.value ?? '') !== '';
  lineOf = (key: string): number => this.records.get(key)?.line ?? this.line;

  add(record: MessageRecord): void {
    if (record.key === '')
      throw errorAtLine(record.line, `expected KEYWORD = value in ${this.name}, but found ${quote(record.value)}`);
    if (!this.accepts(record)) throw errorAtLine(record.line, `${quote(record.key)} is not a keyword of ${this.name}`);
    const earlier = this.records.get(record.key);
    if (earlier) throw errorAtLine(record.line, `${record.key} was given already, on line ${earlier.line}`);
    this.records.set(record.key, record);
  }

  text(key: string): string {
    const record = this.records.get(key);
    if (!record) throw errorAtLine(this.line, `${key} is missing from ${this.name}`);
    if (record.value === '') throw errorAtLine(record.line, `${key} has no value`);
    return record.value;
  }

  /** In the unit that the standard gives the keyword. A value that says it is in metres, not kilometres, is converted. */
  number(key: string, unit = ''): number {
    const value = parseNumber(this.text(key), this.lineOf(key), key);
    const [given, standard] = [plainUnit(this.records.get(key)?.unit ?? unit), plainUnit(unit)];
    if (given === standard || (standard === '' && given === 'n/a')) return value;
    if (`k${given}` === standard && given.startsWith('m')) return value / (standard.startsWith('km2') ? 1e6 : 1e3);
    throw errorAtLine(
      this.lineOf(key),
      `${key} must ${unit === '' ? 'have no unit' : `be in ${unit}`}, but is in ${quote(given)}`,
    );
  }

  addAll(records: Iterable<MessageRecord>): this {
    for (const record of records) this.add(record);
    return this;
  }

  /** One of the given words, in any letter case. */
  choice<T extends string>(
    key: string,
    choices: readonly T[],
    code: 'invalid-file' | 'unsupported' = 'invalid-file',
  ): T {
    const choice = choices.find((each) => each === this.text(key).toUpperCase());
    if (choice) return choice;
    throw errorAtLine(
      this.lineOf(key),
      `${key} is ${quote(this.text(key))}, but only ${choices.join(', ')} can be read`,
      code,
    );
  }

  timeScale(): TimeScale {
    return this.choice('TIME_SYSTEM', TIME_SCALES, 'unsupported');
  }

  time(key: string, scale: TimeScale, sky: Sky): Instant {
    return locate(this.lineOf(key), () => parseTime(this.text(key), scale, sky));
  }
}

export const isMarker = ({ key, value }: MessageRecord): boolean => value === '' && /_(?:START|STOP)$/.test(key);

/** Walks a message's records from first to last. */
export class Cursor {
  private index = 0;

  constructor(readonly message: Message) {}

  peek = (): MessageRecord | undefined => this.message.records.at(this.index);

  /** Takes the next record if it passes the test. */
  takeIf(test: (record: MessageRecord) => boolean): MessageRecord | undefined {
    const record = this.peek();
    if (!record || !test(record)) return undefined;
    this.index++;
    return record;
  }

  expect(marker: string): MessageRecord {
    const record = this.takeIf(({ key }) => key === marker);
    if (record) return record;
    const next = this.peek();
    if (next) throw errorAtLine(next.line, `expected ${marker}, but found ${quote(next.key || next.value)}`);
    throw errorAtLine(this.message.lastLine, `the file ends before ${marker}: it may have been cut short`);
  }

  /** Takes the records up to the next marker. */
  untilMarker(): MessageRecord[] {
    const [{ records }, from] = [this.message, this.index];
    while (this.index < records.length && !isMarker(records[this.index])) this.index++;
    return records.slice(from, this.index);
  }

  /** Checks the header of a message with segments. Nothing in it bears on the data. */
  skipHeader(): void {
    new Block('the header', this.message.line, HEADER_KEYS).addAll(this.untilMarker());
  }

  metadata(keys: readonly string[]): Block {
    const block = new Block('the metadata', this.expect('META_START').line, keys).addAll(this.untilMarker());
    this.expect('META_STOP');
    return block;
  }
}

/** Gives a cursor at the start of each segment of the messages in turn. Whoever takes it reads the segment to its end. */
export function* segmentsOf(messages: readonly Message[], newestVersion: number): Generator<Cursor> {
  for (const message of messages) {
    checkVersion(message, newestVersion);
    const cursor = new Cursor(message);
    cursor.skipHeader();
    do yield cursor;
    while (cursor.peek());
  }
}

export function checkVersion({ type, version, line }: Message, newest: number): number {
  const major = Number(version);
  if (Number.isInteger(major) && major >= 1 && major <= newest) return major;
  throw errorAtLine(
    line,
    `version ${quote(version)} of the ${type} is not known; versions 1.0 to ${newest}.0 are`,
    'unsupported',
  );
}
