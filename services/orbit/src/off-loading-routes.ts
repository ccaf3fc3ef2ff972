import { randomUUID } from 'node:crypto';
import { routes } from '@alidade/api';
import { keepCurrentOrbitFresh } from '@alidade/inputs';
import { getVersion, stageFileBody } from '@alidade/platform';
import type { Platform, Router } from '@alidade/platform';
import { uploads } from '@alidade/store';
import { parseOffLoadings } from './orbit-tasks.ts';

export function offLoadingRoutes(router: Router, platform: Platform): void {
  const { db } = platform;
  router.on(routes.uploadOffLoadings, async (call) => {
    const { params, query, actor, snapshot } = call;
    const { sc } = params;
    await getVersion(db, 'spacecraft', sc);
    const [id, file] = [randomUUID(), await stageFileBody(call)];
    const summary = await (await snapshot()).compute(parseOffLoadings, { ...query, file: file.content });
    await db.transaction(actor, (tx) =>
      uploads.add(tx, { id, kind: 'off-loadings', spacecraft: sc, ...file, summary }),
    );
    return { id, ...summary, warnings: await keepCurrentOrbitFresh(platform, call, sc) };
  });
}
