import type { Provenance, Spacecraft } from '@alidade/api';
import type { MessageIdentity } from '@alidade/formats';
import { products } from '@alidade/store';
import type { Page, PageRequest, ProductKind, ProductRow } from '@alidade/store';
import { checkOwner, missing } from '../snapshot.ts';
import type { Snapshot } from '../snapshot.ts';
import { getVersion } from './versions.ts';

export type ProductView<Summary> = Summary & {
  id: string;
  spacecraft: string;
  start: string;
  stop: string;
  createdAt: string;
  withdrawn: boolean;
  provenance: Provenance;
};

function view<Summary>(row: ProductRow<Summary, Provenance>, { utc }: Snapshot): ProductView<Summary> {
  const { id, spacecraft, start, stop, createdAt, withdrawn, summary, provenance } = row;
  return {
    id,
    spacecraft,
    start: utc(start),
    stop: utc(stop),
    createdAt: createdAt.toISOString(),
    withdrawn,
    ...summary,
    provenance,
  };
}

export async function describeProduct<Summary>(
  snapshot: Snapshot,
  kind: ProductKind,
  id: string,
  spacecraft?: string,
): Promise<ProductView<Summary>> {
  const row = await products.find<Summary, Provenance>(snapshot.db, kind, id);
  if (!row) throw await missing(snapshot.db, kind, id);
  checkOwner(kind, row, spacecraft);
  return view(row, snapshot);
}

export async function listProducts<Summary>(
  snapshot: Snapshot,
  kind: ProductKind,
  spacecraft: string,
  request: PageRequest,
): Promise<Page<ProductView<Summary>>> {
  await getVersion(snapshot.db, 'spacecraft', spacecraft);
  const { items, next } = await products.list<Summary, Provenance>(snapshot.db, kind, spacecraft, request);
  return { items: items.map((row) => view(row, snapshot)), next };
}

/** The header of a CCSDS message about a product. Its date is the product's own, so that a download can be repeated exactly. */
export async function messageIdentity(
  { db }: Snapshot,
  product: ProductRow<{ readonly warnings: readonly string[] }, Provenance>,
  comments: readonly string[] = [],
): Promise<MessageIdentity> {
  const { document } = await getVersion<Spacecraft>(db, 'spacecraft', product.spacecraft);
  return {
    createdAt: product.createdAt.toISOString(),
    objectName: product.spacecraft,
    objectId: document.objectId ?? 'UNKNOWN',
    catalogueNumber: document.catalogueNumber,
    naifId: document.naifId,
    comments: [
      `${product.kind} ${product.id}, made by ${product.provenance.software}`,
      ...comments,
      ...product.summary.warnings.map((warning) => `Warning: ${warning}`),
    ],
  };
}
