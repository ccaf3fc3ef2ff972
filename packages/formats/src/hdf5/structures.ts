// The structures that describe an HDF5 file: superblock 0, object headers of version 1, groups whose links stand in
// their headers, and B-trees of version 1. Addresses and lengths have 8 bytes, and numbers are little-endian.
import { AlidadeError, quote } from '@alidade/errors';
import { joinBytes } from '../bytes.ts';

export const SIGNATURE = [0x89, 0x48, 0x44, 0x46, 0x0d, 0x0a, 0x1a, 0x0a];
export const SUPERBLOCK_BYTES = 96;

/** Text of any length, a double, a 64-bit integer, or a list of texts. */
export type Hdf5Attributes = Readonly<Record<string, string | number | bigint | readonly string[] | undefined>>;
export type ElementType = 'float64' | 'int64' | { readonly textBytes: number };

type Bytes = ArrayLike<number>;

const little = (length: number, value: number): number[] =>
  Array.from({ length }, (_, i) => Math.floor(value / 256 ** i) % 256);
const [u16, u32, u64] = [2, 4, 8].map((length) => (value: number) => little(length, value));
const NOWHERE = Array<number>(8).fill(0xff);
const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);

const padded = (bytes: Bytes): Uint8Array => joinBytes([bytes], 8 * Math.ceil(bytes.length / 8));

export const elementBytes = (type: ElementType): number => (typeof type === 'string' ? 8 : type.textBytes);

const integerType = (bytes: number, isSigned: boolean): number[] => [
  0x10,
  isSigned ? 8 : 0,
  0,
  0,
  ...u32(bytes),
  ...u16(0),
  ...u16(8 * bytes),
];
/** The sign's bit; then the offset and precision, the places and sizes of exponent and mantissa, and the bias. */
const DOUBLE_TYPE = [0x11, 0x20, 63, 0, ...u32(8), ...u16(0), ...u16(64), 52, 11, 0, 52, ...u32(1023)];
/** UTF-8 of any length, which lies in the global heap. */
const HEAP_TEXT_TYPE = [0x19, 1, 1, 0, ...u32(16), ...integerType(1, false)];

function datatype(type: ElementType): number[] {
  if (typeof type === 'string') return type === 'float64' ? DOUBLE_TYPE : integerType(8, true);
  // UTF-8, padded with zeros.
  return [0x13, 0x11, 0, 0, ...u32(type.textBytes)];
}

const dataspace = (shape: readonly number[]): number[] => [1, shape.length, 0, 0, 0, 0, 0, 0, ...shape.flatMap(u64)];

const MESSAGE = { dataspace: 1, linkInfo: 2, datatype: 3, fill: 5, link: 6, layout: 8, groupInfo: 10, attribute: 12 };
const MOST_MESSAGE_BYTES = 0xfff8;
const LEAST_HEAP_BYTES = 4096;
/** What a superblock of version 0 implies for the B-trees of chunks. */
const NODE_CHILDREN = 64;

function message(type: number, ...parts: Bytes[]): Uint8Array {
  const body = padded(joinBytes(parts));
  return joinBytes([u16(type), u16(body.length), u32(0), body]);
}

export const superblock = (root: number, fileBytes: number): Uint8Array =>
  joinBytes(
    [
      SIGNATURE,
      [0, 0, 0, 0, 0, 8, 8, 0],
      u16(4),
      u16(16),
      u32(0),
      u64(0),
      NOWHERE,
      u64(fileBytes),
      NOWHERE,
      u64(0),
      u64(root),
    ],
    SUPERBLOCK_BYTES,
  );

export interface ChunkedDataset {
  readonly type: ElementType;
  /** Rows first. A chunk has whole rows. */
  readonly shape: readonly number[];
  readonly chunkRows: number;
  readonly chunkAddresses: readonly number[];
  readonly attributes: Hdf5Attributes;
}

/** Lays structures end to end from an address on. Each method returns the address of what it has added. */
export class Structures {
  readonly parts: Uint8Array[] = [];

  constructor(public end: number) {}

  group(links: readonly (readonly [string, number])[], attributes: Hdf5Attributes): number {
    const link = ([name, address]: readonly [string, number]): Uint8Array => {
      if (name === '' || name === '.' || name.includes('/') || links.filter(([other]) => other === name).length > 1)
        throw new AlidadeError('internal', `${quote(name)} cannot be a name in this HDF5 group`);
      // The flags say that the character set is given, and that the name's length has two bytes.
      return message(MESSAGE.link, [1, 0x11, 1], u16(utf8(name).length), utf8(name), u64(address));
    };
    const about = [message(MESSAGE.linkInfo, [0, 0], NOWHERE, NOWHERE), message(MESSAGE.groupInfo, [0, 0])];
    return this.header([...about, ...links.map(link), ...this.attributes(attributes)]);
  }

  dataset(dataset: ChunkedDataset): number {
    const { type, shape, chunkRows, chunkAddresses, attributes } = dataset;
    const chunkShape = [chunkRows, ...shape.slice(1), elementBytes(type)];
    const tree = chunkAddresses.length > 0 ? u64(this.chunkTree(chunkShape, chunkAddresses)) : NOWHERE;
    return this.header([
      message(MESSAGE.dataspace, dataspace(shape)),
      message(MESSAGE.datatype, datatype(type)),
      message(MESSAGE.fill, [2, 3, 2, 1], u32(0)),
      message(MESSAGE.layout, [3, 2, chunkShape.length], tree, chunkShape.flatMap(u32)),
      ...this.attributes(attributes),
    ]);
  }

  private add(parts: readonly Bytes[], least = 0): number {
    const bytes = padded(joinBytes(parts, least));
    this.parts.push(bytes);
    this.end += bytes.length;
    return this.end - bytes.length;
  }

  private header(messages: readonly Uint8Array[]): number {
    const body = joinBytes(messages);
    return this.add([[1, 0], u16(messages.length), u32(1), u32(body.length), u32(0), body]);
  }

  /** An object's texts share one collection of the global heap. */
  private attributes(attributes: Hdf5Attributes): Uint8Array[] {
    const heap = this.end;
    const objects: Uint8Array[] = [];
    const reference = (text: string): number[] => {
      const bytes = utf8(text.replaceAll('\0', ''));
      const index = objects.push(
        joinBytes([u16(objects.length + 1), u16(0), u32(0), u64(bytes.length), padded(bytes)]),
      );
      return [...u32(bytes.length), ...u64(heap), ...u32(index)];
    };
    const describe = (value: NonNullable<Hdf5Attributes[string]>): [number[], number[], Bytes] => {
      if (typeof value === 'string') return [HEAP_TEXT_TYPE, dataspace([]), reference(value)];
      if (typeof value === 'object') return [HEAP_TEXT_TYPE, dataspace([value.length]), value.flatMap(reference)];
      const cell = typeof value === 'bigint' ? BigInt64Array.of(value) : Float64Array.of(value);
      return [datatype(typeof value === 'bigint' ? 'int64' : 'float64'), dataspace([]), new Uint8Array(cell.buffer)];
    };
    const messages = Object.entries(attributes).flatMap(([name, value]) => {
      if (value === undefined) return [];
      const [label, [type, space, data]] = [utf8(`${name}\0`), describe(value)];
      const sizes = [label, type, space].flatMap(({ length }) => u16(length));
      const bytes = message(MESSAGE.attribute, [3, 0], sizes, [1], label, type, space, data);
      if (bytes.length > MOST_MESSAGE_BYTES)
        throw new AlidadeError('too-large', `the attribute ${quote(name)} has too many values for HDF5`);
      return [bytes];
    });
    if (objects.length === 0) return messages;
    // The collection ends with its free space, as the object 0.
    const used = 16 + objects.reduce((sum, { length }) => sum + length, 0);
    const size = Math.max(LEAST_HEAP_BYTES, used + 16);
    this.add([utf8('GCOL'), [1, 0, 0, 0], u64(size), ...objects, u64(0), u64(size - used)], size);
    return messages;
  }

  /** Level by level from the chunks up. A key is a chunk's size, its filters and its first element's place. */
  private chunkTree(chunkShape: readonly number[], chunks: readonly number[]): number {
    const chunkBytes = chunkShape.reduce((a, b) => a * b);
    const key = (chunk: number): Uint8Array =>
      joinBytes(
        [u32(chunk < chunks.length ? chunkBytes : 0), u32(0), u64(chunk * chunkShape[0])],
        8 + 8 * chunkShape.length,
      );
    const nodeBytes = 24 + 8 * NODE_CHILDREN + (NODE_CHILDREN + 1) * key(0).length;
    let children = chunks;
    for (let level = 0; level === 0 || children.length > 1; level++) {
      const [below, count] = [children, Math.ceil(children.length / NODE_CHILDREN)];
      const keyOf = (child: number): Uint8Array => key(Math.min(chunks.length, child * NODE_CHILDREN ** level));
      children = Array.from({ length: count }, (_, node) => {
        const first = node * NODE_CHILDREN;
        const own = below.slice(first, first + NODE_CHILDREN);
        const siblings = [
          node > 0 ? u64(this.end - nodeBytes) : NOWHERE,
          node + 1 < count ? u64(this.end + nodeBytes) : NOWHERE,
        ];
        const entries = own.flatMap((address, k) => [keyOf(first + k), u64(address)]);
        return this.add(
          [utf8('TREE'), [1, level], u16(own.length), ...siblings, ...entries, keyOf(first + own.length)],
          nodeBytes,
        );
      });
    }
    return children[0];
  }
}
