// Until when a pointing product was a part of its spacecraft's joined attitude. In doubt, it was.
import type { PointingSummary } from '@alidade/api';
import { joinStretches } from '@alidade/formats';
import { NOW, pointing, retention } from '@alidade/store';
import type { Queryable } from '@alidade/store';

type Candidate = pointing.GradedProduct<PointingSummary, unknown>;

const isWhole = ({ summary }: Candidate): boolean => summary.gaps === 0 && !('noSolution' in summary.flagged);

/** Its grade, unless it is no candidate, or better ones without a gap cover all of it. */
function gradeServed(candidates: readonly Candidate[], id: string): pointing.Grade | undefined {
  const rank = candidates.findIndex((each) => each.id === id);
  if (rank < 0) return undefined;
  const { start, stop, grade } = candidates[rank];
  const covered = joinStretches(candidates.slice(0, rank).filter(isWhole));
  return covered.some((span) => span.start <= start && stop <= span.stop) ? undefined : grade;
}

/** Undefined if it never was. For one that still is, `until` is `NOW`. */
export async function serviceOf(db: Queryable, spacecraft: string, id: string): Promise<retention.Service | undefined> {
  const { turns, ...span } = await retention.pointingHistory(db, id);
  const gradeAt = async (asOf: bigint): Promise<pointing.Grade | undefined> =>
    gradeServed(await pointing.candidates(db, spacecraft, span, ['final', 'quick-look'], asOf), id);
  let service: retention.Service | undefined;
  for (const [i, from] of [...turns.entries()].reverse()) {
    const until = turns.at(i + 1) ?? NOW;
    // Packets that are sent again can bring a product back between two turns.
    const grades = [await gradeAt(until - 1n), await gradeAt(from)];
    const grade = grades.includes('final') ? 'final' : (grades[0] ?? grades[1]);
    if (grade) service = { id, until: service?.until ?? until, grade: service?.grade === 'final' ? 'final' : grade };
    if (service?.until === NOW) break;
  }
  return service;
}
