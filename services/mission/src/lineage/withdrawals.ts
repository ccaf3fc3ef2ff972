// Products that are worse than stale: what they were made from has been taken back.
import { overlaps } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { chunksSought, loadStations, PACKET_UPLOADS, timedEntries, withdrawnSources } from '@alidade/inputs';
import { lineage, pointing, tracking } from '@alidade/store';
import { trackedStretches } from '../tracking-tasks.ts';
import type { Making, Product, Records } from './records.ts';

const DATA = ['tracking', 'orbit', ...PACKET_UPLOADS];

/** The parts of the current orbit that are withdrawn files, or that were made from one which nothing has made up for. */
export const withdrawnParts = (records: Records): Promise<Product[]> =>
  records.once('withdrawn parts', async () => {
    const current = await records.current();
    if (!current || current.product.withdrawn) return current ? [current.product] : [];
    const { product, pieces } = current;
    const ids = pieces.filter(({ id, isSolution }) => isSolution || id === product.id).map(({ id }) => id);
    const parts: Product[] = [];
    for (const id of await lineage.madeFromWithdrawn(records.now.db, ids, records.now.asOf)) {
      const part = await records.product(id);
      if ((await withdrawnSources(records, part)).some(({ kind }) => DATA.includes(kind))) parts.push(part);
    }
    return parts;
  });

/** Those that were made from packets, and that may serve as the spacecraft's attitude in a span. */
export async function attitudeProducts({ now, spacecraft }: Records, span: Span): Promise<Product[]> {
  const all: Product[] = await pointing.candidates(now.db, spacecraft, span, ['final', 'quick-look'], now.asOf);
  return all.filter(({ provenance }) => provenance.packets);
}

export async function hasPacketsIn(records: Records, { provenance }: Product, span: Span): Promise<boolean> {
  for (const lookup of provenance.packets ?? []) {
    const found = timedEntries((await chunksSought(records, lookup, span))?.entries ?? []);
    if (found.some(({ stretches }) => stretches.some((stretch) => overlaps(stretch, span)))) return true;
  }
  return false;
}

/** False if the job rests on measurements or packets, and would now find none. */
export async function hasDataLeft(records: Records, product: Product, { type, input }: Making): Promise<boolean> {
  const { now, spacecraft } = records;
  if (type === 'pointing.reconstruct') return hasPacketsIn(records, product, now.span(input));
  if (type !== 'orbit.determine' || input.ephemeris !== undefined) return true;
  const span = { start: product.start, stop: product.stop };
  if (await hasPacketsIn(records, product, span)) return true;
  const series = (await tracking.overlapping(now.db, spacecraft, span, now.asOf)).map(({ data }) => data);
  const stations = await loadStations(now);
  return (await now.compute(trackedStretches, { series, stations, span, within: span.stop - span.start })).length > 0;
}
