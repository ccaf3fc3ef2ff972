// Where a long span is cut into chunks.
import { addSeconds, compareInstants, intersection, nanoseconds, NS_PER_SECOND, secondsBetween } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import { timedEntries } from '@alidade/inputs';
import { seesSunOrField } from '../../sensors/sensor-data.ts';
import { SAMPLE_MARGIN_S } from '../../sensors/stored-telemetry.ts';
import type { TelemetrySurvey } from '../../sensors/stored-telemetry.ts';
import { defaultMethod } from '../methods.ts';
import type { ReconstructInput } from '../methods.ts';

/** By default a chunk is the first long, doubled for as long as it holds at most the second many packets, up to the third. */
const [SHORTEST_S, USUAL_PACKETS, LONGEST_S] = [1800, 72_000, 57_600];
/** For the filter to settle, and for screening, which looks both ways. */
const LEAST_OVERLAP_S = 120;
/** A stored chunk of packets with fewer than this for each cell of the grid is mostly a gap, or holds a damaged time. */
const LEAST_PACKETS = 10;

export interface ChunkPlan {
  readonly chunkS: number;
  readonly overlapS: number;
  /** For each era of the sensors, ascending. */
  readonly seams: readonly (readonly Instant[])[];
  /** The last seam, if it is there for the product to leave its states at. */
  readonly handOverAt?: Instant;
}

type Batch = Span & { readonly packets: number };

const lengthS = ({ start, stop }: Span): number => secondsBetween(start, stop);
const dense = (batches: readonly Batch[], chunkS: number): Batch[] =>
  batches.filter((batch) => batch.packets >= (LEAST_PACKETS * lengthS(batch)) / chunkS);

/** How long there are packets for, within a span. */
function coveredS(batches: readonly Batch[], span: Span): number {
  let [total, reached] = [0, span.start];
  for (const batch of batches.toSorted((a, b) => compareInstants(a.start, b.start))) {
    const fresh = intersection(batch, { start: reached, stop: span.stop });
    if (fresh.start < fresh.stop) [total, reached] = [total + lengthS(fresh), fresh.stop];
  }
  return total;
}

function usualChunkS(batches: readonly Batch[], span: Span): number {
  const packets = batches.reduce(
    (sum, batch) => sum + (batch.packets * Math.max(0, lengthS(intersection(batch, span)))) / (lengthS(batch) || 1),
    0,
  );
  const perS = packets / coveredS(batches, span);
  let chunkS = SHORTEST_S;
  while (chunkS < LONGEST_S && !(2 * chunkS * perS > USUAL_PACKETS)) chunkS *= 2;
  return chunkS;
}

/** Undefined if the span is to be done in one pass. */
export function planChunks(
  { sensors: eras, entries, covered, span }: TelemetrySurvey,
  input: ReconstructInput,
): ChunkPlan | undefined {
  const sensors = eras.flatMap(({ value }) => value.map(({ sensor }) => sensor));
  const method = input.method ?? defaultMethod(sensors);
  // Their biases and noise are fitted before the filter runs, so its states would mean something else in each chunk.
  const coarse = sensors.find(seesSunOrField);
  if (input.chunkS && (method !== 'smoother' || coarse))
    throw errorInField('input.chunkS', `it is not for ${coarse ? `a ${coarse.type}` : `the method ${method}`}`);
  if (input.chunkS === 0 || method !== 'smoother' || coarse) return undefined;

  const chunkS = input.chunkS ?? usualChunkS(dense(timedEntries(entries), LONGEST_S), covered);
  const batches = dense(timedEntries(entries), chunkS);
  if (input.chunkS === undefined && coveredS(batches, covered) <= 2 * chunkS) return undefined;
  const overlapS = Math.max(LEAST_OVERLAP_S, Math.min(2 * input.maxGapS, chunkS));
  const step = nanoseconds(chunkS);
  const grid = new Set<Instant>();
  for (const { start, stop } of batches.map((batch) => intersection(batch, covered)))
    for (let time = (start / step + 1n) * step; time <= stop + step; time += step) grid.add(time);
  const times = [...grid].sort(compareInstants);

  const inner = eras.map((era) => intersection(era, intersection(covered, span)));
  const seams = inner.map(({ start, stop }) =>
    times.filter((time) => secondsBetween(start, time) > overlapS && secondsBetween(time, stop) > overlapS),
  );
  if (seams.flat().length === 0 && eras.length < 2) return undefined;
  const last = inner[inner.length - 1];
  if (lengthS(last) <= overlapS + SAMPLE_MARGIN_S) return { chunkS, overlapS, seams };
  const handOverAt = addSeconds(last.stop - (last.stop % NS_PER_SECOND), -SAMPLE_MARGIN_S);
  seams[seams.length - 1].push(handOverAt);
  return { chunkS, overlapS, seams, handOverAt };
}
