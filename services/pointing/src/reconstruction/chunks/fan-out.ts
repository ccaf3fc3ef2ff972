// Hands the chunks of a long reconstruction to the workers.
import type { Sensor } from '@alidade/api';
import { addSeconds, ALL_TIME, intersection, secondsBetween } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import type { ChunkBounds } from '@alidade/attitude';
import type { Handover } from '@alidade/inputs';
import type { EndedPart, LoadContext } from '@alidade/platform/compute';
import type { TelemetrySurvey } from '../../sensors/stored-telemetry.ts';
import type { ReconstructInput } from '../methods.ts';
import { tableLabels } from '../run-methods.ts';
import { reconstructChunk } from './chunk-part.ts';
import type { ChunkOrder, ChunkOutcome } from './chunk-part.ts';
import type { ChunkPlan } from './plan.ts';

/** Chunks that do not join are done again as one, of up to this many cells of the grid. */
const MOST_CELLS = 3;

export interface SolvedChunks extends Pick<ChunkPlan, 'chunkS' | 'handOverAt'> {
  readonly eras: readonly { readonly sensors: readonly Sensor[]; readonly chunks: readonly SolvedChunk[] }[];
  readonly maxGapS: number;
  /** How many of them an earlier job had computed. */
  readonly reused: number;
}

export type SolvedChunk = ChunkOutcome & { readonly bounds: ChunkBounds };

/** Whether the attitude is carried from one into the other just as one pass would carry it, or not at all by either. */
export function joins({ seams: { stop } }: ChunkOutcome, next: ChunkOutcome): boolean {
  const { start } = next.seams;
  return start?.cut === stop?.cut && !start?.isAdrift && !stop?.isAdrift;
}

/** A short chunk at an end of its era borrows from its neighbour, to know the spots' places as well as that does. */
function windowOf({ start, stop }: ChunkBounds, era: Span, chunkS: number, overlapS: number): Span {
  const lackingS = Math.max(0, chunkS - secondsBetween(start ?? era.start, stop ?? era.stop));
  return {
    start: start === undefined ? ALL_TIME.start : addSeconds(start, -overlapS - lackingS),
    stop: stop === undefined ? ALL_TIME.stop : addSeconds(stop, overlapS + (start === undefined ? lackingS : 0)),
  };
}

export async function runChunks(
  job: LoadContext<ReconstructInput>,
  { sensors: eras, span, covered }: TelemetrySurvey,
  { chunkS, overlapS, seams, handOverAt }: ChunkPlan,
  warmStart: Handover | undefined,
): Promise<SolvedChunks> {
  const { orbit, maxGapS, excludeGyro, starNoise } = job.input;
  const common = {
    orbit,
    labels: tableLabels(eras),
    input: { method: 'smoother' as const, maxGapS, excludeGyro, starNoise },
  };
  const orderOf = (era: number, chunk: ChunkBounds): ChunkOrder => {
    const isFirst = era === 0 && chunk.start === undefined;
    return {
      ...common,
      chunk,
      window: {
        ...intersection(eras[era], windowOf(chunk, intersection(eras[era], covered), chunkS, overlapS)),
        value: eras[era].value,
      },
      wanted: {
        start: chunk.start === undefined ? span.start : ALL_TIME.start,
        stop: chunk.stop === undefined ? span.stop : ALL_TIME.stop,
      },
      warmStart: isFirst ? warmStart : undefined,
    };
  };
  const boundsOf = (times: readonly Instant[]): ChunkBounds[] =>
    [...times, undefined].map((stop, k) => ({ start: k > 0 ? times[k - 1] : undefined, stop, reachS: overlapS / 2 }));

  const done = new Map<string, ChunkOutcome & Pick<EndedPart<unknown>, 'reused'>>();
  const nameOf = (era: number, { start, stop }: ChunkBounds): string => `${era} ${start ?? ''} ${stop ?? ''}`;
  const solve = async (cuts: ChunkPlan['seams']): Promise<(SolvedChunk & { reused: boolean })[][]> => {
    const all = cuts.map(boundsOf);
    const missing = all
      .flatMap((list, era) => list.map((bounds) => ({ era, bounds })))
      .filter(({ era, bounds }) => !done.has(nameOf(era, bounds)));
    const parts = await job.fanOut(
      reconstructChunk,
      missing.map(({ era, bounds }) => orderOf(era, bounds)),
    );
    for (const [k, { era, bounds }] of missing.entries())
      done.set(nameOf(era, bounds), { ...(await parts[k].read()), reused: parts[k].reused });
    return all.map((list, era) =>
      list.flatMap((bounds) => {
        const outcome = done.get(nameOf(era, bounds));
        return outcome ? [{ ...outcome, bounds }] : [];
      }),
    );
  };

  const first = await solve(seams);
  const mended = first.map((chunks, era) => {
    let from = intersection(eras[era], covered).start;
    return seams[era].filter((seam, k) => {
      const to = seams[era].at(k + 1) ?? intersection(eras[era], covered).stop;
      const stays = joins(chunks[k], chunks[k + 1]) || secondsBetween(from, to) > MOST_CELLS * chunkS + overlapS;
      if (stays) from = seam;
      return stays;
    });
  });
  const solved = await solve(mended);
  return {
    chunkS,
    handOverAt,
    maxGapS,
    eras: solved.map((chunks, era) => ({ chunks, sensors: eras[era].value.map(({ sensor }) => sensor) })),
    reused: solved.flat().filter(({ reused }) => reused).length,
  };
}
