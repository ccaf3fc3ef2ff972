// NumPy's .npy files: a short text that describes an array, then its bytes.
import { errorAtByte } from '@alidade/errors';

const MAGIC = '\x93NUMPY';
const ALIGNMENT = 64;

const latin1 = (bytes: Uint8Array): string => Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');

/** What goes before so many packed records. A field's type is as NumPy writes it, such as `<f8`. */
export function npyHeader(fields: readonly { name: string; type: string }[], records: number): Uint8Array {
  const descr = fields.map(({ name, type }) => `('${name}', '${type}')`).join(', ');
  const text = `{'descr': [${descr}], 'fortran_order': False, 'shape': (${records},), }`;
  const length = ALIGNMENT * Math.ceil((text.length + 11) / ALIGNMENT) - 10;
  const head = `${MAGIC}\x01\x00${String.fromCharCode(length & 255, length >> 8)}${text.padEnd(length - 1)}\n`;
  return Uint8Array.from(head, (character) => character.charCodeAt(0));
}

export const isNpy = (head: Uint8Array): boolean => latin1(head.subarray(0, MAGIC.length)) === MAGIC;

export interface NpyArray {
  /** Such as `<f8`. Undefined for records. */
  readonly type?: string;
  readonly shape: readonly number[];
  /** Where the values begin. */
  readonly offset: number;
}

/** From the file's first bytes. */
export function readNpyHeader(head: Uint8Array): NpyArray {
  const textAt = head[6] === 1 ? 10 : 12;
  const offset = head.subarray(8, textAt).reduce((sum, byte, k) => sum + byte * 256 ** k, textAt);
  const text = offset <= Math.min(head.length, 1 << 16) ? latin1(head.subarray(textAt, offset)) : '';
  const shape = /'shape': *\(([\d, ]*)\)/.exec(text)?.[1];
  if (shape === undefined) throw errorAtByte(8, 'the header of the .npy file is damaged or cut short');
  return { type: /'descr': *'([^']*)'/.exec(text)?.[1], shape: (shape.match(/\d+/g) ?? []).map(Number), offset };
}
