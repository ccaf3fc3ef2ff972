import type { routes } from '@alidade/api';
import { preparePacketUpload, takenSpan } from '@alidade/inputs';
import { getVersion, withStagedBody } from '@alidade/platform';
import type { Answer, Call, Platform } from '@alidade/platform';

export async function uploadTelemetry(
  db: Platform['db'],
  { params: { sc }, query, stream, actor, snapshot: open }: Call<typeof routes.uploadTelemetry>,
): Promise<Answer<typeof routes.uploadTelemetry>> {
  await getVersion(db, 'spacecraft', sc);
  const taken = takenSpan(await open(), query);
  return withStagedBody(stream, async (file, digest) => {
    const store = await preparePacketUpload(await open(), sc, taken);
    return db.transaction(actor, (tx) => store(tx, file, digest));
  });
}
