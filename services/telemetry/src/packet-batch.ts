import {
  apidOf,
  IDLE_APID,
  matchContainer,
  packetHash,
  packetKey,
  packetLength,
  PacketSet,
  packetStarts,
} from '@alidade/formats';
import type { PacketDefinition } from '@alidade/formats';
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
  readonly set: PacketSet;
  readonly arrivals: number[];
  readonly statuses: Uint8Array;
}

export async function storeBatch(
  destination: Destination,
  bytes: Uint8Array,
  starts: readonly number[],
  tally: Tally,
): Promise<void> {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const batch: Batch = {
    bytes,
    set: new PacketSet(bytes, starts.length),
    arrivals: [],
    statuses: new Uint8Array(starts.length),
  };
  const byApid = new Map<number, number[]>();
  for (const start of starts) {
    const apid = apidOf(bytes, start);
    if (apid === IDLE_APID) tally.idle++;
    else if (!batch.set.add(start, packetHash(view, start, packetLength(bytes, start)))) tally.duplicates++;
    else {
      const members = byApid.get(apid) ?? [];
      if (members.push(batch.arrivals.push(tally.framed) - 1) === 1) byApid.set(apid, members);
    }
    tally.framed++;
  }

  for (const [apid, members] of byApid) {
    await claimStored(destination, batch, { apid, ...keyRange(batch, members) });
    for (const member of members) count(destination, batch, member, tally);
    const unseen = members.filter((member) => batch.statuses[member] === UNSEEN);
    if (unseen.length > 0)
      await packets.addChunk(
        destination.tx,
        destination.uploadId,
        destination.spacecraft,
        chunkOf(batch, apid, unseen),
      );
  }
}

function keyRange({ bytes, set }: Batch, members: readonly number[]): { minKey: number; maxKey: number } {
  let [minKey, maxKey] = [Infinity, 0];
  for (const member of members) {
    const key = packetKey(bytes, set.starts[member]);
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
      packetStarts(chunk.data).forEach((start, i) => {
        const member = set.find(hashes[i], chunk.data, start);
        if (member < 0) return;
        claimed[i] = 1;
        statuses[member] = !visible || visible[i] ? VISIBLE : WITHDRAWN;
      });
      if (chunk.uploadId !== uploadId && claimed.includes(1)) await packets.addClaim(tx, uploadId, id, claimed);
    }
  }
}

function count({ definitions }: Destination, { bytes, set, statuses }: Batch, member: number, tally: Tally): void {
  if (statuses[member] === VISIBLE) return void tally.duplicates++;
  const start = set.starts[member];
  const length = packetLength(bytes, start);
  let matched = false;
  for (const definition of definitions) {
    const container = matchContainer(definition, bytes, start, length);
    if (container && container.bytes <= length) return void tally.packets++;
    matched ||= container !== undefined;
  }
  if (matched) return void tally.tooShort++;
  tally.unknownApid++;
  tally.unknownApids.add(apidOf(bytes, start));
}

function chunkOf(batch: Batch, apid: number, members: readonly number[]): packets.NewChunk {
  const { bytes, set } = batch;
  const data = new Uint8Array(members.reduce((sum, member) => sum + packetLength(bytes, set.starts[member]), 0));
  const directory = { hashes: new Uint32Array(members.length), arrivals: new Uint32Array(members.length) };
  let filled = 0;
  members.forEach((member, i) => {
    const start = set.starts[member];
    const length = packetLength(bytes, start);
    data.set(bytes.subarray(start, start + length), filled);
    filled += length;
    directory.hashes[i] = set.hashes[member];
    directory.arrivals[i] = batch.arrivals[member];
  });
  return {
    apid,
    packets: members.length,
    ...keyRange(batch, members),
    directory: CHUNK_DIRECTORY.pack(directory),
    data,
  };
}
