import { HEADER_BYTES } from './header.ts';

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/**
 * A cheap, signed 32-bit hash of a packet: a multiplication and a shift for each little-endian word. It is stored with the
 * packets, so it must never change. Equal hashes prove nothing; the bytes decide.
 */
export function packetHash(view: DataView, start: number, length: number): number {
  let hash = length;
  const last = start + length - 4;
  let at = start;
  // Four words a turn share the engine's checks.
  for (; at + 12 < last; at += 16) {
    hash = mix(mix(hash, view.getInt32(at, true)), view.getInt32(at + 4, true));
    hash = mix(mix(hash, view.getInt32(at + 8, true)), view.getInt32(at + 12, true));
  }
  for (; at < last; at += 4) hash = mix(hash, view.getInt32(at, true));
  hash = Math.imul(hash ^ view.getInt32(last, true), 0x85ebca6b);
  return hash ^ (hash >>> 16);
}

/**
 * The first six bytes after the primary header, as a number. Identical packets have the same key, so only stored chunks
 * whose range of keys meets a new one's can hold duplicates. That is always true, and where the secondary header begins
 * with the time, as is usual, those are just the chunks from the same stretch of the mission.
 */
function packetKey(bytes: Uint8Array, view: DataView, start: number): number {
  const dataBytes = view.getUint16(start + 4) + 1;
  const first = start + HEADER_BYTES;
  if (dataBytes >= 6) return view.getUint32(first) * 0x1_0000 + view.getUint16(first + 4);
  let key = 0;
  for (let i = 0; i < 6; i++) key = key * 256 + (i < dataBytes ? bytes[first + i] : 0);
  return key;
}

/** The range of some packets' keys, and whether each is above the one before. */
export function keysOf(
  bytes: Uint8Array,
  view: DataView,
  starts: Uint32Array,
): { minKey: number; maxKey: number; isAscending: boolean } {
  let minKey = Infinity;
  let maxKey = -Infinity;
  let isAscending = true;
  for (let i = 0; i < starts.length; i++) {
    const key = packetKey(bytes, view, starts[i]);
    if (key < minKey) minKey = key;
    if (key > maxKey) maxKey = key;
    else isAscending = false;
  }
  return { minKey, maxKey, isAscending };
}

function areIdentical(a: DataView, inA: number, b: DataView, inB: number): boolean {
  const lengthField = a.getUint16(inA + 4);
  if (lengthField !== b.getUint16(inB + 4)) return false;
  const lastWord = HEADER_BYTES + 1 + lengthField - 4;
  for (let at = 0; at < lastWord; at += 4) if (a.getInt32(inA + at, true) !== b.getInt32(inB + at, true)) return false;
  return a.getInt32(inA + lastWord, true) === b.getInt32(inB + lastWord, true);
}

/** Distinct packets within one buffer, in an open-addressed table. Members are numbered in the order of their adding. */
export class PacketSet {
  size = 0;
  readonly starts: Uint32Array;
  readonly hashes: Int32Array;
  /** A member's number plus one, or zero. */
  private readonly slots: Int32Array;
  private readonly view: DataView;

  constructor(bytes: Uint8Array, capacity: number) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.starts = new Uint32Array(capacity);
    this.hashes = new Int32Array(capacity);
    this.slots = new Int32Array(2 << (32 - Math.clz32(capacity)));
  }

  /** Returns false if an identical packet is in the set already. */
  add(start: number, hash: number): boolean {
    const slot = this.slotOf(hash, this.view, start);
    if (this.slots[slot] !== 0) return false;
    this.starts[this.size] = start;
    this.hashes[this.size] = hash;
    this.slots[slot] = ++this.size;
    return true;
  }

  /** Whether some member has this hash. Stored hashes are unsigned. */
  mayHold(hash: number): boolean {
    const { slots, hashes } = this;
    for (let slot = hash & (slots.length - 1); slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      if (hashes[slots[slot] - 1] === (hash | 0)) return true;
    }
    return false;
  }

  /** The number of the member that is identical to a packet in another buffer, or −1. */
  find(hash: number, view: DataView, start: number): number {
    return this.slots[this.slotOf(hash | 0, view, start)] - 1;
  }

  private slotOf(hash: number, view: DataView, start: number): number {
    const { slots, hashes, starts } = this;
    let slot = hash & (slots.length - 1);
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      const member = slots[slot] - 1;
      if (hashes[member] === hash && areIdentical(view, start, this.view, starts[member])) break;
    }
    return slot;
  }
}
