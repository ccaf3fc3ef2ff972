import { randomUUID } from 'node:crypto';
import type { Spacecraft } from '@alidade/api';
import { products, uploads } from '@alidade/store';
import type { ProductKind } from '@alidade/store';
import type { Task } from '../compute/task.ts';
import type { ProductDraft } from '../jobs/definition.ts';
import type { Platform } from '../platform.ts';
import { stageFileBody } from './bodies.ts';
import type { Call } from './router.ts';
import { getVersion } from './versions.ts';

/** Stores a file both as an upload, which can be withdrawn, and as the product that it holds. The two share their id. */
export async function uploadProduct<Summary extends { readonly warnings: string[]; readonly otherObjects?: string[] }>(
  db: Platform['db'],
  call: Pick<Call<unknown>, 'chunks' | 'spool' | 'giveWay' | 'actor' | 'snapshot'> & {
    readonly params: { readonly sc: string };
  },
  kinds: { readonly upload: uploads.UploadKind; readonly product: ProductKind },
  parse: Task<{ file: Uint8Array; name: string; spacecraft: Spacecraft }, ProductDraft<Summary>>,
): Promise<{ id: string; summary: Summary; answer: { start: string; stop: string; warnings: string[] } }> {
  const { sc: spacecraft } = call.params;
  const { document } = await getVersion<Spacecraft>(db, 'spacecraft', spacecraft);
  const file = await stageFileBody(call);
  const [id, snapshot] = [randomUUID(), await call.snapshot()];
  const input = { file: file.content, name: spacecraft, spacecraft: document };
  const { span, summary, content } = await snapshot.compute(parse, input, { spool: call.spool });
  const answer = {
    start: snapshot.utc(span.start),
    stop: snapshot.utc(span.stop),
    otherObjects: summary.otherObjects,
    warnings: summary.warnings,
  };
  snapshot.useUpload(id);
  await db.transaction(call.actor, async (tx) => {
    await uploads.add(tx, { id, kind: kinds.upload, spacecraft, ...file, summary: answer });
    const provenance = snapshot.provenance(call.actor);
    await products.add(
      tx,
      { id, kind: kinds.product, spacecraft, uploadId: id, ...span, summary, provenance },
      content,
    );
  });
  return { id, summary, answer };
}
