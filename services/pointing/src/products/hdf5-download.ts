import type { PointingSummary, Provenance } from '@alidade/api';
import { hdf5File } from '@alidade/formats';
import type { Hdf5Table } from '@alidade/formats';
import { Download, messageIdentity } from '@alidade/platform';
import type { RowRequest, Snapshot } from '@alidade/platform';
import type { ProductRow } from '@alidade/store';
import { hdf5Columns } from './hdf5-columns.ts';
import { openTables } from './table-download.ts';
import { ATTITUDE_TABLE } from './table-tasks.ts';

const ATTITUDE_ATTRIBUTES = {
  frame: 'ICRF',
  quaternion: 'Hamilton, scalar last. It takes body vectors into ICRF',
  covariance: 'Of small rotations about the body axes: the squares of the sigmas, and the cov_ terms off the diagonal',
};

/** A group for each of the product's tables, or for the one that is named. */
export async function hdf5Download(
  snapshot: Snapshot,
  product: ProductRow<PointingSummary, Provenance>,
  request: RowRequest,
  only?: string,
): Promise<Download> {
  const tables = (await openTables(snapshot, product, request, only)).map((table): Hdf5Table => ({
    name: table.name,
    attributes: table.name === ATTITUDE_TABLE ? ATTITUDE_ATTRIBUTES : {},
    columns: hdf5Columns(table.columns),
    rows: table.rows,
    pages: () => table.parts('hdf5') as AsyncIterable<Uint8Array>,
  }));
  const { createdAt, objectName, objectId } = await messageIdentity(snapshot, product);
  const { id, summary, provenance } = product;
  const attributes = {
    product: id,
    spacecraft: objectName,
    object_id: objectId,
    method: summary.method,
    created: createdAt,
    software: provenance.software,
    warnings: summary.warnings,
    summary: JSON.stringify(summary),
    provenance: JSON.stringify(provenance),
  };
  return new Download('application/x-hdf5', hdf5File(attributes, tables));
}
