import { errorAtByte, errorAtLine, quote } from '@alidade/errors';

function encodingOf(bytes: Uint8Array): string {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0 && bytes[3] === 0))
    return 'utf-16le';
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0 && bytes[2] === 0))
    return 'utf-16be';
  return 'utf-8';
}

/**
 * The one way in for text files. It undoes what editors, Windows and copying from a document do to them: UTF-16 and
 * Windows-1252, byte-order marks, line ends, and typographic spaces and minus signs.
 */
export function decodeText(bytes: Uint8Array): string {
  if (bytes.length === 0) throw errorAtByte(0, 'the file is empty');
  const encoding = encodingOf(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    text = new TextDecoder('windows-1252').decode(bytes);
  }
  if (text.includes('\0'))
    throw errorAtByte(Math.max(0, bytes.indexOf(0)), 'this is a binary file, where a text file was expected');
  if (text.endsWith('\x1a')) text = text.slice(0, -1);
  return text
    .replace(/\r\r?\n|\r/g, '\n')
    .replace(/[\ufeff\u200b]/g, '')
    .replace(/[\u00a0\u2007\u2009\u202f]/g, ' ')
    .replace(/\u2212/g, '-');
}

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
