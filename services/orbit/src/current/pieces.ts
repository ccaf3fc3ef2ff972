import type { OrbitSummary } from '@alidade/api';
import { storedPieces } from '@alidade/inputs';
import type { StoredPiece } from '@alidade/inputs';
import type { JobContext } from '@alidade/platform/compute';
import { products } from '@alidade/store';

/** An upload can be withdrawn, so it never becomes a piece. */
export async function currentPieces({
  snapshot,
  spacecraft,
}: JobContext<unknown>): Promise<{ version: number; pieces: readonly StoredPiece[]; notes: string[] }> {
  const current = await snapshot.currentOrbit(spacecraft);
  const row = current && (await products.find<OrbitSummary, unknown>(snapshot.db, 'orbit', current.document.orbit));
  if (!current || !row) return { version: 0, pieces: [], notes: [] };
  const { id, start, stop, summary, uploadId } = row;
  if (uploadId)
    return {
      version: current.version,
      pieces: [],
      notes: [`the upload ${id}, which was current, is not a part of the new current orbit`],
    };
  const pieces =
    summary.source === 'joined'
      ? await storedPieces(snapshot.db, id)
      : [{ id, start, stop, isSolution: summary.source === 'solution' }];
  return { version: current.version, pieces, notes: [] };
}
