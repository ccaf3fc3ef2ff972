// Joins segments: packets of one APID with consecutive counts, flagged first, continuation and last (CCSDS 133.0-B-2,
// section 4.1). Counts repeat, so segments that did not come in order are joined only where no other could be meant.
import { joinBytes } from '../bytes.ts';
import { concreteContainers, trailingChecksum } from '../xtce/definition.ts';
import type { Container, PacketDefinition } from '../xtce/definition.ts';
import { ContainerMatcher } from '../xtce/matcher.ts';
import { seal, trailingCheck } from './checksums.ts';
import {
  apidOf,
  CONTINUATION,
  countOf,
  COUNTS,
  FIRST_SEGMENT,
  flagsOf,
  HEADER_BYTES,
  LAST_SEGMENT,
  MAX_PACKET_BYTES,
} from './header.ts';

export interface Arrived {
  readonly bytes: Uint8Array;
  /** Its place in the upload. A joined packet has that of the last of its segments to come. */
  readonly arrival: number;
}

interface Segment extends Arrived {
  /** Among the upload's segments of its APID. */
  readonly number: number;
}

/** Loose segments are kept from so many at either end of an upload. Two such reaches are a small part of the counts. */
const REACH = 1024;

interface Stream {
  run: Segment[];
  runBytes: number;
  loose: Segment[];
  seen: number;
}

const nearEnds = ({ loose, seen }: Stream): Segment[] =>
  loose.filter(({ number }) => number < REACH || number >= seen - REACH);
const areEqual = (a: Uint8Array, b: Uint8Array): boolean =>
  a.length === b.length && a.every((byte, i) => byte === b[i]);
const hasSecondaryHeader = (segment: Uint8Array): boolean => (segment[0] & 8) !== 0;

export class SegmentJoiner {
  /** Segments that are in no group, by APID. */
  readonly looseCounts = new Map<number, number>();
  /** APIDs with whole groups that could not be joined. */
  readonly tooLong = new Set<number>();
  readonly needHeaderSize = new Set<number>();
  private readonly streams = new Map<number, Stream>();
  /** The matcher gives these only where the layout is fixed. */
  private containers?: Set<Container>;

  constructor(private readonly definition: PacketDefinition) {}

  /** Gives the packet that this segment completes. It keeps the bytes. */
  add(bytes: Uint8Array, arrival: number): Arrived | undefined {
    const apid = apidOf(bytes, 0);
    const stream = this.streams.get(apid) ?? { run: [], runBytes: 0, loose: [], seen: 0 };
    this.streams.set(apid, stream);
    const sinceFirst =
      stream.run.length > 0 ? (countOf(bytes, 0) - countOf(stream.run[0].bytes, 0) + COUNTS) % COUNTS : 0;
    if (sinceFirst < stream.run.length && areEqual(stream.run[sinceFirst].bytes, bytes)) return undefined;
    const flags = flagsOf(bytes, 0);
    if (flags === FIRST_SEGMENT || sinceFirst !== stream.run.length) this.release(apid, stream);
    stream.run.push({ bytes, arrival, number: stream.seen++ });
    stream.runBytes += bytes.length;
    if (stream.runBytes > 4 * MAX_PACKET_BYTES) this.tooLong.add(apid);
    if (flagsOf(stream.run[0].bytes, 0) !== FIRST_SEGMENT || stream.runBytes > 4 * MAX_PACKET_BYTES)
      this.release(apid, stream);
    else if (flags === LAST_SEGMENT) {
      stream.runBytes = 0;
      return this.join(stream.run.splice(0));
    }
    return undefined;
  }

  /** By APID, the loose segments that may yet belong to each other, or to those of another upload. */
  finish(): Map<number, Arrived[]> {
    const ends = new Map<number, Arrived[]>();
    for (const [apid, stream] of this.streams) {
      this.release(apid, stream);
      const near = nearEnds(stream);
      if (near.length > 0) ends.set(apid, near);
    }
    return ends;
  }

  /** Joins loose segments of one APID, with the help of those that earlier uploads left. */
  joinLoose(own: readonly Arrived[], earlier: readonly Uint8Array[]): Arrived[] {
    const byCount = new Map<number, Arrived | undefined>();
    for (const segment of [...own, ...earlier.map((bytes) => ({ bytes, arrival: -1 }))]) {
      const count = countOf(segment.bytes, 0);
      const other = byCount.get(count);
      if (!byCount.has(count)) byCount.set(count, segment);
      else if (other && !areEqual(other.bytes, segment.bytes)) byCount.set(count, undefined);
    }
    const [joined, used] = [[] as Arrived[], new Set<number>()];
    for (const [count, first] of byCount) {
      if (!first || flagsOf(first.bytes, 0) !== FIRST_SEGMENT) continue;
      const group = [first];
      let next = byCount.get((count + 1) % COUNTS);
      while (next && flagsOf(next.bytes, 0) === CONTINUATION) next = byCount.get((count + group.push(next)) % COUNTS);
      if (!next || flagsOf(next.bytes, 0) !== LAST_SEGMENT) continue;
      group.push(next);
      const packet = group.some(({ arrival }) => arrival >= 0) && this.join(group);
      if (packet) joined.push(packet);
      for (const { bytes } of group) used.add(countOf(bytes, 0));
    }
    const left = own.filter(({ bytes }) => !used.has(countOf(bytes, 0)));
    this.countLoose(apidOf(own[0].bytes, 0), left.length - own.length);
    return joined.sort((a, b) => a.arrival - b.arrival);
  }

  private countLoose(apid: number, more: number): void {
    const count = (this.looseCounts.get(apid) ?? 0) + more;
    if (count > 0) this.looseCounts.set(apid, count);
    else this.looseCounts.delete(apid);
  }

  private release(apid: number, stream: Stream): void {
    this.countLoose(apid, stream.run.length);
    for (const segment of stream.run.splice(0)) stream.loose.push(segment);
    stream.runBytes = 0;
    if (stream.loose.length > 4 * REACH) stream.loose = nearEnds(stream);
  }

  /** That proves that no header was repeated within it, whatever the segments' flags say. */
  private fillsFixedContainer(bytes: Uint8Array): boolean {
    const container = ContainerMatcher.of(this.definition).match(new DataView(bytes.buffer), 0, bytes.length);
    this.containers ??= new Set(concreteContainers(this.definition));
    return typeof container === 'object' && container.bytes === bytes.length && this.containers.has(container);
  }

  /** The first segment's headers and the data of all, as one unsegmented packet, with one checksum if they each had one. */
  private join(group: readonly Arrived[]): Arrived | undefined {
    const apid = apidOf(group[0].bytes, 0);
    const checksum = trailingChecksum(this.definition, apid);
    const [trailer, repeated] = [(checksum?.bits ?? 0) / 8, this.definition.segments?.secondaryHeaderBytes];
    const parts = group.map(({ bytes }, k) =>
      bytes.subarray(
        k === 0 ? 0 : HEADER_BYTES + (hasSecondaryHeader(bytes) ? (repeated ?? 0) : 0),
        bytes.length - trailer,
      ),
    );
    const length = Math.max(
      HEADER_BYTES + 1,
      parts.reduce((sum, part) => sum + part.length, trailer),
    );
    if (length > MAX_PACKET_BYTES) return void this.tooLong.add(apid);
    const bytes = joinBytes(parts, length);
    bytes[2] |= 0xc0;
    new DataView(bytes.buffer).setUint16(4, length - HEADER_BYTES - 1);
    const mayRepeat = repeated === undefined && group.slice(1).some((each) => hasSecondaryHeader(each.bytes));
    if (mayRepeat && !this.fillsFixedContainer(bytes)) return void this.needHeaderSize.add(apid);
    if (checksum) seal(trailingCheck(checksum, length), bytes, 0);
    return { bytes, arrival: group.reduce((last, { arrival }) => Math.max(last, arrival), 0) };
  }
}
