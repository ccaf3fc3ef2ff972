// Whether what a plan was made from still stands.
import { isDeepStrictEqual } from 'node:util';
import type { CurrentOrbit, OrbitSummary, Provenance } from '@alidade/api';
import type { Instant } from '@alidade/astro';
import { isInForce, originalVersion, readPlanBook } from '@alidade/inputs';
import type { BookedBurn, PlanBook } from '@alidade/inputs';
import type { Snapshot } from '@alidade/platform/compute';
import { configurations, newestSolution, products } from '@alidade/store';
import type { ProductRow } from '@alidade/store';

type OrbitRow = ProductRow<OrbitSummary, Provenance>;

export interface PlanOrigin {
  readonly spacecraft: string;
  readonly orbit: string;
  readonly madeAsOf: bigint;
  readonly burns: readonly BookedBurn[];
}

const findOrbit = ({ db, asOf }: Snapshot, id?: string): Promise<OrbitRow | undefined> =>
  id === undefined ? Promise.resolve(undefined) : products.find(db, 'orbit', id, asOf);

/** The last time at which a measurement or a given state holds it. */
const knownUntil = ({ summary, stop }: OrbitRow, snapshot: Snapshot): Instant =>
  snapshot.time(summary.predictedFrom, 'predictedFrom') ?? stop;

/** A solution supersedes an orbit if it rests on later data, or on the same data and was made later. */
async function byNewerSolution(row: OrbitRow, snapshot: Snapshot): Promise<string | undefined> {
  const newest = await findOrbit(snapshot, await newestSolution(snapshot.db, row.spacecraft, snapshot.asOf));
  if (!newest) return undefined;
  const [its, own] = [newest, row].map((each) => knownUntil(each, snapshot));
  return its > own || (its === own && newest.position > row.position)
    ? `the solution ${newest.id} is newer than the orbit that it was planned on`
    : undefined;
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

/** Other plans' burns between the end of the orbit's data and this plan's last burn. */
async function byOtherBurns(
  origin: PlanOrigin,
  from: Instant,
  book: PlanBook,
  snapshot: Snapshot,
): Promise<string | undefined> {
  const last = origin.burns[origin.burns.length - 1];
  const countedOn = ({ burns }: PlanBook): BookedBurn[] =>
    burns.filter(
      ({ plan, burn, outcome }) =>
        plan !== last.plan && isInForce(outcome) && burn.epoch >= from && burn.epoch < last.burn.epoch,
    );
  const [then, now] = [countedOn(await readPlanBook(snapshot, origin.spacecraft, origin.madeAsOf)), countedOn(book)];
  const lacks = (list: BookedBurn[]) => (each: BookedBurn) =>
    !list.some(({ burn }) => isDeepStrictEqual(burn, each.burn));
  const changed = then.find(lacks(now)) ?? now.find(lacks(then));
  return changed && `the burn of the plan ${changed.plan} at ${changed.planned.epoch} has changed since it was planned`;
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
    (await byNewerSolution(row, snapshot)) ??
    (await byCurrentOrbit(origin, snapshot)) ??
    (await byOtherBurns(origin, knownUntil(row, snapshot), book, snapshot)) ??
    byOwnBurns(origin)
  );
}
