// The wheel off-loadings that an integration meets. The uploaded lists say which there are, whatever an orbit carries.
import type { OffLoadingList } from '@alidade/api';
import { contains } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import type { JobContext } from '@alidade/platform/compute';
import { uploads } from '@alidade/store';
import { isOffLoading, orbitSpan } from '@alidade/trajectory';
import type { Burn, Orbit } from '@alidade/trajectory';

export interface OffLoadings extends Span {
  readonly burns: readonly Burn[];
  /** Whether one that the orbit has flown goes back to its listed value, as a new fit needs, or keeps what was estimated. */
  readonly afresh: boolean;
}

export async function listedOffLoadings({ snapshot, spacecraft }: JobContext<unknown>, span: Span): Promise<Burn[]> {
  const byEpoch = new Map<Instant, Burn>();
  for (const { id, summary } of await uploads.summaries(snapshot.db, spacecraft, 'off-loadings', snapshot.asOf)) {
    for (const { epoch: text, sigmaMps, ...burn } of (summary as OffLoadingList).offLoadings) {
      const epoch = snapshot.time(text, 'epoch');
      if (!contains(span, epoch)) continue;
      byEpoch.set(epoch, { ...burn, epoch, offLoadingSigmaMps: sigmaMps });
      snapshot.useUpload(id);
    }
  }
  return [...byEpoch.values()];
}

/** A file of ours shows an off-loading as a plain burn, so none is added where the orbit has a burn at that very instant. */
export function withOffLoadings<O extends Orbit>(orbit: O, listed: OffLoadings): O {
  const span = orbitSpan(orbit);
  const epochs = new Set(listed.burns.map(({ epoch }) => epoch));
  const stays = (burn: Burn): boolean =>
    !isOffLoading(burn) || !contains(listed, burn.epoch) || (!listed.afresh && epochs.has(burn.epoch));
  const [flown, pending] = [orbit.flown.filter(stays), orbit.pending.filter((burn) => !isOffLoading(burn))];
  const taken = new Set([...flown, ...pending].map(({ epoch }) => epoch));
  for (const burn of listed.burns) if (!taken.has(burn.epoch)) (burn.epoch < span.stop ? flown : pending).push(burn);

  // The mass is that at the end of the span, and the one at its start is to stay as it was.
  const usedIn = (burns: readonly Burn[]): number =>
    burns.reduce((sum, burn) => sum + (contains(span, burn.epoch) ? burn.deltaMassKg : 0), 0);
  const { massKg } = orbit.vehicle;
  return {
    ...orbit,
    flown,
    pending,
    vehicle: { ...orbit.vehicle, massKg: massKg && massKg + (usedIn(flown) - usedIn(orbit.flown)) },
  };
}
