// The primary header of CCSDS space packets (CCSDS 133.0-B-2, section 4.1).
import { AlidadeError } from '@alidade/errors';

export const HEADER_BYTES = 6;
export const MAX_PACKET_BYTES = HEADER_BYTES + 65536;
export const IDLE_APID = 2047;
export const [CONTINUATION, FIRST_SEGMENT, LAST_SEGMENT, UNSEGMENTED] = [0, 1, 2, 3];
/** Sequence counts wrap here. */
export const COUNTS = 1 << 14;

export const apidOf = (bytes: Uint8Array, packet: number): number => ((bytes[packet] & 7) << 8) | bytes[packet + 1];
export const flagsOf = (bytes: Uint8Array, packet: number): number => bytes[packet + 2] >> 6;
export const isSegment = (bytes: Uint8Array, packet: number): boolean => bytes[packet + 2] < 0xc0;
export const countOf = (bytes: Uint8Array, packet: number): number =>
  ((bytes[packet + 2] & 63) << 8) | bytes[packet + 3];
export const packetLength = (bytes: Uint8Array, packet: number): number =>
  HEADER_BYTES + 1 + ((bytes[packet + 4] << 8) | bytes[packet + 5]);

/** Where each packet starts in bytes that hold so many whole packets and nothing else. */
export function packetStarts(bytes: Uint8Array, count: number): Uint32Array {
  const starts = new Uint32Array(count);
  let found = 0;
  for (let at = 0; at < bytes.length;) {
    // While the length stays the same, the next header's place does not wait for this header to be read.
    const length = packetLength(bytes, at);
    do {
      starts[found++] = at;
      at += length;
    } while (at < bytes.length && packetLength(bytes, at) === length);
  }
  if (found !== count) throw new AlidadeError('internal', `a chunk of ${count} packets holds ${found}`);
  return starts;
}
