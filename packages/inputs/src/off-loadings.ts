// The wheel off-loadings that an integration meets. The uploaded lists say which there are, whatever an orbit carries.
import { isDeepStrictEqual } from 'node:util';
import type { OffLoadingList, OrbitSummary, Provenance } from '@alidade/api';
import { compareInstants, contains } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { vec3 } from '@alidade/math';
import type { JobContext, Snapshot } from '@alidade/platform/compute';
import { uploads } from '@alidade/store';
import type { ProductRow } from '@alidade/store';
import { isOffLoading, orbitSpan } from '@alidade/trajectory';
import type { Burn, Orbit } from '@alidade/trajectory';

export interface OffLoadings extends Span {
  readonly burns: readonly Burn[];
  /** Whether one that the orbit has flown goes back to its listed value, as a new fit needs, or keeps what was estimated. */
  readonly afresh: boolean;
}

/** Those within the span as of an event, each with the upload that lists it. */
async function listedAsOf(
  snapshot: Snapshot,
  spacecraft: string,
  span: Span,
  asOf: bigint,
): Promise<Map<Instant, { burn: Burn; uploadId: string }>> {
  const byEpoch = new Map<Instant, { burn: Burn; uploadId: string }>();
  for (const { id, summary } of await uploads.summaries(snapshot.db, spacecraft, 'off-loadings', asOf)) {
    for (const { epoch: text, sigmaMps, ...burn } of (summary as OffLoadingList).offLoadings) {
      const epoch = snapshot.time(text, 'epoch');
      if (contains(span, epoch))
        byEpoch.set(epoch, { burn: { ...burn, epoch, offLoadingSigmaMps: sigmaMps }, uploadId: id });
    }
  }
  return byEpoch;
}

export async function listedOffLoadings({ snapshot, spacecraft }: JobContext<unknown>, span: Span): Promise<Burn[]> {
  const listed = [...(await listedAsOf(snapshot, spacecraft, span, snapshot.asOf)).values()];
  for (const { uploadId } of listed) snapshot.useUpload(uploadId);
  return listed.map(({ burn }) => burn);
}

/** The first time in an orbit's predicted part at which the lists have changed since it was made. */
export async function firstChangedOffLoading(
  snapshot: Snapshot,
  { spacecraft, stop, summary, provenance: { job } }: ProductRow<OrbitSummary, Provenance>,
): Promise<Instant | undefined> {
  if (!job || summary.predictedFrom === undefined) return undefined;
  const span = { start: snapshot.time(summary.predictedFrom, 'predictedFrom'), stop: stop - 1n };
  const then = await listedAsOf(snapshot, spacecraft, span, BigInt(job.asOfEvent));
  const now = await listedAsOf(snapshot, spacecraft, span, snapshot.asOf);
  return [...then.keys(), ...now.keys()]
    .sort(compareInstants)
    .find((epoch) => !isDeepStrictEqual(then.get(epoch)?.burn, now.get(epoch)?.burn));
}

/** A file shows an off-loading as a plain burn. Ours mark it; in others it is known by its time and its size. */
function standsFor(burn: Burn, listed: Burn): boolean {
  if (burn.epoch !== listed.epoch) return false;
  const [own, size] = [burn, listed].map(({ deltaVMps }) => vec3.norm(deltaVMps));
  return isOffLoading(burn) || burn.copiesOffLoading === true || Math.abs(own - size) <= 1e-3 * size;
}

export function withOffLoadings<O extends Orbit>(orbit: O, listed: OffLoadings): O {
  const span = orbitSpan(orbit);
  const epochs = new Set(listed.burns.map(({ epoch }) => epoch));
  const stays = (burn: Burn): boolean =>
    !isOffLoading(burn) || !contains(listed, burn.epoch) || (!listed.afresh && epochs.has(burn.epoch));
  const [flown, pending] = [orbit.flown.filter(stays), orbit.pending.filter((burn) => !isOffLoading(burn))];
  const carried = [...flown, ...pending];
  for (const burn of listed.burns)
    if (!carried.some((other) => standsFor(other, burn))) (burn.epoch < span.stop ? flown : pending).push(burn);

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
