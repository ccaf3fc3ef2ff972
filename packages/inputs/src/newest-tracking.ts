import type { Instant } from '@alidade/astro';
import type { Snapshot } from '@alidade/platform/compute';
import { tracking } from '@alidade/store';
import type { StationDirectory } from './stations.ts';
import { reasonUnusable, STORED_SERIES } from './tracking-series.ts';

export const notConfirmed = (uploadId: string): string =>
  `the upload ${uploadId} is not used: it names another object, and nobody has confirmed it`;

/** The time tag of the newest measurement that a fit can use, and why it cannot use the later ones. */
export async function newestTracking(
  { db, asOf }: Snapshot,
  spacecraft: string,
  stations: StationDirectory,
  unconfirmed: readonly string[],
): Promise<{ newest?: Instant; reasons: string[] }> {
  for (const reasons: string[] = []; ;) {
    const rows = await tracking.latest(db, spacecraft, asOf, reasons.length);
    if (rows.length === 0) return { reasons };
    for (const { uploadId, data, stop } of rows) {
      const reason = unconfirmed.includes(uploadId)
        ? notConfirmed(uploadId)
        : reasonUnusable(STORED_SERIES.unpack(data), stations);
      if (reason === undefined) return { newest: stop, reasons };
      reasons.push(reason);
    }
  }
}
