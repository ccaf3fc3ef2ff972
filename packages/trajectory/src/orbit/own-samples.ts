import { contains, nanoseconds, secondsBetween } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { lastAtOrBefore } from '@alidade/math';
import type { IntegratedSegment, Segment } from './orbit.ts';

/** Each is a multiple of the one before. */
const ROUND_STEPS_S = [1, 5, 10, 30, 60, 120, 600, 1200, 3600, 7200, 21600];
const NEIGHBOURS = 6;
/** Enough for a reader's interpolation of degree 7. */
const FEWEST_INTERVALS = 8;

/** The times at which an uploaded segment has its samples, or a fine enough set for an integrated one, in a span. */
export function ownSamples(segment: Segment, span: Span): Instant[] {
  const times = segment.kind === 'sampled' ? [...segment.times] : roundTimes(segment);
  return times.filter((time) => contains(segment, time) && contains(span, time));
}

/**
 * Round steps of at most half the integrator's. The longest step nearby sets the pace, as the short ones at a shadow's
 * edge or an arc's end would give uneven samples, which interpolate badly.
 */
function roundTimes({ start, stop, epoch, isStep, dense: { edges } }: IntegratedSegment): Instant[] {
  const longest = secondsBetween(start, stop) / (isStep ? 1 : FEWEST_INTERVALS);
  const times = [start];
  for (let time = start; time < stop;) {
    const at = lastAtOrBefore(edges, secondsBetween(epoch, time));
    let pace = 0;
    for (let i = Math.max(1, at - NEIGHBOURS); i <= Math.min(edges.length - 1, at + NEIGHBOURS); i++)
      pace = Math.max(pace, edges[i] - edges[i - 1]);
    const wanted = Math.min(pace / 2, longest);
    const step = nanoseconds(
      ROUND_STEPS_S.findLast((round) => round <= wanted && (time - start) % nanoseconds(round) === 0n) ?? 1,
    );
    time = time + step + step / 4n < stop ? time + step : stop;
    times.push(time);
  }
  return times;
}
