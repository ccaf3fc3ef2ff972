// The routes for what sensors are compared with: the star catalogue, its corrections, and the calibration.
import { routes } from '@alidade/api';
import type { Calibration } from '@alidade/api';
import { AlidadeError } from '@alidade/errors';
import { getVersion, putVersion, stageFileBody, storedFile } from '@alidade/platform';
import type { Platform, Router } from '@alidade/platform';
import { configurations } from '@alidade/store';
import { checkCalibration } from '../calibration/calibrations.ts';
import { describeCatalogue } from './catalogue-task.ts';
import type { CatalogueDocument } from './surroundings.ts';

export function starRoutes(router: Router, { db }: Pick<Platform, 'db'>): void {
  router.on(routes.putStarCatalogue, async (call) => {
    const name = call.params.sc;
    await getVersion(db, 'spacecraft', name);
    const { content: file } = await stageFileBody(call);
    const snapshot = await call.snapshot();
    const document = await snapshot.compute(describeCatalogue, { file, epoch: call.query.epoch });
    return { ...(await putVersion(db, snapshot, call, { kind: 'star-catalogue', name, document, file })), ...document };
  });
  router.on(routes.getStarCatalogue, async ({ params, query, reply, spool }) =>
    storedFile(
      spool,
      await configurations.content(db, await getVersion(db, 'star-catalogue', params.sc, query.version, reply)),
    ),
  );

  router.on(routes.putStarCorrections, async (call) => {
    const name = call.params.sc;
    const newest = await getVersion<CatalogueDocument>(db, 'star-catalogue', name);
    const [file, snapshot] = [await configurations.content(db, newest), await call.snapshot()];
    const document = await snapshot.compute(describeCatalogue, {
      file,
      epoch: newest.document.epoch,
      corrections: call.body,
    });
    const check = (_: unknown, latest: number): Promise<void> =>
      latest === newest.version
        ? Promise.resolve()
        : Promise.reject(
            new AlidadeError('precondition-failed', 'another version of the star catalogue was stored meanwhile'),
          );
    return putVersion(db, snapshot, call, { kind: 'star-catalogue', name, document, file, check });
  });
  router.on(routes.getStarCorrections, async ({ params, query, reply }) => {
    const { document } = await getVersion<CatalogueDocument>(db, 'star-catalogue', params.sc, query.version, reply);
    return document.corrections ?? { stars: [] };
  });

  router.on(routes.putCalibration, async (call) => {
    const [name, document] = [call.params.sc, call.body];
    const snapshot = await call.snapshot();
    await getVersion(db, 'spacecraft', name);
    await checkCalibration(snapshot, name, document);
    return putVersion(db, snapshot, call, { kind: 'calibration', name, document });
  });
  router.on(
    routes.getCalibration,
    async ({ params, query, reply }) =>
      (await getVersion<Calibration>(db, 'calibration', params.sc, query.version, reply)).document,
  );
}
