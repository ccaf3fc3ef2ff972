import { routes } from '@alidade/api';
import { TelemetryArchive } from '@alidade/inputs';
import { getVersion, storedFile } from '@alidade/platform';
import type { Platform, Router } from '@alidade/platform';
import { configurations } from '@alidade/store';
import { describeClockCorrelation, uploadClockCorrelation } from './clock-correlation.ts';
import { geomagneticField } from './geomagnetic-field.ts';
import { putPacketDefinition } from './packet-definition.ts';
import { uploadTelemetry } from './packet-upload.ts';
import { parameterDownload, parameterSpan } from './parameter-download.ts';
import { knownParameters } from './parameter-list.ts';
import { uploadSamples } from './sample-upload.ts';

export function telemetryRoutes(router: Router, { db }: Platform): void {
  router.on(routes.putPacketDefinition, (call) => putPacketDefinition(db, call));

  router.on(routes.getPacketDefinition, async ({ params, query, reply, spool }) =>
    storedFile(
      spool,
      await configurations.content(db, await getVersion(db, 'packet-definition', params.sc, query.version, reply)),
    ),
  );

  router.on(routes.listParameters, async ({ params, snapshot }) => {
    const parameters = await knownParameters(await snapshot(), params.sc);
    if (parameters.length === 0) await getVersion(db, 'packet-definition', params.sc);
    return { items: parameters.map(({ name, path, unit }) => ({ name, path, unit: unit ?? null })) };
  });

  router.on(routes.getParameterSpan, async ({ params, query, snapshot: open }) => {
    const snapshot = await open();
    const span = await parameterSpan(snapshot, await TelemetryArchive.open(snapshot, params.sc), query.name);
    return { span: span ? { start: snapshot.utc(span.start), stop: snapshot.utc(span.stop) } : null };
  });

  router.on(routes.getParameter, async ({ params, query, snapshot: open }) => {
    const snapshot = await open();
    return parameterDownload(snapshot, await TelemetryArchive.open(snapshot, params.sc), params['*'], query);
  });

  router.on(routes.getGeomagneticField, async ({ query, snapshot }) => {
    const { items, ...about } = await (await snapshot()).compute(geomagneticField, { points: [query] });
    return { ...items[0], ...about };
  });

  router.on(routes.computeGeomagneticField, async ({ body, snapshot }) =>
    (await snapshot()).compute(geomagneticField, { points: body.points, list: 'points' }),
  );

  router.on(routes.uploadSamples, (call) => uploadSamples(db, call));

  router.on(routes.uploadTelemetry, (call) => uploadTelemetry(db, call));

  router.on(routes.uploadClockCorrelation, (call) => uploadClockCorrelation(db, call));

  router.on(routes.getClockCorrelation, async ({ params, snapshot }) => {
    await getVersion(db, 'spacecraft', params.sc);
    return describeClockCorrelation(await snapshot(), params.sc);
  });
}
