// Whether one lift-off time keeps every constraint, and if not, which it breaks (Hechler and Yáñez 2006, section 3.2).
import { addSeconds, later, secondsBetween } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { DAY, vec3 } from '@alidade/math';
import { clipSegments, stateIn } from '@alidade/trajectory';
import type { InitialConditions, Segment } from '@alidade/trajectory';
import type { LibrationPoint } from '../libration.ts';
import { breaksLimit, findEclipses } from './eclipses.ts';
import type { EclipseLimit } from './eclipses.ts';
import { descendFrom, forSearch, insertionProblem, searchInsertions, segmentsOf, withFirstBurn } from './insertion.ts';
import { startFrom } from './insertion-descent.ts';
import type { Descent } from './insertion-descent.ts';
import type { InsertionGoal } from './insertion-goal.ts';
import { ascentSunAspect, escapeSpeed } from './launcher.ts';
import type { Launcher } from './launcher.ts';
import { keepOnStation, TRUSTED_S } from './on-station.ts';
import { stableManifoldTransfer } from './transfer.ts';
import { unlessUnsolvable } from './unsolvable.ts';

export type ClosedBy =
  | 'sun-aspect'
  | 'no-transfer'
  | 'flight-program'
  | 'moon-blinding'
  | 'earth-eclipse'
  | 'moon-eclipse'
  | 'no-insertion'
  | 'delta-v';

/** Times are in seconds from separation. A constraint that is absent closes nothing. */
export interface LaunchRules {
  readonly launcher: Launcher;
  readonly point: LibrationPoint;
  readonly dynamics: Pick<InitialConditions, 'forceModel' | 'vehicle'>;
  /** The perigee speeds, less the escape speed, that the launcher can be set to. */
  readonly flightPrograms?: { readonly aboveEscapeMps: readonly number[]; readonly maxErrorMps: number };
  /** The Sun-spacecraft-Moon angle must stay out of this band. */
  readonly moonBlinding?: Readonly<Record<'fromS' | 'toS' | 'minAngle' | 'maxAngle', number>>;
  readonly earthEclipses?: EclipseLimit & { readonly untilS: number };
  readonly moonEclipses?: EclipseLimit & { readonly untilS: number };
  readonly insertion?: { readonly goal: InsertionGoal; readonly maxEquivalentMps: number };
  /** Whether to go on with a slot that is closed already. */
  readonly everyConstraint: boolean;
}

/** A figure is absent if it was not worked out. */
export interface LaunchSlot {
  readonly liftOff: Instant;
  readonly closedBy: readonly ClosedBy[];
  readonly sunAspects: readonly number[];
  readonly aboveEscapeMps?: number;
  /** The nearest one, counted from 1, and what the spacecraft must add to its perigee speed. */
  readonly flightProgram?: number;
  readonly speedErrorMps?: number;
  /** The nearest to the middle of the band. */
  readonly moonAngle?: number;
  /** The start of the first that is too much. */
  readonly earthEclipse?: Instant;
  readonly moonEclipse?: Instant;
  readonly equivalentMps?: number;
  readonly burns?: readonly Instant[];
}

type Figures = Omit<LaunchSlot, 'liftOff' | 'closedBy' | 'sunAspects'>;

const MOON_STEP_S = 900;

/** Positive while every event of the ascent keeps its Sun aspect. */
export const ascentMargin = ({ events }: Launcher, aspects: readonly number[]): number =>
  Math.min(1, ...events.flatMap((event, i) => [aspects[i] - event.minSunAspect, event.maxSunAspect - aspects[i]]));

export const ascentAspects = (launcher: Launcher, liftOff: Instant, sky: Sky): number[] =>
  launcher.events.map((event) => ascentSunAspect(launcher, event, liftOff, sky));

function nearestMoonAngle(
  segments: readonly Segment[],
  band: NonNullable<LaunchRules['moonBlinding']>,
  sky: Sky,
): number {
  const { start } = segments[0];
  const bodies = sky.ephemeris.track(['sun', 'moon'], start);
  const count = Math.ceil((band.toS - band.fromS) / MOON_STEP_S);
  const angles = Array.from({ length: count + 1 }, (_, k) => {
    const t = band.fromS + (k * (band.toS - band.fromS)) / count;
    const [position, places] = [vec3.at(stateIn(segments, addSeconds(start, t), sky)), bodies.positions(t)];
    return vec3.angle(vec3.sub(vec3.at(places), position), vec3.sub(vec3.at(places, 3), position));
  });
  const middle = (band.minAngle + band.maxAngle) / 2;
  if (Math.min(...angles) < middle && Math.max(...angles) > middle) return middle;
  return angles.reduce((a, b) => (Math.abs(b - middle) < Math.abs(a - middle) ? b : a));
}

function eclipseFigures(segments: readonly Segment[], rules: LaunchRules, sky: Sky): Figures {
  const { start } = segments[0];
  const first = (body: 'earth' | 'moon', limit: LaunchRules['earthEclipses']): Instant | undefined =>
    limit &&
    findEclipses(clipSegments(segments, { start, stop: addSeconds(start, limit.untilS) }), body, sky).find((eclipse) =>
      breaksLimit(eclipse, limit),
    )?.start;
  return { earthEclipse: first('earth', rules.earthEclipses), moonEclipse: first('moon', rules.moonEclipses) };
}

function reasonsOf(figures: Figures, { flightPrograms, moonBlinding, insertion }: LaunchRules): ClosedBy[] {
  const { speedErrorMps = 0, moonAngle = NaN, equivalentMps = 0 } = figures;
  const broken: Partial<Record<ClosedBy, boolean>> = {
    'flight-program': flightPrograms && Math.abs(speedErrorMps) > flightPrograms.maxErrorMps,
    'moon-blinding': moonBlinding && moonAngle > moonBlinding.minAngle && moonAngle < moonBlinding.maxAngle,
    'earth-eclipse': figures.earthEclipse !== undefined,
    'moon-eclipse': figures.moonEclipse !== undefined,
    'delta-v': insertion && equivalentMps > insertion.maxEquivalentMps,
  };
  return (Object.keys(broken) as ClosedBy[]).filter((reason) => broken[reason]);
}

/** Makes the function that judges lift-off times of one day. Each insertion starts from those of the nearest times. */
export function slotJudge(rules: LaunchRules, sky: Sky): (liftOff: Instant) => LaunchSlot {
  const { launcher, flightPrograms, moonBlinding, insertion } = rules;
  const known: Descent[] = [];

  const cheapest = (from: InitialConditions, goal: InsertionGoal, limitMps: number): Descent | undefined => {
    const problem = insertionProblem(from, goal, sky);
    const offsetS = ({ shot }: Descent): number => secondsBetween(from.epoch, shot.course.from.epoch);
    const byNearness = known.toSorted((a, b) => Math.abs(offsetS(a)) - Math.abs(offsetS(b)));
    const nearest = byNearness.at(0);
    // Those that stem from one seed have the same nodes, and can be interpolated.
    const isAlike = ({ shot, settings }: Descent): boolean =>
      shot.guess.end === nearest?.shot.guess.end && settings.length === nearest.settings.length;
    const next = byNearness.slice(1).find(isAlike);
    const share = nearest && next ? Math.max(-2, offsetS(nearest) / (offsetS(nearest) - offsetS(next))) : 0;
    const followed = nearest && descendFrom(problem, () => startFrom(nearest, next, share), limitMps);
    const best = followed
      ? withFirstBurn(problem, followed, limitMps)
      : searchInsertions(problem, { worthMps: limitMps });
    if (best) known.push(best);
    return best;
  };

  return (liftOff) => {
    const sunAspects = ascentAspects(launcher, liftOff, sky);
    const figures: { -readonly [Name in keyof Figures]: Figures[Name] } = {};
    const failures: ClosedBy[] = ascentMargin(launcher, sunAspects) < 0 ? ['sun-aspect'] : [];
    const slot = (...more: ClosedBy[]): LaunchSlot => ({
      liftOff,
      closedBy: [...failures, ...reasonsOf(figures, rules), ...more],
      sunAspects,
      ...figures,
    });
    const isDone = (): boolean => !rules.everyConstraint && slot().closedBy.length > 0;
    if (isDone()) return slot();

    const transfer = unlessUnsolvable(() => stableManifoldTransfer(launcher, liftOff, forSearch(rules.dynamics), sky));
    if (transfer?.point !== rules.point) return slot('no-transfer');
    const { from } = transfer;
    const speed = (figures.aboveEscapeMps = transfer.perigeeSpeedMps - escapeSpeed(launcher.perigeeRadiusM));
    if (flightPrograms) {
      const errors = flightPrograms.aboveEscapeMps.map((program) => speed - program);
      figures.speedErrorMps = errors.reduce((a, b) => (Math.abs(b) < Math.abs(a) ? b : a));
      figures.flightProgram = 1 + errors.indexOf(figures.speedErrorMps);
    }

    // The transfer is looked at before the years on station are flown.
    const firstTrim = addSeconds(from.epoch, TRUSTED_S);
    const untilS = Math.max(DAY, rules.earthEclipses?.untilS ?? 0, rules.moonEclipses?.untilS ?? 0);
    for (const stop of new Set([firstTrim, later(firstTrim, addSeconds(from.epoch, untilS))])) {
      const segments = unlessUnsolvable(() => keepOnStation(from, firstTrim, stop, sky).segments);
      if (!segments) return slot('no-transfer');
      figures.moonAngle ??= moonBlinding && nearestMoonAngle(segments, moonBlinding, sky);
      Object.assign(figures, eclipseFigures(segments, rules, sky));
      if (isDone()) return slot();
    }
    if (!insertion) return slot();

    const found = cheapest(from, insertion.goal, insertion.maxEquivalentMps);
    if (!found) return slot('no-insertion');
    figures.equivalentMps = found.equivalentMps;
    figures.burns = found.shot.course.burns.map(({ epoch }) => epoch);
    // The optimiser flies on past the end of the mission, where nothing keeps the orbit out of the shadow.
    const mission = { start: from.epoch, stop: addSeconds(from.epoch, insertion.goal.durationS) };
    const own = eclipseFigures(clipSegments(segmentsOf(found), mission), rules, sky);
    figures.earthEclipse ??= own.earthEclipse;
    figures.moonEclipse ??= own.moonEclipse;
    return slot();
  };
}
