// How far a solution is from the one before it.
import type { OrbitChange } from '@alidade/api';
import { contains, formatUtc, overlaps, secondsBetween, widen } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { attachOrbit, modelOrbit, openOrbit } from '@alidade/inputs';
import type { OrbitInput } from '@alidade/inputs';
import { informationRoot, mat3, matrix, sumOfSquares, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import type { JobContext, TaskContext } from '@alidade/platform/compute';
import { newestSolution } from '@alidade/store';
import { anchorAt, localToGcrf, orbitSpan } from '@alidade/trajectory';
import type { ModelledOrbit } from '@alidade/trajectory';
import { currentPieces } from '../current/pieces.ts';

export interface Previous {
  readonly id: string;
  readonly source: OrbitInput;
  /** Whether the job's input named it. If not, a comparison that fails is left out. */
  readonly isAsked: boolean;
}

/** A solution that is further away than this many lengths of the arc is not compared with, unless it is asked for. */
const FARTHEST_ARCS = 10;

const isRefusal = (error: unknown): boolean => error instanceof AlidadeError && !error.retryable;

export async function loadPrevious(job: JobContext<{ previous?: string }>, arc: Span): Promise<Previous | undefined> {
  const { snapshot, spacecraft, input } = job;
  const isAsked = input.previous !== undefined;
  const name =
    input.previous ??
    (await currentPieces(job)).pieces.findLast(({ isSolution, start }) => isSolution && start <= arc.stop)?.id ??
    (await newestSolution(snapshot.db, spacecraft, snapshot.asOf));
  if (name === undefined) return undefined;
  try {
    const id = await snapshot.orbitId(name, spacecraft);
    const stored = await attachOrbit(job, id);
    if (!isAsked && !overlaps(stored, widen(arc, FARTHEST_ARCS * secondsBetween(arc.start, arc.stop))))
      return undefined;
    // Its own span is read as it is, so only the way from there counts.
    const [from, to] =
      arc.start < stored.start ? [arc.start, arc.stop] : [stored.stop, arc.stop < stored.stop ? stored.stop : arc.stop];
    return { id, isAsked, source: (await modelOrbit({ ...job, input: {} }, stored, from, to)).input };
  } catch (error) {
    if (isAsked || !isRefusal(error)) throw error;
    return undefined;
  }
}

export function changeFrom(
  { id, source, isAsked }: Previous,
  solution: ModelledOrbit,
  context: TaskContext,
): OrbitChange | undefined {
  const { sky } = context;
  const { orbit } = openOrbit(source, context);
  const { start, stop } = orbitSpan(solution);
  try {
    const at = [start, stop].map((time) => {
      const [ours, theirs] = [solution, orbit].map((each) => anchorAt(each, time, sky));
      const difference = ours.state.map((value, i) => value - theirs.state[i]);
      const inRtn = (first: number): Vec3 =>
        mat3.apply(mat3.transpose(localToGcrf('RTN', ours.state)), vec3.at(difference, first));
      const rows = [ours, theirs].map(({ uncertainty }) =>
        uncertainty ? matrix.toRows(uncertainty.root) : [[], [], []],
      );
      const both = [0, 1, 2].map((i) => [...rows[0][i], ...rows[1][i]]);
      const weights = informationRoot(matrix.create(3, both[0].length, (i, j) => both[i][j]));
      return {
        epoch: formatUtc(time, sky.leapSeconds),
        rtnM: inRtn(0),
        rtnMps: inRtn(3),
        sigmas: weights ? Math.sqrt(sumOfSquares(matrix.apply(weights, difference.subarray(0, 3)))) : null,
        isPrediction: !contains(orbitSpan(orbit), time),
      };
    });
    return { orbit: id, at };
  } catch (error) {
    if (isAsked || !isRefusal(error)) throw error;
    return undefined;
  }
}
