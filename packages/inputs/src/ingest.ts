import { errorAtByte } from '@alidade/errors';
import { ContainerMatcher, CONVINCING_PACKETS, Framer } from '@alidade/formats';
import { apidList, BATCH_BYTES, emptyTally, storeBatch } from './packet-batch.ts';
import type { Destination, Tally } from './packet-batch.ts';
import { SegmentStage } from './packet-segments.ts';

/** A file that begins with more garbage than this is read no further. */
const MOST_GARBAGE_BYTES = 16 << 20;

export interface IngestSummary extends Omit<Tally, 'apids' | 'framed'> {
  readonly joined: number;
  readonly looseSegments: number;
  readonly truncatedBytes: number;
  readonly paddingBytes: number;
  readonly garbageBytes: number;
  readonly warnings: string[];
}

/** What is needed of a file handle. */
export interface PacketFile {
  read(buffer: Uint8Array, offset: number, length: number, position: number): Promise<{ bytesRead: number }>;
}

function framingWarnings({
  firstPadded,
  garbageBytes,
  garbageStretches,
  firstStretches,
  pendingBytes,
  position,
}: Framer): string[] {
  const warnings = [];
  if (garbageBytes > 0) {
    const places = firstStretches.map(({ byte, bytes }) => `${bytes} at byte ${byte}`).join(', ');
    warnings.push(
      `${garbageBytes} bytes in ${garbageStretches} place(s) are no packets, and were skipped (${places}${garbageStretches > firstStretches.length ? ', ...' : ''}); if they come from damage, only a checksum can tell whether the packet before each is whole`,
    );
  }
  if (firstPadded !== undefined)
    warnings.push(
      `byte ${firstPadded}: this packet ends in zeros that run on as padding; if it was cut short, its last values are false`,
    );
  if (pendingBytes > 0)
    warnings.push(
      `byte ${position - pendingBytes}: the last ${pendingBytes} bytes are not a whole packet, and were not stored`,
    );
  return warnings;
}

function decodingWarnings({ definitions }: Destination, { apids, tooShort, badChecksum }: Tally): string[] {
  const warnings = [];
  if (definitions.length === 0)
    warnings.push(
      'the spacecraft has no packet definition yet; the packets are stored, and will be decoded once it has',
    );
  else if (apids.unknown.size > 0)
    warnings.push(
      `the definition does not describe some packets of APID ${apidList(apids.unknown)}; they are stored all the same`,
    );
  if (tooShort > 0)
    warnings.push(
      `${tooShort} packets of APID ${apidList(apids.short)} are shorter than their definition, or state a size that cannot be; they are stored, but give no values`,
    );
  if (badChecksum > 0)
    warnings.push(
      `${badChecksum} packets of APID ${apidList(apids.corrupt)} fail their checksum; they are stored, but give no values`,
    );
  return warnings;
}

/** Frames a staged file and stores its new packets, within the caller's transaction. What is no packet is counted. */
export async function ingest(destination: Destination, file: PacketFile, size: number): Promise<IngestSummary> {
  if (size === 0) throw errorAtByte(0, 'the file is empty');
  const tally = emptyTally();
  const matchers = destination.definitions.map((definition) => ContainerMatcher.of(definition));
  const framer = new Framer((view, packet, length) => matchers.some((each) => each.fills(view, packet, length)));
  const segments = new SegmentStage(destination, tally);
  const buffer = new Uint8Array(Math.min(size, BATCH_BYTES));
  // Any bytes frame into a packet or two by chance. Many, or one that the definition knows, are no accident.
  const isGarbage = (): boolean =>
    framer.garbageBytes + framer.pendingBytes > 0 &&
    tally.packets + tally.duplicates + segments.joined === 0 &&
    tally.framed < CONVINCING_PACKETS;

  while (framer.position < size && !(isGarbage() && framer.pendingBytes > MOST_GARBAGE_BYTES)) {
    const bytes = buffer.subarray(0, (await file.read(buffer, 0, buffer.length, framer.position)).bytesRead);
    const [starts, firstArrival] = [framer.frame(bytes, framer.position + bytes.length < size), tally.framed];
    await storeBatch(destination, bytes, starts, tally);
    await segments.add(bytes, starts, firstArrival);
  }
  if (isGarbage())
    throw errorAtByte(
      framer.firstStretches.at(0)?.byte ?? framer.position - framer.pendingBytes,
      'no whole packet starts here, and no known packet was found elsewhere: this is not a file of CCSDS space packets',
    );
  if (tally.framed === 0)
    throw errorAtByte(size, 'there is nothing but zeros up to here: this is not a file of CCSDS space packets');

  const segmentWarnings = await segments.finish();
  const { packets, duplicates, idle, unknownApid, tooShort, badChecksum } = tally;
  return {
    ...{ packets, duplicates, idle, unknownApid, tooShort, badChecksum },
    ...{ segments: tally.segments, joined: segments.joined, looseSegments: segments.loose },
    ...{ truncatedBytes: framer.pendingBytes, paddingBytes: framer.paddingBytes, garbageBytes: framer.garbageBytes },
    warnings: [...framingWarnings(framer), ...decodingWarnings(destination, tally), ...segmentWarnings],
  };
}
