// NAIF's SPK files, as far as planetary ephemerides use them: Chebyshev segments (types 2 and 3) in a DAF container.
import { errorAtByte } from '@alidade/errors';

export interface SpkSegment {
  readonly name: string;
  readonly target: number;
  readonly centre: number;
  /** In seconds of TDB from J2000, like `firstRecordS`. */
  readonly startS: number;
  readonly stopS: number;
  readonly firstRecordS: number;
  readonly recordSpanS: number;
  readonly recordCount: number;
  /** A record holds its middle, its half-length, and `terms` coefficients in km for each of x, y and z, in that order. */
  readonly recordLength: number;
  readonly terms: number;
  readonly records: Float64Array;
}

const RECORD_BYTES = 1024;
const SUMMARY_BYTES = 40;
const J2000_FRAME = 1;

/** Reads the Chebyshev segments in ICRF axes, in the order of the file. Others are passed over. */
export function readSpk(bytes: Uint8Array): SpkSegment[] {
  const text = (from: number, length: number): string =>
    String.fromCharCode(...bytes.subarray(from, from + length))
      .replaceAll('\0', '')
      .trim();
  if (bytes.length < RECORD_BYTES || !['DAF/SPK', 'NAIF/DAF'].includes(text(0, 8))) {
    throw errorAtByte(0, 'this is not a binary SPK file, which begins with "DAF/SPK"');
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const little = view.getInt32(8, true) === 2;
  const integer = (at: number): number => view.getInt32(at, little);
  const double = (at: number): number => view.getFloat64(at, little);
  if (integer(8) !== 2 || integer(12) !== 6)
    throw errorAtByte(8, 'the summaries do not have the layout of an SPK file');

  const readSegment = (at: number): SpkSegment => {
    const [from, to] = [(integer(at + 32) - 1) * 8, integer(at + 36) * 8];
    if (from < RECORD_BYTES || to - from < 72) throw errorAtByte(at, "a segment's addresses are damaged");
    if (to > bytes.length) throw errorAtByte(bytes.length, `the file is cut short: a segment runs to byte ${to}`);
    const [firstRecordS, recordSpanS, recordLength, recordCount] = [4, 3, 2, 1].map((k) => double(to - 8 * k));
    const [startS, stopS] = [double(at), double(at + 8)];
    const terms = (recordLength - 2) / (integer(at + 28) === 2 ? 3 : 6);
    const consistent =
      Number.isInteger(terms) &&
      terms >= 1 &&
      Number.isInteger(recordCount) &&
      (recordCount * recordLength + 4) * 8 === to - from &&
      recordSpanS > 0 &&
      firstRecordS <= startS &&
      startS <= stopS &&
      stopS <= firstRecordS + recordCount * recordSpanS + 1e-3 &&
      Math.max(-startS, stopS) < 1e12;
    if (!consistent) throw errorAtByte(to - 32, "a segment's directory does not match its contents");
    const records = new Float64Array(recordCount * recordLength);
    for (let i = 0; i < records.length; i++) {
      records[i] = view.getFloat64(from + 8 * i, little);
      if (!Number.isFinite(records[i])) throw errorAtByte(from + 8 * i, 'a coefficient is not a number');
    }
    const name = text(at + RECORD_BYTES - 24, SUMMARY_BYTES);
    return {
      name,
      target: integer(at + 16),
      centre: integer(at + 20),
      startS,
      stopS,
      firstRecordS,
      recordSpanS,
      recordCount,
      recordLength,
      terms,
      records,
    };
  };

  const segments: SpkSegment[] = [];
  const visited = new Set<number>();
  for (let record = integer(76), pointer = 76; record !== 0; record = double(pointer)) {
    const at = (record - 1) * RECORD_BYTES;
    if (!Number.isInteger(record) || record < 2 || visited.has(record) || at + RECORD_BYTES > bytes.length) {
      throw errorAtByte(pointer, 'the list of segments is damaged, or the file is cut short');
    }
    visited.add(record);
    pointer = at;
    const count = double(at + 16);
    if (!(count >= 0 && count <= 25)) throw errorAtByte(at + 16, 'the number of segments is damaged');
    for (let summary = at + 24; summary < at + 24 + count * SUMMARY_BYTES; summary += SUMMARY_BYTES) {
      if (integer(summary + 24) === J2000_FRAME && [2, 3].includes(integer(summary + 28)))
        segments.push(readSegment(summary));
    }
  }
  return segments;
}

function recordAt(segment: SpkSegment, seconds: number): number {
  return (
    Math.min(Math.floor((seconds - segment.firstRecordS) / segment.recordSpanS), segment.recordCount - 1) *
    segment.recordLength
  );
}

/** Writes the position in km at `wholeS + partS` seconds of TDB from J2000. The two parts keep the time exact. */
export function segmentPosition(
  segment: SpkSegment,
  wholeS: number,
  partS: number,
  out: Float64Array,
  offset: number,
): void {
  const { records, terms } = segment;
  const at = recordAt(segment, wholeS + partS);
  const s = (wholeS - records[at] + partS) / records[at + 1];
  const twice = 2 * s;
  // Clenshaw's recurrence, for the three axes at once.
  let x1 = 0,
    x2 = 0,
    y1 = 0,
    y2 = 0,
    z1 = 0,
    z2 = 0;
  for (let k = at + 1 + terms; k > at + 2; k--) {
    const x = twice * x1 + (records[k] - x2);
    const y = twice * y1 + (records[k + terms] - y2);
    const z = twice * z1 + (records[k + 2 * terms] - z2);
    x2 = x1;
    y2 = y1;
    z2 = z1;
    x1 = x;
    y1 = y;
    z1 = z;
  }
  out[offset] = records[at + 2] + (s * x1 - x2);
  out[offset + 1] = records[at + 2 + terms] + (s * y1 - y2);
  out[offset + 2] = records[at + 2 + 2 * terms] + (s * z1 - z2);
}

/** Like `segmentPosition`, for the velocity in km/s. */
export function segmentVelocity(
  segment: SpkSegment,
  wholeS: number,
  partS: number,
  out: Float64Array,
  offset: number,
): void {
  const { records, terms } = segment;
  const at = recordAt(segment, wholeS + partS);
  const s = (wholeS - records[at] + partS) / records[at + 1];
  for (let axis = 0; axis < 3; axis++) {
    // The derivative of T(k) is k U(k − 1), so this sums a series of the second kind.
    let [b1, b2] = [0, 0];
    for (let k = terms - 1; k >= 1; k--) [b1, b2] = [k * records[at + 2 + axis * terms + k] + 2 * s * b1 - b2, b1];
    out[offset + axis] = b1 / records[at + 1];
  }
}
