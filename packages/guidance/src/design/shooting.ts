// A non-escape orbit of any length without trims, by multiple shooting, and how it changes with its burns.
//
// One number is left free, a small change of velocity at the start or in the last burn. One condition binds it: the
// escaping term at the far end. Both that condition and the corrections are carried from leg to leg, so that no
// product of transition matrices, which would grow by e in 23 days, is ever formed.
import { addSeconds, secondsBetween } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { DAY, dot, vec3 } from '@alidade/math';
import type { Vec3 } from '@alidade/math';
import {
  burnParameters,
  clipSegments,
  historyAt,
  integratedSegments,
  propagate,
  pushed,
  stateIn,
} from '@alidade/trajectory';
import type { Burn, ForceModel, InitialConditions, Orbit, Parameter, Propagation, Segment } from '@alidade/trajectory';
import type { LibrationPoint } from '../libration.ts';
import { escapingGradient, osculatingElements } from './lissajous.ts';

export interface Course {
  readonly from: InitialConditions;
  readonly point: LibrationPoint;
  /** Impulses in GCRF, in order of time and all before the first node. */
  readonly burns: readonly Burn[];
  /** The free change of velocity: where it is made, and its unit vector in GCRF. */
  readonly trim: { readonly at: 'start' | 'last-burn'; readonly direction: Vec3 };
  /** For all legs but the first. By default they have its force model. */
  readonly onStation?: ForceModel;
}

export interface Guess {
  readonly trimMps: number;
  /** Where the second and later legs begin. */
  readonly nodes: readonly { readonly epoch: Instant; readonly state: Float64Array }[];
  readonly end: { readonly epoch: Instant; readonly escapingM: number };
}

export interface Leg {
  readonly flight: Propagation;
  /**
   * What the flight's partials are multiplied by. The first gives the correction that is still due. Then come four for
   * each burn, for the derivatives by its three components and by its delay, along the orbits that do not escape.
   */
  readonly columns: readonly Float64Array[];
}

export interface Shot {
  readonly course: Course;
  /** As it was flown. */
  readonly guess: Guess;
  readonly legs: readonly Leg[];
  /** The trim's share in each of the columns. */
  readonly trimColumns: readonly number[];
}

export const LEG_S = 45 * DAY;
/** How far the last node lies beyond the part of the orbit that is used. */
export const OVERSHOOT_S = 2 * LEG_S;
export const COLUMNS_PER_BURN = 4;
const MAX_ITERATIONS = 12;
const JOINED_M = { fromStart: 1000, onStation: 1 };
/** A correction is shortened to this, beyond which the linearisation means little. */
const LONGEST_CORRECTION_M = 2e8;

/** The change of state that a column stands for. The partials, six numbers each, begin at `offset`. */
export function changeOfState(partials: Float64Array, column: Float64Array, offset = 0): Float64Array {
  const change = new Float64Array(6);
  for (let j = 0; j < column.length; j++)
    for (let i = 0; i < 6; i++) change[i] += partials[offset + 6 * j + i] * column[j];
  return change;
}

/** Nodes from `first` on, read off an orbit that stays on station, up to its end. */
export function guessFrom(segments: readonly Segment[], first: Instant, point: LibrationPoint, sky: Sky): Guess {
  const epoch = segments[segments.length - 1].stop;
  const nodes = Array.from({ length: Math.ceil(secondsBetween(first, epoch) / LEG_S) }, (_, k) => {
    const time = addSeconds(first, k * LEG_S);
    return { epoch: time, state: stateIn(segments, time, sky) };
  });
  const { escapingM } = osculatingElements(stateIn(segments, epoch, sky), point, epoch, sky);
  return { trimMps: 0, nodes, end: { epoch, escapingM } };
}

/** The start and the burns, with the trim made. */
export function trimmed({ from, burns, trim }: Course, trimMps: number): Pick<Course, 'from' | 'burns'> {
  const change = vec3.scale(trim.direction, trimMps);
  if (trim.at === 'start') return { from: pushed(from, change), burns };
  const last = burns[burns.length - 1];
  return { from, burns: [...burns.slice(0, -1), { ...last, deltaVMps: vec3.add(last.deltaVMps, change) }] };
}

function flyLegs(course: Course, { trimMps, nodes, end }: Guess, sky: Sky): Propagation[] {
  const { from, burns } = trimmed(course, trimMps);
  const sensitivities = burns.flatMap((burn): Parameter[] => [
    ...burnParameters(burn),
    { kind: 'burn-delay', epoch: burn.epoch },
  ]);
  const stopOf = (leg: number): Instant => (nodes.at(leg) ?? end).epoch;
  const forceModel = course.onStation ?? from.forceModel;
  const start = { ...from, pending: [...from.pending, ...burns] };
  const flights = [propagate(start, stopOf(0), sky, { sensitivities, dense: true })];
  for (const [k, { state }] of nodes.entries())
    flights.push(
      propagate({ ...flights[k].end, state, forceModel }, stopOf(k + 1), sky, { sensitivities: [], dense: true }),
    );
  return flights;
}

/** For each leg, the condition gradient·change = value on the change of its last state. */
function conditionsAtEnds(
  flights: readonly Propagation[],
  { nodes, end }: Guess,
  point: LibrationPoint,
  sky: Sky,
): { gradient: Float64Array; value: number }[] {
  const reached = osculatingElements(flights[nodes.length].end.state, point, end.epoch, sky).escapingM;
  const conditions = [{ gradient: escapingGradient(point, end.epoch, sky), value: end.escapingM - reached }];
  for (let k = nodes.length; k > 0; k--) {
    const [later] = conditions;
    const gradient = later.gradient.map((_, j) => dot(flights[k].partials, later.gradient, 6 * j));
    const gap = flights[k - 1].end.state.map((value, i) => value - nodes[k - 1].state[i]);
    const size = vec3.norm(vec3.at(gradient, 3));
    conditions.unshift({ gradient: gradient.map((g) => g / size), value: (later.value - dot(gradient, gap)) / size });
  }
  return conditions;
}

function shootOnce(course: Course, guess: Guess, sky: Sky): Shot {
  const flights = flyLegs(course, guess, sky);
  const conditions = conditionsAtEnds(flights, guess, course.point, sky);
  const count = COLUMNS_PER_BURN * course.burns.length;
  const trim = new Float64Array(6 + count);
  trim.set(course.trim.direction, course.trim.at === 'start' ? 3 : 6 + count - COLUMNS_PER_BURN);

  const effect = (column: Float64Array): number =>
    dot(conditions[0].gradient, changeOfState(flights[0].partials, column));
  const own = Array.from({ length: 1 + count }, (_, c) => trim.map((_, j) => Number(c > 0 && j === 5 + c)));
  const trimColumns = own.map((column, c) => ((c === 0 ? conditions[0].value : 0) - effect(column)) / effect(trim));
  const legs: Leg[] = [
    { flight: flights[0], columns: own.map((column, c) => column.map((value, j) => value + trimColumns[c] * trim[j])) },
  ];
  for (const [k, node] of guess.nodes.entries()) {
    const [{ flight, columns }, { gradient, value }] = [legs[k], conditions[k]];
    const onward = columns.map((column, c) => {
      const change = changeOfState(flight.partials, column);
      // Only rounding is taken out here, which would otherwise grow from leg to leg.
      const excess = (dot(gradient, change) - (c === 0 ? value : 0)) / vec3.norm(vec3.at(gradient, 3)) ** 2;
      for (let i = 3; i < 6; i++) change[i] -= excess * gradient[i];
      return c === 0 ? change.map((d, i) => d + (flight.end.state[i] - node.state[i])) : change;
    });
    legs.push({ flight: flights[k + 1], columns: onward });
  }
  return { course, guess, legs, trimColumns };
}

/** The guess after each column has been applied by its amount. */
export function movedGuess({ guess, legs, trimColumns }: Shot, amounts: readonly number[]): Guess {
  const moved = (value: number, rate: (column: number) => number): number =>
    amounts.reduce((sum, amount, c) => sum + amount * rate(c), value);
  return {
    ...guess,
    trimMps: moved(guess.trimMps, (c) => trimColumns[c]),
    nodes: guess.nodes.map(({ epoch, state }, k) => ({
      epoch,
      state: state.map((value, i) => moved(value, (c) => legs[k + 1].columns[c][i])),
    })),
  };
}

/** Iterates until no leg's end is to move by more than the tolerance. */
export function shoot(course: Course, first: Guess, toleranceM: number, sky: Sky): Shot {
  for (let [i, guess] = [0, first]; i < MAX_ITERATIONS; i++) {
    const shot = shootOnce(course, guess, sky);
    const dueM = Math.max(
      ...shot.legs.flatMap(({ flight, columns: [due] }) =>
        [due, changeOfState(flight.partials, due)].map((change) => vec3.norm(vec3.at(change))),
      ),
    );
    if (dueM <= toleranceM) return shot;
    if (!Number.isFinite(dueM)) break;
    guess = movedGuess(shot, [Math.min(1, LONGEST_CORRECTION_M / dueM)]);
  }
  throw new AlidadeError('no-convergence', `the pieces of the orbit about ${course.point} do not join up`);
}

/**
 * Closes the gaps between the legs as far as rounding allows. The first leg may be too long for that: the last bit of a
 * perigee speed is metres at its end. So the later legs are then joined to that end as it is.
 */
export function seamlessOrbit(rough: Shot, stop: Instant, sky: Sky): { shot: Shot; orbit: Orbit } {
  const { point } = rough.course;
  const shot = shoot(rough.course, movedGuess(rough, [1]), JOINED_M.fromStart, sky);
  const [{ flight: first }, { nodes, end }] = [shot.legs[0], shot.guess];
  const direction = vec3.unit(vec3.at(escapingGradient(point, first.end.epoch, sky), 3));
  const onward = { from: first.end, point, burns: [], trim: { at: 'start', direction } } as const;
  const rest = shoot(onward, { trimMps: 0, nodes: nodes.slice(1), end }, JOINED_M.onStation, sky);

  const flights = [first, ...rest.legs.map(({ flight }) => flight)];
  const { epoch: start, forceModel } = shot.course.from;
  const segments = clipSegments(
    flights.flatMap(({ trajectory }) => integratedSegments(trajectory)),
    { start, stop },
  );
  const { vehicle, flown, pending } = historyAt(flights[flights.length - 1].end, stop);
  return { shot, orbit: { segments, vehicle, flown, pending, forceModel } };
}
