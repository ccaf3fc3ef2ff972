import { randomUUID } from 'node:crypto';
import { routes } from '@alidade/api';
import type { Spacecraft } from '@alidade/api';
import { hull } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { loadStations } from '@alidade/inputs';
import { getVersion, shortList, stageFileBody } from '@alidade/platform';
import type { Platform, Router } from '@alidade/platform';
import { NOW, tracking, uploads } from '@alidade/store';
import { trackingDownload } from './download.ts';
import { countTracking, parseTracking } from './tasks.ts';

export function trackingRoutes(router: Router, { db }: Platform): void {
  router.on(routes.getTracking, async ({ params, query, snapshot, spool }) =>
    trackingDownload(await snapshot(), spool, params.sc, query),
  );

  router.on(routes.uploadTracking, async (call) => {
    const { params, query, spool, actor, snapshot: open } = call;
    const { sc } = params;
    const { document } = await getVersion<Spacecraft>(db, 'spacecraft', sc);
    const file = await stageFileBody(call);
    const [id, snapshot] = [randomUUID(), await open()];
    const names = { name: sc, spacecraft: document, stations: await loadStations(snapshot) };
    const { series, otherObjects, warnings } = await snapshot.compute(
      parseTracking,
      {
        ...names,
        ...query,
        file: file.content,
      },
      { spool },
    );
    const span = series.reduce<Span>(hull, series[0]);
    const times = { start: snapshot.utc(span.start), stop: snapshot.utc(span.stop) };

    return db.transaction(actor, async (tx) => {
      await tx.lock(`tracking ${sc}`);
      const stored = await tracking.dataOverlapping(tx, sc, span, NOW);
      const { redescribed, ...counts } = await snapshot.compute(countTracking, {
        ...names,
        stored,
        added: series.map(({ data }) => data),
      });
      if (counts.superseded > 0)
        warnings.unshift(`${counts.superseded} of the measurements supersede earlier ones that had another value`);
      if (redescribed > 0)
        warnings.unshift(
          `${redescribed} of the duplicates come with other metadata than before; the new metadata counts`,
        );
      const summary = { ...counts, ...times, otherObjects, warnings: shortList(warnings) };
      await uploads.add(tx, { id, kind: 'tracking', spacecraft: sc, ...file, summary });
      await tracking.add(tx, id, sc, series);
      return { id, ...summary };
    });
  });
}
