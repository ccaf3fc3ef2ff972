import { routes } from '@alidade/api';
import type { PointingSummary } from '@alidade/api';
import { describeProduct, listProducts, resolveRows, uploadProduct } from '@alidade/platform';
import type { Router } from '@alidade/platform';
import type { Database } from '@alidade/store';
import { isKernelFormat, kernelDownload } from '../kernels/kernel-download.ts';
import { productSource } from '../lookup/source.ts';
import { attitudeDownload } from './attitude-download.ts';
import { parseAttitude } from './attitude-upload.ts';
import { hdf5Download } from './hdf5-download.ts';
import { fitsDownload, rowsDownload } from './table-download.ts';

export function productRoutes(router: Router, db: Database): void {
  router.on(routes.uploadAttitude, async (call) => {
    const { id, answer } = await uploadProduct(db, call, { upload: 'attitude', product: 'pointing' }, parseAttitude);
    return { id, ...answer };
  });
  router.on(routes.listPointing, async ({ params, query, snapshot }) =>
    listProducts<PointingSummary>(await snapshot(), 'pointing', params.sc, query),
  );
  router.on(routes.getPointing, async ({ params, snapshot }) =>
    describeProduct<PointingSummary>(await snapshot(), 'pointing', params.id),
  );
  router.on(routes.getAttitude, async ({ params, query, snapshot: open }) => {
    const snapshot = await open();
    const product = await snapshot.product<PointingSummary>('pointing', params.id);
    const [{ format }, span] = [query, resolveRows(query, product, snapshot)];
    const download = isKernelFormat(format)
      ? await kernelDownload(snapshot, productSource(product, span), format, query)
      : await attitudeDownload(snapshot, product, span, { ...query, format });
    // Other formats name the spacecraft and its frames as they are now, so any event may change them.
    return download.tagged(snapshot, [query, ['csv', 'parquet'].includes(format ?? 'csv') || snapshot.asOf]);
  });
  router.on(routes.getPointingTable, async ({ params, query, snapshot: open }) => {
    const snapshot = await open();
    const product = await snapshot.product<PointingSummary>('pointing', params.id);
    const [{ format = 'csv' }, request] = [query, resolveRows(query, product, snapshot)];
    if (format === 'csv' || format === 'parquet') return rowsDownload(snapshot, product, request, params.name, format);
    return (format === 'fits' ? fitsDownload : hdf5Download)(snapshot, product, request, params.name);
  });
}
