import { routes } from '@alidade/api';
import type { RetentionPolicy } from '@alidade/api';
import { AlidadeError, errorInField, quote } from '@alidade/errors';
import { getVersion, putVersion } from '@alidade/platform';
import type { Platform, Router } from '@alidade/platform';
import { configurations, metrics, ownersOf } from '@alidade/store';
import type { Queryable } from '@alidade/store';
import { POLICY, RetentionRun } from './apply.ts';

/** A misspelt id would keep nothing. */
async function checkKept(db: Queryable, { keep = [] }: RetentionPolicy, field: string): Promise<void> {
  const known = new Set((await ownersOf(db, keep)).map(({ id }) => id));
  const i = keep.findIndex((id) => !known.has(id));
  if (i >= 0) throw errorInField(`${field}[${i}]`, `there is nothing with the id ${keep[i]}`);
}

export function retentionRoutes(router: Router, { db, stopping }: Platform): void {
  router.on(routes.putRetention, async (call) => {
    await checkKept(db, call.body, 'keep');
    const { version } = await putVersion(db, await call.snapshot(), call, { ...POLICY, document: call.body });
    return { version };
  });

  router.on(
    routes.getRetention,
    async ({ query, reply }) =>
      (await getVersion<RetentionPolicy>(db, POLICY.kind, POLICY.name, query.version, reply)).document,
  );

  router.on(routes.applyRetention, async ({ body: { dryRun, policy: own, spacecraft: only }, actor }) => {
    if (own && !dryRun) throw errorInField('policy', 'only a dry run may bring one: PUT it to /v1/retention first');
    if (own) await checkKept(db, own, 'policy.keep');
    const policy = own ?? (await configurations.find<RetentionPolicy>(db, POLICY.kind, POLICY.name))?.document;
    if (!policy) throw new AlidadeError('missing-configuration', 'there is no policy: PUT one to /v1/retention');
    const names = await metrics.spacecraftNames(db, only);
    for (const [i, name] of (only ?? []).entries())
      if (!names.includes(name)) throw errorInField(`spacecraft[${i}]`, `there is no spacecraft ${quote(name)}`);

    const run = await RetentionRun.begin(db, actor, policy, dryRun);
    const spacecraft = [];
    for (const name of names) {
      if (stopping.aborted) throw new AlidadeError('unavailable', 'the service is stopping: ask again for the rest');
      spacecraft.push(await run.spacecraft(name));
    }
    return { dryRun, spacecraft, shared: await run.shared() };
  });
}
