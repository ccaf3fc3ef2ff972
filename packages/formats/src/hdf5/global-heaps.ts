// Strings of variable length lie in global heaps, which have no checksum. The HDF5 library walks a heap from each
// object to the next by their sizes, and never ends if damage has made one of these steps zero.
import { errorAtByte } from '@alidade/errors';

const SIGNATURE = new TextEncoder().encode('GCOL\x01\0\0\0');
/** Of a heap and of an object alike. The size stands in its second half. */
const HEADER_BYTES = 16;

export function checkGlobalHeaps(bytes: Uint8Array): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const sizeAt = (header: number): number => view.getUint32(header + 8, true);
  for (let at = bytes.indexOf(SIGNATURE[0]); at >= 0; at = bytes.indexOf(SIGNATURE[0], at)) {
    const start = at++;
    if (start + HEADER_BYTES > bytes.length || SIGNATURE.some((byte, i) => bytes[start + i] !== byte)) continue;
    const end = Math.min(start + sizeAt(start), bytes.length);
    for (at = start + HEADER_BYTES; at + HEADER_BYTES <= end;) {
      // Object 0 is the free space, whose size includes its header.
      const step = view.getUint16(at, true) === 0 ? sizeAt(at) : HEADER_BYTES + 8 * Math.ceil(sizeAt(at) / 8);
      if (step === 0 || at + step > end)
        throw errorAtByte(at, 'the HDF5 file is damaged or cut short: a string does not fit its heap');
      at += step;
    }
  }
}
