import { routes } from '@alidade/api';
import type { OrbitSummary } from '@alidade/api';
import { MessageWriter } from '@alidade/formats';
import { findOrbit, orbitBlob } from '@alidade/inputs';
import {
  describeProduct,
  listProducts,
  messageIdentity,
  navigationMessage,
  refuseFields,
  resolveRows,
  timeInSpan,
  uploadProduct,
} from '@alidade/platform';
import type { Platform, Router } from '@alidade/platform';
import { outputAxes } from './ephemeris-axes.ts';
import { ephemerisDownload, orbitRunOptions } from './ephemeris-download.ts';
import { orbitState, parseOrbit } from './orbit-tasks.ts';
import { listPasses } from './passes.ts';
import { predictionDownload } from './predictions/download.ts';

export function orbitRoutes(router: Router, { db }: Platform): void {
  router.on(routes.uploadOrbit, async (call) => {
    const { id, summary, answer } = await uploadProduct(db, call, { upload: 'orbit', product: 'orbit' }, parseOrbit);
    return { id, source: summary.source, ...answer };
  });

  router.on(routes.listOrbits, async ({ params, query, snapshot }) =>
    listProducts<OrbitSummary>(await snapshot(), 'orbit', params.sc, query),
  );
  router.on(routes.getOrbit, async ({ params, query, snapshot: open }) => {
    const snapshot = await open();
    const id = await snapshot.orbitId(params.id, query.spacecraft);
    return describeProduct<OrbitSummary>(snapshot, 'orbit', id, query.spacecraft);
  });

  router.on(routes.getEphemeris, async ({ params, query, snapshot: open, spool }) => {
    const snapshot = await open();
    const orbit = await findOrbit(snapshot, params.id, query.spacecraft);
    return ephemerisDownload(snapshot, spool, orbit, resolveRows(query, orbit, snapshot), query);
  });

  router.on(routes.getPredictions, async ({ params, query, snapshot: open }) => {
    const snapshot = await open();
    return predictionDownload(snapshot, await findOrbit(snapshot, params.id, query.spacecraft), query);
  });

  router.on(routes.listPasses, async ({ params, query, snapshot: open }) => {
    const snapshot = await open();
    const orbit = await findOrbit(snapshot, params.id, query.spacecraft);
    return listPasses(snapshot, orbit, query, orbitRunOptions(snapshot, orbit));
  });

  router.on(routes.getOrbitState, async ({ params, query, snapshot: open }) => {
    const snapshot = await open();
    const orbit = await findOrbit(snapshot, params.id, query.spacecraft);
    const style = { encoding: query.encoding, version: query.version };
    if (query.format !== 'opm') refuseFields(style, 'an OPM');
    const input = {
      axes: outputAxes(query),
      covariance: query.covariance,
      style,
      blobId: orbitBlob(db, orbit).id,
      time: timeInSpan(query.time, 'time', orbit, snapshot) ?? orbit.stop,
      identity: await messageIdentity(snapshot, orbit),
      warnings: orbit.summary.warnings,
    };
    const { json, opm } = await snapshot.compute(orbitState, input, orbitRunOptions(snapshot, orbit));
    return query.format === 'opm' ? navigationMessage(new MessageWriter('OPM', style), [opm]) : json;
  });
}
