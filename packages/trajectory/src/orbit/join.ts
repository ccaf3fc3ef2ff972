import { hull } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import type { Vehicle } from '../dynamics.ts';
import { clipSegments } from './orbit.ts';
import type { Orbit, Segment } from './orbit.ts';

export interface OrbitPiece extends Span {
  readonly orbit: Orbit;
  /** Whether it was integrated on from the end of the piece before it, so that nothing jumps between them. */
  readonly continues: boolean;
}

const coefficientsOf = ({ cr, solarScale, cd }: Vehicle): Segment['coefficients'] => ({ cr, solarScale, cd });

/** One orbit from pieces in order of time. It ends as the last one does, with that one's vehicle, forces and pending burns. */
export function joinOrbits(pieces: readonly OrbitPiece[]): Orbit {
  const measured = pieces.flatMap(({ orbit }) => orbit.measured ?? []);
  return {
    ...pieces[pieces.length - 1].orbit,
    segments: pieces.flatMap((piece, i) =>
      clipSegments(piece.orbit.segments, piece).map((segment, k) => ({
        coefficients: coefficientsOf(piece.orbit.vehicle),
        ...segment,
        ...(i > 0 && k === 0 && !piece.continues && { jumps: true }),
      })),
    ),
    flown: pieces.flatMap(({ orbit, start, stop }, i) =>
      orbit.flown.filter(({ epoch }) => (i === 0 || epoch >= start) && epoch < stop),
    ),
    priorValues: pieces.flatMap(({ orbit }) => orbit.priorValues ?? []),
    measured: measured.length > 0 ? measured.reduce(hull) : undefined,
  };
}
