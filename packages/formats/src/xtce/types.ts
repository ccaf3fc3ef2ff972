import { errorAtLine, quote } from '@alidade/errors';
import { parseNumber } from '../text.ts';
import { attribute, child, children } from '../xml.ts';
import type { XmlElement } from '../xml.ts';
import type { Calibrator, Encoding, ParameterDefinition } from './definition.ts';
import { flag, unsupported } from './names.ts';

const TYPES = ['Integer', 'Float', 'Enumerated', 'Boolean', 'String', 'Binary'].map((kind) => `${kind}ParameterType`);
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
const MAX_EXPONENT = 32;

export function numberAttribute(element: XmlElement, name: string, byDefault?: number): number {
  if (element.attributes[name] === undefined && byDefault !== undefined) return byDefault;
  return parseNumber(attribute(element, name), element.line, name);
}

export function readParameterType(type: XmlElement): Omit<ParameterDefinition, 'name' | 'path'> {
  if (!TYPES.includes(type.name)) throw unsupported(type, type.name);
  if (type.attributes.baseType !== undefined) throw unsupported(type, 'a type with a baseType');
  const element = type.children.find(({ name }) => name.endsWith('DataEncoding'));
  if (!element) throw unsupported(type, 'a packet field whose type has no data encoding');
  const encoding = readEncoding(element);
  const labels = readLabels(type);
  if ((encoding.kind === 'text' || encoding.kind === 'binary') !== /^(?:String|Binary)/.test(type.name))
    throw unsupported(type, `${type.name} with ${element.name}`);
  const unit =
    children(child(type, 'UnitSet'), 'Unit')
      .map(({ text }) => text)
      .join(' ') || undefined;
  return { encoding, unit, labels, calibrator: labels ? undefined : readCalibrator(element) };
}

function readEncoding(element: XmlElement): Encoding {
  const { byteOrder = 'mostSignificantByteFirst', bitOrder = 'mostSignificantBitFirst' } = element.attributes;
  if (bitOrder !== 'mostSignificantBitFirst') throw unsupported(element, `bitOrder ${quote(bitOrder)}`);
  if (child(element, 'ByteOrderList')) throw unsupported(element, 'ByteOrderList');
  if (!/^(?:most|least)SignificantByteFirst$/.test(byteOrder))
    throw unsupported(element, `byteOrder ${quote(byteOrder)}`);
  if (element.name === 'StringDataEncoding' || element.name === 'BinaryDataEncoding') return readBytesEncoding(element);

  const isFloat = element.name === 'FloatDataEncoding';
  const bits = numberAttribute(element, 'sizeInBits', isFloat ? 32 : 8);
  if (!Number.isInteger(bits) || bits < 1) throw errorAtLine(element.line, `sizeInBits cannot be ${bits}`);
  const name = element.attributes.encoding ?? (isFloat ? 'IEEE754' : 'unsigned');
  const kind = isFloat ? (/^IEEE[-_]?754/i.test(name) ? 'float' : undefined) : INTEGER_KINDS.get(name.toLowerCase());
  if (!kind) throw unsupported(element, `the encoding ${quote(name)}`);
  if (isFloat ? bits !== 32 && bits !== 64 : bits > 64) throw unsupported(element, `a number of ${bits} bits`);
  const littleEndian = byteOrder.startsWith('least') && bits > 8;
  if (littleEndian && bits % 8 !== 0) throw unsupported(element, 'a little-endian field that is not whole bytes');
  return { kind, bits, littleEndian };
}

function readBytesEncoding(element: XmlElement): Encoding {
  const size = child(element, 'SizeInBits');
  const fixed = child(child(size, 'Fixed') ?? size, 'FixedValue');
  if (!fixed || child(size, 'LeadingSize')) throw unsupported(element, 'a field of variable length');
  const bits = parseNumber(fixed.text, fixed.line, 'FixedValue');
  if (bits <= 0 || bits % 8 !== 0) throw unsupported(element, 'a string or binary field that is not whole bytes');
  if (element.name === 'BinaryDataEncoding') return { kind: 'binary', bits, littleEndian: false };
  const { encoding = 'UTF-8' } = element.attributes;
  if (!['UTF-8', 'US-ASCII'].includes(encoding)) throw unsupported(element, `the string encoding ${quote(encoding)}`);
  if (Number(child(size, 'TerminationChar')?.text ?? 0) !== 0)
    throw unsupported(element, 'a TerminationChar other than 00');
  return { kind: 'text', bits, littleEndian: false };
}

function readLabels(type: XmlElement): ParameterDefinition['labels'] {
  if (type.name === 'BooleanParameterType') {
    const { zeroStringValue = 'False', oneStringValue = 'True' } = type.attributes;
    return [
      { min: 0, max: 0, label: zeroStringValue },
      { min: -Number.MAX_VALUE, max: Number.MAX_VALUE, label: oneStringValue },
    ];
  }
  if (type.name !== 'EnumeratedParameterType') return undefined;
  return children(child(type, 'EnumerationList'), 'Enumeration').map((entry) => {
    const min = numberAttribute(entry, 'value');
    return { min, max: numberAttribute(entry, 'maxValue', min), label: attribute(entry, 'label') };
  });
}

function readCalibrator(encoding: XmlElement): Calibrator | undefined {
  if (child(encoding, 'ContextCalibratorList')?.children.length) throw unsupported(encoding, 'a context calibrator');
  const element = child(encoding, 'DefaultCalibrator')?.children.find(({ name }) => name.endsWith('Calibrator'));
  if (!element) return undefined;
  if (element.name === 'PolynomialCalibrator') {
    const coefficients: number[] = [];
    for (const term of children(element, 'Term')) {
      const exponent = numberAttribute(term, 'exponent');
      if (!Number.isInteger(exponent) || exponent < 0 || exponent > MAX_EXPONENT)
        throw unsupported(term, `the exponent ${exponent}`);
      while (coefficients.length <= exponent) coefficients.push(0);
      coefficients[exponent] += numberAttribute(term, 'coefficient');
    }
    if (coefficients.length === 0) throw errorAtLine(element.line, 'the PolynomialCalibrator has no Term');
    return { kind: 'polynomial', coefficients };
  }
  if (element.name !== 'SplineCalibrator') throw unsupported(element, element.name);
  const order = numberAttribute(element, 'order', 1);
  if (order !== 0 && order !== 1) throw unsupported(element, `a spline of order ${order}`);
  const points = children(element, 'SplinePoint')
    .map((point) => [numberAttribute(point, 'raw'), numberAttribute(point, 'calibrated')])
    .sort((a, b) => a[0] - b[0]);
  const raw = points.map((point) => point[0]);
  if (new Set(raw).size < Math.max(2, raw.length))
    throw errorAtLine(element.line, 'a spline needs two or more points, with different raw values');
  return {
    kind: 'spline',
    order,
    extrapolate: flag(element, 'extrapolate', false),
    raw,
    calibrated: points.map((point) => point[1]),
  };
}
