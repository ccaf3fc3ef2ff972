import type { PointingSummary, Provenance } from '@alidade/api';
import { hdf5File } from '@alidade/formats';
import type { Hdf5Table } from '@alidade/formats';
import { Download, messageIdentity } from '@alidade/platform';
import type { RowRequest, Snapshot } from '@alidade/platform';
import type { ProductRow } from '@alidade/store';
import { BEAMS_TABLE } from '../lasers/beam-table.ts';
import { hdf5Columns } from './hdf5-columns.ts';
import { openTables } from './table-download.ts';
import { ATTITUDE_TABLE } from './table-tasks.ts';

const TABLE_ATTRIBUTES = new Map<string, Hdf5Table['attributes']>([
  [
    ATTITUDE_TABLE,
    {
      frame: 'ICRF',
      quaternion: 'Hamilton, scalar last. It takes body vectors into ICRF',
      covariance:
        'Of small rotations about the body axes: the squares of the sigmas, and the cov_ terms off the diagonal',
    },
  ],
  [
    BEAMS_TABLE,
    {
      frame: 'ICRF',
      vector: 'x, y and z are a unit vector, without aberration. Each beam has a column, from beam 1',
      sigma: 'The RMS of the whole angle of error',
    },
  ],
]);

/** A group for each of the product's tables, or for the one that is named. */
export async function hdf5Download(
  snapshot: Snapshot,
  product: ProductRow<PointingSummary, Provenance>,
  request: RowRequest,
  only?: string,
): Promise<Download> {
  const tables = (await openTables(snapshot, product, request, only)).map((table): Hdf5Table => ({
    name: table.name,
    attributes: TABLE_ATTRIBUTES.get(table.name),
    columns: hdf5Columns(table.columns),
    rows: table.rows,
    pages: () => table.parts('hdf5'),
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
