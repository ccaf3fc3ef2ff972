// Whether what a plan was made from still stands.
import { isDeepStrictEqual } from 'node:util';
import type { CurrentOrbit, OrbitSummary, Provenance } from '@alidade/api';
import { contains, earlier } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import {
  bookedBurn,
  burnTag,
  changedOffLoadings,
  isInForce,
  knownUntil,
  originalVersion,
  Readings,
  readPlanBook,
  withdrawnSources,
} from '@alidade/inputs';
import type { BookedBurn, OrbitRow, PlanBook } from '@alidade/inputs';
import type { Snapshot } from '@alidade/platform/compute';
import { configurations, newestSolution, orbitsUploaded, products } from '@alidade/store';

export interface PlanOrigin {
  readonly spacecraft: string;
  readonly orbit: string;
  readonly madeAsOf: bigint;
  readonly burns: readonly BookedBurn[];
  /** Whether its burns were found on that orbit, rather than entered. */
  readonly wasSought: boolean;
}

const findOrbit = ({ db, asOf }: Snapshot, id?: string): Promise<OrbitRow | undefined> =>
  id === undefined ? Promise.resolve(undefined) : products.find(db, 'orbit', id, asOf);

const tagsOf = ({ summary }: OrbitRow): string[] =>
  [...summary.manoeuvres, ...summary.pendingManoeuvres].flatMap(({ plans }) => plans ?? []);

/** A solution supersedes an orbit if it rests on later data, or on the same data and was made later. */
async function byNewerSolution(row: OrbitRow, snapshot: Snapshot): Promise<string | undefined> {
  const newest = await findOrbit(snapshot, await newestSolution(snapshot.db, row.spacecraft, snapshot.asOf));
  if (!newest) return undefined;
  const [its, own] = [newest, row].map((each) => knownUntil(each, snapshot));
  return its > own || (its === own && newest.position > row.position)
    ? `the solution ${newest.id} is newer than the orbit that it was planned on`
    : undefined;
}

/** The data of the orbit, or of the solution that it predicts or ends with. */
async function byWithdrawnData(row: OrbitRow, snapshot: Snapshot): Promise<string | undefined> {
  const { summary, provenance } = row;
  const sources = summary.pieces?.slice(-2).map(({ orbit }) => orbit) ?? provenance.products;
  const readings = new Readings(snapshot, row.spacecraft);
  const all = await withdrawnSources(readings, row);
  for (const id of summary.source === 'solution' ? [] : sources) {
    const source = await findOrbit(snapshot, id);
    if (source) all.push(...(await withdrawnSources(readings, source)));
  }
  const lost = all.at(0);
  return lost && `the ${lost.kind} upload ${lost.id}, which its orbit rests on, has been withdrawn`;
}

async function byCurrentOrbit(origin: PlanOrigin, { db, asOf }: Snapshot): Promise<string | undefined> {
  const at = (event: bigint): ReturnType<typeof configurations.find<CurrentOrbit>> =>
    configurations.find<CurrentOrbit>(db, 'current-orbit', origin.spacecraft, undefined, event);
  const [then, now] = [await at(origin.madeAsOf), await at(asOf)];
  if (!now || now.document.orbit === origin.orbit) return undefined;
  if (then && originalVersion(then) === originalVersion(now)) return undefined;
  // Accepting the orbit that the plan was made on supersedes nothing, and nor does a prediction from it.
  const chosen =
    (await configurations.find<CurrentOrbit>(db, 'current-orbit', origin.spacecraft, originalVersion(now))) ?? now;
  const current = await products.find<OrbitSummary, Provenance>(db, 'orbit', chosen.document.orbit);
  const sources = current?.summary.source === 'solution' ? [] : (current?.provenance.products ?? []);
  const isOwn =
    current?.id === origin.orbit ||
    (current?.summary.pieces?.map(({ orbit }) => orbit) ?? sources).includes(origin.orbit);
  return isOwn ? undefined : `the current orbit has changed since it was planned, to ${now.document.orbit}`;
}

/**
 * An orbit that has been uploaded since, and that says where the spacecraft is between the old one's data and the first burn.
 * A file of ours that names a plan's burn has come back, and is no news.
 */
async function byNewerUpload(origin: PlanOrigin, from: Instant, snapshot: Snapshot): Promise<string | undefined> {
  const { epoch } = origin.burns[0].burn;
  for (const id of await orbitsUploaded(snapshot.db, origin.spacecraft, origin.madeAsOf, snapshot.asOf)) {
    const row = await findOrbit(snapshot, id);
    if (row && !row.withdrawn && row.start <= epoch && row.stop >= earlier(from, epoch) && tagsOf(row).length === 0)
      return `the orbit ${id} has been uploaded since it was planned`;
  }
  return undefined;
}

/** Other plans' burns from the end of the orbit's data on. One after this plan's last matters only if the search counted on it. */
async function byOtherBurns(
  origin: PlanOrigin,
  row: OrbitRow,
  book: PlanBook,
  snapshot: Snapshot,
): Promise<string | undefined> {
  const [last, from] = [origin.burns[origin.burns.length - 1], knownUntil(row, snapshot)];
  const tagOf = ({ plan, number }: BookedBurn): string => burnTag(plan, number);
  const { burns: booked } = await readPlanBook(snapshot, origin.spacecraft, origin.madeAsOf);
  // The orbit may be a prediction with another plan, which was still a draft.
  const drafts = book.burns
    .filter((each) => tagsOf(row).includes(tagOf(each)) && !booked.some(({ plan }) => plan === each.plan))
    .map((each) => bookedBurn(snapshot, each, { state: 'approved' }));
  const [then, now] = [[...booked, ...drafts], book.burns].map((burns) =>
    burns.filter(({ plan, burn, outcome }) => plan !== last.plan && isInForce(outcome) && burn.epoch >= from),
  );
  const isBefore = ({ burn }: BookedBurn): boolean => burn.epoch <= last.burn.epoch;
  const lacks = (list: BookedBurn[]) => (each: BookedBurn) =>
    !list.some(({ burn }) => isDeepStrictEqual(burn, each.burn));
  const changed =
    then.filter((each) => origin.wasSought || isBefore(each)).find(lacks(now)) ??
    now.filter(isBefore).find(lacks(then));
  return changed && `the burn of the plan ${changed.plan} at ${changed.planned.epoch} has changed since it was planned`;
}

async function byOffLoadings(
  { spacecraft, madeAsOf, burns }: PlanOrigin,
  from: Instant,
  snapshot: Snapshot,
): Promise<string | undefined> {
  const span = { start: from, stop: burns[burns.length - 1].burn.epoch };
  const changed = (await changedOffLoadings(snapshot, spacecraft, madeAsOf)).find((epoch) => contains(span, epoch));
  return changed === undefined
    ? undefined
    : `the off-loading at ${snapshot.utc(changed)} has changed since it was planned`;
}

function byOwnBurns({ burns }: PlanOrigin): string | undefined {
  const failed = burns.find(
    ({ outcome }) => outcome.state !== 'draft' && (!isInForce(outcome) || outcome.fraction !== undefined),
  );
  return failed && `its burn ${failed.number} was not flown as planned`;
}

export async function whySuperseded(
  origin: PlanOrigin,
  book: PlanBook,
  snapshot: Snapshot,
): Promise<string | undefined> {
  const row = await findOrbit(snapshot, origin.orbit);
  if (!row || row.withdrawn) return `the orbit ${origin.orbit} that it was planned on has been withdrawn`;
  return (
    (await byWithdrawnData(row, snapshot)) ??
    (await byNewerSolution(row, snapshot)) ??
    (await byCurrentOrbit(origin, snapshot)) ??
    (await byNewerUpload(origin, knownUntil(row, snapshot), snapshot)) ??
    (await byOtherBurns(origin, row, book, snapshot)) ??
    (await byOffLoadings(origin, knownUntil(row, snapshot), snapshot)) ??
    byOwnBurns(origin)
  );
}
