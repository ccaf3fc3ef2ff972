import { HEADER_BYTES, packetLength } from './framing.ts';

/**
 * A cheap 32-bit hash of a packet: a multiplication and a shift for each little-endian word. It is stored with the
 * packets, so it must never change. Equal hashes prove nothing; the bytes decide.
 */
export function packetHash(view: DataView, start: number, length: number): number {
  let hash = length;
  const last = start + length - 4;
  for (let at = start; at < last; at += 4) {
    hash = Math.imul(hash ^ view.getInt32(at, true), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  hash = Math.imul(hash ^ view.getInt32(last, true), 0x85ebca6b);
  return (hash ^ (hash >>> 16)) >>> 0;
}

/**
 * The first six bytes after the primary header, as a number. Identical packets have the same key, so only stored chunks
 * whose range of keys meets a new one's can hold duplicates. That is always true, and where the secondary header begins
 * with the time, as is usual, those are just the chunks from the same stretch of the mission.
 */
export function packetKey(bytes: Uint8Array, start: number): number {
  const end = start + packetLength(bytes, start);
  let key = 0;
  for (let at = start + HEADER_BYTES; at < start + HEADER_BYTES + 6; at++) key = key * 256 + (at < end ? bytes[at] : 0);
  return key;
}

/** Distinct packets within one buffer, in an open-addressed table. Members are numbered in the order of their adding. */
export class PacketSet {
  size = 0;
  readonly starts: Uint32Array;
  readonly hashes: Uint32Array;
  /** A member's number plus one, or zero. */
  private readonly slots: Int32Array;

  constructor(
    private readonly bytes: Uint8Array,
    capacity: number,
  ) {
    this.starts = new Uint32Array(capacity);
    this.hashes = new Uint32Array(capacity);
    this.slots = new Int32Array(4 << (32 - Math.clz32(capacity)));
  }

  /** Returns false if an identical packet is in the set already. */
  add(start: number, hash: number): boolean {
    const slot = this.slotOf(hash, this.bytes, start);
    if (this.slots[slot] !== 0) return false;
    this.starts[this.size] = start;
    this.hashes[this.size] = hash;
    this.slots[slot] = ++this.size;
    return true;
  }

  /** Whether some member has this hash. */
  mayHold(hash: number): boolean {
    const { slots, hashes } = this;
    for (let slot = hash & (slots.length - 1); slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      if (hashes[slots[slot] - 1] === hash) return true;
    }
    return false;
  }

  /** The number of the member that is identical to a packet in another buffer, or −1. */
  find(hash: number, bytes: Uint8Array, start: number): number {
    return this.slots[this.slotOf(hash, bytes, start)] - 1;
  }

  private slotOf(hash: number, bytes: Uint8Array, start: number): number {
    const { slots, hashes, starts } = this;
    let slot = hash & (slots.length - 1);
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      const member = slots[slot] - 1;
      if (hashes[member] !== hash) continue;
      const length = packetLength(bytes, start);
      let same = 0;
      while (same < length && bytes[start + same] === this.bytes[starts[member] + same]) same++;
      if (same === length) break;
    }
    return slot;
  }
}
