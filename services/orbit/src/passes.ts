// When each station sees the spacecraft, answered at once for a short span.
import type { routes } from '@alidade/api';
import { addSeconds, compareInstants, earlier, secondsBetween } from '@alidade/astro';
import type { Instant, Span, Timeline } from '@alidade/astro';
import { errorInField, LIMITS } from '@alidade/errors';
import { orbitBlob, parsedOrbit } from '@alidade/inputs';
import { DAY } from '@alidade/math';
import { defineTask, timeInSpan } from '@alidade/platform/compute';
import type { RunOptions, Snapshot } from '@alidade/platform/compute';
import { clipSegments, horizonClearance, stateIn, visibilityEvents } from '@alidade/trajectory';
import type { Site } from '@alidade/trajectory';
import type { Static } from 'typebox';
import type { OrbitRow } from './ephemeris-download.ts';
import { loadSites } from './events-job.ts';

interface Pass extends Span {
  readonly station: string;
  readonly rises: boolean;
  readonly sets: boolean;
}

export const findPasses = defineTask(
  'orbit.passes',
  ({ blobId, span, sites }: { blobId: string; span: Span; sites: Timeline<Site> }, context): Pass[] => {
    const { sky } = context;
    const segments = clipSegments(parsedOrbit(blobId, context).segments, span);
    const passes: Pass[] = [];
    const add = (pass: Pass): void => {
      // A pass goes on across a burn, a seam of the orbit, or a new version of the station.
      const last = passes.at(-1);
      if (last?.station === pass.station && !last.sets && !pass.rises && pass.start - last.stop <= 1n)
        passes[passes.length - 1] = { ...last, stop: pass.stop, sets: pass.sets };
      else passes.push(pass);
    };
    for (const era of sites) {
      const site = era.value;
      for (const segment of clipSegments(segments, era)) {
        const { start, stop } = segment;
        const isUp = horizonClearance(site, start, sky)(stateIn([segment], start, sky), start) > 0;
        let open: { start: Instant; rises: boolean } | undefined = isUp ? { start, rises: false } : undefined;
        for (const { type, time } of visibilityEvents([segment], site, sky)) {
          if (open && type === 'set') add({ station: site.name, ...open, stop: time, sets: true });
          open = type === 'rise' ? { start: time, rises: true } : undefined;
        }
        if (open) add({ station: site.name, ...open, stop, sets: false });
      }
    }
    return passes.sort((a, b) => compareInstants(a.start, b.start));
  },
);

export async function listPasses(
  snapshot: Snapshot,
  orbit: OrbitRow,
  query: Static<typeof routes.listPasses.query>,
  options: RunOptions,
): Promise<Static<typeof routes.listPasses.response>> {
  const start = timeInSpan(query.start, 'start', orbit, snapshot) ?? orbit.start;
  const stop = timeInSpan(query.stop, 'stop', orbit, snapshot) ?? earlier(addSeconds(start, DAY), orbit.stop);
  if (stop < start) throw errorInField('stop', 'it is before start');
  if (secondsBetween(start, stop) > LIMITS.passDays * DAY)
    throw errorInField(
      'stop',
      `one request covers at most ${LIMITS.passDays} days; the job orbit.events has no limit`,
      'too-large',
    );
  const span = { start, stop };
  const sites = await loadSites(snapshot, span, query.station ? [query.station] : undefined, () => 'station');
  const passes = await snapshot.compute(findPasses, { blobId: orbitBlob(snapshot.db, orbit).id, span, sites }, options);
  const { utc } = snapshot;
  return {
    ...{ start: utc(start), stop: utc(stop) },
    items: passes.map((pass) => ({ ...pass, start: utc(pass.start), stop: utc(pass.stop) })),
    warnings: orbit.summary.warnings,
  };
}
