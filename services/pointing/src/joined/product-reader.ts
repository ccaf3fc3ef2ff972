import type { PointingSummary, Provenance } from '@alidade/api';
import { hull, intersection, overlaps } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { attitudeChunks } from '@alidade/inputs';
import type { Snapshot } from '@alidade/platform';
import type { ProductRow } from '@alidade/store';
import { chunkCoverage, chunkEdge } from './coverage-tasks.ts';
import type { Coverage, Edge } from './coverage-tasks.ts';

type Product = ProductRow<PointingSummary, Provenance>;

/** Chunks never change, so what has been found in them is kept until there is this much of it. */
const MOST_KEPT = 20_000;

async function kept<T>(found: Map<string, T>, key: string, find: () => Promise<T>): Promise<T> {
  const value = found.get(key) ?? (await find());
  if (found.size >= MOST_KEPT) found.clear();
  found.set(key, value);
  return value;
}

const coverages = new Map<string, Coverage>();
const edges = new Map<string, Edge>();

/** Makes one of spans that touch. They are in order. */
export function merged(spans: readonly Span[]): Span[] {
  const runs: Span[] = [];
  for (const { start, stop } of spans) {
    const last = runs.at(-1);
    if (last && start <= last.stop + 1n) runs[runs.length - 1] = hull(last, { start, stop });
    else runs.push({ start, stop });
  }
  return runs;
}

/** Where a product has an attitude within a span that lies in its own. */
export async function coveredIn(
  snapshot: Snapshot,
  { id, summary }: Product,
  span: Span,
  kind: keyof Coverage,
): Promise<Span[]> {
  if (summary.gaps === 0 && !('noSolution' in summary.flagged)) return [span];
  const runs = [];
  for (const { blob } of await attitudeChunks(snapshot.db, id, span)) {
    const coverage = await kept(coverages, blob.id, () => snapshot.compute(chunkCoverage, blob.id, { blobs: [blob] }));
    runs.push(...coverage[kind].filter((run) => overlaps(run, span)).map((run) => intersection(run, span)));
  }
  return merged(runs);
}

/** At a time within the product's span. */
export const edgeAt = (snapshot: Snapshot, { id }: Product, time: Instant): Promise<Edge> =>
  kept(edges, `${id} ${time}`, async () => {
    const [{ blob }] = (await attitudeChunks(snapshot.db, id, { start: time, stop: time })).slice(-1);
    return snapshot.compute(chunkEdge, { blobId: blob.id, time }, { blobs: [blob] });
  });
