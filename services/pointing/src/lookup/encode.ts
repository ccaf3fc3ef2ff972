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

function lines({ layout, times, values }: Rows, { labels }: Encoding, leapSeconds: LeapSeconds): string {
  const { columns, width, rowsPerTime } = layout;
  const cell = ({ kind, place }: Column, row: number): string => {
    if (kind === 'utc' || kind === 'tai') {
      const time = times[Math.floor(row / rowsPerTime)];
      return kind === 'utc' ? formatUtc(time, leapSeconds) : `${time}`;
    }
    const value = values[row * width + place];
    if (typeof kind === 'number') return csvFixed(value, kind);
    if (kind === 'sigma') return csvSigma(value);
    return kind === 'whole' ? `${value}` : value < 0 ? '' : labels[kind][value];
  };
  let text = '';
  for (let row = 0; row < times.length * rowsPerTime; row++)
    text += `${columns.map((column) => cell(column, row)).join()}\n`;
  return text;
}

/** Each of these fills one field of every record: the first at `at`, and the others `size` apart. */
function putDoubles(view: DataView, at: number, size: number, values: Float64Array, from: number, width: number): void {
  for (let i = from, to = at; i < values.length; i += width, to += size) view.setFloat64(to, values[i], true);
}

function putWholes(view: DataView, at: number, size: number, values: Float64Array, from: number, width: number): void {
  for (let i = from, to = at; i < values.length; i += width, to += size) view.setInt32(to, values[i], true);
}

function putTimes(view: DataView, at: number, size: number, halves: Int32Array, repeats: number): void {
  for (let i = 0, to = at; i < halves.length; i += 2)
    for (let k = 0; k < repeats; k++, to += size) {
      view.setInt32(to, halves[i], true);
      view.setInt32(to + 4, halves[i + 1], true);
    }
}

function records({ layout, times, values }: Rows, { labels }: Encoding, leapSeconds: LeapSeconds): Uint8Array {
  const { columns, width, rowsPerTime } = layout;
  const [count, size] = [times.length * rowsPerTime, columns.reduce((sum, each) => sum + npyField(each).bytes, 0)];
  const bytes = new Uint8Array(count * size);
  const [view, encoder] = [new DataView(bytes.buffer), new TextEncoder()];
  let at = 0;
  for (const column of columns) {
    const { kind, place } = column;
    if (kind === 'tai') putTimes(view, at, size, halvesOf(times), rowsPerTime);
    else if (kind === 'whole') putWholes(view, at, size, values, place, width);
    else if (kind === 'utc')
      for (let row = 0; row < count; row++)
        encoder.encodeInto(
          formatUtc(times[Math.floor(row / rowsPerTime)], leapSeconds),
          bytes.subarray(row * size + at),
        );
    else if (kind === 'product' || kind === 'grade') {
      const texts = new Array<Uint8Array | undefined>(labels[kind].length);
      for (let row = 0; row < count; row++) {
        const piece = values[row * width + place] | 0;
        if (piece >= 0) bytes.set((texts[piece] ??= encoder.encode(labels[kind][piece])), row * size + at);
      }
    } else putDoubles(view, at, size, values, place, width);
    at += npyField(column).bytes;
  }
  return bytes;
}

export const encodeRows = (rows: Rows, encoding: Encoding, leapSeconds: LeapSeconds): string | Uint8Array =>
  encoding.isBinary ? records(rows, encoding, leapSeconds) : lines(rows, encoding, leapSeconds);
