import { errorAtByte } from '@alidade/errors';
import { apidOf, framePackets, MAX_PACKET_BYTES, packetsEndingInPadding, resumesLater } from '@alidade/formats';
import { BATCH_BYTES, emptyTally, storeBatch } from './packet-batch.ts';
import type { Destination, Tally } from './packet-batch.ts';

/** Any bytes frame into a packet or two by chance. This many in a row, or one that the definition knows, are no accident. */
const CONVINCING_PACKETS = 8;

export interface IngestSummary extends Omit<Tally, 'unknownApids' | 'framed'> {
  readonly truncatedBytes: number;
  readonly paddingBytes: number;
  readonly warnings: string[];
}

/** What is needed of a file handle. */
export interface PacketFile {
  read(buffer: Uint8Array, offset: number, length: number, position: number): Promise<{ bytesRead: number }>;
}

function noteApids(bytes: Uint8Array, starts: Uint32Array, apids: Set<number>): void {
  for (let i = 0, last = -1; i < starts.length; i++) {
    const apid = apidOf(bytes, starts[i]);
    if (apid !== last) apids.add((last = apid));
  }
}

/** Frames a staged file and stores its new packets, within the caller's transaction. A damaged tail is counted; other damage is refused. */
export async function ingest(destination: Destination, file: PacketFile, size: number): Promise<IngestSummary> {
  if (size === 0) throw errorAtByte(0, 'the file is empty');
  const tally = emptyTally();
  const buffer = new Uint8Array(Math.min(size, BATCH_BYTES));
  let [position, paddingBytes, damaged] = [0, 0, false];
  const apids = new Set<number>();
  let firstPadded: number | undefined;
  for (let more = true; more && !damaged;) {
    const bytes = buffer.subarray(0, (await file.read(buffer, 0, buffer.length, position)).bytesRead);
    more = position + bytes.length < size;
    const framing = framePackets(bytes, more);
    ({ damaged } = framing);
    noteApids(bytes, framing.packets, apids);
    firstPadded ??= packetsEndingInPadding(bytes, framing)
      .map((start) => position + start)
      .at(0);
    position += framing.end;
    paddingBytes += framing.padding;
    if (damaged && size - position > MAX_PACKET_BYTES) {
      throw errorAtByte(
        position,
        `no space packet starts here (its version is not 0), and ${size - position} bytes follow: the file is damaged, or its packets are wrapped in another format`,
      );
    }
    await storeBatch(destination, bytes, framing.packets, tally);
  }

  const { framed, unknownApids, ...counts } = tally;
  const truncatedBytes = size - position;
  const convincing = counts.packets + counts.duplicates > 0 || framed >= CONVINCING_PACKETS;
  if (framed === 0 || (truncatedBytes > 0 && !convincing)) {
    const reason = damaged
      ? 'no space packet starts here (its version is not 0)'
      : truncatedBytes > 0
        ? 'the packet that starts here runs past the end of the file'
        : 'there is nothing but zeros up to here';
    throw errorAtByte(
      position,
      `${reason}, and no known packet comes before: this is not a file of CCSDS space packets`,
    );
  }

  const tail = buffer.subarray(0, (await file.read(buffer, 0, truncatedBytes, position)).bytesRead);
  if (resumesLater(tail, apids)) {
    throw errorAtByte(
      position,
      'the packet that should start here is damaged, and further packets follow it: mend the file, or send the parts on either side apart',
    );
  }

  const warnings = [];
  if (firstPadded !== undefined)
    warnings.push(
      `byte ${firstPadded}: this packet ends in zeros that run on as padding; if it was cut short, its last values are false`,
    );
  if (truncatedBytes > 0)
    warnings.push(
      `byte ${position}: the last ${truncatedBytes} bytes are ${damaged ? 'not a packet' : 'an incomplete packet'}, and were not stored`,
    );
  if (destination.definitions.length === 0)
    warnings.push(
      'the spacecraft has no packet definition yet; the packets are stored, and will be decoded once it has',
    );
  else if (unknownApids.size > 0) {
    warnings.push(
      `the definition does not describe some packets of APID ${[...unknownApids]
        .sort((a, b) => a - b)
        .slice(0, 50)
        .join(', ')}; they are stored all the same`,
    );
  }
  if (counts.tooShort > 0)
    warnings.push(`${counts.tooShort} packets are shorter than their definition; they are stored, but give no values`);
  return { ...counts, truncatedBytes, paddingBytes, warnings };
}
