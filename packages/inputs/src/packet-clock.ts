// What is known of a spacecraft's on-board clock: the uploaded pairs, and when each upload's telemetry was taken.
import { createHash } from 'node:crypto';
import type { Spacecraft } from '@alidade/api';
import { ALL_TIME, hull, mapTimeline, mergeTimeline } from '@alidade/astro';
import type { Era, Span, Timeline } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import { correlate, nearReadings, partitionsFor, readClockPairs, UNSTATED } from '@alidade/formats';
import type { Clock, ClockCorrelation, ClockPair, OnboardSurvey, PacketChunk, Partition } from '@alidade/formats';
import { defineTask } from '@alidade/platform/compute';
import type { Snapshot } from '@alidade/platform/compute';
import { uploads } from '@alidade/store';
import type { ConfigurationRow } from '@alidade/store';

export interface PairFile {
  /** Its upload. */
  readonly source: string;
  readonly pairs: readonly ClockPair[];
}

export const parseClockPairs = defineTask('telemetry.parse-clock-pairs', (file: Uint8Array, { sky }) =>
  readClockPairs(file, sky),
);
export const correlatePairs = defineTask('telemetry.correlate-pairs', (files: readonly PairFile[]) => correlate(files));

interface StoredPairs {
  readonly leapSeconds: string | null;
  readonly files: readonly PairFile[];
  readonly correlation: ClockCorrelation;
}

/** By spacecraft. Only the files are stored, so their UTC follows a new table of leap seconds. */
const latest = new Map<string, StoredPairs>();

/** Refuses uploads that contradict each other, as a restored one can. */
export async function storedPairs(snapshot: Snapshot, spacecraft: string): Promise<StoredPairs> {
  const { db, asOf, auxiliary } = snapshot;
  const ids = (await uploads.summaries(db, spacecraft, 'clock-correlation', asOf)).map(({ id }) => id);
  if (ids.length === 0) return { leapSeconds: null, files: [], correlation: correlate([]) };
  const last = latest.get(spacecraft);
  const known = last?.leapSeconds === auxiliary.leapSeconds ? last : undefined;
  if (known?.files.map(({ source }) => source).join() === ids.join()) return known;
  const parsed = new Map(known?.files.map(({ source, pairs }) => [source, pairs]));
  const files = [];
  for (const source of ids) {
    const read = async (): Promise<ClockPair[]> =>
      snapshot.compute(parseClockPairs, (await uploads.content(db, source)) ?? new Uint8Array());
    files.push({ source, pairs: parsed.get(source) ?? (await read()) });
  }
  const stored = {
    leapSeconds: auxiliary.leapSeconds,
    files,
    correlation: await snapshot.compute(correlatePairs, files),
  };
  latest.set(spacecraft, stored);
  return stored;
}

export function takenSpan(snapshot: Snapshot, said: { takenAfter?: string; takenBefore?: string }): Span {
  const start = snapshot.time(said.takenAfter, 'takenAfter') ?? ALL_TIME.start;
  const stop = snapshot.time(said.takenBefore, 'takenBefore') ?? ALL_TIME.stop;
  if (stop < start) throw errorInField('takenBefore', 'it is before takenAfter');
  return { start, stop };
}

/** As an upload's summary keeps it. */
export const takenSummary = (
  { utc }: Snapshot,
  { start, stop }: Span,
): { takenAfter?: string; takenBefore?: string } => ({
  takenAfter: start === ALL_TIME.start ? undefined : utc(start),
  takenBefore: stop === ALL_TIME.stop ? undefined : utc(stop),
});

export function sensorClocksOf(versions: Timeline<ConfigurationRow<Spacecraft>>): Era<Clock>[] {
  const lists = mapTimeline(versions, ({ document: { gnss, sensors = [] } }) => {
    const clocks = [gnss, ...sensors].flatMap((sensor) => (sensor?.time?.scale === 'onboard' ? [sensor.time] : []));
    return [...new Map(clocks.map((clock) => [JSON.stringify(clock), clock])).values()];
  });
  return mergeTimeline(lists).flatMap((era) => era.value.map((value) => ({ ...era, value })));
}

export class ClockEvidence {
  static readonly NONE = new ClockEvidence(correlate([]), new Map());

  private constructor(
    private readonly correlation: ClockCorrelation,
    /** By upload. */
    private readonly taken: ReadonlyMap<string, Span>,
  ) {}

  static async open(snapshot: Snapshot, spacecraft: string): Promise<ClockEvidence> {
    const { correlation } = await storedPairs(snapshot, spacecraft);
    const said = await uploads.takenSpans(snapshot.db, spacecraft);
    return new ClockEvidence(correlation, new Map(said.map((each) => [each.id, takenSpan(snapshot, each)])));
  }

  /** For the chunks of an upload that is not published yet. */
  withUpload(uploadId: string, taken: Span): ClockEvidence {
    return new ClockEvidence(this.correlation, new Map([[uploadId, taken]]));
  }

  forChunk(sources: readonly { uploadId: string; mask?: Uint8Array }[]): Pick<PacketChunk, 'correlation' | 'taken'> {
    const taken = sources.flatMap(({ uploadId, mask }) => {
      const span = this.taken.get(uploadId);
      return span ? [{ ...span, mask }] : [];
    });
    return { correlation: this.correlation, taken };
  }

  /** Changes whenever the times of a chunk may, but not with pairs that lie beyond its neighbouring ones. */
  fingerprint(survey: OnboardSurvey | undefined, sources: readonly string[]): string {
    return this.pairsDigest(survey, sources, sources.join());
  }

  /** Of the pairs that bear on a chunk, and of any text besides. */
  pairsDigest(survey: OnboardSurvey | undefined, sources: readonly string[], besides = ''): string {
    if (!survey) return '';
    const hash = createHash('sha256').update(besides);
    for (const { firstNumber, lastNumber, reach, readings, times } of this.bearingOn(survey, sources))
      hash
        .update(`\n${firstNumber} ${lastNumber} ${reach.start} ${reach.stop} ${readings.length}\n`)
        .update(readings)
        .update(times);
    return hash.digest('base64url').slice(0, 22);
  }

  filesUsed(survey: OnboardSurvey | undefined, sources: readonly string[]): string[] {
    return survey ? [...new Set(this.bearingOn(survey, sources).flatMap((partition) => partition.sources))] : [];
  }

  private bearingOn({ readings, partitions }: OnboardSurvey, sources: readonly string[]): Partition[] {
    const taken = sources.map((id) => this.taken.get(id) ?? ALL_TIME).reduce(hull);
    const possible = partitions.flatMap((stated) =>
      partitionsFor(this.correlation, stated, stated === UNSTATED ? taken : ALL_TIME),
    );
    return [...new Set(possible)].map((partition) => nearReadings(partition, readings));
  }
}
