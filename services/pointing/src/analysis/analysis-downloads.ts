import type { ComparisonSummary, routes } from '@alidade/api';
import { nanoseconds } from '@alidade/astro';
import { attitudeChunks } from '@alidade/inputs';
import { resolveRows, tableDownload, thinningOf } from '@alidade/platform';
import type { Blob, Call, Download } from '@alidade/platform';
import { comparisonHeader, comparisonRows } from './comparison-rows.ts';
import { blobsFor, rowParts, spanOfRows } from './histories.ts';

const idsOf = (blobs: readonly Blob[]): string[] => blobs.map(({ id }) => id);

export async function comparisonDownload(call: Call<typeof routes.getComparisonErrors>): Promise<Download> {
  const snapshot = await call.snapshot();
  const comparison = await snapshot.product<ComparisonSummary>('comparison', call.params.id);
  const { summary, start, stop } = comparison;
  const { form = summary.form, rateError = summary.rateError } = call.query;
  const request = resolveRows(call.query, { start, stop }, snapshot);
  const grid = request.step || !summary.stepS ? request : { start, stop, step: nanoseconds(summary.stepS) };
  const own = await attitudeChunks(snapshot.db, summary.product, request);
  const other = await attitudeChunks(snapshot.db, summary.reference, request);

  async function* parts(): AsyncGenerator<string | Uint8Array> {
    const thinning = thinningOf(request);
    yield comparisonHeader(form, thinning !== undefined);
    for (const at of rowParts(own, request, grid)) {
      const [product, reference] = [own, other].map((chunks) => blobsFor(chunks, spanOfRows(at)));
      const input = { product: idsOf(product), reference: idsOf(reference), at, form, rateError, thinning };
      yield await snapshot.compute(comparisonRows, input, { blobs: [...product, ...reference] });
    }
  }
  const facts = { table: 'errors', products: [comparison], about: { frame: 'body', form, rateError } };
  return tableDownload(snapshot, call.query.format, parts(), facts);
}
