// The one binary form of stored products. Layout: "ALDP", a 32-bit length, that many bytes of JSON, then the typed
// arrays that the JSON points to, each on a multiple of 8 bytes. Numbers are little-endian.
import { AlidadeError } from '@alidade/errors';

const MAGIC = 0x50444c41;
const ARRAY_TYPES = {
  f64: Float64Array,
  f32: Float32Array,
  i64: BigInt64Array,
  u32: Uint32Array,
  u16: Uint16Array,
  u8: Uint8Array,
};
type ArrayType = keyof typeof ARRAY_TYPES;

export interface PackedFormat<T> {
  pack(value: T): Uint8Array;
  unpack(bytes: Uint8Array): T;
  /** From the bytes up to the JSON's end. Each typed array is a getter, which calls `whole` and gives a view of its bytes. */
  outline(head: Uint8Array, whole: () => Uint8Array): T;
}

const aligned = (length: number): number => 8 * Math.ceil(length / 8);

/** What stands for a typed array in the JSON. */
interface Placed {
  readonly $array: ArrayType;
  readonly offset: number;
  readonly bytes: number;
}

const isPlaced = (item: unknown): item is Placed => typeof item === 'object' && item !== null && '$array' in item;

/** It holds on to no bytes that `whole` has let go. */
function viewer(
  { $array, offset, bytes: length }: Placed,
  base: number,
  whole: () => Uint8Array,
): () => ArrayBufferView {
  const [Type, views] = [ARRAY_TYPES[$array], new WeakMap<Uint8Array, ArrayBufferView>()];
  return () => {
    const bytes = whole();
    let view = views.get(bytes);
    if (!view) {
      view = new Type(bytes.buffer as ArrayBuffer, bytes.byteOffset + base + offset, length / Type.BYTES_PER_ELEMENT);
      views.set(bytes, view);
    }
    return view;
  };
}

/** For plain data with bigints and typed arrays. Raise the version when a stored value would no longer fit `T`. */
export function packedFormat<T>(kind: string, version: number): PackedFormat<T> {
  /** `revive` is shown each object after those within it, and is told where the arrays begin. */
  function parse(bytes: Uint8Array, revive: (item: object, base: number) => unknown): T {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    if (view.getUint32(0, true) !== MAGIC) throw new AlidadeError('internal', `a stored ${kind} is damaged`);
    const headerEnd = 8 + view.getUint32(4, true);
    const stored = JSON.parse(new TextDecoder().decode(bytes.subarray(8, headerEnd)), (_, item: unknown) => {
      if (typeof item !== 'object' || item === null) return item;
      return '$bigint' in item ? BigInt(item.$bigint as string) : revive(item, aligned(headerEnd));
    }) as { kind: string; version: number; value: T };
    if (stored.kind !== kind || stored.version !== version) {
      throw new AlidadeError(
        'internal',
        `this release reads version ${version} of ${kind}, but version ${stored.version} of ${stored.kind} is stored`,
      );
    }
    return stored.value;
  }

  return {
    pack(value) {
      const arrays: { offset: number; view: ArrayBufferView }[] = [];
      let size = 0;
      const json = JSON.stringify({ kind, version, value }, (_, item: unknown) => {
        if (typeof item === 'bigint') return { $bigint: item.toString() };
        if (typeof item === 'number' && !Number.isFinite(item))
          throw new AlidadeError('internal', `a ${kind} holds the number ${item}`);
        if (!ArrayBuffer.isView(item)) return item;
        const type = Object.entries(ARRAY_TYPES).find(([, constructor]) => item instanceof constructor)?.[0];
        const offset = size;
        arrays.push({ offset, view: item });
        size += aligned(item.byteLength);
        return { $array: type, offset, bytes: item.byteLength };
      });
      const header = new TextEncoder().encode(json);
      const base = aligned(8 + header.length);
      const bytes = new Uint8Array(base + size);
      new Uint32Array(bytes.buffer, 0, 2).set([MAGIC, header.length]);
      bytes.set(header, 8);
      for (const { offset, view } of arrays)
        bytes.set(new Uint8Array(view.buffer, view.byteOffset, view.byteLength), base + offset);
      return bytes;
    },

    unpack(bytes) {
      return parse(bytes, (item, base) => {
        if (!isPlaced(item)) return item;
        const from = bytes.byteOffset + base + item.offset;
        return new ARRAY_TYPES[item.$array](bytes.buffer.slice(from, from + item.bytes) as ArrayBuffer);
      });
    },

    outline(head, whole) {
      return parse(head, (item, base) => {
        for (const [key, field] of Object.entries(item) as [string, unknown][])
          if (isPlaced(field)) Object.defineProperty(item, key, { get: viewer(field, base, whole), enumerable: true });
        return item;
      });
    },
  };
}
