import { randomUUID } from 'node:crypto';
import { routes } from '@alidade/api';
import type { AuxiliaryVersions } from '@alidade/api';
import { stageFileBody } from '@alidade/platform';
import type { Platform, Router } from '@alidade/platform';
import { uploads } from '@alidade/store';
import { bodyState, convertTime, describeGravityField, frameRotation, skyCoverage } from './sky-tasks.ts';

const AUXILIARY_UPLOADS = [
  { route: routes.uploadLeapSeconds, kind: 'leap-seconds', adding: (id: string) => ({ leapSeconds: id }) },
  {
    route: routes.uploadEarthOrientation,
    kind: 'earth-orientation',
    adding: (id: string, now: AuxiliaryVersions) => ({ earthOrientation: [...now.earthOrientation, id] }),
  },
  {
    route: routes.uploadPlanetaryEphemeris,
    kind: 'planetary-ephemeris',
    adding: (id: string) => ({ planetaryEphemeris: id }),
  },
  {
    route: routes.uploadSpaceWeather,
    kind: 'space-weather',
    adding: (id: string, now: AuxiliaryVersions) => ({ spaceWeather: [...now.spaceWeather, id] }),
  },
] as const;

export function skyRoutes(router: Router, { db }: Platform): void {
  router.on(routes.convertTime, async ({ query, snapshot }) => (await snapshot()).compute(convertTime, query));
  router.on(routes.getFrameRotation, async ({ query, snapshot }) => (await snapshot()).compute(frameRotation, query));
  router.on(routes.getBodyState, async ({ params, query, snapshot }) =>
    (await snapshot()).compute(bodyState, { ...query, ...params }),
  );

  router.on(routes.getAuxiliary, async (call) => {
    const snapshot = await call.snapshot();
    return { ...(await snapshot.compute(skyCoverage, {})), uploads: snapshot.auxiliary };
  });

  router.on(routes.uploadGravityField, async (call) => {
    const [id, file] = [randomUUID(), await stageFileBody(call)];
    const summary = await (await call.snapshot()).compute(describeGravityField, file.content);
    await db.transaction(call.actor, (tx) => uploads.add(tx, { id, kind: 'gravity-field', ...file, summary }));
    return { id, ...summary };
  });

  for (const { route, kind, adding } of AUXILIARY_UPLOADS) {
    router.on(route, async (call) => {
      const file = await stageFileBody(call);
      const [id, snapshot] = [randomUUID(), await call.snapshot()];
      const options = {
        auxiliary: { ...snapshot.auxiliary, ...adding(id, snapshot.auxiliary) },
        blobs: [{ id, load: () => Promise.resolve(file.content) }],
      };
      const coverage = await snapshot.compute(skyCoverage, { continues: snapshot.leapSeconds }, options);
      const [before, after] = [
        (await snapshot.compute(skyCoverage, {})).planetaryEphemeris,
        coverage.planetaryEphemeris,
      ];
      const isShorter = after.start > before.start || after.stop < before.stop;
      const summary = {
        ...coverage,
        warnings: isShorter
          ? [
              `it replaces ${before.name} (${before.start} to ${before.stop}) for all times, and covers less; withdraw it to go back`,
            ]
          : [],
      };
      await db.transaction(call.actor, (tx) => uploads.add(tx, { id, kind, ...file, summary }));
      return { id, ...summary };
    });
  }
}
