import { addSeconds, compareInstants, secondsBetween } from '@alidade/astro';
import type { Instant, Sky, Span } from '@alidade/astro';
import { crossings, vec3 } from '@alidade/math';
import { segmentState } from '../orbit/evaluate.ts';
import type { Segment } from '../orbit/orbit.ts';

export interface OrbitEvent {
  readonly type: string;
  readonly time: Instant;
  readonly station?: string;
  readonly depth?: number;
  readonly distanceM?: number;
}

/** Something that happens when a function of the spacecraft's geocentric GCRF state passes through zero. */
export interface Switch {
  value(state: Float64Array, time: Instant): number;
  /** How fast the value can change near this state, per second. */
  rateBound(state: Float64Array, time: Instant): number;
}

/** A pass or an eclipse that is shorter than this may be missed. */
const RESOLUTION_S = 0.25;
const TOLERANCE_S = 1e-6;
/** One look covers no more than the spacecraft needs to go this share of its distance, and no longer than this. */
const LOOK_FRACTION = 0.1;
const LONGEST_LOOK_S = 1800;
/** For a rate that peaks between a look's ends. */
const RATE_MARGIN = 2;

/** Every crossing within the segments, in order of time. None is sought across a gap or at the jump of a burn. */
export function findCrossings(
  segments: readonly Segment[],
  condition: Switch,
  sky: Sky,
): { time: Instant; rising: boolean }[] {
  return segments.flatMap((segment) => {
    const found = [];
    const length = secondsBetween(segment.start, segment.stop);
    const timeAt = (x: number): Instant => (x >= length ? segment.stop : addSeconds(segment.start, x));
    const f = (x: number): number => condition.value(segmentState(segment, timeAt(x), sky), timeAt(x));
    const look = (x: number): { x: number; value: number; rate: number; reach: number } => {
      const time = timeAt(x);
      const state = segmentState(segment, time, sky);
      const reach = Math.min(
        LONGEST_LOOK_S,
        (LOOK_FRACTION * vec3.norm(vec3.at(state))) / vec3.norm(vec3.at(state, 3)),
      );
      return {
        x,
        value: condition.value(state, time),
        rate: condition.rateBound(state, time),
        reach: reach > 1 ? reach : 1,
      };
    };
    for (let from = look(0); from.x < length;) {
      const to = look(Math.min(length, from.x + from.reach));
      const search = {
        rateBound: RATE_MARGIN * Math.max(from.rate, to.rate),
        resolution: RESOLUTION_S,
        tolerance: TOLERANCE_S,
      };
      for (const { x, rising } of crossings(f, from, to, search)) found.push({ time: timeAt(x), rising });
      from = to;
    }
    return found;
  });
}

/** It neither begins nor ends where it is only cut off: by the search's limits, a gap or a jump. */
export interface Interval extends Span {
  readonly begins: boolean;
  readonly ends: boolean;
}

/** Makes one of each two, in order of time, that are cut off at the same seam. */
export function joinIntervals(parts: readonly Interval[]): Interval[] {
  const joined: Interval[] = [];
  for (const part of parts) {
    const last = joined.at(-1);
    if (last && !last.ends && !part.begins && part.start - last.stop <= 1n)
      joined[joined.length - 1] = { ...last, stop: part.stop, ends: part.ends };
    else joined.push(part);
  }
  return joined;
}

/** When the value is positive. Each segment is judged from its own start, since the value may jump across zero at a seam. */
export function whilePositive(segments: readonly Segment[], condition: Switch, sky: Sky): Interval[] {
  const parts = segments.flatMap((segment) => {
    const { start, stop } = segment;
    const found: Interval[] = [];
    let open = condition.value(segmentState(segment, start, sky), start) > 0 ? { start, begins: false } : undefined;
    for (const { time, rising } of findCrossings([segment], condition, sky)) {
      if (open && !rising) found.push({ ...open, stop: time, ends: true });
      open = rising ? { start: time, begins: true } : undefined;
    }
    return open ? [...found, { ...open, stop, ends: false }] : found;
  });
  return joinIntervals(parts);
}

export const inOrder = (events: readonly OrbitEvent[]): OrbitEvent[] =>
  events.toSorted((a, b) => compareInstants(a.time, b.time));
