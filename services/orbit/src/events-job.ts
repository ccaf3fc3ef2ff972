import { orbitEvents } from '@alidade/api';
import { formatUtc } from '@alidade/astro';
import { attachOrbitPart, loadSitesOver, openOrbitPart } from '@alidade/inputs';
import { KM } from '@alidade/math';
import { defineJob, describeSky } from '@alidade/platform/compute';
import {
  apsisEvents,
  clipSegments,
  eclipseEvents,
  inOrder,
  occultationEvents,
  visibilityEvents,
} from '@alidade/trajectory';
import type { OrbitEvent } from '@alidade/trajectory';

export const findOrbitEvents = defineJob(orbitEvents, {
  async load(job) {
    const { input, snapshot } = job;
    const part = await attachOrbitPart(job);
    const needsSites = input.kinds.includes('visibility') || input.kinds.includes('moon-occultation');
    return {
      part,
      kinds: input.kinds,
      sites: needsSites ? await loadSitesOver(snapshot, part.span, input.stations) : [],
    };
  },

  compute({ part, kinds, sites }, context) {
    const { sky } = context;
    const { span } = part;
    const { segments, warnings: aboutOrbit } = openOrbitPart(part, 'search', context);

    const atSites = (find: typeof visibilityEvents): (() => OrbitEvent[])[] =>
      sites
        .map((era) => ({ site: era.value, own: clipSegments(segments, era) }))
        .filter(({ own }) => own.length > 0)
        .map(
          ({ site, own }) =>
            () =>
              find(own, site, sky),
        );
    const searches = {
      visibility: atSites(visibilityEvents),
      'moon-occultation': atSites(occultationEvents),
      'earth-shadow': [() => eclipseEvents(segments, 'earth', sky)],
      'moon-shadow': [() => eclipseEvents(segments, 'moon', sky)],
      apsides: [() => apsisEvents(segments, sky)],
    };
    const found = kinds
      .flatMap((kind) => searches[kind])
      .flatMap((search, i, all) => {
        context.progress(i / all.length);
        return search();
      });

    const { earthOrientation, warnings } = describeSky(sky, span, sites.length > 0);
    if (segments.some((segment, i) => i > 0 && segment.start > segments[i - 1].stop))
      warnings.push('the orbit has gaps, in which nothing was sought');
    if (found.some(({ type, depth }) => type.includes('penumbra') && depth === undefined))
      warnings.push('an eclipse is deepest outside the span, and so has no depth');
    const utc = (time: bigint): string => formatUtc(time, sky.leapSeconds);
    const events = inOrder(found).map(({ distanceM, ...event }) => ({
      ...event,
      time: utc(event.time),
      distanceKm: distanceM && distanceM / KM,
    }));
    return {
      start: utc(span.start),
      stop: utc(span.stop),
      events,
      earthOrientation,
      warnings: [...warnings, ...aboutOrbit],
    };
  },

  save: ({ provenance }, result) => Promise.resolve({ ...result, provenance }),
});
