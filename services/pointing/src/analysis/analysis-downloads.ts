import type { ComparisonSummary, OrbitSummary, routes } from '@alidade/api';
import { clipTimeline, nanoseconds } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { AlidadeError, errorInField, quote } from '@alidade/errors';
import { attitudeChunks, orbitBlob } from '@alidade/inputs';
import { resolveRows, tableDownload, thinningOf } from '@alidade/platform';
import type { Blob, Call, Download, Snapshot } from '@alidade/platform';
import { attitudeFacts } from '../products/table-facts.ts';
import { comparisonHeader, comparisonRows } from './comparison-rows.ts';
import { blobsFor, rowParts, spanOfRows } from './histories.ts';
import { firstUncovered, loadInstruments } from './instrument-frames.ts';
import { checkOrbitCovers, INSTRUMENT_HEADER, instrumentRows } from './instrument-rows.ts';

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

  async function* parts(): AsyncGenerator<string> {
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

type InstrumentCall = Call<typeof routes.getInstrumentPointing>;

async function orbitForAberration(
  { aberration, orbit }: InstrumentCall['query'],
  spacecraft: string,
  span: Span,
  snapshot: Snapshot,
): Promise<Blob | undefined> {
  if (!aberration && orbit === undefined) return undefined;
  if (orbit === undefined) throw errorInField('orbit', "aberration needs the spacecraft's velocity, so name an orbit");
  if (!aberration) throw errorInField('orbit', 'it is used only with aberration=true');
  const blob = orbitBlob(snapshot.db, await snapshot.product<OrbitSummary>('orbit', orbit, spacecraft));
  await snapshot.compute(checkOrbitCovers, { orbit: blob.id, span }, { blobs: [blob] });
  return blob;
}

export async function instrumentDownload({ params, query, snapshot: open }: InstrumentCall): Promise<Download> {
  const snapshot = await open();
  const product = await snapshot.product('pointing', params.id);
  const request = resolveRows(query, product, snapshot);
  const instruments = await loadInstruments(snapshot, product.spacecraft, request);
  const alignments = instruments.get(params.name);
  if (!alignments) {
    const known = [...instruments.keys()].join(', ') || 'none';
    throw new AlidadeError(
      'not-found',
      `${quote(product.spacecraft)} has no instrument ${quote(params.name)} at these times; those that it has are: ${known}`,
    );
  }
  const uncovered = firstUncovered(alignments, request);
  if (uncovered !== undefined) {
    throw new AlidadeError(
      'missing-configuration',
      `no alignment of ${quote(params.name)} holds at ${snapshot.utc(uncovered)}: configure one, or give another start or stop`,
    );
  }
  const orbit = await orbitForAberration(query, product.spacecraft, request, snapshot);
  const chunks = await attitudeChunks(snapshot.db, product.id, request);

  const parts = async function* (): AsyncGenerator<string> {
    yield INSTRUMENT_HEADER;
    for (const at of rowParts(chunks, request, request)) {
      const span = spanOfRows(at);
      const blobs = blobsFor(chunks, span);
      const input = { blobIds: idsOf(blobs), at, alignments: clipTimeline(alignments, span), orbit: orbit?.id };
      yield await snapshot.compute(instrumentRows, input, { blobs: orbit ? [...blobs, orbit] : blobs });
    }
  };
  const about = { instrument: params.name, ...attitudeFacts('instrument'), aberration: orbit !== undefined };
  return tableDownload(snapshot, query.format, parts(), { table: 'instrument', products: [product], about });
}
