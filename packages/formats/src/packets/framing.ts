// The framing of CCSDS space packets (CCSDS 133.0-B-2, section 4.1).
import { AlidadeError } from '@alidade/errors';

export const HEADER_BYTES = 6;
export const MAX_PACKET_BYTES = HEADER_BYTES + 65536;
export const IDLE_APID = 2047;

export const apidOf = (bytes: Uint8Array, packet: number): number => ((bytes[packet] & 7) << 8) | bytes[packet + 1];
export const packetLength = (bytes: Uint8Array, packet: number): number =>
  HEADER_BYTES + 1 + ((bytes[packet + 4] << 8) | bytes[packet + 5]);
const hasVersionZero = (bytes: Uint8Array, packet: number): boolean => bytes[packet] >> 5 === 0;

export interface Framing {
  /** Where each complete packet starts. */
  readonly packets: Uint32Array;
  /** Zero bytes that stood between or after packets. */
  readonly padding: number;
  /** Where framing stopped: at the end, at an incomplete packet, or at bytes that are no packet header. */
  readonly end: number;
  readonly damaged: boolean;
}

function doubled(starts: Uint32Array): Uint32Array {
  const larger = new Uint32Array(2 * starts.length);
  larger.set(starts);
  return larger;
}

/** Frames as much as it can. With `more`, further bytes will follow these, so an open run of zeros is left for later. */
export function framePackets(bytes: Uint8Array, more = false): Framing {
  let starts: Uint32Array = new Uint32Array(1 + (bytes.length >> 6));
  let count = 0;
  let at = 0;
  let padding = 0;
  while (at < bytes.length) {
    if (!hasVersionZero(bytes, at)) return { packets: starts.subarray(0, count), padding, end: at, damaged: true };
    let zeros = 0;
    while (at + zeros < bytes.length && bytes[at + zeros] === 0) zeros++;
    if (zeros >= HEADER_BYTES || at + zeros === bytes.length) {
      // Where padding ends can be told only with the next two packets in view.
      const undecided = more && at + zeros + 2 * MAX_PACKET_BYTES > bytes.length;
      const skip = undecided ? Math.max(0, zeros - 2 * HEADER_BYTES) : afterPadding(bytes, at + zeros) - at;
      padding += skip;
      at += skip;
      if (undecided) break;
      continue;
    }
    if (at + HEADER_BYTES > bytes.length || at + packetLength(bytes, at) > bytes.length) break;
    // The packets that follow with the same length need no second look, unless they begin with a zero.
    const length = packetLength(bytes, at);
    do {
      if (count === starts.length) starts = doubled(starts);
      starts[count++] = at;
      at += length;
    } while (
      at + length <= bytes.length &&
      packetLength(bytes, at) === length &&
      bytes[at] > 0 &&
      hasVersionZero(bytes, at)
    );
  }
  return { packets: starts.subarray(0, count), padding, end: at, damaged: false };
}

/** A packet without a secondary header may itself begin with zeros, so the start that makes a chain of packets wins. */
function afterPadding(bytes: Uint8Array, firstNonZero: number): number {
  const isPlausible = (start: number): boolean => {
    const next = start + packetLength(bytes, start);
    const unsegmented = bytes[start + 2] >> 6 === 3;
    return (
      hasVersionZero(bytes, start) &&
      unsegmented &&
      (next === bytes.length || (next < bytes.length && hasVersionZero(bytes, next)))
    );
  };
  return [0, 1, 2].map((back) => firstNonZero - back).find(isPlausible) ?? firstNonZero;
}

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

/** Whether packets of these APIDs can be found again after the first byte: two in a row, or one that ends with the bytes. */
export function resumesLater(bytes: Uint8Array, apids: ReadonlySet<number>): boolean {
  const endOf = (start: number): number =>
    start + HEADER_BYTES < bytes.length &&
    hasVersionZero(bytes, start) &&
    apids.has(apidOf(bytes, start)) &&
    bytes[start + 2] >> 6 === 3
      ? start + packetLength(bytes, start)
      : Infinity;
  for (let start = 1; start < bytes.length; start++)
    if (endOf(start) === bytes.length || endOf(endOf(start)) <= bytes.length) return true;
  return false;
}

/** The packets that end in zeros which run on as padding. One that was cut short and then padded looks like this. */
export function packetsEndingInPadding(bytes: Uint8Array, { packets, padding, end }: Framing): number[] {
  return (padding > 0 ? [...packets] : []).filter((start, i) => {
    const stop = start + packetLength(bytes, start);
    return stop < (packets.at(i + 1) ?? end) && bytes[stop - 1] === 0 && bytes[stop - 2] === 0;
  });
}
