// The container of NAIF's SPK files: a list of summaries, each of which points to an array of doubles.
import { errorAtByte } from '@alidade/errors';

export interface SpkSummary {
  /** Where it stands in the file. */
  readonly byte: number;
  readonly name: string;
  readonly target: number;
  readonly centre: number;
  readonly frame: number;
  readonly type: number;
  /** In seconds of TDB from J2000. */
  readonly startS: number;
  readonly stopS: number;
  /** The segment's numbers, all of them finite. */
  values(): Float64Array;
}

export const DAF_RECORD_BYTES = 1024;
const SUMMARY_BYTES = 40;
/** Far beyond any time or distance in seconds and kilometres. */
const LARGEST = 1e30;

const textAt = (bytes: Uint8Array, from: number, length: number): string =>
  String.fromCharCode(...bytes.subarray(from, from + length))
    .replaceAll('\0', '')
    .trim();

export const looksLikeDaf = (bytes: Uint8Array): boolean => /^(?:DAF\/|NAIF\/DAF|DAFETF)/.test(textAt(bytes, 0, 8));

/** In the order of the file, in which a later segment takes precedence. */
export function readSpkSummaries(bytes: Uint8Array): SpkSummary[] {
  if (textAt(bytes, 0, 6) === 'DAFETF')
    throw errorAtByte(0, "this is SPICE's transfer format: convert it with tobin", 'unsupported');
  if (bytes.length < DAF_RECORD_BYTES || !['DAF/SPK', 'NAIF/DAF'].includes(textAt(bytes, 0, 8)))
    throw errorAtByte(0, 'this is not a binary SPK file, which begins with "DAF/SPK"');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const little = view.getInt32(8, true) === 2;
  const integer = (at: number): number => view.getInt32(at, little);
  const double = (at: number): number => view.getFloat64(at, little);
  if (integer(8) !== 2 || integer(12) !== 6)
    throw errorAtByte(8, 'the summaries do not have the layout of an SPK file');

  const readSummary = (byte: number): SpkSummary => {
    const [target, centre, frame, type, first, last] = [16, 20, 24, 28, 32, 36].map((at) => integer(byte + at));
    const [startS, stopS, from, to] = [double(byte), double(byte + 8), 8 * (first - 1), 8 * last];
    const values = (): Float64Array => {
      if (from < DAF_RECORD_BYTES || to - from < 72) throw errorAtByte(byte, "a segment's addresses are damaged");
      if (to > bytes.length) throw errorAtByte(bytes.length, `the file is cut short: a segment runs to byte ${to}`);
      if (!(startS <= stopS && Math.max(-startS, stopS) < 1e12)) throw errorAtByte(byte, "a segment's span is damaged");
      const numbers = new Float64Array((to - from) / 8);
      for (let i = 0; i < numbers.length; i++) {
        numbers[i] = view.getFloat64(from + 8 * i, little);
        if (!(Math.abs(numbers[i]) < LARGEST))
          throw errorAtByte(from + 8 * i, 'a coefficient is not a number, or is far too large');
      }
      return numbers;
    };
    const name = textAt(bytes, byte + DAF_RECORD_BYTES - 24, SUMMARY_BYTES);
    return { byte, name, target, centre, frame, type, startS, stopS, values };
  };

  const summaries: SpkSummary[] = [];
  const visited = new Set<number>();
  for (let record = integer(76), pointer = 76; record !== 0; record = double(pointer)) {
    const at = (record - 1) * DAF_RECORD_BYTES;
    if (!Number.isInteger(record) || record < 2 || visited.has(record) || at + DAF_RECORD_BYTES > bytes.length)
      throw errorAtByte(pointer, 'the list of segments is damaged, or the file is cut short');
    visited.add(record);
    pointer = at;
    const count = double(at + 16);
    if (!(count >= 0 && count <= 25)) throw errorAtByte(at + 16, 'the number of segments is damaged');
    for (let i = 0; i < count; i++) summaries.push(readSummary(at + 24 + i * SUMMARY_BYTES));
  }
  return summaries;
}
