// The decoder's inverse, for the simulator.
import { AlidadeError, quote } from '@alidade/errors';
import { calibrate } from './decoder.ts';
import { UNPLACED } from './definition.ts';
import type { Calibrator, Field } from './definition.ts';

const scratch = new DataView(new ArrayBuffer(8));

/** Most significant bit first. A negative value goes in as its two's complement. */
function writeBits(packet: Uint8Array, bitOffset: number, bits: number, value: number): void {
  for (let end = bitOffset + bits, rest = value; end > bitOffset;) {
    const shift = -end & 7;
    const count = Math.min(end - bitOffset, 8 - shift);
    const mask = ((1 << count) - 1) << shift;
    const byte = (end - 1) >> 3;
    packet[byte] = (packet[byte] & ~mask) | ((rest << shift) & mask);
    rest = bits <= 31 ? rest >> count : Math.floor(rest / (1 << count));
    end -= count;
  }
}

/** The raw value between two ends, by bisection. NaN if the calibrator does not pass the value between them. */
function uncalibrate(calibrator: Calibrator, value: number, least: number, most: number, packet: Uint8Array): number {
  const excess = (raw: number): number => calibrate(calibrator, raw, packet, 0) - value;
  const isBounded = calibrator.kind === 'spline' && !calibrator.extrapolate;
  let low = isBounded ? Math.max(least, calibrator.raw[0]) : least;
  let high = isBounded ? Math.min(most, calibrator.raw[calibrator.raw.length - 1]) : most;
  const [below, above] = [excess(low), excess(high)];
  if (!(below * above <= 0)) return NaN;
  for (let middle = (low + high) / 2; middle > low && middle < high; middle = (low + high) / 2) {
    if (excess(middle) * below > 0) low = middle;
    else high = middle;
  }
  return low;
}

const LARGEST_FLOAT = 3.4e38;

/** Writes calibrated values into one field of one packet. */
export class FieldWriter {
  /** Of the raw values. */
  private readonly least: number;
  private readonly most: number;
  /** Of a calibrator that is a straight line. Any other is `curve`. */
  private readonly zero: number;
  private readonly perUnit: number;
  private readonly curve: Calibrator | undefined;
  private readonly isPlain: boolean;
  private readonly bits: number;
  private readonly bitOffset: number;

  constructor(
    readonly field: Field,
    private readonly packet: Uint8Array,
  ) {
    const { encoding, calibrator, name } = field.parameter;
    const { kind, bits, littleEndian } = encoding;
    if (kind === 'text' || kind === 'binary')
      throw new AlidadeError('unsupported', `${quote(name)} is a ${kind} field, and cannot be given a number`);
    if (field.bitOffset === UNPLACED)
      throw new AlidadeError('unsupported', `${quote(name)} has no fixed place in its packet, and cannot be written`);
    const half = 2 ** (bits - 1);
    this.most = kind === 'float' ? LARGEST_FLOAT : kind === 'unsigned' ? 2 * half - 1 : half - 1;
    this.least = kind === 'unsigned' ? 0 : kind === 'twos-complement' ? -half : -this.most;
    const terms = calibrator?.kind === 'polynomial' ? calibrator.coefficients : undefined;
    const line = terms && terms.findLastIndex(Boolean) === 1 ? terms : undefined;
    [this.zero, this.perUnit] = line ? [line[0], 1 / line[1]] : [0, 1];
    this.curve = line ? undefined : calibrator;
    this.isPlain = !littleEndian && (kind === 'unsigned' || kind === 'twos-complement');
    [this.bits, this.bitOffset] = [bits, field.bitOffset];
  }

  /** Writes the nearest value that the field has, and says whether it is within its range. If not, nothing is written. */
  write(value: number): boolean {
    const { curve } = this;
    return this.writeRaw(
      curve ? uncalibrate(curve, value, this.least, this.most, this.packet) : (value - this.zero) * this.perUnit,
    );
  }

  writeRaw(value: number): boolean {
    const { packet, bitOffset, bits } = this;
    const whole = Math.floor(value + 0.5);
    if (!(whole >= this.least && whole <= this.most)) return false;
    if (this.isPlain) writeBits(packet, bitOffset, bits, whole);
    else this.writeOther(value, whole);
    return true;
  }

  private writeOther(value: number, whole: number): void {
    const { packet, bitOffset, bits } = this;
    const { kind, littleEndian } = this.field.parameter.encoding;
    const bytes = new Uint8Array(scratch.buffer);
    if (kind !== 'float') {
      const isNegative = whole < 0;
      const pattern =
        kind === 'sign-magnitude' ? Math.abs(whole) : whole - Number(isNegative && kind === 'ones-complement');
      writeBits(bytes, 0, bits, pattern);
      if (isNegative) bytes[0] |= 0x80;
    } else if (bits === 32) scratch.setFloat32(0, value);
    else scratch.setFloat64(0, value);
    for (let bit = 0; bit < bits; bit += 8) {
      const count = Math.min(8, bits - bit);
      writeBits(packet, bitOffset + bit, count, bytes[(littleEndian ? bits - 8 - bit : bit) >> 3] >> (8 - count));
    }
  }
}
