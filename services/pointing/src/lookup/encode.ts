// Rows of values as lines of CSV, or as the records of a NumPy file.
import { formatUtc } from '@alidade/astro';
import type { LeapSeconds } from '@alidade/astro';
import { csvFixed, csvSigma, halvesOf } from '@alidade/formats';
import type { Column, Layout } from './columns.ts';

export interface Encoding {
  readonly isBinary: boolean;
  /** Of each piece. */
  readonly labels: Readonly<Record<'product' | 'grade', readonly string[]>>;
}

export interface Rows {
  readonly layout: Layout;
  readonly times: BigInt64Array;
  readonly values: Float64Array;
}

const TEXT_BYTES = { utc: 30, product: 36, grade: 10 };

export function npyField({ name, kind }: Column): { name: string; type: string; bytes: number } {
  if (kind === 'utc' || kind === 'product' || kind === 'grade')
    return { name, type: `|S${TEXT_BYTES[kind]}`, bytes: TEXT_BYTES[kind] };
  return kind === 'whole' ? { name, type: '<i4', bytes: 4 } : { name, type: kind === 'tai' ? '<i8' : '<f8', bytes: 8 };
}

export const csvHeader = (columns: readonly Column[]): string => `${columns.map(({ name }) => name).join()}\n`;

export function csvLines(
  { layout, times, values }: Rows,
  leapSeconds: LeapSeconds,
  labels?: Encoding['labels'],
): string {
  const { columns, width, rowsPerTime } = layout;
  const cell = ({ kind, place }: Column, row: number): string => {
    if (kind === 'utc' || kind === 'tai') {
      const time = times[Math.floor(row / rowsPerTime)];
      return kind === 'utc' ? formatUtc(time, leapSeconds) : `${time}`;
    }
    const value = values[row * width + place];
    if (typeof kind === 'number') return csvFixed(value, kind);
    if (kind === 'sigma') return csvSigma(value);
    return kind === 'whole' ? `${value}` : (labels?.[kind][value] ?? '');
  };
  let text = '';
  for (let row = 0; row < times.length * rowsPerTime; row++)
    text += `${columns.map((column) => cell(column, row)).join()}\n`;
  return text;
}

export const recordBytes = ({ columns }: Layout): number =>
  columns.reduce((sum, each) => sum + npyField(each).bytes, 0);

/** One field of some records: that of the row `n` lies at `at + size * places[n]`. */
interface Field {
  readonly view: DataView;
  readonly at: number;
  readonly size: number;
  readonly places: Uint32Array;
}

function putDoubles({ view, at, size, places }: Field, values: Float64Array, from: number, width: number): void {
  for (let n = 0; n < places.length; n++) view.setFloat64(at + size * places[n], values[from + n * width], true);
}

function putWholes({ view, at, size, places }: Field, values: Float64Array, from: number, width: number): void {
  for (let n = 0; n < places.length; n++) view.setInt32(at + size * places[n], values[from + n * width], true);
}

function putTimes({ view, at, size, places }: Field, halves: Int32Array, repeats: number): void {
  for (let n = 0, i = 0; n < places.length; i += 2)
    for (let k = 0; k < repeats; k++, n++) {
      view.setInt32(at + size * places[n], halves[i], true);
      view.setInt32(at + size * places[n] + 4, halves[i + 1], true);
    }
}

const TEXT = new Uint8Array(Math.max(...Object.values(TEXT_BYTES)));
const [TEXT_VIEW, ENCODER] = [new DataView(TEXT.buffer), new TextEncoder()];

/** Padded with zeros to a length of at least eight. Eight bytes of printable ASCII are never a NaN, so they go as a double. */
function putText({ view, at, size, places }: Field, from: number, to: number, text: string, length: number): void {
  TEXT.fill(0, ENCODER.encodeInto(text, TEXT).written);
  for (let next = 0; next < length; next += 8) {
    const k = Math.min(next, length - 8);
    const word = TEXT_VIEW.getFloat64(k, true);
    for (let n = from; n < to; n++) view.setFloat64(at + k + size * places[n], word, true);
  }
}

function putLabels(field: Field, { layout, values }: Rows, { kind, place }: Column, labels: readonly string[]): void {
  const { length } = field.places;
  for (let from = 0, to = 0; from < length; from = to) {
    const piece = values[from * layout.width + place];
    while (to < length && values[to * layout.width + place] === piece) to++;
    putText(field, from, to, piece < 0 ? '' : labels[piece], kind === 'grade' ? TEXT_BYTES.grade : TEXT_BYTES.product);
  }
}

/** Writes the first rows as the records of these numbers. A column `utc` needs the leap seconds. */
export function putRecords(
  bytes: Uint8Array,
  places: Uint32Array,
  rows: Rows,
  { labels }: Encoding,
  leapSeconds?: LeapSeconds,
): void {
  const { layout, times, values } = rows;
  const { columns, width, rowsPerTime } = layout;
  const [view, size] = [new DataView(bytes.buffer, bytes.byteOffset, bytes.length), recordBytes(layout)];
  let at = 0;
  for (const column of columns) {
    const [{ kind, place }, field] = [column, { view, at, size, places }];
    if (kind === 'tai') putTimes(field, halvesOf(times), rowsPerTime);
    else if (kind === 'whole') putWholes(field, values, place, width);
    else if (kind === 'product' || kind === 'grade') putLabels(field, rows, column, labels[kind]);
    else if (kind !== 'utc') putDoubles(field, values, place, width);
    else if (!leapSeconds) throw new Error('UTC cannot be written without the leap seconds');
    else
      for (let n = 0; n < places.length; n += rowsPerTime)
        putText(field, n, n + rowsPerTime, formatUtc(times[n / rowsPerTime], leapSeconds), TEXT_BYTES.utc);
    at += npyField(column).bytes;
  }
}

function records(rows: Rows, encoding: Encoding, leapSeconds: LeapSeconds): Uint8Array {
  const places = new Uint32Array(rows.times.length * rows.layout.rowsPerTime).map((_, n) => n);
  const bytes = new Uint8Array(places.length * recordBytes(rows.layout));
  putRecords(bytes, places, rows, encoding, leapSeconds);
  return bytes;
}

export const encodeRows = (rows: Rows, encoding: Encoding, leapSeconds: LeapSeconds): string | Uint8Array =>
  encoding.isBinary ? records(rows, encoding, leapSeconds) : csvLines(rows, leapSeconds, encoding.labels);
