import { CURRENT, routes } from '@alidade/api';
import type { CurrentOrbit } from '@alidade/api';
import { AlidadeError, errorInField, quote } from '@alidade/errors';
import { getVersion, putVersion } from '@alidade/platform';
import type { Platform, Router } from '@alidade/platform';
import { configurations } from '@alidade/store';
import type { ConfigurationRow, Transaction } from '@alidade/store';

const kind = 'current-orbit';

/** A version that a roll-back made stands for the one that it restored, so that roll-backs go ever further back. */
const original = ({ version, document }: ConfigurationRow<CurrentOrbit>): number => document.restores ?? version;

export function currentOrbitRoutes(router: Router, { db }: Platform): void {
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
    const { version } = await putVersion(db, snapshot, { ...call, query: {} }, { kind, name, document: { orbit } });
    return { version, orbit };
  });

  router.on(routes.rollBackCurrentOrbit, async (call) => {
    const [name, snapshot] = [call.params.sc, await call.snapshot()];
    const newest = await getVersion<CurrentOrbit>(db, kind, name);
    if (original(newest) === 1) throw new AlidadeError('conflict', `${quote(name)} has no earlier current orbit`);
    const target = await getVersion<CurrentOrbit>(db, kind, name, original(newest) - 1);
    const document = { orbit: target.document.orbit, restores: original(target) };
    const check = (_: Transaction, newestNow: number): void => {
      if (newestNow !== newest.version)
        throw new AlidadeError('conflict', 'the current orbit changed while it was being rolled back');
    };
    const { version } = await putVersion(db, snapshot, { ...call, query: {} }, { kind, name, document, check });
    return { version, ...document };
  });
}
