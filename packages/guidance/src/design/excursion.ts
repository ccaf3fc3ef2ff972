// How far an orbit about L1 or L2 strays from the line through the Sun and the Earth.
import { addSeconds, earlier, secondsBetween } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { DAY, vec3 } from '@alidade/math';
import type { Sample, Vec3 } from '@alidade/math';
import { stateIn } from '@alidade/trajectory';
import type { Segment } from '@alidade/trajectory';

/** Where the angle between that line and the one through the spacecraft is taken. The two differ by 1% of it. */
export type Vertex = 'spacecraft' | 'earth';

const axisOf = (position: Vec3, sun: Vec3, vertex: Vertex): Vec3 =>
  vec3.sub(vertex === 'earth' ? vec3.ZERO : position, sun);

/** At the spacecraft, it is the Sun-spacecraft-Earth angle at L2, and that angle's supplement at L1. */
export function excursion(position: Vec3, sun: Vec3, vertex: Vertex): number {
  const angle = vec3.angle(axisOf(position, sun, vertex), position);
  return Math.min(angle, Math.PI - angle);
}

/** By the geocentric position. */
export function excursionGradient(position: Vec3, sun: Vec3, vertex: Vertex): Vec3 {
  const axis = axisOf(position, sun, vertex);
  const normal = vec3.scale(vec3.unit(vec3.cross(axis, position)), Math.sign(vec3.dot(axis, position)));
  const turn = (v: Vec3): Vec3 => vec3.scale(vec3.cross(normal, v), 1 / vec3.dot(v, v));
  return vertex === 'earth' ? turn(position) : vec3.sub(turn(position), turn(axis));
}

/**
 * Where a function that is never negative is least and greatest, from a grid and a parabola through the squares. That
 * is exact for the distance of a straight pass, however close.
 */
export function extremesOf(
  f: (x: number) => number,
  from: number,
  to: number,
  longestStep: number,
): { least: Sample; greatest: Sample } {
  const steps = Math.max(2, Math.ceil((to - from) / longestStep));
  const at = (k: number): number => (k === steps ? to : from + (k * (to - from)) / steps);
  const values = Array.from({ length: steps + 1 }, (_, k) => f(at(k)));
  const refined = (sign: number): Sample => {
    const best = values.reduce((found, value, k) => (sign * value > sign * values[found] ? k : found), 0);
    const middle = Math.max(1, Math.min(steps - 1, best));
    const [a, b, c] = [-1, 0, 1].map((offset) => values[middle + offset] ** 2);
    const k = middle + (a - c) / (2 * (a - 2 * b + c));
    const value = k > 0 && k < steps ? f(at(k)) : NaN;
    return sign * value > sign * values[best] ? { x: at(k), value } : { x: at(best), value: values[best] };
  };
  return { least: refined(-1), greatest: refined(1) };
}

/** The extremes of a quantity that is never negative and changes over days, along segments without a gap. */
export function extremesAlong(
  segments: readonly Segment[],
  { start, stop }: Span,
  quantity: (state: Float64Array, time: Instant) => number,
  sky: Sky,
): Record<'min' | 'max', { value: number; time: Instant }> {
  const timeAt = (x: number): Instant => earlier(stop, addSeconds(start, x));
  const f = (x: number): number => quantity(stateIn(segments, timeAt(x), sky), timeAt(x));
  const lengthS = secondsBetween(start, stop);
  const count = Math.max(1, Math.ceil(lengthS / (4 * DAY)));
  const found = Array.from({ length: count }, (_, k) =>
    Object.values(extremesOf(f, (k * lengthS) / count, ((k + 1) * lengthS) / count, DAY / 2)),
  )
    .flat()
    .sort((a, b) => a.value - b.value)
    .map(({ x, value }) => ({ value, time: timeAt(x) }));
  return { min: found[0], max: found[found.length - 1] };
}

export const excursionAt =
  (vertex: Vertex, { ephemeris }: Sky) =>
  (state: Float64Array, time: Instant): number =>
    excursion(vec3.at(state), vec3.at(ephemeris.geocentricState('sun', time)), vertex);
