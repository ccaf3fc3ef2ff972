import { routes } from '@alidade/api';
import type { PointingSummary } from '@alidade/api';
import { intersection } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { attitudeChunks } from '@alidade/inputs';
import { gridPages, resolveRows, tableDownload } from '@alidade/platform';
import type { Router } from '@alidade/platform';
import { DIRECTION_FACTS } from '../products/table-facts.ts';
import { beamRows, BEAMS_HEADER } from './beam-rows.ts';

export function laserRoutes(router: Router): void {
  router.on(routes.getBeams, async ({ params, query, snapshot: open }) => {
    const snapshot = await open();
    const product = await snapshot.product<PointingSummary>('pointing', params.id);
    const { beams: count = 0 } = product.summary;
    if (count === 0) {
      const message =
        'the product has no beams: they need samples of a laser-tracker, and the method smoother, filter or batch';
      throw new AlidadeError('not-found', message);
    }
    const request = resolveRows(query, product, snapshot);
    const chunks = await attitudeChunks(snapshot.db, product.id, request);
    async function* parts(): AsyncGenerator<string> {
      yield BEAMS_HEADER;
      for (const chunk of chunks) {
        const part = intersection(chunk, request);
        for (const at of request.step ? gridPages(request, request.step, part) : [part])
          yield await snapshot.compute(beamRows, { blobId: chunk.blob.id, at, count }, { blobs: [chunk.blob] });
      }
    }
    return tableDownload(snapshot, query.format, parts(), {
      table: 'beams',
      products: [product],
      about: DIRECTION_FACTS,
    });
  });
}
