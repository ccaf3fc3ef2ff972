import { barycentreShift, earlier, formatUtc, later, secondsBetween } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import { lastAtOrBefore } from '@alidade/math';
import { isDoubtful } from './evaluate.ts';
import type { Orbit, Segment } from './orbit.ts';

/** What whoever uses this orbit with this sky should know. */
export function orbitCaveats({ segments }: Orbit, sky: Sky): string[] {
  const caveats = new Set<string>();
  for (const segment of segments) {
    if (segment.kind !== 'sampled' || segment.centre !== 'solar-system-barycentre') continue;
    const { producerEphemeris = 'an unnamed ephemeris' } = segment;
    if (barycentreShift(segment.producerEphemeris, sky.ephemeris.name, segment.start)) continue;
    caveats.add(
      `the states are about the solar-system barycentre of ${producerEphemeris}, and are moved to the Earth with ${sky.ephemeris.name}: ` +
        'barycentres differ by up to 120 km between ephemerides, so upload the matching one if that matters',
    );
  }
  return [...caveats];
}

/** For an integration that runs alongside an uploaded ephemeris: its breaks, at which it may hold burns that it does not name. */
export function breakWarnings({ segments, flown }: Orbit, from: Instant, to: Instant, sky: Sky): string[] {
  const breaks = segments.filter(
    ({ kind, start }, i) =>
      i > 0 && kind === 'sampled' && start > from !== start > to && !flown.some(({ epoch }) => epoch === start),
  );
  return breaks
    .slice(0, 1)
    .map(
      ({ start }) =>
        `the given ephemeris has a break at ${formatUtc(start, sky.leapSeconds)}: if it holds a burn there, the integration leaves that out`,
    );
}

/** Between samples this close, even a burn of 100 m/s is missed by only about 100 m. */
const CLOSE_S = 10;

/** For a search or a fit along segments, which has no rows to flag. It looks midway between the samples. */
export function interpolationWarnings(segments: readonly Segment[], sky: Sky): string[] {
  for (const segment of segments) {
    if (segment.kind !== 'sampled') continue;
    const { times, start, stop } = segment;
    for (let i = Math.max(0, lastAtOrBefore(times, start)); i + 1 < times.length && times[i] < stop; i++) {
      const middle = (later(times[i], start) + earlier(times[i + 1], stop)) / 2n;
      if (secondsBetween(times[i], times[i + 1]) > CLOSE_S && isDoubtful(segment, middle, sky))
        return [
          `the orbit's interpolation is doubtful, first at ${formatUtc(middle, sky.leapSeconds)}: its samples are too far apart, or a burn lies between them`,
        ];
    }
  }
  return [];
}
