import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ALL_TIME } from '@alidade/astro';
import { required } from '@alidade/errors';
import { packetParameters, PacketTable, readPacketDefinition } from '@alidade/formats';
import type { Clock, NumberColumn, PacketChunk } from '@alidade/formats';
import { readSamples } from '@alidade/inputs';
import { bundledSky, packagePath } from '@alidade/platform/compute';
import { COPIES, jpssPath, PACKET_BYTES, repeatedFile, SPACECRAFT, XTCE } from './jpss1.ts';
import { installPeers, output, PYTHON } from './peer-environment.ts';
import { leastCpuMs, short } from './timing.ts';

const [ROUNDS, SECONDS] = [4, 1.5];
/** As ingest stores them. */
const CHUNK_PACKETS = Math.floor((4 << 20) / PACKET_BYTES);

interface PeerAnswer {
  readonly version: string;
  readonly ms: number;
  readonly sums: readonly number[];
}

function chunksOf(bytes: Uint8Array): PacketChunk[] {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += CHUNK_PACKETS * PACKET_BYTES) {
    const part = bytes.subarray(at, at + CHUNK_PACKETS * PACKET_BYTES);
    chunks.push({
      bytes: part,
      arrivals: new Uint32Array(part.length / PACKET_BYTES).map((_, i) => at / PACKET_BYTES + i),
    });
  }
  return chunks;
}

function weightedSum(column: NumberColumn): number {
  let sum = 0;
  for (let i = 0; i < column.length; i++) sum += column[i] * (i + 1);
  return sum;
}

export function benchDecoder(folder: string, alone: boolean): void {
  if (!alone) installPeers(['numpy']);
  const [bytes, { definition }, sky] = [repeatedFile(), readPacketDefinition(XTCE), bundledSky()];
  const [chunks, names] = [chunksOf(bytes), packetParameters(definition).map(({ path }) => path)];
  const table = (clock?: Clock): PacketTable =>
    PacketTable.of(chunks, [{ ...ALL_TIME, value: { definition, clock } }], sky);
  const clock = SPACECRAFT.telemetry?.time;
  const sensor = required(SPACECRAFT.sensors?.at(0), 'sensors', 'the benchmark');
  const file = join(folder, 'packets');
  writeFileSync(file, bytes);

  const work = {
    columns: () => table().columns(names),
    timed: () => table(clock).columns(names),
    samples: () => readSamples(sensor, table(clock), ALL_TIME, sky),
  };
  const best = { columns: Infinity, timed: Infinity, samples: Infinity };
  let peer: PeerAnswer | undefined;
  for (let round = 0; round < ROUNDS; round++) {
    for (const name of ['columns', 'timed', 'samples'] as const)
      best[name] = Math.min(best[name], leastCpuMs(work[name], SECONDS));
    if (alone) continue;
    const args = [
      packagePath('bench', 'peers', 'decoder_peer.py'),
      file,
      jpssPath('ccsdspy_jpss1_geolocation.csv'),
      `${SECONDS}`,
    ];
    const next = JSON.parse(output(PYTHON, args)) as PeerAnswer;
    if (!peer || next.ms < peer.ms) peer = next;
  }

  console.log(
    `The JPSS-1 file ${COPIES} times over (${short(bytes.length / 1e6)} MB), to ${names.length} columns, in processor time:`,
  );
  const against = (ms: number): string =>
    `${short(ms)} ms${peer ? `, ${short(peer.ms / ms)} times as fast as NumPy` : ''}`;
  if (peer) console.log(`  NumPy ${peer.version}, by a structured array: ${short(peer.ms)} ms`);
  console.log(`  Alidade, which also frames the packets and finds their containers: ${against(best.columns)}`);
  console.log(`  Alidade, which then times and orders them too: ${against(best.timed)}`);
  console.log(`  Alidade, to the attitude sensor's samples instead: ${short(best.samples)} ms`);
  if (peer && [work.columns, work.timed].some((decode) => decode().map(weightedSum).join() !== peer.sums.join()))
    throw new Error('NumPy and Alidade disagree, so the time says nothing');
}
