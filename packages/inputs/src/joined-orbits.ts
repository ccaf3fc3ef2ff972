// A joined orbit stores no states of its own, only which part of which other orbit holds when.
import type { OrbitSummary } from '@alidade/api';
import type { Span } from '@alidade/astro';
import { packedFormat } from '@alidade/formats';
import { productBlob } from '@alidade/platform/compute';
import type { Blob } from '@alidade/platform/compute';
import { Pieces, products } from '@alidade/store';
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
/** On their way to a computing process, the pieces come after their own length, and before their orbits. */
const SENT = packedFormat<{ pieces: readonly StoredPiece[]; lengths: [id: string, bytes: number][] }>('pieces', 1);
const PREFIX = 'joined ';

export const storedPieces = async (db: Queryable, id: string): Promise<readonly StoredPiece[]> =>
  STORED_PIECES.unpack(await products.data(db, id));

export function orbitBlob(db: Queryable, { id, summary }: { id: string; summary: OrbitSummary }): Blob {
  if (summary.source !== 'joined') return productBlob(db, id);
  const load = async (): Promise<Pieces> => {
    const pieces = await storedPieces(db, id);
    const orbits = new Map<string, Pieces>();
    for (const piece of pieces)
      if (!orbits.has(piece.id)) orbits.set(piece.id, await products.dataInPieces(db, piece.id));
    const head = SENT.pack({ pieces, lengths: [...orbits].map(([own, { length }]) => [own, length]) });
    return Pieces.of(new Uint8Array(Uint32Array.of(head.length).buffer), head, ...orbits.values());
  };
  return { id: PREFIX + id, load };
}

export const joinPieces = (pieces: readonly StoredPiece[], orbitOf: (id: string) => Orbit): Orbit =>
  joinOrbits(
    pieces.map((piece, i) => ({
      ...piece,
      orbit: orbitOf(piece.id),
      continues: i > 0 && piece.follows === pieces[i - 1].id,
    })),
  );

/** Reads what `orbitBlob` loaded, given the reader of a plain orbit. */
export function unpackOrbitBlob(blobId: string, bytes: Uint8Array, unpack: (bytes: Uint8Array) => Orbit): Orbit {
  if (!blobId.startsWith(PREFIX)) return unpack(bytes);
  let at = 0;
  const take = (length: number): Uint8Array => bytes.subarray(at, (at += length));
  const { pieces, lengths } = SENT.unpack(take(new Uint32Array(Uint8Array.from(take(4)).buffer)[0]));
  const data = Object.fromEntries(lengths.map(([id, length]) => [id, take(length)]));
  return joinPieces(pieces, (id) => unpack(data[id]));
}
