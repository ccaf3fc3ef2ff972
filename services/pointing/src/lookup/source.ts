// Where the rows of a request come from: one product, or the pieces of several.
import type { PointingSummary, Provenance } from '@alidade/api';
import { intersection, overlaps } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import type { AttitudeSamples } from '@alidade/attitude';
import { attitudeChunks } from '@alidade/inputs';
import type { Blob } from '@alidade/platform/compute';
import type { ProductRow, Queryable } from '@alidade/store';

export interface SourcePiece extends Span {
  readonly product: ProductRow<PointingSummary, Provenance> & { readonly grade?: string };
  readonly seam?: AttitudeSamples;
  readonly sign: number;
}

export interface Source {
  readonly spacecraft: string;
  readonly span: Span;
  /** Within the span, in order of time. */
  readonly pieces: readonly SourcePiece[];
  /** Whether each row names its product. */
  readonly isJoined: boolean;
}

/** The times that one chunk or one seam answers for. Plain data. */
export interface Cell extends Span {
  /** The chunk, after the one before it if they share the cell's first sample. None in a seam. */
  readonly blobIds: readonly string[];
  readonly seam?: AttitudeSamples;
  readonly sign: number;
  /** The index of its piece. */
  readonly piece: number;
}

export const productSource = (product: SourcePiece['product'], { start, stop }: Span): Source => ({
  spacecraft: product.spacecraft,
  span: { start, stop },
  pieces: [{ start, stop, product, sign: 1 }],
  isJoined: false,
});

/** In order of time, with the blobs that they name. */
export async function cellsOf(db: Queryable, { pieces }: Source): Promise<{ cells: Cell[]; blobs: Map<string, Blob> }> {
  const [cells, blobs] = [new Array<Cell>(), new Map<string, Blob>()];
  for (const [piece, { start, stop, product, seam, sign }] of pieces.entries()) {
    const own = { start, stop };
    if (seam) cells.push({ ...own, blobIds: [], seam, sign, piece });
    const chunks = seam ? [] : await attitudeChunks(db, product.id, own);
    for (const [k, chunk] of chunks.entries()) {
      blobs.set(chunk.blob.id, chunk.blob);
      if (!overlaps(chunk, own) || chunk.stop < chunk.start) continue;
      const blobIds = chunks.slice(Math.max(0, k - 1), k + 1).map(({ blob }) => blob.id);
      cells.push({ ...intersection(chunk, own), blobIds, sign, piece });
    }
  }
  return { cells, blobs };
}
