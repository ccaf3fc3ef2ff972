// A table of attitude, of an instrument's pointing or of beams, from any source and at any times.
import type { OrbitSummary, Provenance } from '@alidade/api';
import type { Span } from '@alidade/astro';
import { AlidadeError, errorInField, quote } from '@alidade/errors';
import type { ErrorCode } from '@alidade/errors';
import { npyHeader } from '@alidade/formats';
import { orbitBlob } from '@alidade/inputs';
import { Download, tableDownload } from '@alidade/platform';
import type { Blob, Snapshot } from '@alidade/platform';
import type { ProductRow } from '@alidade/store';
import { loadInstruments } from '../analysis/instrument-frames.ts';
import { attitudeFacts, DIRECTION_FACTS } from '../products/table-facts.ts';
import { layoutOf, namedColumns } from './columns.ts';
import type { Subject } from './columns.ts';
import { csvHeader, npyField } from './encode.ts';
import { orbitCoverage } from './lookup-tasks.ts';
import { rowStream } from './row-stream.ts';
import type { RowPlan } from './row-plan.ts';
import { cellsOf } from './source.ts';
import type { Source } from './source.ts';

/** The times of a table's rows. */
export interface RowTimes {
  /** Plain data that tells these times from any others. */
  readonly identity: unknown;
  count(plan: RowPlan): Promise<number>;
  batches(plan: RowPlan): AsyncIterable<BigInt64Array> | Iterable<BigInt64Array>;
  /** Refuses the first that none of the spans holds. `fault` says why, given that time in UTC. */
  requireWithin(spans: readonly Span[], code: ErrorCode, fault: (utc: string) => string, field?: string): Promise<void>;
}

export interface LookupQuery {
  readonly table: Subject['table'];
  /** Of the instrument. */
  readonly name?: string;
  readonly format?: string;
  readonly columns?: string;
  readonly orbit?: string;
  readonly aberration?: boolean;
}

async function subjectOf(
  snapshot: Snapshot,
  { spacecraft, span, pieces }: Source,
  times: RowTimes,
  { table, name = '', orbit, aberration = false }: LookupQuery,
): Promise<Subject> {
  if (table === 'attitude') return { table };
  if (table === 'beams') {
    const count = pieces.reduce((most, { product }) => Math.max(most, product.summary.beams ?? 0), 0);
    if (count > 0) return { table, count };
    throw new AlidadeError(
      'not-found',
      'the product has no beams: they need samples of a laser-tracker, and the method smoother, filter or batch',
    );
  }
  const instruments = await loadInstruments(snapshot, spacecraft, span);
  const alignments = instruments.get(name);
  if (!alignments) {
    const known = [...instruments.keys()].join(', ') || 'none';
    throw new AlidadeError(
      'not-found',
      `${quote(spacecraft)} has no instrument ${quote(name)} at these times; those that it has are: ${known}`,
    );
  }
  await times.requireWithin(
    alignments,
    'missing-configuration',
    (utc) => `no alignment of ${quote(name)} holds at ${utc}: configure one, or ask for other times`,
  );
  if (aberration && orbit === undefined)
    throw errorInField('orbit', "aberration needs the spacecraft's velocity, so name an orbit");
  return { table, alignments, aberration };
}

async function orbitOf(
  snapshot: Snapshot,
  { spacecraft, span }: Source,
  times: RowTimes,
  name: string,
): Promise<{ row: ProductRow<OrbitSummary, Provenance>; blob: Blob }> {
  const row = await snapshot.product<OrbitSummary>('orbit', name, spacecraft);
  const blob = orbitBlob(snapshot.db, row);
  const covered = await snapshot.compute(orbitCoverage, { blobId: blob.id, span }, { blobs: [blob] });
  await times.requireWithin(covered, 'outside-span', (utc) => `it does not cover ${utc}`, 'orbit');
  return { row, blob };
}

function factsOf(subject: Subject, { name }: LookupQuery): Record<string, unknown> {
  if (subject.table === 'instrument')
    return { instrument: name, ...attitudeFacts('instrument'), aberration: subject.aberration };
  return subject.table === 'beams' ? DIRECTION_FACTS : attitudeFacts();
}

/** Whatever can be refused is refused before the first row. */
export async function lookupDownload(
  snapshot: Snapshot,
  source: Source,
  times: RowTimes,
  query: LookupQuery,
): Promise<Download> {
  const subject = await subjectOf(snapshot, source, times, query);
  const orbit = query.orbit === undefined ? undefined : await orbitOf(snapshot, source, times, query.orbit);
  const isBinary = query.format === 'npy';
  const all = layoutOf(subject, { observer: orbit !== undefined, products: source.isJoined });
  const columns =
    query.columns === undefined
      ? all.columns.filter(({ kind }) => !isBinary || kind !== 'utc')
      : namedColumns(all.columns, query.columns);
  const products = source.pieces.map(({ product }) => product);
  const labels = { product: products.map(({ id }) => id), grade: products.map(({ grade = '' }) => grade) };

  async function* parts(): AsyncGenerator<string | Uint8Array> {
    const plan: RowPlan = {
      ...{ subject, layout: { ...all, columns }, encoding: { isBinary, labels }, orbit: orbit?.blob },
      ...(await cellsOf(snapshot.db, source)),
    };
    yield isBinary ? npyHeader(columns.map(npyField), all.rowsPerTime * (await times.count(plan))) : csvHeader(columns);
    yield* rowStream(snapshot, plan, times.batches(plan));
  }
  const download = isBinary
    ? new Download('application/x-npy', parts())
    : tableDownload(snapshot, query.format, parts(), {
        table: subject.table,
        products: [...new Set(products), ...(orbit ? [orbit.row] : [])],
        columns: { product: { type: 'string' }, grade: { type: 'string' } },
        about: factsOf(subject, query),
      });
  const pieces = source.pieces.map(({ start, stop, sign, seam }) => [start, stop, sign, seam]);
  return download.tagged(snapshot, [times.identity, pieces, labels, subject, query.name, columns, download.mediaType]);
}
