// Finds the packets in a stream of bytes. A header has no marker, and one byte in eight could begin one, so a header is
// believed on evidence: it is like an earlier one, the definition gives it just this length, or its successor follows.
import {
  CONTINUATION,
  countOf,
  COUNTS,
  flagsOf,
  HEADER_BYTES,
  isSegment,
  MAX_PACKET_BYTES,
  packetLength,
} from './header.ts';

/** The first two bytes of a packet of version 0 are below this. */
const IDS = 1 << 13;
/** Where there is doubt, so much must be in view. */
const LOOK_AHEAD = 4 * MAX_PACKET_BYTES;
/** So many headers in a row are no accident. */
export const CONVINCING_PACKETS = 8;
const MOST_HOPS = 64;
/** The longest prefix or trailer between packets across which a successor is sought. */
const WRAPPER_BYTES = 64;
/** Garbage seldom states a length below this. */
const SHORT_PACKET = 2048;
const MOST_NOTED = 5;

/** Whether some definition knows the packet, and gives it exactly this length. */
export type Recogniser = (view: DataView, packet: number, length: number) => boolean;

/** Takes a file batch by batch. Each batch begins at the `position` that the last one left. */
export class Framer {
  position = 0;
  /** Zeros between and after packets. */
  paddingBytes = 0;
  /** Other bytes that stand before a packet. */
  garbageBytes = 0;
  garbageStretches = 0;
  readonly firstStretches: { byte: number; bytes: number }[] = [];
  /** Skipped since the last packet. At the end of the file, they are its damaged tail. */
  pendingBytes = 0;
  /** The first packet that ends in zeros which run on as padding. One that was cut short and then padded looks like this. */
  firstPadded: number | undefined;

  /** By its first two bytes, of the latest packet. */
  private readonly lengths = new Int32Array(IDS);
  private readonly counts = new Int32Array(IDS);
  private lastSkipped = 0;
  /** The length of the last two stretches of garbage, if it was the same, as with a wrapper around each packet. */
  private gap = 0;
  private bytes: Uint8Array = new Uint8Array();
  private view: DataView = new DataView(new ArrayBuffer(0));
  private starts = new Uint32Array();
  private found = 0;

  constructor(private readonly recognises: Recogniser = () => false) {}

  /** Where each packet starts. With `more`, further bytes will follow, and the last of these may be left for then. */
  frame(bytes: Uint8Array, more = false): Uint32Array {
    [this.bytes, this.view] = [bytes, new DataView(bytes.buffer, bytes.byteOffset, bytes.length)];
    [this.starts, this.found] = [new Uint32Array(1 + (bytes.length >> 6)), 0];
    const limit = more ? bytes.length - LOOK_AHEAD : bytes.length;
    let at = 0;
    for (let isLost = this.pendingBytes > 0; ;) {
      if (!isLost && this.pendingBytes === 0) at = this.takeFamiliar(at);
      if (at >= limit) break;
      const zeros = isLost || this.pendingBytes > 0 ? 0 : this.zerosAt(at);
      if (zeros > 0) {
        const isOpen = more && at + zeros > limit;
        at = this.skipPadding(at, isOpen ? Math.max(at, at + zeros - 2 * HEADER_BYTES) : this.afterPadding(at + zeros));
        if (isOpen) break;
      } else if (!isLost && this.isPacket(at)) at = this.take(at);
      else {
        const next = this.resume(
          isLost ? at : at + 1,
          limit,
          this.isFamiliar(at) || this.isKnown(at) ? at + packetLength(bytes, at) : 0,
        );
        this.pendingBytes += next - at;
        [at, isLost] = [next, false];
      }
    }
    this.position += at;
    return this.starts.subarray(0, this.found);
  }

  /** The usual case: packets as long as the last of their kind, each followed by such a one. */
  private takeFamiliar(from: number): number {
    const { bytes, view, lengths, counts } = this;
    let at = from;
    while (at + HEADER_BYTES < bytes.length) {
      const [id, length] = [view.getUint16(at), packetLength(bytes, at)];
      if (id === 0 || id >= IDS || lengths[id] !== length) break;
      const first = at;
      // While the length stays the same, the next header's place does not wait for this header to be read.
      for (let next = at + length; next + HEADER_BYTES < bytes.length; next += length) {
        const isSame = view.getUint16(next) === id && packetLength(bytes, next) === length;
        if (!isSame && !this.isFamiliar(next)) break;
        this.add(at);
        at = next;
        if (!isSame) break;
      }
      if (at === first) break;
      counts[id] = countOf(bytes, at - length);
    }
    return at;
  }

  private add(start: number): void {
    if (this.found === this.starts.length) {
      const larger = new Uint32Array(2 * this.found);
      larger.set(this.starts);
      this.starts = larger;
    }
    this.starts[this.found++] = start;
  }

  private take(at: number): number {
    const { bytes, pendingBytes: skipped } = this;
    if (skipped > 0 && skipped <= at && bytes.subarray(at - skipped, at).every((byte) => byte === 0))
      this.paddingBytes += skipped;
    else if (skipped > 0) {
      this.garbageBytes += skipped;
      if (this.garbageStretches++ < MOST_NOTED)
        this.firstStretches.push({ byte: this.position + at - skipped, bytes: skipped });
    }
    if (skipped > 0)
      [this.gap, this.lastSkipped, this.pendingBytes] = [skipped === this.lastSkipped ? skipped : 0, skipped, 0];
    const id = this.view.getUint16(at);
    [this.lengths[id], this.counts[id]] = [packetLength(bytes, at), countOf(bytes, at)];
    this.add(at);
    return at + this.lengths[id];
  }

  /** The length of a run of zeros that can be no header, or 0. */
  private zerosAt(at: number): number {
    const { bytes } = this;
    let zeros = 0;
    while (at + zeros < bytes.length && bytes[at + zeros] === 0) zeros++;
    return zeros >= HEADER_BYTES || at + zeros === bytes.length ? zeros : 0;
  }

  private skipPadding(from: number, to: number): number {
    const last = this.found > 0 ? this.starts[this.found - 1] : undefined;
    if (last !== undefined && this.endOf(last) === from && this.view.getUint16(from - 2) === 0)
      this.firstPadded ??= this.position + last;
    this.paddingBytes += to - from;
    return to;
  }

  /** A packet without a secondary header may itself begin with zeros. */
  private afterPadding(firstNonZero: number): number {
    const starts = [0, 1, 2].map((back) => firstNonZero - back).filter((start) => this.endOf(start) > 0);
    return (
      starts.find((start) => this.isTrusted(start)) ??
      starts.find((start) => !isSegment(this.bytes, start) && this.leadsOn(start, true)) ??
      firstNonZero
    );
  }

  /** Negative unless the version is 0, and the packet lies within the bytes. */
  private endOf(at: number): number {
    const { bytes } = this;
    if (at + HEADER_BYTES >= bytes.length || bytes[at] >> 5 !== 0) return -1;
    const end = at + packetLength(bytes, at);
    return end <= bytes.length ? end : -1;
  }

  /** It has the length of the last packet of its kind, or nearly the next count. */
  private isFamiliar(at: number): boolean {
    const { bytes } = this;
    const id = (bytes[at] << 8) | bytes[at + 1];
    if (id >= IDS || this.lengths[id] === 0 || at + HEADER_BYTES > bytes.length) return false;
    if (id === 0 && flagsOf(bytes, at) === CONTINUATION) return false;
    return (
      this.lengths[id] === packetLength(bytes, at) || ((countOf(bytes, at) - this.counts[id] - 1) & (COUNTS - 1)) < 4
    );
  }

  /** Whether the header at `next` is of the same kind as that at `at`, with the next count. */
  private succeeds(at: number, next: number): boolean {
    const { bytes } = this;
    if (bytes[next] !== bytes[at] || bytes[next + 1] !== bytes[at + 1] || next + HEADER_BYTES > bytes.length)
      return false;
    return countOf(bytes, next) === (countOf(bytes, at) + 1) % COUNTS && bytes[at + 2] + bytes[next + 2] >= 0x80;
  }

  /** Succession alone is weaker: the samples of a quiet signal can look like a header and its successor. */
  private isKnown(at: number): boolean {
    const end = this.endOf(at);
    return end > 0 && (this.isFamiliar(at) || (!isSegment(this.bytes, at) && this.recognises(this.view, at, end - at)));
  }

  private isTrusted(at: number): boolean {
    const { bytes } = this;
    const end = this.endOf(at);
    if (end < 0) return false;
    if (this.isKnown(at)) return true;
    if (flagsOf(bytes, at) === CONTINUATION) return false;
    if (!isSegment(bytes, at)) {
      for (let next = end; next <= end + WRAPPER_BYTES; next++)
        if (this.succeeds(at, next) && !isSegment(bytes, next)) return true;
    }
    for (
      let hop = 0, next = end;
      hop < MOST_HOPS && next > 0 && !this.isZeroHeader(next);
      hop++, next = this.endOf(next)
    )
      if (this.succeeds(at, next)) return true;
    return false;
  }

  private isZeroHeader(at: number): boolean {
    return this.bytes.subarray(at, at + HEADER_BYTES).every((byte) => byte === 0);
  }

  /** Whether its length leads, from header to header, to something that is sure. Zeros may be padding, or just data. */
  private leadsOn(at: number, orToZeros: boolean): boolean {
    for (let hop = 0, next = this.endOf(at); next > 0; hop++, next = this.endOf(next)) {
      if (hop === CONVINCING_PACKETS || next === this.bytes.length) return true;
      if (this.isZeroHeader(next)) return orToZeros;
      if (this.isFamiliar(next) || this.isTrusted(next) || this.isTrusted(next + this.gap)) return true;
    }
    return false;
  }

  /** A packet that was cut short, or whose length is false, has the start of another within it. */
  private isPacket(at: number): boolean {
    const { bytes } = this;
    const end = this.endOf(at);
    if (end < 0) return false;
    const within = (test: (start: number) => boolean): boolean => {
      for (let start = at + 1; start < end; start++) if (bytes[start] < 32 && test(start)) return true;
      return false;
    };
    if (!this.isKnown(at)) {
      if (!isSegment(bytes, at) && (this.isTrusted(at) || this.leadsOn(at, false)))
        return !within((start) => this.isKnown(start));
      const isLikely =
        this.isTrusted(at) || this.leadsOn(at, true) || (!isSegment(bytes, at) && end - at < SHORT_PACKET);
      return isLikely && !within((start) => this.isTrusted(start));
    }
    const isSized = this.lengths[this.view.getUint16(at)] === end - at || this.recognises(this.view, at, end - at);
    if (!isSized && within((start) => this.succeeds(at, start) && this.isFamiliar(start))) return false;
    if (end === bytes.length || this.isFamiliar(end) || this.isKnown(end)) return true;
    return !within(
      (start) => start + packetLength(bytes, start) > end && (this.isFamiliar(start) || this.isKnown(start)),
    );
  }

  /**
   * The next packet that can be trusted, or an earlier one whose length leads exactly to that. Else the limit. The
   * remains of a damaged packet reach up to `remains`, and data often looks like a short packet.
   */
  private resume(from: number, limit: number, remains: number): number {
    const { bytes } = this;
    let sure = from;
    while (sure < limit && !(bytes[sure] < 32 && (sure < remains ? this.isKnown(sure) : this.isTrusted(sure)))) sure++;
    if (sure >= limit && limit < bytes.length) return sure;
    for (let start = Math.max(from, remains, sure - LOOK_AHEAD); start < sure; start++) {
      if (bytes[start] >= 32 || isSegment(bytes, start)) continue;
      let next = this.endOf(start);
      for (let hop = 0; hop < MOST_HOPS && next > 0 && next + this.gap !== sure && next < sure; hop++)
        next = isSegment(bytes, next) ? -1 : this.endOf(next);
      if (next === sure || (next > 0 && next + this.gap === sure && this.gap <= WRAPPER_BYTES)) return start;
    }
    return sure;
  }
}
