import type { OffLoadingList } from '@alidade/api';
import type { Instant } from '@alidade/astro';
import { uploads } from '@alidade/store';
import type { Burn } from '@alidade/trajectory';
import { readOnce } from './read-once.ts';

/** The wheel off-loadings, each with the upload that lists it. Of two at one instant, the later upload's holds. */
export const readOffLoadingList = readOnce(async (snapshot, spacecraft, asOf) => {
  const byEpoch = new Map<Instant, { burn: Burn; uploadId: string }>();
  for (const { id, summary } of await uploads.summaries(snapshot.db, spacecraft, 'off-loadings', asOf)) {
    for (const { epoch: text, sigmaMps, ...burn } of (summary as OffLoadingList).offLoadings) {
      const epoch = snapshot.time(text, 'epoch');
      byEpoch.set(epoch, { burn: { ...burn, epoch, offLoadingSigmaMps: sigmaMps }, uploadId: id });
    }
  }
  return [...byEpoch.values()];
});
