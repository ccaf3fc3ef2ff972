import { routes } from '@alidade/api';
import type { LaunchWindowSummary } from '@alidade/api';
import { describeProduct, Download, listProducts, tableDownload } from '@alidade/platform';
import type { Router } from '@alidade/platform';
import { products } from '@alidade/store';
import { STORED_WINDOW, WINDOW_COLUMNS, windowTable } from './window-map.ts';
import { windowPicture } from './window-picture.ts';

export function launchWindowRoutes(router: Router): void {
  router.on(routes.listLaunchWindows, async ({ params, query, snapshot }) =>
    listProducts<LaunchWindowSummary>(await snapshot(), 'launch-window', params.sc, query),
  );

  router.on(routes.getLaunchWindow, async ({ params: { id }, query: { format = 'json' }, snapshot: open }) => {
    const snapshot = await open();
    if (format === 'json') return describeProduct<LaunchWindowSummary>(snapshot, 'launch-window', id);
    const window = await snapshot.product('launch-window', id);
    const map = STORED_WINDOW.unpack(await products.data(snapshot.db, id));
    if (format === 'svg') return new Download('image/svg+xml', windowPicture(map));
    const facts = { table: 'launch-window', products: [window], columns: WINDOW_COLUMNS };
    return tableDownload(snapshot, format, windowTable(map, snapshot.utc), facts);
  });
}
