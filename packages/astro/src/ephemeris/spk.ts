// NAIF's SPK files, as far as planetary ephemerides use them: Chebyshev segments (types 2 and 3) in a DAF container.
import { errorAtByte } from '@alidade/errors';
import { readSpkSummaries } from './daf.ts';
import type { SpkSummary } from './daf.ts';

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

const J2000_FRAME = 1;

export function chebyshevSegment(summary: SpkSummary): SpkSegment {
  const { name, target, centre, type, startS, stopS } = summary;
  const values = summary.values();
  const [firstRecordS, recordSpanS, recordLength, recordCount] = values.subarray(-4);
  const terms = (recordLength - 2) / (type === 2 ? 3 : 6);
  const consistent =
    Number.isInteger(terms) &&
    terms >= 1 &&
    Number.isInteger(recordCount) &&
    recordCount * recordLength + 4 === values.length &&
    recordSpanS > 0 &&
    firstRecordS <= startS &&
    stopS <= firstRecordS + recordCount * recordSpanS + 1e-3;
  if (!consistent) throw errorAtByte(summary.byte, "a segment's directory does not match its contents");
  const records = values.subarray(0, -4);
  for (let k = 0; k < recordCount; k++) {
    const [middleS, halfS] = [records[k * recordLength], records[k * recordLength + 1]];
    const offS = Math.abs(middleS - firstRecordS - (k + 0.5) * recordSpanS) + Math.abs(halfS - recordSpanS / 2);
    if (!(offS < 1e-3 * recordSpanS))
      throw errorAtByte(summary.byte, `the times of a segment's record ${k + 1} are damaged`);
  }
  return { name, target, centre, startS, stopS, firstRecordS, recordSpanS, recordCount, recordLength, terms, records };
}

/** Reads the Chebyshev segments in ICRF axes, in the order of the file. Others are passed over. */
export const readSpk = (bytes: Uint8Array): SpkSegment[] =>
  readSpkSummaries(bytes)
    .filter(({ frame, type }) => frame === J2000_FRAME && (type === 2 || type === 3))
    .map(chebyshevSegment);

/** Such as `DE440`, from the name that JPL gives the segments of a planetary ephemeris. */
export function ephemerisNamedBy(segmentName: string): string | undefined {
  const number = /E-0*(\d+)LE/.exec(segmentName)?.[1];
  return number && `DE${number}`;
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
