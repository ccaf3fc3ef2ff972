import { errorAtByte, errorAtLine, LIMITS, quote } from '@alidade/errors';

/** The line, counted from 1, in which a character stands. */
export function lineAt(text: string, position: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < position; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

/** Refuses a text in which a sign stands more than `most` times, before anything is made for each of them. */
export function limitCount(text: string, sign: string, most: number, what: string): void {
  if (text.length <= most) return;
  for (let [at, count] = [text.indexOf(sign), 1]; at >= 0; at = text.indexOf(sign, at + 1), count++)
    if (count > most)
      throw errorAtLine(lineAt(text, at), `a file may have at most ${most} ${what}: send it in parts`, 'too-large');
}

function encodingOf(bytes: Uint8Array): string {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0 && bytes[3] === 0))
    return 'utf-16le';
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0 && bytes[2] === 0))
    return 'utf-16be';
  return 'utf-8';
}

/**
 * The one way in for text files. It undoes what editors, Windows and copying from a document do to them: UTF-16 and
 * Windows-1252, byte-order marks, line ends, accents apart from their letters, and typographic spaces and minus signs.
 */
export function decodeText(bytes: Uint8Array): string {
  if (bytes.length === 0) throw errorAtByte(0, 'the file is empty');
  const encoding = encodingOf(bytes);
  let text: string;
  let isAscii = false;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    isAscii = text.length === bytes.length;
  } catch {
    text = new TextDecoder('windows-1252').decode(bytes);
  }
  if (text.includes('\0'))
    throw errorAtByte(Math.max(0, bytes.indexOf(0)), 'this is a binary file, where a text file was expected');
  if (text.endsWith('\x1a')) text = text.slice(0, -1);
  for (const end of '\n\r') limitCount(text, end, LIMITS.textLines, 'lines');
  if (text.includes('\r')) text = text.replace(/\r\r?\n|\r/g, '\n');

  if (isAscii) return text;
  return text
    .replace(/[\ufeff\u200b]/g, '')
    .replace(/[\u00a0\u2007\u2009\u202f]/g, ' ')
    .replace(/\u2212|(?<=^|[\s,;=>"(])\u2013(?=\.?\d)/g, '-')
    .replace(/\P{M}\p{M}{1,4}/gu, (letter) => letter.normalize());
}

/** For the files that we write in ASCII. Nothing in a name or a comment can then begin a new line. */
export const printable = (text: string): string => text.replace(/[^ -~]/gu, '?');

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][+-]?\d+)?$/i;
/** Far beyond any quantity that we read, and safe to square. */
const LARGEST = 1e100;

/** A decimal number, with `E` or Fortran's `D` before an exponent. */
export function parseNumber(text: string, line: number, what: string): number {
  if (NUMBER.test(text)) {
    const plain = Number(text);
    const value = Number.isNaN(plain) ? Number(text.replace(/d/i, 'e')) : plain;
    if (Math.abs(value) < LARGEST) return value;
    throw errorAtLine(line, `${what} is too large: ${quote(text)}`);
  }
  const hint = /\d,\d/.test(text) ? ': write a decimal point, and no thousands separator' : '';
  throw errorAtLine(line, `${what} must be a number, but is ${quote(text)}${hint}`);
}

const POWERS_OF_TEN = Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));
const SPACE = 32;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const ENCODER = new TextEncoder();
const LINE_BYTES = new Uint8Array(1024);

/**
 * The numbers between the blanks of a text, from a place on: what `parseNumber` gives for each, several times as fast.
 * A whole number below 2⁵³ and a power of ten up to 22 are exact, so their quotient is rounded correctly.
 */
export function parseNumbers(text: string, from: number, line: number, what: (index: number) => string): number[] {
  // Bytes are far quicker to walk than the characters of a slice of a file.
  const codes = LINE_BYTES;
  const { length } = text;
  const { read, written } = ENCODER.encodeInto(text, codes);
  if (read !== length || written !== length)
    return (text.slice(from).match(/\S+/g) ?? []).map((field, i) => parseNumber(field, line, what(i)));
  const numbers: number[] = [];
  for (let at = from; at < length; at++) {
    if (codes[at] <= SPACE) continue;
    const start = at;
    const isNegative = codes[at] === MINUS;
    let whole = 0;
    let digits = 0;
    let point = -1;
    for (at += isNegative ? 1 : 0; at < length; at++) {
      const code = codes[at];
      if (code >= ZERO && code < ZERO + 10) {
        whole = 10 * whole + (code - ZERO);
        digits++;
      } else if (code <= SPACE) break;
      else if (code === POINT && point < 0) point = digits;
      else whole = NaN;
    }
    const decimals = point < 0 ? 0 : digits - point;
    const isPlain = digits > 0 && whole <= Number.MAX_SAFE_INTEGER && decimals < POWERS_OF_TEN.length;
    numbers.push(
      isPlain
        ? (isNegative ? -whole : whole) / POWERS_OF_TEN[decimals]
        : parseNumber(text.slice(start, at), line, what(numbers.length)),
    );
  }
  return numbers;
}
