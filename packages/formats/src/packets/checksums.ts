// The checksums of packets. Each is stored with its most significant byte first, unless its field says otherwise.

export type Checksum =
  | { readonly kind: 'sum' | 'word-sum' | 'xor' | 'fletcher' | 'adler'; readonly bits: number }
  | {
      readonly kind: 'crc';
      /** 8, 16, 24 or 32. */
      readonly bits: number;
      readonly polynomial: number;
      readonly initial: number;
      readonly finalXor: number;
      readonly reflectData: boolean;
      readonly reflectRemainder: boolean;
    };

const crc = (bits: number, polynomial: number, initial: number, finalXor = 0, reflect = false): Checksum => ({
  ...{ kind: 'crc', bits, polynomial, initial, finalXor },
  ...{ reflectData: reflect, reflectRemainder: reflect },
});

export const CHECKSUMS: ReadonlyMap<string, Checksum> = new Map<string, Checksum>([
  ['crc16-ccitt', crc(16, 0x1021, 0xffff)],
  ['crc16-xmodem', crc(16, 0x1021, 0)],
  ['crc32', crc(32, 0x04c11db7, 0xffffffff, 0xffffffff, true)],
  ...[8, 16, 24, 32].map((bits) => [`sum${bits}`, { kind: 'sum', bits }] as const),
  ['sum16-words', { kind: 'word-sum', bits: 16 }],
  ['xor8', { kind: 'xor', bits: 8 }],
  ['fletcher16', { kind: 'fletcher', bits: 16 }],
  ['adler32', { kind: 'adler', bits: 32 }],
]);

function reflected(value: number, bits: number): number {
  let result = 0;
  for (let bit = 0; bit < bits; bit++) result = (result << 1) | ((value >>> bit) & 1);
  return result >>> 0;
}

const REFLECTED_BYTES = new Uint8Array(256).map((_, byte) => reflected(byte, 8));
const tables = new WeakMap<Checksum, Int32Array>();

/** The remainder is kept at the top of a 32-bit word, whatever its width. */
function crcOf(algorithm: Checksum & { kind: 'crc' }, bytes: Uint8Array, from: number, to: number): number {
  const { bits, polynomial, initial, finalXor, reflectData, reflectRemainder } = algorithm;
  let table = tables.get(algorithm);
  if (!table) {
    table = new Int32Array(256).map((_, byte) => {
      let word = byte << 24;
      for (let bit = 0; bit < 8; bit++) word = (word << 1) ^ (word < 0 ? polynomial << (32 - bits) : 0);
      return word;
    });
    tables.set(algorithm, table);
  }
  let word = initial << (32 - bits);
  for (let at = from; at < to; at++)
    word = (word << 8) ^ table[(word >>> 24) ^ (reflectData ? REFLECTED_BYTES[bytes[at]] : bytes[at])];
  const remainder = word >>> (32 - bits);
  return ((reflectRemainder ? reflected(remainder, bits) : remainder) ^ finalXor) >>> 0;
}

/** Of the bytes from `from` up to `to`, which lie within one packet. */
export function checksumOf(algorithm: Checksum, bytes: Uint8Array, from: number, to: number): number {
  if (algorithm.kind === 'crc') return crcOf(algorithm, bytes, from, to);
  const { kind, bits } = algorithm;
  let sum = kind === 'adler' ? 1 : 0;
  let sumOfSums = 0;
  if (kind === 'xor') for (let at = from; at < to; at++) sum ^= bytes[at];
  else if (kind === 'word-sum') for (let at = from; at < to; at++) sum += bytes[at] * ((at - from) % 2 ? 1 : 256);
  else for (let at = from; at < to; at++) sumOfSums += sum += bytes[at];
  if (kind === 'fletcher') return (sumOfSums % 255) * 256 + (sum % 255);
  return kind === 'adler' ? (sumOfSums % 65521) * 65536 + (sum % 65521) : sum % 2 ** bits;
}

/** The checksum that stands at a packet's byte `at`, and covers its bytes from `from` up to there. */
export interface Check {
  readonly algorithm: Checksum;
  readonly from: number;
  readonly at: number;
  readonly littleEndian?: boolean;
}

export const trailingCheck = (algorithm: Checksum, length: number): Check => ({
  algorithm,
  from: 0,
  at: length - algorithm.bits / 8,
});

export function passes({ algorithm, from, at, littleEndian }: Check, bytes: Uint8Array, packet: number): boolean {
  const size = algorithm.bits / 8;
  let stated = 0;
  for (let i = 0; i < size; i++) stated = stated * 256 + bytes[packet + at + (littleEndian ? size - 1 - i : i)];
  return stated === checksumOf(algorithm, bytes, packet + from, packet + at);
}

/** Makes a packet pass. */
export function seal({ algorithm, from, at, littleEndian }: Check, bytes: Uint8Array, packet: number): void {
  const [size, value] = [algorithm.bits / 8, checksumOf(algorithm, bytes, packet + from, packet + at)];
  for (let i = 0; i < size; i++) bytes[packet + at + (littleEndian ? i : size - 1 - i)] = value >>> (8 * i);
}
