import type { routes } from '@alidade/api';
import { preparePacketUpload, takenSpan } from '@alidade/inputs';
import type { PacketFile } from '@alidade/inputs';
import { getVersion, withStagedBody } from '@alidade/platform';
import type { Answer, Call, Platform } from '@alidade/platform';

export async function uploadTelemetry(
  db: Platform['db'],
  { params: { sc }, query, actor, snapshot: open, ...call }: Call<typeof routes.uploadTelemetry>,
): Promise<Answer<typeof routes.uploadTelemetry>> {
  await getVersion(db, 'spacecraft', sc);
  const taken = takenSpan(await open(), query);
  return withStagedBody(call, async (file, digest) => {
    const store = await preparePacketUpload(await open(), sc, taken);
    const read: PacketFile['read'] = async (...range) => {
      const done = await file.read(...range);
      await call.giveWay(done.bytesRead);
      return done;
    };
    return db.transaction(actor, (tx) => store(tx, { read }, digest));
  });
}
