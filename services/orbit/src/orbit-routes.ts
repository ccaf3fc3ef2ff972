import { randomUUID } from 'node:crypto';
import { routes } from '@alidade/api';
import type { OrbitSummary, Spacecraft } from '@alidade/api';
import { orbitBlob } from '@alidade/inputs';
import {
  describeProduct,
  getVersion,
  listProducts,
  messageIdentity,
  plainText,
  readFileBody,
  resolveRows,
  timeInSpan,
} from '@alidade/platform';
import type { Platform, Router } from '@alidade/platform';
import { products, uploads } from '@alidade/store';
import { ephemerisDownload, orbitRunOptions } from './ephemeris-download.ts';
import { orbitState, parseOrbit } from './orbit-tasks.ts';

export function orbitRoutes(router: Router, { db }: Platform): void {
  router.on(routes.uploadOrbit, async ({ params: { sc }, stream, actor, snapshot: open }) => {
    const { document } = await getVersion<Spacecraft>(db, 'spacecraft', sc);
    const file = await readFileBody(stream);
    const [id, snapshot] = [randomUUID(), await open()];
    const { span, summary, content } = await snapshot.compute(parseOrbit, {
      file: file.content,
      name: sc,
      spacecraft: document,
    });
    const answer = {
      source: summary.source,
      start: snapshot.utc(span.start),
      stop: snapshot.utc(span.stop),
      warnings: summary.warnings,
    };
    snapshot.useUpload(id);
    await db.transaction(actor, async (tx) => {
      await uploads.add(tx, { id, kind: 'orbit', spacecraft: sc, ...file, summary: answer });
      await products.add(
        tx,
        { id, kind: 'orbit', spacecraft: sc, uploadId: id, ...span, summary, provenance: snapshot.provenance(actor) },
        content,
      );
    });
    return { id, ...answer };
  });

  router.on(routes.listOrbits, async ({ params, query, snapshot }) =>
    listProducts<OrbitSummary>(await snapshot(), 'orbit', params.sc, query),
  );
  router.on(routes.getOrbit, async ({ params, query, snapshot: open }) => {
    const snapshot = await open();
    return describeProduct<OrbitSummary>(snapshot, 'orbit', await snapshot.orbitId(params.id, query.spacecraft));
  });

  router.on(routes.getEphemeris, async ({ params, query, snapshot: open }) => {
    const snapshot = await open();
    const orbit = await snapshot.product<OrbitSummary>('orbit', params.id, query.spacecraft);
    return ephemerisDownload(snapshot, orbit, resolveRows(query, orbit, snapshot), query);
  });

  router.on(routes.getOrbitState, async ({ params, query, snapshot: open }) => {
    const snapshot = await open();
    const orbit = await snapshot.product<OrbitSummary>('orbit', params.id, query.spacecraft);
    const input = {
      blobId: orbitBlob(db, orbit).id,
      time: timeInSpan(query.time, 'time', orbit, snapshot) ?? orbit.stop,
      identity: await messageIdentity(snapshot, orbit),
      warnings: orbit.summary.warnings,
    };
    const { json, opm } = await snapshot.compute(orbitState, input, orbitRunOptions(snapshot, orbit));
    return query.format === 'opm' ? plainText([opm]) : json;
  });
}
