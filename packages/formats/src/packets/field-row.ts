// One row of a field list.
import { errorAtLine, quote } from '@alidade/errors';
import { decimalMarkOf, numberInCell } from '../tables/numbers.ts';
import { UNKNOWN_CALIBRATOR } from '../xtce/definition.ts';
import type { Calibrator, Encoding, ParameterDefinition } from '../xtce/definition.ts';
import { numberEncoding } from '../xtce/encodings.ts';
import { parseFormula } from '../xtce/formula.ts';
import { isUnsupported, unsupported } from '../xtce/unsupported.ts';
import { CHECKSUMS } from './checksums.ts';
import type { ColumnName, Row } from './sheets.ts';

const KINDS: [RegExp, Encoding['kind']][] = [
  [/^(?:u|uint|unsigned(?:int(?:eger)?)?|bool(?:ean)?|enum)$/, 'unsigned'],
  [/^(?:i|int|signed(?:int(?:eger)?)?)$/, 'twos-complement'],
  [/^(?:f|float|double|real)$/, 'float'],
  [/^(?:str|string|char|ascii|text)$/, 'text'],
  [/^(?:fill|spare|pad|binary|bytes)$/, 'binary'],
];

export function wholeNumber(row: Row, column: ColumnName, what: string): number | undefined {
  const text = row.text(column);
  if (/^[1-9]\d{0,2}[.,]000$/.test(text))
    throw errorAtLine(
      row.line,
      `${what} is ${quote(text)}, which could have decimals or thousands: write it without a mark`,
    );
  // Any other three digits after a mark would not leave it whole, unless the mark parts thousands.
  const value = /^[1-9]\d{0,2}[.,]\d{3}$/.test(text) ? Number(text.replace(/[.,]/, '')) : row.number(column);
  if (value !== undefined && !(Number.isInteger(value) && value >= 0))
    throw errorAtLine(row.line, `${what} must be a whole number, but is ${quote(row.text(column))}`);
  return value;
}

/** Digits such as 1234 or 21 give the place of each byte, 1 being the most significant. */
const isByteOrder = (digits: string): boolean =>
  digits !== '' && '12345678'.startsWith(digits.split('').sort().join(''));

function isLittleEndian(order: string, row: Row): boolean {
  if (/^(?:|big(?:.?endian)?|be|msb|>)$/.test(order) || '12345678'.startsWith(order)) return false;
  if (/^(?:little(?:.?endian)?|le|lsb|<)$/.test(order) || '87654321'.endsWith(order)) return true;
  if (isByteOrder(order)) throw unsupported(row, `the byte order ${order}`);
  throw errorAtLine(row.line, `the byte order must be big or little, but is ${quote(order)}`);
}

/** `shape` has an array's dimensions as they were written. */
function readType(row: Row): { encoding: Encoding; shape: string[] } {
  const written = row.text('type');
  const [, word = '', digits = '', shape = ''] = /^([a-z ]+?) ?(\d*)(?:_t)? ?(?:[([](.+)[)\]])?$/i.exec(written) ?? [];
  const kind = KINDS.find(([pattern]) => pattern.test(word.toLowerCase().replaceAll(' ', '')))?.[1];
  if (!kind) throw errorAtLine(row.line, `${quote(written)} is not a type: write uint, int, float, str or fill`);
  const order = word.length === 1 && isByteOrder(digits) ? digits : '';
  const implied = digits && !order ? Number(digits) : /^double$/i.test(word) ? 64 : undefined;
  const bits = wholeNumber(row, 'bits', 'the size') ?? implied;
  if (!bits) throw errorAtLine(row.line, 'the field needs a size in bits, in a column bit_length');
  if (implied !== undefined && (kind === 'float' ? bits !== implied : bits > implied))
    throw errorAtLine(row.line, `${quote(written)} cannot have ${bits} bits`);
  const dimensions = shape ? shape.split(/[,;]/).map((each) => each.trim()) : [];
  if (kind === 'text' && bits % 8 !== 0) throw unsupported(row, `a string of ${bits} bits`);
  if (kind === 'text' || kind === 'binary') return { encoding: { kind, bits, littleEndian: false }, shape: dimensions };
  if (kind === 'unsigned' && bits > 64)
    return { encoding: { kind: 'binary', bits, littleEndian: false }, shape: dimensions };
  const isLittle = isLittleEndian(order.length > 1 ? order : row.text('byteOrder').toLowerCase(), row);
  return { encoding: numberEncoding(kind, bits, isLittle, row), shape: dimensions };
}

/** A formula in x, a polynomial's coefficients from the constant up, or a scale and an offset. */
function readCalibrator(row: Row): Calibrator | undefined {
  const [text, scale, bias] = [
    row.text('formula').replace(/^(?:hex|dec|raw|none|n\/a|-)$/i, ''),
    row.number('scale'),
    row.number('bias'),
  ];
  if (text !== '' && (scale ?? bias) !== undefined)
    throw errorAtLine(row.line, 'the field has both a formula and a scale or offset');
  if (text === '')
    return (scale ?? bias) === undefined ? undefined : { kind: 'polynomial', coefficients: [bias ?? 0, scale ?? 1] };
  const terms = text.split(/\s+/);
  if (!terms.every((term) => /^[+-]?[.,]?\d[\d.,]*(?:e[+-]?\d+)?$/i.test(term) && !term.endsWith(','))) {
    if (!/\bx\b/i.test(text)) throw unsupported(row, `the formula ${quote(text)}, which has no x,`);
    return { kind: 'formula', steps: parseFormula(text, row.line) };
  }
  if (terms.length === 1) throw unsupported(row, `the formula ${quote(text)}, which could be a factor or a constant,`);
  const mark = decimalMarkOf(terms);
  return { kind: 'polynomial', coefficients: terms.map((term) => numberInCell(term, mark, row.line, 'a coefficient')) };
}

/** As in `0=OFF; 1=ON`. The mere name of a list that stands elsewhere gives none. */
function readLabels(row: Row): ParameterDefinition['labels'] {
  const pairs = row
    .text('states')
    .split(/[;,|\n]/)
    .filter((each) => each.trim() !== '')
    .map((each) => /^(-?\d+|0x[\da-f]+)\s*[=:]\s*(\S[^=:]*)$/i.exec(each.trim()));
  if (pairs.length === 0 || pairs.includes(null)) return undefined;
  return pairs.flatMap((pair) => (pair ? [{ min: Number(pair[1]), max: Number(pair[1]), label: pair[2] }] : []));
}

function readChecksum(row: Row, { bits }: Encoding): ParameterDefinition['checksum'] {
  const isSum =
    /^sum of all (?:prior|previous|preceding) bytes/i.test(row.text('description')) && CHECKSUMS.has(`sum${bits}`);
  const name = row.text('checksum').toLowerCase() || (isSum ? `sum${bits}` : '');
  if (name === '') return undefined;
  const algorithm = CHECKSUMS.get(name);
  if (algorithm?.bits === bits) return { algorithm, from: 0 };
  const fitting = [...CHECKSUMS].filter(([, each]) => each.bits === bits).map(([each]) => each);
  throw errorAtLine(
    row.line,
    `${quote(name)} is not a checksum of ${bits} bits, as are: ${fitting.join(', ') || 'none'}`,
  );
}

/** A formula that cannot be read costs only the field's calibrated values. */
export function readFieldRow(
  row: Row,
  packet: string,
  warnings: string[],
): { parameter: ParameterDefinition; shape: string[] } {
  const name = row.text('name');
  if (name === '') throw errorAtLine(row.line, 'the field has no name');
  const { encoding, shape } = readType(row);
  let calibrator;
  try {
    calibrator = readCalibrator(row);
  } catch (error) {
    if (!isUnsupported(error)) throw error;
    warnings.push(`${quote(name)} has only raw values: ${error.message}`);
    calibrator = UNKNOWN_CALIBRATOR;
  }
  const [labels, checksum] = [calibrator ? undefined : readLabels(row), readChecksum(row, encoding)];
  const parameter = {
    name,
    path: `/${packet}/${name}`,
    unit: row.text('unit') || undefined,
    encoding,
    calibrator,
    labels,
    checksum,
  };
  return { parameter, shape };
}
