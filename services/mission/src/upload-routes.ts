import { routes } from '@alidade/api';
import { AlidadeError } from '@alidade/errors';
import { keepCurrentOrbitFresh } from '@alidade/inputs';
import { missing, storedFile } from '@alidade/platform';
import type { Answer, Platform, Router } from '@alidade/platform';
import { uploads } from '@alidade/store';
import type { UploadRow } from '@alidade/store';

type View = Answer<typeof routes.getUpload>;

function view({
  id,
  kind,
  spacecraft,
  bytes,
  sha256,
  summary,
  withdrawn,
  unconfirmed,
  createdBy,
  createdAt,
}: UploadRow): View {
  return {
    id,
    kind,
    spacecraft: spacecraft ?? null,
    bytes,
    sha256,
    summary,
    withdrawn,
    unconfirmed,
    createdBy,
    createdAt: createdAt.toISOString(),
  };
}

export function uploadRoutes(router: Router, platform: Platform): void {
  const { db } = platform;
  async function found(row: UploadRow | undefined, id: string): Promise<View> {
    if (!row) throw await missing(db, 'upload', id);
    return view(row);
  }

  router.on(routes.listUploads, async ({ query, spacecraft }) => {
    const { items, next } = await uploads.list(db, { ...query, spacecraft });
    return { items: items.map(view), next };
  });

  router.on(routes.getUpload, async ({ params: { id } }) => found(await uploads.find(db, id), id));

  router.on(routes.getUploadContent, async ({ params: { id }, spool }) => {
    await found(await uploads.find(db, id), id);
    const content = await uploads.content(db, id);
    if (!content)
      throw new AlidadeError('not-found', 'telemetry is kept as packets, not as the file that brought them');
    return storedFile(spool, content);
  });

  for (const route of [routes.withdrawUpload, routes.restoreUpload]) {
    router.on(route, async (call) => {
      const { id } = call.params;
      const upload = await found(
        await db.transaction(call.actor, (tx) =>
          uploads.setWithdrawn(tx, id, route === routes.withdrawUpload, call.query.reason),
        ),
        id,
      );
      // If this fails, whoever reads the current orbit is warned.
      if (upload.kind === 'off-loadings' && upload.spacecraft)
        await keepCurrentOrbitFresh(platform, call, upload.spacecraft);
      return upload;
    });
  }

  router.on(routes.confirmUpload, async ({ params: { id }, actor }) => {
    const upload = await uploads.find(db, id);
    if (upload && !('otherObjects' in upload.summary))
      throw new AlidadeError('conflict', `the upload ${id} names no other object, so there is nothing to confirm`);
    if (upload) await db.transaction(actor, (tx) => uploads.confirm(tx, upload));
    const confirmation = await uploads.confirmation(db, id);
    if (!confirmation) throw await missing(db, 'upload', id);
    return { id, confirmedBy: confirmation.actor, confirmedAt: confirmation.at.toISOString() };
  });
}
