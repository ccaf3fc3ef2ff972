// From when on a stored prediction no longer has the burns that are listed.
import { isDeepStrictEqual } from 'node:util';
import type { OrbitSummary, Provenance } from '@alidade/api';
import { compareInstants, contains, secondsBetween } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { vec3 } from '@alidade/math';
import type { Snapshot } from '@alidade/platform/compute';
import type { ProductRow } from '@alidade/store';
import { spanOfBurn } from '@alidade/trajectory';
import type { Burn } from '@alidade/trajectory';
import { readOffLoadingList } from './off-loadings.ts';
import { burnTag, isInForce, readPlanBook } from './plans.ts';

export type OrbitRow = ProductRow<OrbitSummary, Provenance>;

export interface Outdated {
  readonly from: Instant;
  readonly by: 'the listed off-loadings' | 'the approved burns';
}

/** The last time at which a measurement or a given state holds an orbit. */
export const knownUntil = (
  { summary, stop }: { readonly summary: { readonly predictedFrom?: string }; readonly stop: Instant },
  snapshot: Snapshot,
): Instant => snapshot.time(summary.predictedFrom, 'predictedFrom') ?? stop;

/** The epochs of those that have been listed, altered or withdrawn since an event. */
export async function changedOffLoadings(snapshot: Snapshot, spacecraft: string, madeAsOf: bigint): Promise<Instant[]> {
  const listedAsOf = async (asOf: bigint): Promise<Map<Instant, Burn>> =>
    new Map((await readOffLoadingList(snapshot, spacecraft, asOf)).map(({ burn }) => [burn.epoch, burn]));
  const [then, now] = [await listedAsOf(madeAsOf), await listedAsOf(snapshot.asOf)];
  return [...then.keys(), ...now.keys()].filter((epoch) => !isDeepStrictEqual(then.get(epoch), now.get(epoch)));
}

/** The ignitions of the plans' burns that the orbit lacks, has otherwise, or should not have. */
async function changedPlans(snapshot: Snapshot, { spacecraft, summary }: OrbitRow): Promise<Instant[]> {
  return (await readPlanBook(snapshot, spacecraft)).burns.flatMap(({ plan, number, outcome, burn }) => {
    // A joined orbit has it twice if it was put off after a fit had taken it.
    const applied = summary.manoeuvres.findLast(({ plans }) => plans?.includes(burnTag(plan, number)));
    const has = applied && { ...applied, ...applied.steered, epoch: snapshot.time(applied.epoch, 'epoch') };
    const wanted = isInForce(outcome) ? burn : undefined;
    const agree =
      has &&
      wanted &&
      Math.abs(secondsBetween(has.epoch, wanted.epoch)) < 1e-3 &&
      vec3.distance(has.deltaVMps, wanted.deltaVMps) <= 1e-6 * vec3.norm(wanted.deltaVMps);
    return agree ? [] : [has, wanted].flatMap((each) => (each ? spanOfBurn(each).start : []));
  });
}

/** Only the predicted part of a job's orbit can go out of date. */
export async function findOutdated(
  snapshot: Snapshot,
  row: OrbitRow,
  { plans = true } = {},
): Promise<Outdated | undefined> {
  const { job } = row.provenance;
  if (!job || row.summary.predictedFrom === undefined) return undefined;
  const span: Span = { start: snapshot.time(row.summary.predictedFrom, 'predictedFrom'), stop: row.stop - 1n };
  const changes = (by: Outdated['by'], times: Instant[]): Outdated[] => times.map((from) => ({ from, by }));
  return [
    ...changes('the listed off-loadings', await changedOffLoadings(snapshot, row.spacecraft, BigInt(job.asOfEvent))),
    ...changes('the approved burns', plans ? await changedPlans(snapshot, row) : []),
  ]
    .filter(({ from }) => contains(span, from))
    .sort((a, b) => compareInstants(a.from, b.from))
    .at(0);
}
