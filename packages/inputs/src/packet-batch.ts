import {
  apidOf,
  ContainerMatcher,
  IDLE_APID,
  packetHash,
  isSegment,
  keysOf,
  packetLength,
  PacketSet,
  packetStarts,
} from '@alidade/formats';
import type { Container, PacketChunk, PacketDefinition, Unreadable } from '@alidade/formats';
import { NOW, packets } from '@alidade/store';
import { CHUNK_DIRECTORY, visiblePackets } from './packet-chunks.ts';

/** Framing and hashing a batch holds the event loop for a few milliseconds, and bounds the memory. */
export const BATCH_BYTES = 1 << 20;

export interface Destination {
  readonly writer: packets.ChunkWriter;
  /** Every version that holds at some time, newest first. They decide only how packets are counted. */
  readonly definitions: readonly PacketDefinition[];
  /** Is shown each new chunk, whose bytes it must not keep. */
  readonly onChunk?: (chunkId: bigint, chunk: PacketChunk) => void;
}

export interface Tally {
  packets: number;
  duplicates: number;
  idle: number;
  unknownApid: number;
  tooShort: number;
  badChecksum: number;
  segments: number;
  /** All of the above together. */
  framed: number;
  readonly apids: Readonly<Record<Unreadable, Set<number>>>;
}

export const emptyTally = (): Tally => ({
  packets: 0,
  duplicates: 0,
  idle: 0,
  unknownApid: 0,
  tooShort: 0,
  badChecksum: 0,
  segments: 0,
  framed: 0,
  apids: { unknown: new Set(), short: new Set(), segment: new Set(), corrupt: new Set() },
});

export const apidList = (apids: Iterable<number>): string =>
  [...apids]
    .sort((a, b) => a - b)
    .slice(0, 50)
    .join(', ');

const COUNTED_AS = { unknown: 'unknownApid', short: 'tooShort', segment: 'segments', corrupt: 'badChecksum' } as const;

/** What the archive knows of a packet. One that only withdrawn uploads brought counts as new, but is not stored again. */
const [UNSEEN, WITHDRAWN, VISIBLE] = [0, 1, 2];

/** Packets of one APID, in their order of arrival. */
interface Stream {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly starts: Uint32Array;
  readonly arrivals: Uint32Array;
  readonly hashes: Uint32Array;
}

/** Without `places`, which ascend, the packets arrived after all that the tally has. */
export async function storeBatch(
  destination: Destination,
  bytes: Uint8Array,
  starts: Uint32Array,
  tally: Tally,
  places?: readonly number[],
): Promise<void> {
  const { writer, definitions, onChunk } = destination;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const lists = byApid(bytes, starts, places ? 0 : tally.framed);
  if (places) for (const { arrivals } of lists.values()) arrivals.set(arrivals.map((i) => places[i]));
  tally.framed += starts.length;
  tally.idle += lists.get(IDLE_APID)?.starts.length ?? 0;
  lists.delete(IDLE_APID);
  for (const [apid, list] of lists) {
    const all: Stream = { bytes, view, ...list, hashes: hashesOf(bytes, view, list.starts) };
    const { isAscending, ...keys } = keysOf(bytes, view, all.starts);
    const meetsStored = await writer.meetsStored({ apid, ...keys });
    let [counted, unseen] = [all, all];
    // Packets whose keys ascend all differ, and none is stored if no chunk has such keys.
    if (meetsStored || !isAscending) {
      const set = new PacketSet(bytes, all.starts.length);
      const distinct = filtered(all, (i) => set.add(all.starts[i], all.hashes[i] | 0));
      const statuses = new Uint8Array(set.size);
      if (meetsStored) await claimStored(writer, set, statuses, { apid, ...keys });
      counted = filtered(distinct, (i) => statuses[i] !== VISIBLE);
      unseen = filtered(distinct, (i) => statuses[i] === UNSEEN);
    }
    tally.duplicates += all.starts.length - counted.starts.length;
    count(definitions, counted, tally);
    if (unseen.starts.length === 0) continue;
    const { arrivals, hashes } = unseen;
    const data = gather(unseen);
    const chunkId = await writer.add({
      apid,
      ...(unseen === all ? keys : keysOf(bytes, view, unseen.starts)),
      packets: hashes.length,
      directory: CHUNK_DIRECTORY.pack({ hashes, arrivals }),
      data,
    });
    onChunk?.(chunkId, { bytes: data, arrivals });
  }
}

function filtered(stream: Stream, keep: (i: number) => boolean): Stream {
  const kept = new Uint32Array(stream.starts.length);
  let count = 0;
  for (let i = 0; i < kept.length; i++) if (keep(i)) kept[count++] = i;
  if (count === kept.length) return stream;
  const pick = (column: Uint32Array): Uint32Array => kept.subarray(0, count).map((i) => column[i]);
  return { ...stream, starts: pick(stream.starts), arrivals: pick(stream.arrivals), hashes: pick(stream.hashes) };
}

function hashesOf(bytes: Uint8Array, view: DataView, starts: Uint32Array): Uint32Array {
  const hashes = new Uint32Array(starts.length);
  for (let i = 0; i < starts.length; i++) hashes[i] = packetHash(view, starts[i], packetLength(bytes, starts[i]));
  return hashes;
}

/** A counting sort, which works through runs of one APID. */
function byApid(
  bytes: Uint8Array,
  all: Uint32Array,
  firstArrival: number,
): Map<number, Pick<Stream, 'starts' | 'arrivals'>> {
  const next = new Uint32Array(IDLE_APID + 1);
  const ends: number[] = [];
  for (let from = 0, to = 1; from < all.length; from = to++) {
    const apid = apidOf(bytes, all[from]);
    while (to < all.length && apidOf(bytes, all[to]) === apid) to++;
    next[apid] += to - from;
    ends.push(to);
  }
  const [starts, arrivals] = [new Uint32Array(all.length), new Uint32Array(all.length)];
  const lists = new Map<number, Pick<Stream, 'starts' | 'arrivals'>>();
  for (let apid = 0, from = 0; apid <= IDLE_APID; apid++) {
    const to = from + next[apid];
    if (to > from) lists.set(apid, { starts: starts.subarray(from, to), arrivals: arrivals.subarray(from, to) });
    next[apid] = from;
    from = to;
  }
  for (let run = 0, i = 0; run < ends.length; run++) {
    const apid = apidOf(bytes, all[i]);
    let place = next[apid];
    for (const end = ends[run]; i < end; i++, place++) {
      starts[place] = all[i];
      arrivals[place] = firstArrival + i;
    }
    next[apid] = place;
  }
  return lists;
}

/** Finds the set's packets in stored chunks, by hash and then by bytes, and records that this upload brought them too. */
async function claimStored(
  { tx, uploadId, spacecraft }: packets.ChunkWriter,
  set: PacketSet,
  statuses: Uint8Array,
  keys: packets.KeyRange,
): Promise<void> {
  for (
    let page = await packets.directories(tx, spacecraft, keys, 0n);
    page.length > 0;
    page = await packets.directories(tx, spacecraft, keys, page[page.length - 1].id)
  ) {
    for (const { id, directory } of page) {
      const { hashes } = CHUNK_DIRECTORY.unpack(directory);
      if (!hashes.some((hash) => set.mayHold(hash))) continue;
      const chunk = await packets.chunk(tx, id);
      const visible = visiblePackets(hashes.length, await packets.sources(tx, id, NOW, uploadId));
      const claimed = new Uint8Array(hashes.length);
      const view = new DataView(chunk.data.buffer, chunk.data.byteOffset, chunk.data.length);
      packetStarts(chunk.data, hashes.length).forEach((start, i) => {
        const member = set.find(hashes[i], view, start);
        if (member < 0) return;
        claimed[i] = 1;
        statuses[member] = !visible || visible[i] ? VISIBLE : WITHDRAWN;
      });
      if (chunk.uploadId !== uploadId && claimed.includes(1)) await packets.addClaim(tx, uploadId, id, claimed);
    }
  }
}

function count(definitions: readonly PacketDefinition[], { bytes, view, starts }: Stream, tally: Tally): void {
  const matchers = definitions.map((definition) => ContainerMatcher.of(definition));
  for (let i = 0; i < starts.length; i++) {
    const start = starts[i];
    const length = packetLength(bytes, start);
    let verdict: Container | Unreadable = 'unknown';
    for (let k = 0; k < matchers.length && typeof verdict === 'string'; k++) {
      const own = matchers[k].verify(bytes, view, start, length);
      const isRead = typeof own === 'object';
      if (isRead && i === 0 && matchers[k].allMatchAsLast(view, starts)) return void (tally.packets += starts.length);
      if (isRead || verdict === 'unknown') verdict = own;
    }
    if (typeof verdict === 'object') tally.packets++;
    else {
      if (matchers.length === 0 && isSegment(bytes, start)) verdict = 'segment';
      tally[COUNTED_AS[verdict]]++;
      tally.apids[verdict].add(apidOf(bytes, start));
    }
  }
}

function totalLength(bytes: Uint8Array, starts: Uint32Array): number {
  let total = 0;
  for (let i = 0; i < starts.length; i++) total += packetLength(bytes, starts[i]);
  return total;
}

/** The packets' bytes, end to end. */
function gather({ bytes, view, starts }: Stream): Uint8Array {
  const total = totalLength(bytes, starts);
  const [first, last] = [starts[0], starts[starts.length - 1]];
  if (last + packetLength(bytes, last) - first === total) return bytes.subarray(first, first + total);
  // Packets are short, and copying them by words is quicker than making a view of each.
  const data = new DataView(new ArrayBuffer(total));
  for (let i = 0, filled = 0; i < starts.length; i++) {
    const start = starts[i];
    const lastWord = packetLength(bytes, start) - 4;
    for (let at = 0; at < lastWord; at += 4) data.setInt32(filled + at, view.getInt32(start + at, true), true);
    data.setInt32(filled + lastWord, view.getInt32(start + lastWord, true), true);
    filled += lastWord + 4;
  }
  return new Uint8Array(data.buffer);
}
