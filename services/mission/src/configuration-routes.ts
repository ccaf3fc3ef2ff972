import { routes } from '@alidade/api';
import type { Spacecraft, Station } from '@alidade/api';
import { AlidadeError, errorInField, quote } from '@alidade/errors';
import { nameKey, namesOf } from '@alidade/inputs';
import { describeVersion, getVersion, putVersion } from '@alidade/platform';
import type { Platform, Router, Snapshot } from '@alidade/platform';
import { configurations } from '@alidade/store';
import type { ConfigurationRow, Page, PageRequest, Queryable } from '@alidade/store';
import { checkSpacecraft } from './checks/spacecraft.ts';

type Kind = 'station' | 'spacecraft';
type View<T> = ReturnType<typeof describeVersion> & { createdBy: string; createdAt: string; document: T };

function view<T>(row: ConfigurationRow<T>, snapshot: Snapshot): View<T> {
  return {
    ...describeVersion(row, snapshot),
    createdBy: row.createdBy,
    createdAt: row.createdAt.toISOString(),
    document: row.document,
  };
}

async function list<T>(
  snapshot: Snapshot,
  kind: Kind,
  request: PageRequest,
  names?: readonly string[],
): Promise<Page<View<T>>> {
  const { items, next } = await configurations.list<T>(snapshot.db, kind, request, names);
  return { items: items.map((row) => view(row, snapshot)), next };
}

async function listVersions<T>(snapshot: Snapshot, kind: Kind, name: string): Promise<{ items: View<T>[] }> {
  await getVersion(snapshot.db, kind, name);
  return { items: (await configurations.versions<T>(snapshot.db, kind, name)).map((row) => view(row, snapshot)) };
}

/** A TDM names a station by any of its names, in any letter case, so no two stations may share one. */
async function checkStationNames(db: Queryable, name: string, station: Station): Promise<void> {
  const own = new Set(namesOf(name, station).map(nameKey));
  const newest = new Map(
    (await configurations.versions<Station>(db, 'station', undefined)).map((row) => [row.name, row.document]),
  );
  for (const [other, document] of newest) {
    const shared = other === name ? undefined : namesOf(other, document).find((each) => own.has(nameKey(each)));
    if (shared !== undefined)
      throw new AlidadeError('conflict', `${quote(shared)} is already a name of the station ${quote(other)}`);
  }
}

export function configurationRoutes(router: Router, { db }: Platform): void {
  router.on(routes.putStation, async (call) => {
    const { name } = call.params;
    const unordered =
      call.body.mask?.findIndex(({ azimuthDeg }, i, mask) => i > 0 && azimuthDeg <= mask[i - 1].azimuthDeg) ?? -1;
    if (unordered >= 0) throw errorInField(`mask[${unordered}].azimuthDeg`, 'it must be larger than the one before');
    return putVersion(db, await call.snapshot(), call, {
      kind: 'station',
      name,
      document: call.body,
      check: (tx) => checkStationNames(tx, name, call.body),
    });
  });
  router.on(
    routes.getStation,
    async ({ params, query, reply }) =>
      (await getVersion<Station>(db, 'station', params.name, query.version, reply)).document,
  );
  router.on(routes.listStations, async ({ query, snapshot }) => list<Station>(await snapshot(), 'station', query));
  router.on(routes.listStationVersions, async ({ params, snapshot }) =>
    listVersions<Station>(await snapshot(), 'station', params.name),
  );

  router.on(routes.putSpacecraft, async (call) => {
    checkSpacecraft(call.body);
    return putVersion(db, await call.snapshot(), call, {
      kind: 'spacecraft',
      name: call.params.sc,
      document: call.body,
    });
  });
  router.on(
    routes.getSpacecraft,
    async ({ params, query, reply }) =>
      (await getVersion<Spacecraft>(db, 'spacecraft', params.sc, query.version, reply)).document,
  );
  router.on(routes.listSpacecraft, async ({ query, spacecraft, snapshot }) =>
    list<Spacecraft>(await snapshot(), 'spacecraft', query, spacecraft),
  );
  router.on(routes.listSpacecraftVersions, async ({ params, snapshot }) =>
    listVersions<Spacecraft>(await snapshot(), 'spacecraft', params.sc),
  );
}
