import { createHash } from 'node:crypto';
import type { Spacecraft } from '@alidade/api';
import { clipTimeline, mapTimeline, mergeTimeline } from '@alidade/astro';
import type { Span, Timeline } from '@alidade/astro';
import { AlidadeError, quote } from '@alidade/errors';
import { concreteContainers, findField, isNamed, NO_TIME, packetParameters, PacketTable } from '@alidade/formats';
import type { Decoding, PacketChunk, PacketDefinition } from '@alidade/formats';
import { defineTask, notFound, VERSION } from '@alidade/platform/compute';
import type { Snapshot } from '@alidade/platform/compute';
import { packets } from '@alidade/store';
import type { ConfigurationRow } from '@alidade/store';
import { CHUNK_DIRECTORY, visiblePackets } from './packet-chunks.ts';
import { definitionOf } from './packet-definitions.ts';
import { sampleLayouts } from './packet-layouts.ts';

export const indexChunk = defineTask(
  'telemetry.index-chunk',
  (input: { chunk: PacketChunk; decodings: Timeline<Decoding> }, { sky }) => {
    const table = PacketTable.of([input.chunk], input.decodings, sky);
    const timed = table.times.filter((time) => time !== NO_TIME);
    return {
      containers: table.containerNames(),
      start: timed.at(0),
      stop: timed.at(-1),
      hasUntimed: timed.length < table.length,
    };
  },
);

export type ChunkEntry = packets.IndexEntry & { readonly uploadId: string };

/** The entries of the chunks that have packets with a time. */
export const timedEntries = (entries: readonly ChunkEntry[]): (ChunkEntry & Span)[] =>
  entries.filter((entry): entry is ChunkEntry & Span => entry.start !== undefined);

/** One spacecraft's stored packets as a snapshot sees them, with the definitions and clocks that read them. */
export class TelemetryArchive {
  private constructor(
    private readonly snapshot: Snapshot,
    private readonly spacecraft: string,
    readonly definitionVersions: Timeline<ConfigurationRow>,
    readonly decodings: Timeline<Decoding>,
    /** Names everything that the index of times depends on. */
    private readonly indexKey: string,
    private readonly layouts: PacketDefinition,
  ) {}

  static async open(snapshot: Snapshot, spacecraft: string): Promise<TelemetryArchive> {
    const configurations = await snapshot.timeline<Spacecraft>('spacecraft', spacecraft);
    if (configurations.length === 0) throw notFound('spacecraft', spacecraft);
    const versions = await snapshot.timeline('packet-definition', spacecraft);
    const layouts = await sampleLayouts(snapshot, spacecraft);
    if (versions.length === 0 && layouts.roots.length === 0) {
      throw new AlidadeError(
        'missing-configuration',
        `${quote(spacecraft)} has no packet definition: PUT its XTCE file to packet-definition, or POST decoded samples`,
      );
    }
    const clocks = mergeTimeline(
      mapTimeline(configurations, ({ document }) => document.telemetry?.time),
      (a, b) => JSON.stringify(a) === JSON.stringify(b),
    );
    const hash = createHash('sha256').update(`${VERSION} ${snapshot.auxiliary.leapSeconds ?? ''}`);
    const decodings = [];
    for (const version of versions) {
      const definition = await definitionOf(snapshot, version.value);
      for (const { start, stop, value: clock } of clipTimeline(clocks, version)) {
        decodings.push({ start, stop, value: { definition, clock } });
        hash.update(`\n${start} ${stop} ${version.value.version} ${JSON.stringify(clock ?? null)}`);
      }
    }
    return new TelemetryArchive(
      snapshot,
      spacecraft,
      versions,
      decodings,
      hash.digest('base64url').slice(0, 22),
      layouts,
    );
  }

  /** The containers that carry a parameter. Refuses a name that none has, or that two parameters share. */
  containersOf(parameter: string): string[] {
    const definitions = [...new Set(this.decodings.map(({ value }) => value.definition)), this.layouts];
    for (const definition of definitions) {
      const paths = packetParameters(definition)
        .filter((each) => isNamed(each, parameter))
        .map(({ path }) => path);
      if (paths.length > 1)
        throw new AlidadeError('invalid-input', `${quote(parameter)} is ambiguous: write one of ${paths.join(', ')}`);
    }
    const names = definitions
      .flatMap(concreteContainers)
      .filter((container) => findField(container, parameter))
      .map(({ name }) => name);
    if (names.length === 0)
      throw new AlidadeError(
        'not-found',
        `no packet in the definition of ${quote(this.spacecraft)} carries a parameter ${quote(parameter)}`,
      );
    return [...new Set(names)];
  }

  /** The chunks that hold any of the containers, in the order in which they came. Chunks that are new to this decoding are indexed first. */
  async entries(containers: readonly string[]): Promise<ChunkEntry[]> {
    const { snapshot, spacecraft, indexKey, decodings } = this;
    for (const chunkId of await packets.unindexed(snapshot.db, spacecraft, snapshot.asOf, indexKey)) {
      const entry = await snapshot.compute(indexChunk, { chunk: await this.wholeChunk(chunkId), decodings });
      await packets.addIndex(snapshot.db, indexKey, { chunkId, ...entry });
    }
    return packets.indexed(snapshot.db, spacecraft, snapshot.asOf, indexKey, containers);
  }

  /** The chunks' packets, with those hidden that only withdrawn uploads brought. The uploads are noted as used. */
  async load(entries: readonly ChunkEntry[]): Promise<PacketChunk[]> {
    const { snapshot } = this;
    const chunks = [];
    for (const { chunkId } of entries) {
      const [chunk, sources] = await Promise.all([
        this.wholeChunk(chunkId),
        packets.sources(snapshot.db, chunkId, snapshot.asOf),
      ]);
      for (const { uploadId } of sources) snapshot.useUpload(uploadId);
      chunks.push({ ...chunk, visible: visiblePackets(chunk.arrivals.length, sources) });
    }
    return chunks;
  }

  private async wholeChunk(chunkId: bigint): Promise<PacketChunk> {
    const { data, directory } = await packets.chunk(this.snapshot.db, chunkId);
    return { bytes: data, arrivals: CHUNK_DIRECTORY.unpack(directory).arrivals, layouts: this.layouts };
  }
}
