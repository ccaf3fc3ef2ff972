// Segments are stored as they came. Each whole group is stored once more as one packet, which is what gets decoded.
import {
  apidOf,
  ContainerMatcher,
  IDLE_APID,
  isSegment,
  packetLength,
  packetStarts,
  SegmentJoiner,
} from '@alidade/formats';
import type { Arrived, PacketDefinition } from '@alidade/formats';
import { packets } from '@alidade/store';
import { apidList, storeBatch } from './packet-batch.ts';
import type { Destination, Tally } from './packet-batch.ts';

export class SegmentStage {
  /** Groups, whether they are new or not. */
  joined = 0;
  private readonly definition: PacketDefinition;
  private readonly joiner: SegmentJoiner;

  /** The newest definition says how. */
  constructor(
    private readonly destination: Destination,
    private readonly tally: Tally,
  ) {
    this.definition = destination.definitions.at(0) ?? { roots: [], segments: {} };
    this.joiner = new SegmentJoiner(this.definition);
  }

  get loose(): number {
    return [...this.joiner.looseCounts.values()].reduce((sum, count) => sum + count, 0);
  }

  async add(bytes: Uint8Array, starts: Uint32Array, firstArrival: number): Promise<void> {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const matcher = ContainerMatcher.of(this.definition);
    const whole: Arrived[] = [];
    for (let i = 0; i < starts.length; i++) {
      const start = starts[i];
      if (!isSegment(bytes, start) || apidOf(bytes, start) === IDLE_APID) continue;
      const length = packetLength(bytes, start);
      if (matcher.verify(bytes, view, start, length) !== 'segment') continue;
      const packet = this.joiner.add(bytes.slice(start, start + length), firstArrival + i);
      if (packet) whole.push(packet);
    }
    await this.store(whole);
  }

  /** Returns the warnings. */
  async finish(): Promise<string[]> {
    const { joiner } = this;
    const { tx, uploadId, spacecraft } = this.destination.writer;
    for (const [apid, own] of joiner.finish()) {
      const earlier = (await packets.looseSegments(tx, spacecraft, apid)).flatMap(({ data, packets: count }) =>
        Array.from(packetStarts(data, count), (start) => data.subarray(start, start + packetLength(data, start))),
      );
      await this.store(joiner.joinLoose(own, earlier));
      // Those that were joined are kept too: beside them, a later segment with the same count is seen to be another.
      const data = Buffer.concat(own.map(({ bytes }) => bytes));
      await packets.addLooseSegments(tx, uploadId, { apid, packets: own.length, data });
    }
    const warnings = [];
    if (this.loose > 0)
      warnings.push(
        `${this.loose} segments of APID ${apidList(joiner.looseCounts.keys())} are in no whole group, and give no values unless a later upload completes it. If each is a packet in its own right, PUT the definition with ?segments=separate`,
      );
    if (joiner.needHeaderSize.size > 0)
      warnings.push(
        `the segments of APID ${apidList(joiner.needHeaderSize)} were not joined, as each has a secondary header of unknown length: PUT the definition with ?secondaryHeaderBytes=, and send the file again`,
      );
    if (joiner.tooLong.size > 0)
      warnings.push(
        `some segments of APID ${apidList(joiner.tooLong)} were not joined, as their data is more than the 65,536 bytes of a packet`,
      );
    return warnings;
  }

  private async store(whole: readonly Arrived[]): Promise<void> {
    if (whole.length === 0) return;
    const { tally } = this;
    const { framed, duplicates } = tally;
    const bytes = Buffer.concat(whole.map((packet) => packet.bytes));
    const arrivals = whole.map(({ arrival }) => arrival);
    await storeBatch(this.destination, bytes, packetStarts(bytes, whole.length), tally, arrivals);
    // The file's own packets, the segments, have been counted.
    Object.assign(tally, { framed, duplicates });
    this.joined += whole.length;
  }
}
