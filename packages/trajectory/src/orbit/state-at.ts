// The state alone, at a time anywhere in an orbit.
import { earlier, formatUtc, later } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { errorInField } from '@alidade/errors';
import { segmentAt, segmentFrom, segmentState } from './evaluate.ts';
import type { Orbit, Segment } from './orbit.ts';

/** The state at a time within one of the segments. */
export function stateIn(segments: readonly Segment[], time: Instant, sky: Sky): Float64Array {
  const segment = segmentFrom(segments, time);
  return segmentState(segment, later(segment.start, earlier(time, segment.stop)), sky);
}

/** Earth-centred GCRF, in m and m/s. Undefined outside the orbit's span, and in its gaps. */
export function orbitStateAt(orbit: Orbit, time: Instant, sky: Sky): Float64Array | undefined {
  const segment = segmentAt(orbit, time);
  return segment && segmentState(segment, time, sky);
}

export const orbitGap = (time: Instant, { leapSeconds }: Pick<Sky, 'leapSeconds'>): Error =>
  errorInField('orbit', `it does not cover ${formatUtc(time, leapSeconds)}`, 'outside-span');

/** Throws at a time that the orbit does not cover. */
export function coveredStateAt(orbit: Orbit, time: Instant, sky: Sky): Float64Array {
  const state = orbitStateAt(orbit, time, sky);
  if (state) return state;
  throw orbitGap(time, sky);
}
