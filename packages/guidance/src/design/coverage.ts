// What a station has of an orbit: the gaps between its passes, and the Moon's occultations within them.
import { secondsBetween } from '@alidade/astro';
import type { Sky, Span } from '@alidade/astro';
import { horizonClearance, occultationsFrom, stateIn } from '@alidade/trajectory';
import type { Segment, Site } from '@alidade/trajectory';

/** Those during which the spacecraft is above the site's horizon at their start or their end. */
export function findOccultations(segments: readonly Segment[], site: Site, sky: Sky): Span[] {
  const clearance = horizonClearance(site, segments[0].start, sky);
  return occultationsFrom(segments, site, sky).filter(({ start, stop }) =>
    [start, stop].some((time) => clearance(stateIn(segments, time, sky), time) > 0),
  );
}

/** The longest time within the span that none of the passes covers. */
export function longestGapS(passes: readonly Span[], { start, stop }: Span): number {
  let [covered, longest] = [start, 0];
  for (const pass of [...passes.toSorted((a, b) => Number(a.start - b.start)), { start: stop, stop }]) {
    longest = Math.max(longest, secondsBetween(covered, pass.start));
    if (pass.stop > covered) covered = pass.stop;
  }
  return longest;
}
