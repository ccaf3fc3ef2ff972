import { orbitEvents } from '@alidade/api';
import { formatUtc, mapTimeline } from '@alidade/astro';
import type { Span, Timeline } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { attachOrbit, loadStations, parsedOrbit, siteOf, stationVersions } from '@alidade/inputs';
import { KM } from '@alidade/math';
import { defineJob, describeSky, timeInSpan } from '@alidade/platform/compute';
import type { Snapshot } from '@alidade/platform/compute';
import {
  apsisEvents,
  clipSegments,
  eclipseEvents,
  inOrder,
  occultationEvents,
  orbitCaveats,
  visibilityEvents,
} from '@alidade/trajectory';
import type { OrbitEvent, Site } from '@alidade/trajectory';

/** Each version of each station, with the part of the span in which it holds. */
export async function loadSites(
  snapshot: Snapshot,
  span: Span,
  names: readonly string[] | undefined,
  fieldOf = (i: number): string => `stations[${i}]`,
): Promise<Timeline<Site>> {
  const directory = await loadStations(snapshot);
  const chosen = names?.map((name, i) => stationVersions(directory, name, fieldOf(i)));
  const byName = new Map((chosen ?? [...directory.values()]).map((versions) => [versions[0].value.name, versions]));
  return [...byName].flatMap(([name, versions]) =>
    mapTimeline(snapshot.versionsIn(versions, span), ({ document }) => siteOf(name, document)),
  );
}

export const findOrbitEvents = defineJob(orbitEvents, {
  async load(job) {
    const { input, snapshot } = job;
    const orbit = await attachOrbit(job, input.orbit);
    const [start, stop] = (['start', 'stop'] as const).map(
      (field) => timeInSpan(input[field], field, orbit, snapshot) ?? orbit[field],
    );
    const needsSites = input.kinds.includes('visibility') || input.kinds.includes('moon-occultation');
    return {
      blobId: orbit.blobId,
      inherited: orbit.inheritedWarnings,
      span: { start, stop },
      kinds: input.kinds,
      sites: needsSites ? await loadSites(snapshot, { start, stop }, input.stations) : [],
    };
  },

  compute({ blobId, inherited, span, kinds, sites }, context) {
    const { sky } = context;
    const orbit = parsedOrbit(blobId, context);
    const segments = clipSegments(orbit.segments, span);
    if (segments.length === 0 || span.start >= span.stop)
      throw new AlidadeError('no-data', 'there is no stretch of the orbit to search: propagate a single state first');

    const atSites = (find: typeof visibilityEvents): (() => OrbitEvent[])[] =>
      sites
        .map((era) => ({ site: era.value, part: clipSegments(segments, era) }))
        .filter(({ part }) => part.length > 0)
        .map(
          ({ site, part }) =>
            () =>
              find(part, site, sky),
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
      warnings: [...orbitCaveats({ ...orbit, pending: [] }, sky), ...warnings, ...inherited],
    };
  },

  save: ({ provenance }, result) => Promise.resolve({ ...result, provenance }),
});
