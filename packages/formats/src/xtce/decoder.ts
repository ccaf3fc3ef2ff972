import { lastAtOrBefore, polynomial } from '@alidade/math';
import { compare } from './definition.ts';
import type { Calibrator, Condition, Field, Operand, TextForm } from './definition.ts';
import { evaluate } from './formula.ts';

/** A double holds integers of this many bits exactly. */
const EXACT_BITS = 53;

const scratch = new DataView(new ArrayBuffer(8));
const POWERS_OF_TWO = Float64Array.from({ length: 65 }, (_, bits) => Number(1n << BigInt(bits)));

/** Most significant bit first. It uses arithmetic, as JavaScript's bit operators stop at 32 bits. */
export function readBits(bytes: Uint8Array, packet: number, bitOffset: number, bits: number): number {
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

const PLAIN_TEXT: TextForm = { charset: 'utf-8' };

/** Without a terminator or a size tag, the text ends at its first null character. */
function readText(field: Field, bytes: Uint8Array, packet: number): string {
  const { charset, terminator, sizeTagBits } = field.parameter.encoding.text ?? PLAIN_TEXT;
  let own = bytesOf(field, bytes, packet);
  if (sizeTagBits) own = own.subarray(sizeTagBits / 8).subarray(0, readBits(own, 0, 0, sizeTagBits));
  for (let at = 0; terminator && at < own.length; at += charset.startsWith('utf-16') ? 2 : 1)
    if (terminator.every((byte, i) => own[at + i] === byte)) own = own.subarray(0, at);
  const label = charset === 'utf-16' ? (own[0] === 0xff && own[1] === 0xfe ? 'utf-16le' : 'utf-16be') : charset;
  return new TextDecoder(label).decode(own).split('\0')[0];
}

/** The number of the label that a text spells, or else the number that it spells. */
function numberInText(field: Field, bytes: Uint8Array, packet: number): number {
  const { labels, encoding } = field.parameter;
  if (!labels && !encoding.text?.isNumber) return NaN;
  const text = readText(field, bytes, packet).trim();
  const label = labels?.find((each) => each.label.toLowerCase() === text.toLowerCase());
  return label?.min ?? (/^[+-]?[\d.]+(?:e[+-]?\d+)?$/i.test(text) ? Number(text) : NaN);
}

/** Before calibration. `packet` is where the packet starts in `bytes`. NaN for binary fields and plain text. */
export function readRaw(field: Field, bytes: Uint8Array, packet: number): number {
  const { kind, bits, littleEndian } = field.parameter.encoding;
  if (kind === 'float') {
    for (let i = 0; i < bits >> 3; i++) scratch.setUint8(i, byteOf(field, bytes, packet, i));
    return bits === 32 ? scratch.getFloat32(0) : scratch.getFloat64(0);
  }
  if (kind === 'text') return numberInText(field, bytes, packet);
  if (kind === 'binary') return NaN;
  if (littleEndian || bits > EXACT_BITS) return Number(readInteger(field, bytes, packet));
  const value = readBits(bytes, packet, field.bitOffset, bits);
  const half = POWERS_OF_TWO[bits - 1];
  if (kind === 'unsigned' || value < half) return value;
  return kind === 'sign-magnitude' ? half - value : value - 2 * half + (kind === 'ones-complement' ? 1 : 0);
}

export const readOperand = ({ field, calibrated }: Operand, bytes: Uint8Array, packet: number): number =>
  calibrated ? readNumber(field, bytes, packet) : readRaw(field, bytes, packet);

/** `locate` gives each field that it looks at, or nothing if the packet lacks it; the comparison then fails. */
export function holds(
  condition: Condition,
  bytes: Uint8Array,
  packet: number,
  locate: (field: Field) => Field | undefined = (field) => field,
): boolean {
  if (condition.kind !== 'compare') {
    const decisive = condition.kind === 'any';
    for (const part of condition.of) if (holds(part, bytes, packet, locate) === decisive) return decisive;
    return !decisive;
  }
  const { calibrated, operator, value } = condition;
  const field = locate(condition.field);
  if (!field) return false;
  if (typeof value === 'string') return compare(String(readValue(field, bytes, packet)), operator, value);
  return compare(readOperand({ field, calibrated }, bytes, packet), operator, value);
}

/** NaN outside a spline that does not extrapolate. Contexts and formulas may look at the rest of the packet. */
export function calibrate(calibrator: Calibrator, value: number, bytes: Uint8Array, packet: number): number {
  if (calibrator.kind === 'polynomial') return polynomial(calibrator.coefficients, value);
  if (calibrator.kind === 'formula')
    return evaluate(calibrator.steps, value, (operand) => readOperand(operand, bytes, packet));
  if (calibrator.kind === 'contexts') {
    const chosen = calibrator.cases.find(({ condition }) => holds(condition, bytes, packet));
    return chosen ? calibrate(chosen.calibrator, value, bytes, packet) : value;
  }
  const { raw, calibrated } = calibrator;
  if (Number.isNaN(value) || (!calibrator.extrapolate && (value < raw[0] || value > raw[raw.length - 1]))) return NaN;
  const before = Math.max(0, lastAtOrBefore(raw, value));
  if (calibrator.order === 0) return calibrated[before];
  const i = Math.min(before, raw.length - 2);
  return calibrated[i] + ((calibrated[i + 1] - calibrated[i]) * (value - raw[i])) / (raw[i + 1] - raw[i]);
}

/** The calibrated value. An enumeration or a boolean gives its number. */
export function readNumber(field: Field, bytes: Uint8Array, packet: number): number {
  const { calibrator } = field.parameter;
  const raw = readRaw(field, bytes, packet);
  return calibrator ? calibrate(calibrator, raw, bytes, packet) : raw;
}

/** As JSON, nested from the dimension at `depth` on. */
function listOf(elements: readonly Field[], depth: number, bytes: Uint8Array, packet: number): string {
  const items = [];
  for (let from = 0, to = 1; from < elements.length; from = to++) {
    const { index = [] } = elements[from];
    if (depth < index.length - 1) {
      while (to < elements.length && elements[to].index?.[depth] === index[depth]) to++;
      items.push(listOf(elements.slice(from, to), depth + 1, bytes, packet));
    } else {
      const value = readValue(elements[from], bytes, packet);
      items.push(typeof value === 'bigint' ? value.toString() : JSON.stringify(value));
    }
  }
  return `[${items.join(',')}]`;
}

function hexadecimal({ bitOffset, parameter }: Field, bytes: Uint8Array, packet: number): string {
  let text = '0x';
  for (let at = 0, size = parameter.encoding.bits % 8 || 8; at < parameter.encoding.bits; at += size, size = 8)
    text += readBits(bytes, packet, bitOffset + at, size)
      .toString(16)
      .padStart(2, '0');
  return text;
}

/** The calibrated value as people see it: a label, text, hexadecimal bytes, an exact number, or a list of these. */
export function readValue(field: Field, bytes: Uint8Array, packet: number): number | bigint | string {
  const { encoding, labels } = field.parameter;
  if (field.elements) return listOf(field.elements, field.index?.length ?? 0, bytes, packet);
  if (encoding.kind === 'binary') return hexadecimal(field, bytes, packet);
  if (labels) {
    const raw = readRaw(field, bytes, packet);
    const label = labels.find(({ min, max }) => min <= raw && raw <= max)?.label;
    if (label !== undefined) return label;
  }
  if (encoding.kind === 'text' && !encoding.text?.isNumber) return readText(field, bytes, packet);
  return isWideInteger(field) ? readInteger(field, bytes, packet) : readNumber(field, bytes, packet);
}
