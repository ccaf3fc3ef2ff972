// The smallest burn that takes an orbit about L1 or L2 past its eclipses and occultations (Hechler and Yáñez 2006, section
// 3.6.2). It lies in the plane of the non-escape direction and the ecliptic's pole. Burns are screened on the orbit as
// a linear function of them, and the one that is returned has been flown in full.
import { addSeconds, contains, earlier, intersection, later, overlaps, secondsBetween, widen } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { DAY, DENSE_TERMS, mat3, TURN, vec3 } from '@alidade/math';
import type { DenseOutput, Vec3 } from '@alidade/math';
import { clipSegments, integratedSegments } from '@alidade/trajectory';
import type { Burn, InitialConditions, Orbit, Segment } from '@alidade/trajectory';
import { escapeDirectionAt, linearTheory, nearerPoint, rotatingToGcrf } from '../libration.ts';
import { keepOnStation } from './on-station.ts';
import { guessFrom, LEG_S, movedGuess, OVERSHOOT_S, seamlessOrbit, shoot, trimmed } from './shooting.ts';
import type { Shot } from './shooting.ts';
import { unlessUnsolvable } from './unsolvable.ts';

export interface AvoidanceGoal<Obstacle extends Span> {
  /** The burn may come from the start until this. */
  readonly latest: Instant;
  readonly stop: Instant;
  readonly maxDeltaVMps: number;
  /** The burn must do with this share more or less, too. */
  readonly sizeMargin: number;
  /** What must not happen, in order of time. It is asked about short stretches too. */
  readonly obstaclesOn: (segments: readonly Segment[]) => Obstacle[];
  /** Any other demand on the orbit. */
  readonly accepts: (segments: readonly Segment[]) => boolean;
  readonly massChangeKg: (burn: Burn) => number;
}

export interface Avoidance<Obstacle> {
  /** On the non-escape orbit without the burn. */
  readonly obstacles: readonly Obstacle[];
  /** Absent if there are none, or if no burn avoids them. */
  readonly found?: { readonly burn: Burn; readonly orbit: Orbit };
}

const EPOCHS = 9;
const DIRECTIONS = 12;
const [SMALLEST_MPS, SIZE_RATIO] = [0.02, 1.3];
/** Half a revolution offers every phase. */
const USEFUL_LEAD_S = 90 * DAY;
/** How far a burn may shift an obstacle, for it to be found again where it was. */
const SHIFT_S = DAY;
const GAP_M = 1e5;
/** Most trials are still in the shadow at one of the last few moments at which another was, which is quickly seen. */
const PROBES = 6;

const middleOf = ({ start, stop }: Span): Span => ({ start: (start + stop) / 2n, stop: (start + stop) / 2n + 1000n });

function withColumn(dense: DenseOutput, column: Float64Array): DenseOutput {
  const [steps, size] = [dense.edges.length - 1, 6 * DENSE_TERMS];
  const coefficients = new Float64Array(steps * size);
  for (let step = 0; step < steps; step++)
    for (let j = 0, at = step * dense.dimension * DENSE_TERMS; j <= column.length; j++, at += size)
      for (let k = 0; k < size; k++)
        coefficients[step * size + k] += (j === 0 ? 1 : column[j - 1]) * dense.coefficients[at + k];
  return { ...dense, dimension: 6, coefficients };
}

/** The span of the shot's orbit after its burn has been changed, to first order. */
function linearOrbit({ legs }: Shot, change: Vec3, span: Span): Segment[] {
  return legs.flatMap(({ flight, columns: [due, ...rates] }) => {
    const column = due.map((value, j) => value + vec3.dot(change, [rates[0][j], rates[1][j], rates[2][j]]));
    return clipSegments(integratedSegments(flight.trajectory), span).map((segment) => ({
      ...segment,
      dense: withColumn(segment.dense, column),
    }));
  });
}

export function avoidObstacles<Obstacle extends Span>(
  from: InitialConditions,
  goal: AvoidanceGoal<Obstacle>,
  sky: Sky,
  onProgress?: (fraction: number) => void,
): Avoidance<Obstacle> {
  const whole = { start: from.epoch, stop: goal.stop };
  const point = nearerPoint(vec3.at(from.state), from.epoch, sky);
  const { nonEscapeDirection } = linearTheory(point);
  const end = addSeconds(later(goal.stop, addSeconds(goal.latest, LEG_S)), OVERSHOOT_S);
  const guide = keepOnStation(from, from.epoch, end, sky).segments;
  const unchanged = (epoch: Instant): Shot => {
    const trim = { at: 'last-burn', direction: escapeDirectionAt(point, epoch, sky) } as const;
    const burns: Burn[] = [{ epoch, frame: 'GCRF', deltaVMps: vec3.ZERO, deltaMassKg: 0 }];
    return shoot({ from, point, burns, trim }, guessFrom(guide, addSeconds(epoch, LEG_S), point, sky), GAP_M, sky);
  };
  const obstacles = goal.obstaclesOn(linearOrbit(unchanged(from.epoch), vec3.ZERO, whole));
  if (obstacles.length === 0) return { obstacles };

  const last = earlier(goal.latest, obstacles[0].start);
  const reachS = Math.min(secondsBetween(from.epoch, last), 2 * USEFUL_LEAD_S);
  const epochs = new Set(
    Array.from({ length: EPOCHS }, (_, k) => later(from.epoch, addSeconds(last, (-k * reachS) / (EPOCHS - 1)))),
  );
  const shots = [...epochs].flatMap((epoch) => unlessUnsolvable(() => unchanged(epoch)) ?? []);
  const sizes = Array.from(
    { length: 1 + Math.max(0, Math.ceil(Math.log(goal.maxDeltaVMps / SMALLEST_MPS) / Math.log(SIZE_RATIO))) },
    (_, k) => goal.maxDeltaVMps / SIZE_RATIO ** k,
  );
  const trials = shots
    .flatMap((shot) => {
      const { burns, trim } = shot.course;
      const axes = rotatingToGcrf(burns[0].epoch, sky);
      const [due, ...rates] = shot.trimColumns;
      return Array.from({ length: DIRECTIONS }, (_, k) => (k * TURN) / DIRECTIONS).flatMap((angle) =>
        sizes.map((size) => {
          const local = vec3.add(vec3.scale(nonEscapeDirection, Math.cos(angle)), [0, 0, Math.sin(angle)]);
          const change = vec3.scale(mat3.apply(axes, local), size);
          const trimMps = shot.guess.trimMps + due + vec3.dot(vec3.at(rates), change);
          const deltaVMps = vec3.add(change, vec3.scale(trim.direction, trimMps));
          return { shot, change, deltaVMps, mps: vec3.norm(deltaVMps) };
        }),
      );
    })
    .filter(({ mps }) => mps <= goal.maxDeltaVMps)
    .sort((a, b) => a.mps - b.mps);

  // Where one trial was stopped, the next ones are looked at first.
  const watched: Span[] = obstacles.map((obstacle) => widen(obstacle, SHIFT_S));
  let probes = obstacles.map(middleOf);
  const isClear = (segments: readonly Segment[]): boolean => {
    const met = goal.obstaclesOn(segments);
    const isNew = (obstacle: Span): boolean => !watched.some((span) => contains(span, obstacle.start));
    watched.push(...met.filter(isNew).map((obstacle) => widen(obstacle, SHIFT_S)));
    probes = [...met.slice(0, 1).map(middleOf), ...probes].slice(0, PROBES);
    return met.length === 0;
  };
  for (const [i, { shot, change, deltaVMps }] of trials.entries()) {
    onProgress?.(i / trials.length);
    const changes = [1 - goal.sizeMargin, 1 + goal.sizeMargin].map((share) => vec3.scale(change, share));
    if (probes.some((probe) => goal.obstaclesOn(linearOrbit(shot, changes[0], probe)).length > 0)) continue;
    const passes = (span: Span): boolean =>
      !overlaps(span, whole) || changes.every((each) => isClear(linearOrbit(shot, each, intersection(span, whole))));
    if (![...watched].every(passes) || !goal.accepts(linearOrbit(shot, change, whole)) || !passes(whole)) continue;

    const [burn] = shot.course.burns;
    const deltaMassKg = goal.massChangeKg({ ...burn, deltaVMps });
    const course = { ...shot.course, burns: [{ ...burn, deltaVMps: change, deltaMassKg }] };
    const flown = unlessUnsolvable(() =>
      seamlessOrbit(shoot(course, movedGuess(shot, [1, ...change]), GAP_M, sky), goal.stop, sky),
    );
    if (!flown || !isClear(flown.orbit.segments) || !goal.accepts(flown.orbit.segments)) continue;
    const [made] = trimmed(course, flown.shot.guess.trimMps).burns;
    if (vec3.norm(made.deltaVMps) <= goal.maxDeltaVMps) return { obstacles, found: { burn: made, orbit: flown.orbit } };
  }
  return { obstacles };
}
