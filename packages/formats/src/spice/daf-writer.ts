// NAIF's container of arrays of doubles, in which SPK and CK files come. Little-endian.
import { DAF_RECORD_BYTES } from '@alidade/astro';
import { wrapComments } from '../ccsds/writing.ts';
import { printable } from '../text.ts';

export interface DafSummary {
  readonly name: string;
  /** The summary: two doubles, and four integers before the array's addresses. */
  readonly span: readonly [number, number];
  readonly integers: readonly [number, number, number, number];
  /** How many doubles the array has. */
  readonly length: number;
}

export type DafArray = Omit<DafSummary, 'length'> & { readonly values: Float64Array };

const [SUMMARY_BYTES, SUMMARIES_PER_RECORD, COMMENT_BYTES] = [40, 25, 1000];
/** SPICE looks for this, to see whether a transfer in text mode has damaged the file. */
const TRANSFER_CHECK = 'FTPSTR:\r:\n:\r\n:\r\0:\x81:\x10\xce:ENDFTP';

/** All that stands before and after the arrays, so that these can be sent one by one; and the size of the whole file. */
export function dafEnds(
  kind: 'SPK' | 'CK',
  title: string,
  comments: readonly string[],
  arrays: readonly DafSummary[],
): { head: Uint8Array; tail: Uint8Array; bytes: number } {
  const text = `${wrapComments(comments)
    .map((line) => `${line}\0`)
    .join('')}\x04`;
  const firstSummary = 2 + Math.ceil(text.length / COMMENT_BYTES);
  // Each record of summaries is followed by one of their names.
  const lastSummary = firstSummary + 2 * (Math.ceil(arrays.length / SUMMARIES_PER_RECORD) - 1);
  const dataBytes = 8 * arrays.reduce((sum, { length }) => sum + length, 0);
  const tail = new Uint8Array(Math.ceil(dataBytes / DAF_RECORD_BYTES) * DAF_RECORD_BYTES - dataBytes);
  const bytes = new Uint8Array((lastSummary + 1) * DAF_RECORD_BYTES);
  const view = new DataView(bytes.buffer);
  const startOf = (record: number): number => (record - 1) * DAF_RECORD_BYTES;
  const putText = (at: number, value: string): void =>
    bytes.set(
      Array.from(value, (each) => each.charCodeAt(0)),
      at,
    );
  const padded = (value: string, length: number): string => printable(value).slice(0, length).padEnd(length);
  const putIntegers = (at: number, values: readonly number[]): void =>
    values.forEach((value, i) => view.setInt32(at + 4 * i, value, true));
  const putDoubles = (at: number, values: ArrayLike<number>): void => {
    for (let i = 0; i < values.length; i++) view.setFloat64(at + 8 * i, values[i], true);
  };

  for (let record = 2; record < firstSummary; record++)
    putText(startOf(record), text.slice((record - 2) * COMMENT_BYTES, (record - 1) * COMMENT_BYTES));
  let address = startOf(lastSummary + 2) / 8 + 1;
  arrays.forEach(({ name, span, integers, length }, i) => {
    const [record, place] = [firstSummary + 2 * Math.floor(i / SUMMARIES_PER_RECORD), i % SUMMARIES_PER_RECORD];
    const at = startOf(record) + 24 + place * SUMMARY_BYTES;
    putDoubles(startOf(record), [
      record < lastSummary ? record + 2 : 0,
      record > firstSummary ? record - 2 : 0,
      place + 1,
    ]);
    putDoubles(at, span);
    putIntegers(at + 16, [...integers, address, address + length - 1]);
    putText(startOf(record + 1) + place * SUMMARY_BYTES, padded(name, SUMMARY_BYTES));
    address += length;
  });
  putText(0, padded(`DAF/${kind}`, 8));
  putIntegers(8, [2, 6]);
  putText(16, padded(title, 60));
  putIntegers(76, [firstSummary, lastSummary, address]);
  putText(88, 'LTL-IEEE');
  putText(699, TRANSFER_CHECK);
  return { head: bytes, tail, bytes: bytes.length + dataBytes + tail.length };
}

export function dafBytes(arrays: readonly Float64Array[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(8 * arrays.reduce((sum, { length }) => sum + length, 0)));
  let at = 0;
  for (const values of arrays) for (const value of values) view.setFloat64(8 * at++, value, true);
  return new Uint8Array(view.buffer);
}

export function writeDaf(
  kind: 'SPK' | 'CK',
  title: string,
  comments: readonly string[],
  arrays: readonly DafArray[],
): Uint8Array {
  const summaries = arrays.map((array) => ({ ...array, length: array.values.length }));
  const { head, bytes } = dafEnds(kind, title, comments, summaries);
  const file = new Uint8Array(bytes);
  file.set(head);
  file.set(dafBytes(arrays.map(({ values }) => values)), head.length);
  return file;
}
