// From stored packets to the position fixes of one arc.
import type { GnssReceiver, Spacecraft } from '@alidade/api';
import { addSeconds, ALL_TIME, clipTimeline, later, mapTimeline, mergeTimeline, rotationToGcrf } from '@alidade/astro';
import type { Instant, Span, Timeline } from '@alidade/astro';
import { findField, PacketTable } from '@alidade/formats';
import type { Decoding, PacketChunk } from '@alidade/formats';
import {
  chooseChunks,
  NO_CHUNKS,
  parametersOf,
  readSamples,
  sampleLayouts,
  TelemetryArchive,
  timedEntries,
} from '@alidade/inputs';
import type { ConfiguredSource } from '@alidade/inputs';
import { DAY, KM, mat3, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import { defineTask } from '@alidade/platform/compute';
import type { JobContext } from '@alidade/platform/compute';
import type { Positions } from '@alidade/trajectory';

type Receivers = Timeline<GnssReceiver>;

export interface Fixes {
  /** One for each version of the receiver that has any. */
  readonly sets: readonly Positions[];
  readonly warnings: readonly string[];
}

const NO_FIXES: Fixes = { sets: [], warnings: [] };

/** A receiver without a solution often reports zeros. */
const LOWEST_M = 6.3e6;

export const readFixes = defineTask(
  'orbit.read-fixes',
  (input: { receivers: Receivers; chunks: PacketChunk[]; decodings: Timeline<Decoding> }, { sky }): Fixes => {
    const packets = PacketTable.of(input.chunks, input.decodings, sky);
    const warnings: string[] = [];
    const sets = input.receivers.map(({ value: receiver, ...span }) => {
      const { times, values, valid, untimedPackets } = readSamples(receiver, packets, span, sky);
      const positionAt = (i: number): Vec3 => vec3.scale(vec3.at(values, 3 * i), receiver.unit === 'km' ? KM : 1);
      const usable = [...times.keys()].filter((i) => valid[i] && vec3.norm(positionAt(i)) > LOWEST_M);
      const unusable = times.length - usable.length + untimedPackets;
      if (unusable > 0)
        warnings.push(
          `${unusable} fixes of ${receiver.name} are not used: they are invalid, inside the Earth or without a time`,
        );
      return {
        source: receiver.name,
        sigmaM: receiver.sigmaM,
        times: BigInt64Array.from(usable, (i) => times[i]),
        positions: usable.map((i) => mat3.apply(rotationToGcrf(receiver.frame, times[i], sky), positionAt(i))),
      };
    });
    return { sets: sets.filter(({ times }) => times.length > 0), warnings };
  },
);

async function receiversIn({ snapshot, spacecraft }: JobContext<unknown>, span: Span): Promise<Receivers> {
  const versions = clipTimeline(await snapshot.timeline<Spacecraft>('spacecraft', spacecraft), span);
  const eras = mergeTimeline(mapTimeline(versions, ({ document }) => document.gnss));
  return eras.flatMap(({ value, ...era }) => (value ? [{ ...era, value }] : []));
}

/** Until a packet definition or a file of samples says where the fixes are, there are none. */
async function canBeRead({ snapshot, spacecraft }: JobContext<unknown>, receivers: Receivers): Promise<boolean> {
  if ((await snapshot.timeline('packet-definition', spacecraft)).length > 0) return true;
  const [{ roots }, names] = [await sampleLayouts(snapshot, spacecraft), parametersOf(asSources(receivers))];
  return roots.some((container) => names.some((name) => findField(container, name)));
}

const asSources = (receivers: Receivers): ConfiguredSource[] =>
  receivers.map(({ value }) => ({ sensor: value, field: 'gnss' }));

export async function loadFixes(job: JobContext<unknown>, span: Span): Promise<Fixes> {
  const { snapshot, spacecraft } = job;
  const receivers = await receiversIn(job, span);
  if (receivers.length === 0) return NO_FIXES;
  if (!(await canBeRead(job, receivers))) {
    const sought = { containers: [], conditions: [], parameters: parametersOf(asSources(receivers)) };
    snapshot.noteLookup({
      start: snapshot.utc(span.start),
      stop: snapshot.utc(span.stop),
      ...sought,
      digest: NO_CHUNKS,
    });
    return NO_FIXES;
  }
  const archive = await TelemetryArchive.open(snapshot, spacecraft);
  snapshot.versionsIn(archive.definitionVersions, span);
  const chunks = await archive.load(await chooseChunks(archive, asSources(receivers), span));
  return snapshot.compute(readFixes, { receivers, chunks, decodings: archive.decodings });
}

/** The time of the newest usable fix in the last day of the receiver's packets. */
export async function newestFix(fit: JobContext<unknown>): Promise<Instant | undefined> {
  // What is read only to find the arc's end is no part of the provenance.
  const job = { ...fit, snapshot: await fit.snapshot.at() };
  const receivers = await receiversIn(job, ALL_TIME);
  if (receivers.length === 0 || !(await canBeRead(job, receivers))) return undefined;
  const archive = await TelemetryArchive.open(job.snapshot, job.spacecraft);
  const ends = timedEntries(await chooseChunks(archive, asSources(receivers), ALL_TIME)).map(({ stop }) => stop);
  const start = ends.length > 0 ? addSeconds(ends.reduce(later), -DAY) : ALL_TIME.start;
  return (await loadFixes(job, { ...ALL_TIME, start })).sets.at(-1)?.times.at(-1);
}
