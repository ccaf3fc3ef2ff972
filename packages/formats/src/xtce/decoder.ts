import { lastAtOrBefore, polynomial } from '@alidade/math';
import type { Calibrator, Field } from './definition.ts';

/** A double holds integers of this many bits exactly. */
const EXACT_BITS = 53;

const scratch = new DataView(new ArrayBuffer(8));
const POWERS_OF_TWO = Float64Array.from({ length: 65 }, (_, bits) => Number(1n << BigInt(bits)));

/** Most significant bit first. It uses arithmetic, as JavaScript's bit operators stop at 32 bits. */
function readBits(bytes: Uint8Array, packet: number, bitOffset: number, bits: number): number {
  let at = packet + (bitOffset >> 3);
  let left = bits - 8 + (bitOffset & 7);
  let value = bytes[at++] & (0xff >> (bitOffset & 7));
  if (left <= 0) return value >> -left;
  for (; left >= 8; left -= 8) value = value * 256 + bytes[at++];
  return left === 0 ? value : value * (1 << left) + (bytes[at] >> (8 - left));
}

/** The field's byte of the given significance, 0 being the highest. */
function byteOf(
  { parameter: { encoding }, bitOffset }: Field,
  bytes: Uint8Array,
  packet: number,
  index: number,
): number {
  return readBits(bytes, packet, bitOffset + 8 * (encoding.littleEndian ? encoding.bits / 8 - 1 - index : index), 8);
}

const bytesOf = (field: Field, bytes: Uint8Array, packet: number): Uint8Array =>
  new Uint8Array(field.parameter.encoding.bits / 8).map((_, i) => byteOf(field, bytes, packet, i));

/** Whether the field is an uncalibrated integer that only `readInteger` can give exactly. */
export function isWideInteger({ parameter: { encoding, calibrator } }: Field): boolean {
  return encoding.bits > EXACT_BITS && !calibrator && !['float', 'text', 'binary'].includes(encoding.kind);
}

export function readInteger(field: Field, bytes: Uint8Array, packet: number): bigint {
  const { kind, bits, littleEndian } = field.parameter.encoding;
  let value = 0n;
  if (littleEndian) for (const byte of bytesOf(field, bytes, packet)) value = (value << 8n) | BigInt(byte);
  else {
    const low = Math.min(bits, 32);
    if (bits > low) value = BigInt(readBits(bytes, packet, field.bitOffset, bits - low)) << 32n;
    value |= BigInt(readBits(bytes, packet, field.bitOffset + bits - low, low));
  }
  const half = 1n << BigInt(bits - 1);
  if (kind === 'unsigned' || value < half) return value;
  return kind === 'sign-magnitude' ? half - value : value - 2n * half + (kind === 'ones-complement' ? 1n : 0n);
}

/** Before calibration. `packet` is where the packet starts in `bytes`. NaN for text and binary fields. */
export function readRaw(field: Field, bytes: Uint8Array, packet: number): number {
  const { kind, bits, littleEndian } = field.parameter.encoding;
  if (kind === 'float') {
    for (let i = 0; i < bits >> 3; i++) scratch.setUint8(i, byteOf(field, bytes, packet, i));
    return bits === 32 ? scratch.getFloat32(0) : scratch.getFloat64(0);
  }
  if (kind === 'text' || kind === 'binary') return NaN;
  if (littleEndian || bits > EXACT_BITS) return Number(readInteger(field, bytes, packet));
  const value = readBits(bytes, packet, field.bitOffset, bits);
  const half = POWERS_OF_TWO[bits - 1];
  if (kind === 'unsigned' || value < half) return value;
  return kind === 'sign-magnitude' ? half - value : value - 2 * half + (kind === 'ones-complement' ? 1 : 0);
}

/** NaN outside a spline that does not extrapolate. */
export function calibrate(calibrator: Calibrator, value: number): number {
  if (calibrator.kind === 'polynomial') return polynomial(calibrator.coefficients, value);
  const { raw, calibrated } = calibrator;
  if (!calibrator.extrapolate && !(value >= raw[0] && value <= raw[raw.length - 1])) return NaN;
  const before = Math.max(0, lastAtOrBefore(raw, value));
  if (calibrator.order === 0) return calibrated[before];
  const i = Math.min(before, raw.length - 2);
  return calibrated[i] + ((calibrated[i + 1] - calibrated[i]) * (value - raw[i])) / (raw[i + 1] - raw[i]);
}

/** The calibrated value. An enumeration or a boolean gives its number. */
export function readNumber(field: Field, bytes: Uint8Array, packet: number): number {
  const { calibrator } = field.parameter;
  const raw = readRaw(field, bytes, packet);
  return calibrator ? calibrate(calibrator, raw) : raw;
}

/** The calibrated value as people see it: a label, text, hexadecimal bytes, or an exact number. */
export function readValue(field: Field, bytes: Uint8Array, packet: number): number | bigint | string {
  const { encoding, labels } = field.parameter;
  if (encoding.kind === 'text') return new TextDecoder().decode(bytesOf(field, bytes, packet)).split('\0')[0];
  if (encoding.kind === 'binary')
    return `0x${Array.from(bytesOf(field, bytes, packet), (byte) => byte.toString(16).padStart(2, '0')).join('')}`;
  if (!labels) return isWideInteger(field) ? readInteger(field, bytes, packet) : readNumber(field, bytes, packet);
  const raw = readRaw(field, bytes, packet);
  return labels.find(({ min, max }) => min <= raw && raw <= max)?.label ?? raw;
}
