// Reading pointing products with their rates, which at the edge of a chunk takes its neighbour too.
import { contains, intersection, overlaps } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { AttitudeHistory } from '@alidade/attitude';
import { parsedSamples } from '@alidade/inputs';
import { gridPages } from '@alidade/platform/compute';
import type { Blob, TaskContext } from '@alidade/platform/compute';

export type Chunk = Span & { readonly blob: Blob };

/** The times of some rows, or a span in which they fall at the product's own samples. */
export type RowTimes = BigInt64Array | Span;

/** Of the chunks that `attitudeChunks` gave, those that a history over the span needs. */
export const blobsFor = (chunks: readonly Chunk[], { start, stop }: Span): Blob[] =>
  chunks.filter((chunk) => overlaps(chunk, { start: start - 1n, stop })).map(({ blob }) => blob);

export const openHistory = (blobIds: readonly string[], context: TaskContext): AttitudeHistory =>
  new AttitudeHistory(blobIds.map((id) => parsedSamples(id, context)));

/** The rows in a span, a part at a time: on `grid.start + k × grid.step` if there is a step. */
export function* rowParts(
  chunks: readonly Span[],
  span: Span,
  grid: Span & { readonly step?: bigint },
): Generator<RowTimes> {
  for (const part of chunks.filter((chunk) => overlaps(chunk, span)).map((chunk) => intersection(chunk, span))) {
    if (part.start <= part.stop) yield* grid.step ? gridPages(grid, grid.step, part) : [part];
  }
}

export const spanOfRows = (at: RowTimes): Span =>
  at instanceof BigInt64Array ? { start: at[0], stop: at[at.length - 1] } : at;

/** A part lies within one chunk, which is the last to have begun. */
export function timesOfRows(at: RowTimes, { chunks }: AttitudeHistory): BigInt64Array {
  if (at instanceof BigInt64Array) return at;
  const chunk = chunks.findLast(({ times }) => times[0] <= at.start) ?? chunks[0];
  return chunk.times.filter((time) => contains(at, time));
}
