import type { PointingSummary, Provenance } from '@alidade/api';
import { intersection } from '@alidade/astro';
import { AlidadeError, quote } from '@alidade/errors';
import { fitsPrimary, fitsTableEnd, fitsTableHeader } from '@alidade/formats';
import { attitudeChunks } from '@alidade/inputs';
import { fits, gridIn, gridPages, messageIdentity, tableDownload } from '@alidade/platform';
import type { Download, RowRequest, Snapshot } from '@alidade/platform';
import type { ProductRow } from '@alidade/store';
import { BEAMS_TABLE } from '../lasers/beam-table.ts';
import { attitudeFacts, DIRECTION_FACTS } from './table-facts.ts';
import { ATTITUDE_TABLE, cellNames, csvHeader, fitsColumns, outlineTables, tableRows } from './table-tasks.ts';
import type { TableOutline } from './table-tasks.ts';

type Product = ProductRow<PointingSummary, Provenance>;

interface OpenTable extends TableOutline {
  parts(format: 'csv' | 'fits' | 'hdf5'): AsyncGenerator<Uint8Array>;
}

/** All the product's tables, or the one that is named. */
export async function openTables(
  snapshot: Snapshot,
  product: Product,
  request: RowRequest,
  only?: string,
): Promise<OpenTable[]> {
  const chunks = (await attitudeChunks(snapshot.db, product.id, request)).map((chunk) => ({
    blobs: [chunk.blob],
    input: { blobId: chunk.blob.id, span: intersection(chunk, request), beams: product.summary.beams },
  }));
  const outlines: TableOutline[][] = [];
  for (const { blobs, input } of chunks) outlines.push(await snapshot.compute(outlineTables, input, { blobs }));

  // A product that was made in chunks has a sensor's tables only where it has the sensor.
  const tables = [...new Map(outlines.flat().map((each) => [each.name, each])).values()].map(
    ({ name, columns }): OpenTable => {
      const counts = outlines.map((each) => each.find((table) => table.name === name)?.rows);
      const step = name === ATTITUDE_TABLE || name === BEAMS_TABLE ? request.step : undefined;
      return {
        name,
        columns,
        rows: step ? gridIn(request, step, request).count : counts.reduce((sum: number, rows = 0) => sum + rows, 0),
        async *parts(format) {
          for (const { blobs, input } of chunks.filter((_, k) => counts[k] !== undefined))
            for (const at of step ? gridPages(request, step, input.span) : [undefined])
              yield await snapshot.compute(tableRows, { ...input, name, at, format }, { blobs });
        },
      };
    },
  );
  const wanted = tables.filter(({ name }) => only === undefined || name === only);
  if (wanted.length > 0) return wanted;
  const names = tables.map(({ name }) => name).join(', ');
  throw new AlidadeError('not-found', `the product has no table ${quote(only ?? '')}, but only ${names}`);
}

export async function fitsDownload(
  snapshot: Snapshot,
  product: Product,
  request: RowRequest,
  only?: string,
): Promise<Download> {
  const tables = await openTables(snapshot, product, request, only);
  const { createdAt, objectName, comments } = await messageIdentity(snapshot, product, [
    'Quaternions are Hamilton, scalar last, and take body vectors into ICRF.',
    'tai_ns and obt count TAI from 1958-01-01.',
  ]);
  const keywords = { DATE: createdAt.replace('Z', ''), TELESCOP: objectName, METHOD: product.summary.method };
  async function* parts(): AsyncGenerator<string | Uint8Array> {
    yield fitsPrimary(keywords, comments);
    for (const table of tables) {
      const columns = fitsColumns(table.columns);
      yield fitsTableHeader(table.name, columns, table.rows);
      yield* table.parts('fits');
      yield fitsTableEnd(columns, table.rows);
    }
  }
  return fits(parts());
}

/** One table, as CSV or Parquet. */
export async function rowsDownload(
  snapshot: Snapshot,
  product: Product,
  request: RowRequest,
  name: string,
  format: 'csv' | 'parquet',
): Promise<Download> {
  const [table] = await openTables(snapshot, product, request, name);
  async function* parts(): AsyncGenerator<string | Uint8Array> {
    yield csvHeader(table.columns);
    yield* table.parts('csv');
  }
  const columns = table.columns.flatMap((column) => {
    const type = column.labels ? 'string' : column.whole ? 'int64' : 'double';
    return cellNames(column).map((each) => [each, { type, ...(column.unit && { unit: column.unit }) }] as const);
  });
  const about = name === ATTITUDE_TABLE ? attitudeFacts() : name === BEAMS_TABLE ? DIRECTION_FACTS : {};
  const facts = { table: name, products: [product], columns: Object.fromEntries(columns), about };
  return tableDownload(snapshot, format, parts(), facts);
}
