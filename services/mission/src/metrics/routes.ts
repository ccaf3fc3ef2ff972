import { routes } from '@alidade/api';
import { exposition } from '@alidade/platform';
import type { Platform, Router } from '@alidade/platform';
import { metrics } from '@alidade/store';
import type { Queryable } from '@alidade/store';
import { gauge, registryOf } from './family.ts';
import type { Family } from './family.ts';
import { jobMetrics } from './jobs.ts';
import { spacecraftMetrics } from './spacecraft.ts';

async function storage(db: Queryable): Promise<Family> {
  const values = (await metrics.tableBytes(db)).map(({ name, bytes }) => ({ labels: { table: name }, value: bytes }));
  return gauge('alidade_stored_bytes', "The room that a table takes on Postgres's disk.", values);
}

export function metricRoutes(router: Router, platform: Platform): void {
  router.on(routes.getMetrics, async ({ snapshot, spacecraft }) => {
    await metrics.updateTotals(platform.db);
    return exposition(
      registryOf([
        ...(await jobMetrics(platform, spacecraft)),
        ...(await spacecraftMetrics(await snapshot(), spacecraft)),
        ...(spacecraft ? [] : [await storage(platform.db)]),
      ]),
    );
  });
}
