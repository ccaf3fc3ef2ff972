import { createHash } from 'node:crypto';
import type { Spacecraft } from '@alidade/api';
import { clipTimeline, mapTimeline, mergeTimeline, overlaps } from '@alidade/astro';
import type { Era, Sky, Span, Timeline } from '@alidade/astro';
import { AlidadeError, errorInField, quote } from '@alidade/errors';
import {
  addUncorrelated,
  concreteContainers,
  describeUncorrelated,
  findField,
  isNamed,
  packedFormat,
  packetParameters,
  surveyChunk,
} from '@alidade/formats';
import type {
  ChunkSurvey,
  Clock,
  Decoding,
  OnboardSurvey,
  PacketChunk,
  PacketDefinition,
  SurveyInput,
  Uncorrelated,
} from '@alidade/formats';
import { defineTask, notFound, VERSION } from '@alidade/platform/compute';
import type { Snapshot } from '@alidade/platform/compute';
import { packets } from '@alidade/store';
import type { ConfigurationRow } from '@alidade/store';
import { CHUNK_DIRECTORY, visiblePackets } from './packet-chunks.ts';
import { ClockEvidence, sensorClocksOf } from './packet-clock.ts';
import { definitionOf } from './packet-definitions.ts';
import { sampleLayouts } from './packet-layouts.ts';

export const indexChunk = defineTask('telemetry.index-chunk', (input: SurveyInput, { sky }) => surveyChunk(input, sky));

const ONBOARD_SURVEY = packedFormat<OnboardSurvey>('onboard-survey', 1);
const STRETCHES = packedFormat<readonly Span[]>('packet-stretches', 1);
const MOST_NAMED = 4;

/** The digest of no chunks. */
export const NO_CHUNKS = createHash('sha256').digest('base64url').slice(0, 22);

export type ChunkEntry = packets.VisibleChunk & ChunkSurvey;

const indexEntry = ({ onboard, stretches, ...entry }: ChunkEntry, evidence: ClockEvidence): packets.IndexEntry => ({
  ...entry,
  correlation: evidence.fingerprint(onboard, entry.sources),
  stretches: stretches.length > 1 ? STRETCHES.pack(stretches) : undefined,
  onboard: onboard && ONBOARD_SURVEY.pack(onboard),
});

function surveyOf({ onboard, stretches, ...row }: packets.IndexEntry): ChunkSurvey {
  const { start, stop } = row;
  const whole = start === undefined || stop === undefined ? [] : [{ start, stop }];
  return {
    ...row,
    stretches: stretches ? STRETCHES.unpack(stretches) : whole,
    onboard: onboard && ONBOARD_SURVEY.unpack(onboard),
  };
}

export function uncorrelatedOf(entries: readonly ChunkEntry[], span: Span): Uncorrelated[] {
  const list: Uncorrelated[] = [];
  for (const each of entries.flatMap(({ onboard }) => onboard?.uncorrelated ?? []))
    if (overlaps(each.during, span)) addUncorrelated(list, each);
  return list;
}

/** The entries of the chunks that have packets with a time. */
export const timedEntries = (entries: readonly ChunkEntry[]): (ChunkEntry & Span)[] =>
  entries.filter((entry): entry is ChunkEntry & Span => entry.start !== undefined);

/** One spacecraft's stored packets as a snapshot sees them, with the definitions and clocks that read them. */
export class TelemetryArchive {
  private constructor(
    readonly snapshot: Snapshot,
    readonly spacecraft: string,
    readonly definitionVersions: Timeline<ConfigurationRow>,
    readonly decodings: Timeline<Decoding>,
    /** Names the configuration that the index of times depends on. */
    readonly indexKey: string,
    private readonly layouts: PacketDefinition,
    private readonly sensorClocks: readonly Era<Clock>[],
    private readonly evidence: ClockEvidence,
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
        const counter = clock?.partition;
        if (counter !== undefined && !packetParameters(definition).some((each) => isNamed(each, counter)))
          throw errorInField(
            'telemetry.time.partition',
            `no packet carries ${quote(counter)}`,
            'missing-configuration',
          );
        decodings.push({ start, stop, value: { definition, clock } });
        hash.update(`\n${start} ${stop} ${version.value.version} ${JSON.stringify(clock ?? null)}`);
      }
    }
    const sensorClocks = sensorClocksOf(configurations);
    for (const { start, stop, value } of sensorClocks) hash.update(`\n${start} ${stop} ${JSON.stringify(value)}`);
    const mayBeOnboard =
      layouts.roots.length + sensorClocks.length > 0 || clocks.some(({ value }) => value?.scale === 'onboard');
    const evidence = mayBeOnboard ? await ClockEvidence.open(snapshot, spacecraft) : ClockEvidence.NONE;
    const key = hash.digest('base64url').slice(0, 22);
    return new TelemetryArchive(snapshot, spacecraft, versions, decodings, key, layouts, sensorClocks, evidence);
  }

  /** Each version of the packet definition that is in force, and the layouts of the decoded samples. */
  get definitions(): PacketDefinition[] {
    return [...new Set(this.decodings.map(({ value }) => value.definition)), this.layouts];
  }

  /** The containers that carry a parameter. Refuses a name that none has, or that two parameters share. */
  containersOf(parameter: string): string[] {
    const { definitions } = this;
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

  /**
   * The chunks that hold any of the containers, or else all, in the order in which they came. Chunks are indexed first if
   * they are new to this decoding, or if the pairs that bear on them have changed.
   */
  async entries(containers?: readonly string[]): Promise<ChunkEntry[]> {
    const { snapshot, spacecraft, indexKey, decodings, sensorClocks, evidence } = this;
    const chunks = await packets.visible(snapshot.db, spacecraft, snapshot.asOf);
    const stored = new Map(chunks.map(({ chunkId }) => [chunkId, [] as packets.IndexEntry[]]));
    for (const row of await packets.indexed(snapshot.db, spacecraft, indexKey)) stored.get(row.chunkId)?.push(row);

    const entries: ChunkEntry[] = [];
    for (const chunk of chunks) {
      const rows = stored.get(chunk.chunkId) ?? [];
      // All of a chunk's rows have the same range of readings.
      const packed = rows.at(0)?.onboard;
      const wanted = evidence.fingerprint(packed && ONBOARD_SURVEY.unpack(packed), chunk.sources);
      const row = rows.find(({ correlation }) => correlation === wanted);
      if (row) entries.push({ ...chunk, ...surveyOf(row) });
      else {
        const input = { chunk: await this.chunk(chunk.chunkId), decodings, sensorClocks };
        const entry = { ...chunk, ...(await snapshot.compute(indexChunk, input)) };
        await packets.addIndex(snapshot.db, indexKey, indexEntry(entry, evidence));
        entries.push(entry);
      }
    }
    return entries.filter((entry) => containers?.some((name) => entry.containers.includes(name)) ?? true);
  }

  /** Surveys a chunk that an upload is storing, in this process, while its bytes are at hand. */
  indexNew(
    { chunkId, uploadId, taken }: { chunkId: bigint; uploadId: string; taken: Span },
    stored: PacketChunk,
    sky: Sky,
  ): packets.IndexEntry {
    const { decodings, sensorClocks } = this;
    const evidence = this.evidence.withUpload(uploadId, taken);
    const chunk = { ...stored, ...evidence.forChunk([{ uploadId }]) };
    const entry = {
      chunkId,
      uploadId,
      packets: stored.arrivals.length,
      sources: [uploadId],
      ...surveyChunk({ chunk, decodings, sensorClocks }, sky),
    };
    return indexEntry(entry, evidence);
  }

  /** Refuses a span in which packets of these chunks may have been taken that the correlation gives no time. */
  requireCorrelation(entries: readonly ChunkEntry[], span: Span): void {
    const list = uncorrelatedOf(entries, span);
    if (list.length === 0) return;
    const named = list.slice(0, MOST_NAMED).map((each) => describeUncorrelated(each, this.snapshot.leapSeconds));
    throw new AlidadeError('no-clock-correlation', `${named.join('; ')}. Or choose a start and stop that avoid them`);
  }

  /** The chunks' packets, with those hidden that only withdrawn uploads brought. The uploads, of pairs too, are noted as used. */
  async load(entries: readonly ChunkEntry[]): Promise<PacketChunk[]> {
    const chunks = [];
    for (const { chunkId, sources, onboard } of entries) {
      for (const id of [...sources, ...this.evidence.filesUsed(onboard, sources)]) this.snapshot.useUpload(id);
      chunks.push(await this.chunk(chunkId));
    }
    return chunks;
  }

  /** Changes if the packets of these chunks or their times do, but not if the same ones are sent again. */
  async digest(entries: readonly ChunkEntry[]): Promise<string> {
    const { db, asOf } = this.snapshot;
    const hash = createHash('sha256');
    for (const { chunkId, uploadId, packets: count, sources, start, stop, onboard } of entries) {
      const visible = sources.includes(uploadId)
        ? undefined
        : visiblePackets(count, await packets.sources(db, chunkId, asOf));
      hash.update(`\n${chunkId} ${start} ${stop} ${this.evidence.pairsDigest(onboard, sources)}`);
      if (visible?.includes(0)) hash.update(visible);
    }
    return hash.digest('base64url').slice(0, 22);
  }

  private async chunk(chunkId: bigint): Promise<PacketChunk> {
    const { db, asOf } = this.snapshot;
    const [{ data, directory }, sources] = await Promise.all([
      packets.chunk(db, chunkId),
      packets.sources(db, chunkId, asOf),
    ]);
    const { arrivals } = CHUNK_DIRECTORY.unpack(directory);
    const visible = visiblePackets(arrivals.length, sources);
    return { bytes: data, arrivals, visible, layouts: this.layouts, ...this.evidence.forChunk(sources) };
  }
}
