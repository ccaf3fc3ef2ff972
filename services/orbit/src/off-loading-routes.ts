import { randomUUID } from 'node:crypto';
import { routes } from '@alidade/api';
import { getVersion, readFileBody } from '@alidade/platform';
import type { Platform, Router } from '@alidade/platform';
import { uploads } from '@alidade/store';
import { parseOffLoadings } from './orbit-tasks.ts';

export function offLoadingRoutes(router: Router, { db }: Platform): void {
  router.on(routes.uploadOffLoadings, async ({ params: { sc }, query, stream, actor, snapshot }) => {
    await getVersion(db, 'spacecraft', sc);
    const [id, file] = [randomUUID(), await readFileBody(stream)];
    const summary = await (await snapshot()).compute(parseOffLoadings, { ...query, file: file.content });
    await db.transaction(actor, (tx) =>
      uploads.add(tx, { id, kind: 'off-loadings', spacecraft: sc, ...file, summary }),
    );
    return { id, ...summary };
  });
}
