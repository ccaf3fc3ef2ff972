import { CURRENT, routes } from '@alidade/api';
import type { CurrentOrbit } from '@alidade/api';
import { AlidadeError, errorInField, quote } from '@alidade/errors';
import { keepCurrentOrbitFresh, originalVersion } from '@alidade/inputs';
import { getVersion, putVersion } from '@alidade/platform';
import type { Platform, Router } from '@alidade/platform';
import { configurations, deletions } from '@alidade/store';
import type { Transaction } from '@alidade/store';

const kind = 'current-orbit';

export function currentOrbitRoutes(router: Router, platform: Platform): void {
  const { db } = platform;
  /** What is current once it has the approved burns. */
  const settled = async (
    call: Parameters<typeof keepCurrentOrbitFresh>[1],
    name: string,
  ): Promise<CurrentOrbit & { version: number; warnings?: string[] }> => {
    const warnings = await keepCurrentOrbitFresh(platform, call, name);
    const { version, document } = await getVersion<CurrentOrbit>(db, kind, name, undefined, call.reply);
    return { version, ...document, warnings: warnings.length > 0 ? warnings : undefined };
  };

  router.on(
    routes.getCurrentOrbit,
    async ({ params, query, reply }) =>
      (await getVersion<CurrentOrbit>(db, kind, params.sc, query.version, reply)).document,
  );

  router.on(routes.listCurrentOrbits, async ({ params: { sc } }) => {
    await getVersion(db, 'spacecraft', sc);
    const rows = await configurations.versions<CurrentOrbit>(db, kind, sc);
    return {
      items: rows.map(({ version, document, createdBy, createdAt }) => ({
        version,
        ...document,
        createdBy,
        createdAt: createdAt.toISOString(),
      })),
    };
  });

  router.on(routes.putCurrentOrbit, async (call) => {
    const [{ sc: name }, { orbit }, snapshot] = [call.params, call.body, await call.snapshot()];
    await getVersion(db, 'spacecraft', name);
    if (orbit === CURRENT) throw errorInField('orbit', 'give the id of an orbit');
    await snapshot.product('orbit', orbit, name);
    const check = (tx: Transaction): Promise<void> => deletions.holdOff(tx, name, orbit);
    await putVersion(db, snapshot, { ...call, query: {} }, { kind, name, document: { orbit }, check });
    return settled(call, name);
  });

  router.on(routes.rollBackCurrentOrbit, async (call) => {
    const [name, snapshot] = [call.params.sc, await call.snapshot()];
    const newest = await getVersion<CurrentOrbit>(db, kind, name);
    if (originalVersion(newest) === 1)
      throw new AlidadeError('conflict', `${quote(name)} has no earlier current orbit`);
    const target = await getVersion<CurrentOrbit>(db, kind, name, originalVersion(newest) - 1);
    const document = { orbit: target.document.orbit, restores: originalVersion(target) };
    const check = (_: Transaction, newestNow: number): void => {
      if (newestNow !== newest.version)
        throw new AlidadeError('conflict', 'the current orbit changed while it was being rolled back');
    };
    await putVersion(db, snapshot, { ...call, query: {} }, { kind, name, document, check });
    return settled(call, name);
  });
}
