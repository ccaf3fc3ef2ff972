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
}

const aligned = (length: number): number => 8 * Math.ceil(length / 8);

/** For plain data with bigints and typed arrays. Raise the version when a stored value would no longer fit `T`. */
export function packedFormat<T>(kind: string, version: number): PackedFormat<T> {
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
      const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
      if (view.getUint32(0, true) !== MAGIC) throw new AlidadeError('internal', `a stored ${kind} is damaged`);
      const headerEnd = 8 + view.getUint32(4, true);
      const base = bytes.byteOffset + aligned(headerEnd);
      const stored = JSON.parse(new TextDecoder().decode(bytes.subarray(8, headerEnd)), (_, item: unknown) => {
        if (typeof item !== 'object' || item === null) return item;
        if ('$bigint' in item) return BigInt(item.$bigint as string);
        if (!('$array' in item)) return item;
        const { $array, offset, bytes: length } = item as { $array: ArrayType; offset: number; bytes: number };
        return new ARRAY_TYPES[$array](bytes.buffer.slice(base + offset, base + offset + length) as ArrayBuffer);
      }) as { kind: string; version: number; value: T };
      if (stored.kind !== kind || stored.version !== version) {
        throw new AlidadeError(
          'internal',
          `this release reads version ${version} of ${kind}, but version ${stored.version} of ${stored.kind} is stored`,
        );
      }
      return stored.value;
    },
  };
}
