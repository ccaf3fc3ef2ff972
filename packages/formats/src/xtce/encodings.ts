// XTCE's data encodings.
import { errorAtLine, quote } from '@alidade/errors';
import { CHECKSUMS } from '../packets/checksums.ts';
import type { Checksum } from '../packets/checksums.ts';
import { attribute, child, children } from '../xml.ts';
import type { XmlElement } from '../xml.ts';
import { flag, numberAttribute } from './attributes.ts';
import { readAmount } from './conditions.ts';
import type { Refer } from './conditions.ts';
import type { Amount, Encoding, TextForm } from './definition.ts';
import { unsupported } from './unsupported.ts';

const INTEGER_KINDS = new Map<string, Encoding['kind']>([
  ['unsigned', 'unsigned'],
  ['twoscomplement', 'twos-complement'],
  // The spelling of XTCE 1.1, and a name that several missions use.
  ['twoscompliment', 'twos-complement'],
  ['signed', 'twos-complement'],
  ['onescomplement', 'ones-complement'],
  ['onescompliment', 'ones-complement'],
  ['signmagnitude', 'sign-magnitude'],
]);
const CHARSETS = ['utf-8', 'us-ascii', 'iso-8859-1', 'windows-1252', 'utf-16', 'utf-16le', 'utf-16be'];

export function isLittleEndian(element: XmlElement): boolean {
  const { byteOrder = 'mostSignificantByteFirst', bitOrder = 'mostSignificantBitFirst' } = element.attributes;
  if (bitOrder !== 'mostSignificantBitFirst') throw unsupported(element, `bitOrder ${quote(bitOrder)}`);
  const list = children(child(element, 'ByteOrderList'), 'Byte').map((byte) => attribute(byte, 'byteSignificance'));
  if (list.length === 0 && /^(?:most|least)SignificantByteFirst$/.test(byteOrder)) return byteOrder.startsWith('least');
  const significances = (list.length > 0 ? list : byteOrder.split(',')).map(Number);
  if (significances.every((each, i) => each === significances.length - 1 - i)) return false;
  if (significances.every((each, i) => each === i)) return true;
  throw unsupported(element, `the byte order ${quote(list.join() || byteOrder)}`);
}

/** Text and binary fields get their size from `readSize`. */
export function readEncoding(element: XmlElement): Encoding {
  const isLittle = isLittleEndian(element);
  if (child(element, 'FromBinaryTransformAlgorithm')) throw unsupported(element, 'FromBinaryTransformAlgorithm');
  if (element.name === 'BinaryDataEncoding') return { kind: 'binary', bits: 0, littleEndian: false };
  if (element.name === 'StringDataEncoding')
    return { kind: 'text', bits: 0, littleEndian: false, text: readTextForm(element, isLittle) };

  const isFloat = element.name === 'FloatDataEncoding';
  const bits = numberAttribute(element, 'sizeInBits', isFloat ? 32 : 8);
  if (!Number.isInteger(bits) || bits < 1) throw errorAtLine(element.line, `sizeInBits cannot be ${bits}`);
  const name = element.attributes.encoding ?? (isFloat ? 'IEEE754' : 'unsigned');
  const kind = isFloat ? (/^IEEE[-_]?754/i.test(name) ? 'float' : undefined) : INTEGER_KINDS.get(name.toLowerCase());
  if (!kind) throw unsupported(element, `the encoding ${quote(name)}`);
  return numberEncoding(kind, bits, isLittle, element);
}

export function numberEncoding(
  kind: Encoding['kind'],
  bits: number,
  isLittle: boolean,
  place: { line: number },
): Encoding {
  if (kind === 'float' ? bits !== 32 && bits !== 64 : bits > 64)
    throw unsupported(place, `a ${kind === 'float' ? 'float' : 'number'} of ${bits} bits`);
  const littleEndian = isLittle && bits > 8;
  if (littleEndian && bits % 8 !== 0) throw unsupported(place, 'a little-endian field that is not whole bytes');
  return { kind, bits, littleEndian };
}

const sizeElement = (encoding: XmlElement): XmlElement =>
  child(encoding, 'SizeInBits') ?? child(encoding, 'Variable') ?? encoding;

function hexBytes({ text, line, name }: XmlElement): number[] {
  const digits = text.replace(/^0x/i, '');
  if (!/^[\da-f]+$/i.test(digits)) throw errorAtLine(line, `${name} must be hexadecimal, but is ${quote(text)}`);
  return (digits.padStart(2 * Math.ceil(digits.length / 2), '0').match(/../g) ?? []).map((pair) => parseInt(pair, 16));
}

function readTextForm(element: XmlElement, isLittle: boolean): TextForm {
  const { encoding = 'UTF-8' } = element.attributes;
  if (!CHARSETS.includes(encoding.toLowerCase())) throw unsupported(element, `the string encoding ${quote(encoding)}`);
  const charset = encoding.toLowerCase() === 'utf-16' && isLittle ? 'utf-16le' : encoding.toLowerCase();
  const [end, tag] = ['TerminationChar', 'LeadingSize'].map((name) => child(sizeElement(element), name));
  const sizeTagBits = tag && numberAttribute(tag, 'sizeInBitsOfSizeTag', 16);
  if (tag && (![8, 16, 24, 32].includes(sizeTagBits ?? 0) || (isLittle && sizeTagBits !== 8)))
    throw unsupported(tag, 'a LeadingSize that is not one to four bytes, the most significant first');
  const terminator = end && (end.text ? hexBytes(end) : [0]);
  if (terminator?.length === 1 && charset.startsWith('utf-16')) terminator.splice(charset === 'utf-16le' ? 1 : 0, 0, 0);
  return { charset, terminator, sizeTagBits };
}

/** Of a text or a binary field. */
export function readSize(
  encoding: XmlElement,
  { text }: Encoding,
  refer: Refer,
): { bits: Amount | 'own'; mostBits?: number } {
  const size = sizeElement(encoding);
  const holder = child(size, 'Fixed') ?? size;
  const mostBits = size.attributes.maxSizeInBits === undefined ? undefined : numberAttribute(size, 'maxSizeInBits');
  // The schema wants a reference even where the text says its own size, so Yamcs has a name that stands for none.
  const isStated =
    ['FixedValue', 'DynamicValue', 'DiscreteLookupList'].some((name) => child(holder, name)) &&
    child(child(holder, 'DynamicValue'), 'ParameterInstanceRef')?.attributes.parameterRef !== '_yamcs_ignore';
  if (!isStated && (text?.terminator ?? text?.sizeTagBits)) return { bits: 'own', mostBits };
  if (!isStated) throw unsupported(encoding, 'a string or binary field without a size');
  const bits = readAmount(holder, refer);
  if (typeof bits === 'number' && (bits < (text?.sizeTagBits ?? 0) || (text && bits % 8 !== 0)))
    throw unsupported(encoding, `a ${text ? 'string' : 'binary field'} of ${bits} bits`);
  return { bits, mostBits };
}

/** What an ErrorDetectCorrect holds. */
export function readChecksum(element: XmlElement): { algorithm: Checksum; from: number } {
  const from = numberAttribute(element, 'bitsFromReference', 0) / 8;
  if ((element.attributes.reference ?? 'start') !== 'start' || !Number.isInteger(from) || from < 0)
    throw unsupported(element, `a ${element.name} that does not begin at a byte counted from the packet's start`);
  if (element.name !== 'CRC') {
    const name = element.name === 'Checksum' ? attribute(element, 'name') : element.name;
    const algorithm = CHECKSUMS.get(name);
    if (!algorithm) throw unsupported(element, `the checksum ${quote(name)}`);
    return { algorithm, from };
  }
  const bits = numberAttribute(element, 'width', 0);
  if (![8, 16, 24, 32].includes(bits) || !child(element, 'Polynomial')?.text)
    throw unsupported(element, 'a CRC without a hexadecimal Polynomial and a width of 8, 16, 24 or 32');
  const [polynomial, initial, finalXor] = ['Polynomial', 'InitRemainder', 'FinalXOR'].map((name) => {
    const part = child(element, name);
    return part ? hexBytes(part).reduce((value, byte) => value * 256 + byte) % 2 ** bits : 0;
  });
  const [reflectData, reflectRemainder] = ['reflectData', 'reflectRemainder'].map((name) => flag(element, name, false));
  return { algorithm: { kind: 'crc', bits, polynomial, initial, finalXor, reflectData, reflectRemainder }, from };
}
