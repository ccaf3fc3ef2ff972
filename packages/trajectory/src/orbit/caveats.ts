import { barycentreShift, formatUtc } from '@alidade/astro';
import type { Instant, Sky } from '@alidade/astro';
import type { Orbit } from './orbit.ts';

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
