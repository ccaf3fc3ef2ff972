// When each station sees the spacecraft, answered at once for a short span.
import type { routes } from '@alidade/api';
import { addSeconds, compareInstants, earlier, secondsBetween } from '@alidade/astro';
import type { Span, Timeline } from '@alidade/astro';
import { errorInField, LIMITS } from '@alidade/errors';
import { loadSitesOver, orbitBlob, parsedOrbit } from '@alidade/inputs';
import type { OrbitRow } from '@alidade/inputs';
import { DAY } from '@alidade/math';
import { defineTask, timeInSpan } from '@alidade/platform/compute';
import type { RunOptions, Snapshot } from '@alidade/platform/compute';
import { clipSegments, interpolationWarnings, joinIntervals, passesOver } from '@alidade/trajectory';
import type { Site } from '@alidade/trajectory';
import type { Static } from 'typebox';

export const findPasses = defineTask(
  'orbit.passes',
  ({ blobId, span, sites }: { blobId: string; span: Span; sites: Timeline<Site> }, context) => {
    const { sky } = context;
    const segments = clipSegments(parsedOrbit(blobId, context).segments, span);
    const passes = [...new Set(sites.map(({ value }) => value.name))].flatMap((station) => {
      // A pass goes on across a new version of the station.
      const parts = sites.flatMap((era) => {
        const part = era.value.name === station ? clipSegments(segments, era) : [];
        return part.length > 0 ? passesOver(part, era.value, sky) : [];
      });
      return joinIntervals(parts).map(({ begins, ends, ...times }) => ({
        station,
        ...times,
        rises: begins,
        sets: ends,
      }));
    });
    return {
      passes: passes.sort((a, b) => compareInstants(a.start, b.start)),
      warnings: interpolationWarnings(segments, sky),
    };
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
  const sites = await loadSitesOver(snapshot, span, query.station ? [query.station] : undefined, () => 'station');
  const { passes, warnings } = await snapshot.compute(
    findPasses,
    { blobId: orbitBlob(snapshot.db, orbit).id, span, sites },
    options,
  );
  const { utc } = snapshot;
  return {
    ...{ start: utc(start), stop: utc(stop) },
    items: passes.map((pass) => ({ ...pass, start: utc(pass.start), stop: utc(pass.stop) })),
    warnings: [...warnings, ...orbit.summary.warnings],
  };
}
