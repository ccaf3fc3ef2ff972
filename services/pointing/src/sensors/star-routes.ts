// The routes for what star cameras need, and for what their products add.
import { routes } from '@alidade/api';
import type { Calibration, PointingSummary, Spacecraft } from '@alidade/api';
import { errorInField, quote } from '@alidade/errors';
import { checkOptics } from '@alidade/inputs';
import { getVersion, putVersion, readFileBody, resolveRows, storedFile } from '@alidade/platform';
import type { Platform, Router } from '@alidade/platform';
import { configurations } from '@alidade/store';
import type { Queryable } from '@alidade/store';
import { csvDownload, fitsDownload } from '../products/table-download.ts';
import { describeCatalogue } from './catalogue-task.ts';

async function checkCalibration(db: Queryable, spacecraft: string, { cameras }: Calibration): Promise<void> {
  await getVersion(db, 'spacecraft', spacecraft);
  const versions = await configurations.versions<Spacecraft>(db, 'spacecraft', spacecraft);
  const sensors = versions.flatMap(({ document }) => document.sensors ?? []);
  cameras.forEach((camera, i) => {
    const [{ name }, field] = [camera, `cameras[${i}]`];
    if (!sensors.some((sensor) => sensor.type === 'star-camera' && sensor.name === name))
      throw errorInField(`${field}.name`, `${quote(spacecraft)} has no star camera ${quote(name)}`);
    if (cameras.findIndex((other) => other.name === name) < i)
      throw errorInField(`${field}.name`, `${quote(name)} is used twice`);
    checkOptics(camera, field);
  });
}

export function starRoutes(router: Router, { db }: Pick<Platform, 'db'>): void {
  router.on(routes.putStarCatalogue, async (call) => {
    const name = call.params.sc;
    await getVersion(db, 'spacecraft', name);
    const { content: file } = await readFileBody(call.stream);
    const snapshot = await call.snapshot();
    const document = await snapshot.compute(describeCatalogue, { file, epoch: call.query.epoch });
    return { ...(await putVersion(db, snapshot, call, { kind: 'star-catalogue', name, document, file })), ...document };
  });
  router.on(routes.getStarCatalogue, async ({ params, query, reply }) =>
    storedFile(
      await configurations.content(db, await getVersion(db, 'star-catalogue', params.sc, query.version, reply)),
    ),
  );

  router.on(routes.putCalibration, async (call) => {
    const [name, document] = [call.params.sc, call.body];
    await checkCalibration(db, name, document);
    return putVersion(db, await call.snapshot(), call, { kind: 'calibration', name, document });
  });
  router.on(
    routes.getCalibration,
    async ({ params, query, reply }) =>
      (await getVersion<Calibration>(db, 'calibration', params.sc, query.version, reply)).document,
  );

  router.on(routes.getPointingTable, async ({ params, query, snapshot: open }) => {
    const snapshot = await open();
    const product = await snapshot.product<PointingSummary>('pointing', params.id);
    const download = query.format === 'fits' ? fitsDownload : csvDownload;
    return download(snapshot, product, resolveRows(query, product, snapshot), params.name);
  });
}
