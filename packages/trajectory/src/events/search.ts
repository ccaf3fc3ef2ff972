import { addSeconds, compareInstants, secondsBetween } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { crossings, vec3 } from '@alidade/math';
import { segmentFrom, segmentState } from '../orbit/evaluate.ts';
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

export const inOrder = (events: readonly OrbitEvent[]): OrbitEvent[] =>
  events.toSorted((a, b) => compareInstants(a.time, b.time));

/** The state at a time within one of the segments. */
export function stateIn(segments: readonly Segment[], time: Instant, sky: Sky): Float64Array {
  const segment = segmentFrom(segments, time);
  return segmentState(segment, time < segment.start ? segment.start : time < segment.stop ? time : segment.stop, sky);
}
