// A joined orbit stores no states of its own, only which part of which other orbit holds when.
import type { OrbitSummary } from '@alidade/api';
import type { Span } from '@alidade/astro';
import { packedFormat } from '@alidade/formats';
import type { PackedFormat } from '@alidade/formats';
import { productBlob } from '@alidade/platform/compute';
import type { Blob, TaskContext } from '@alidade/platform/compute';
import { products } from '@alidade/store';
import type { Queryable } from '@alidade/store';
import { joinOrbits } from '@alidade/trajectory';
import type { Orbit } from '@alidade/trajectory';

export interface StoredPiece extends Span {
  /** Of an orbit that a job made, and that is not itself joined. */
  readonly id: string;
  readonly isSolution: boolean;
  /** For a prediction, the solution that it goes on from. */
  readonly follows?: string;
}

export const STORED_PIECES = packedFormat<readonly StoredPiece[]>('joined orbit', 1);
/**
 * On their way to a computing process. The states of a long history are far too many, so each orbit goes as the head of
 * its packed form, and the rest is fetched if the task reads it. Without `pieces`, it is one plain orbit.
 */
const SENT = packedFormat<{ pieces?: readonly StoredPiece[]; heads: Record<string, Uint8Array> }>('pieces', 1);
const PREFIX = 'outline ';

export const storedPieces = async (db: Queryable, id: string): Promise<readonly StoredPiece[]> =>
  STORED_PIECES.unpack(await products.data(db, id));

function outlineBlob(db: Queryable, id: string, isJoined: boolean): Blob {
  return {
    id: PREFIX + id,
    async load() {
      const pieces = isJoined ? await storedPieces(db, id) : undefined;
      return SENT.pack({ pieces, heads: await products.heads(db, pieces?.map((piece) => piece.id) ?? [id]) });
    },
    part: (orbit) => products.dataInPieces(db, orbit),
  };
}

export const orbitBlob = (db: Queryable, { id, summary }: { id: string; summary: OrbitSummary }): Blob =>
  summary.source === 'joined' ? outlineBlob(db, id, true) : productBlob(db, id);

/** For one of many, of which few will be read. */
export const pieceBlob = (db: Queryable, id: string): Blob => outlineBlob(db, id, false);

export const joinPieces = (pieces: readonly StoredPiece[], orbitOf: (id: string) => Orbit): Orbit =>
  joinOrbits(
    pieces.map((piece, i) => ({
      ...piece,
      orbit: orbitOf(piece.id),
      continues: i > 0 && piece.follows === pieces[i - 1].id,
    })),
  );

/** Reads what `orbitBlob` or `pieceBlob` loaded, given the format of a plain orbit. */
export function unpackOrbitBlob(
  blobId: string,
  bytes: Uint8Array,
  format: PackedFormat<Orbit>,
  part: TaskContext['part'],
): Orbit {
  if (!blobId.startsWith(PREFIX)) return format.unpack(bytes);
  const { pieces, heads } = SENT.unpack(bytes);
  const orbitOf = (id: string): Orbit => format.outline(heads[id], () => part(blobId, id));
  return pieces ? joinPieces(pieces, orbitOf) : orbitOf(blobId.slice(PREFIX.length));
}
