import {
  apidOf,
  ContainerMatcher,
  IDLE_APID,
  packetHash,
  packetKey,
  packetLength,
  PacketSet,
  packetStarts,
} from '@alidade/formats';
import type { PacketChunk, PacketDefinition } from '@alidade/formats';
import { CHUNK_DIRECTORY, visiblePackets } from '@alidade/inputs';
import { NOW, packets } from '@alidade/store';
import type { Transaction } from '@alidade/store';

/** Framing and hashing a batch holds the event loop for a few milliseconds, and bounds the memory. */
export const BATCH_BYTES = 4 << 20;

export interface Destination {
  /** It holds the spacecraft's telemetry lock. */
  readonly tx: Transaction;
  readonly uploadId: string;
  readonly spacecraft: string;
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
  /** All of the above together. */
  framed: number;
  readonly unknownApids: Set<number>;
}

export const emptyTally = (): Tally => ({
  packets: 0,
  duplicates: 0,
  idle: 0,
  unknownApid: 0,
  tooShort: 0,
  framed: 0,
  unknownApids: new Set(),
});

/** What the archive knows of a packet. One that only withdrawn uploads brought counts as new, but is not stored again. */
const [UNSEEN, WITHDRAWN, VISIBLE] = [0, 1, 2];

/** The distinct packets of one batch. They are numbered as the set numbers them. */
interface Batch {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly set: PacketSet;
  readonly arrivals: Uint32Array;
  readonly statuses: Uint8Array;
}

export async function storeBatch(
  destination: Destination,
  bytes: Uint8Array,
  starts: Uint32Array,
  tally: Tally,
): Promise<void> {
  const { tx, uploadId, spacecraft, definitions, onChunk } = destination;
  const batch: Batch = {
    bytes,
    view: new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength),
    set: new PacketSet(bytes, starts.length),
    arrivals: new Uint32Array(starts.length),
    statuses: new Uint8Array(starts.length),
  };
  addDistinct(batch, starts, tally);
  for (const [apid, members] of byApid(batch)) {
    const keys = { apid, ...keyRange(batch, members) };
    await claimStored(destination, batch, keys);
    const unseenCount = count(definitions, batch, members, tally);
    if (unseenCount === 0) continue;
    const isAll = unseenCount === members.length;
    const unseen = isAll ? members : members.filter((member) => batch.statuses[member] === UNSEEN);
    const [data, directory] = [gather(batch, unseen), directoryOf(batch, unseen)];
    const chunkId = await packets.addChunk(tx, uploadId, spacecraft, {
      ...keys,
      ...(!isAll && keyRange(batch, unseen)),
      packets: unseen.length,
      directory: CHUNK_DIRECTORY.pack(directory),
      data,
    });
    onChunk?.(chunkId, { bytes: data, arrivals: directory.arrivals });
  }
}

/** All before the set is filled, so that its scattered reads follow each other closely and overlap. */
function hashesOf(bytes: Uint8Array, view: DataView, starts: Uint32Array): Int32Array {
  const hashes = new Int32Array(starts.length);
  for (let i = 0; i < starts.length; i++) hashes[i] = packetHash(view, starts[i], packetLength(bytes, starts[i]));
  return hashes;
}

function addDistinct({ bytes, view, set, arrivals }: Batch, starts: Uint32Array, tally: Tally): void {
  const hashes = hashesOf(bytes, view, starts);
  for (let i = 0; i < starts.length; i++) {
    if (apidOf(bytes, starts[i]) === IDLE_APID) tally.idle++;
    else if (set.add(starts[i], hashes[i])) arrivals[set.size - 1] = tally.framed + i;
    else tally.duplicates++;
  }
  tally.framed += starts.length;
}

/** The members of each APID, by a counting sort. */
function byApid({ bytes, set: { starts, size } }: Batch): Map<number, Uint32Array> {
  const next = new Uint32Array(IDLE_APID);
  for (let member = 0; member < size; member++) next[apidOf(bytes, starts[member])]++;
  const [sorted, lists] = [new Uint32Array(size), new Map<number, Uint32Array>()];
  for (let apid = 0, from = 0; apid < IDLE_APID; apid++) {
    const to = from + next[apid];
    if (to > from) lists.set(apid, sorted.subarray(from, to));
    next[apid] = from;
    from = to;
  }
  for (let member = 0; member < size; member++) sorted[next[apidOf(bytes, starts[member])]++] = member;
  return lists;
}

function keyRange({ bytes, set }: Batch, members: Uint32Array): { minKey: number; maxKey: number } {
  let minKey = Infinity;
  let maxKey = 0;
  for (let i = 0; i < members.length; i++) {
    const key = packetKey(bytes, set.starts[members[i]]);
    if (key < minKey) minKey = key;
    if (key > maxKey) maxKey = key;
  }
  return { minKey, maxKey };
}

/** Finds the batch's packets in stored chunks, by hash and then by bytes, and records that this upload brought them too. */
async function claimStored(
  { tx, uploadId, spacecraft }: Destination,
  { set, statuses }: Batch,
  keys: Parameters<typeof packets.directories>[2],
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

/** Adds the members to the tally, and returns how many of them are not stored yet. */
function count(definitions: readonly PacketDefinition[], batch: Batch, members: Uint32Array, tally: Tally): number {
  const { bytes, view, set, statuses } = batch;
  const matchers = definitions.map((definition) => ContainerMatcher.of(definition));
  let unseen = 0;
  for (let i = 0; i < members.length; i++) {
    const status = statuses[members[i]];
    if (status === UNSEEN) unseen++;
    if (status === VISIBLE) {
      tally.duplicates++;
      continue;
    }
    const start = set.starts[members[i]];
    const length = packetLength(bytes, start);
    let isKnown = false;
    let isWhole = false;
    for (let k = 0; k < matchers.length && !isWhole; k++) {
      const container = matchers[k].match(view, start, length);
      isKnown ||= container !== undefined;
      isWhole = container !== undefined && container.bytes <= length;
    }
    if (isWhole) tally.packets++;
    else if (isKnown) tally.tooShort++;
    else {
      tally.unknownApid++;
      tally.unknownApids.add(apidOf(bytes, start));
    }
  }
  return unseen;
}

/** The members' bytes, end to end. */
function gather({ bytes, view, set: { starts } }: Batch, members: Uint32Array): Uint8Array {
  let total = 0;
  for (let i = 0; i < members.length; i++) total += packetLength(bytes, starts[members[i]]);
  const [first, last] = [starts[members[0]], starts[members[members.length - 1]]];
  if (last + packetLength(bytes, last) - first === total) return bytes.subarray(first, first + total);
  // Packets are short, and copying them by words is quicker than making a view of each.
  const data = new DataView(new ArrayBuffer(total));
  for (let i = 0, filled = 0; i < members.length; i++) {
    const start = starts[members[i]];
    const lastWord = packetLength(bytes, start) - 4;
    for (let at = 0; at < lastWord; at += 4) data.setInt32(filled + at, view.getInt32(start + at, true), true);
    data.setInt32(filled + lastWord, view.getInt32(start + lastWord, true), true);
    filled += lastWord + 4;
  }
  return new Uint8Array(data.buffer);
}

function directoryOf(batch: Batch, members: Uint32Array): { hashes: Uint32Array; arrivals: Uint32Array } {
  const [hashes, arrivals] = [new Uint32Array(members.length), new Uint32Array(members.length)];
  for (let i = 0; i < members.length; i++) {
    hashes[i] = batch.set.hashes[members[i]];
    arrivals[i] = batch.arrivals[members[i]];
  }
  return { hashes, arrivals };
}
