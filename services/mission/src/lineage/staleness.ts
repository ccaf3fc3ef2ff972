// A product is stale if its job would now give other numbers. That is worked out on reading, by comparing what the job
// saw with what is there, so an upload that is withdrawn and restored, or that comes twice, leaves nothing stale.
import { isDeepStrictEqual } from 'node:util';
import type { PlanState, StaleReason } from '@alidade/api';
import { ALL_TIME } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { burnsOfPlan, packetChanges, readPlanBook, stateOfPlan, trackingChanges } from '@alidade/inputs';
import { automation, lineage, pointing } from '@alidade/store';
import { configurationChanges, firstOrbitChanges } from './configuration-changes.ts';
import { auxiliaryChanges, burnChanges } from './force-changes.ts';
import { inputsOf, piecesIn } from './inputs.ts';
import type { Input } from './inputs.ts';
import { makingOf } from './records.ts';
import type { Change, Making, Product, Records } from './records.ts';

/** What has changed among the things that the job read itself, other products apart. */
export const ownChanges = (records: Records, product: Product, making: Making): Promise<Change[]> =>
  records.once(`own ${product.id}`, async () => [
    ...(making.type === 'orbit.determine' && making.input.ephemeris === undefined
      ? await trackingChanges(records, product, making)
      : []),
    ...(await packetChanges(records, product)),
    ...(await configurationChanges(records, product, making)),
    ...(making.type.startsWith('pointing.') ? [] : await burnChanges(records, product, making)),
    ...(await auxiliaryChanges(records, product, making)),
  ]);

/** What is wrong with a product for whoever has read it up to a time. */
export async function flawOf(records: Records, product: Product, until: Instant): Promise<Change | undefined> {
  const name = `the ${product.kind} ${product.id}`;
  if (product.withdrawn) return { cause: 'withdrawn-input', detail: `${name} has been withdrawn` };
  if (product.jobId && (await records.newestVersion(product.jobId)) !== product.jobId)
    return { cause: 'remade-input', detail: `${name} has a newer version` };
  const isStale = (await changesOf(records, product)).some(({ from = ALL_TIME.start }) => from < until);
  return isStale ? { cause: 'stale-input', detail: `${name} is stale` } : undefined;
}

export async function inputChanges(records: Records, { product, reach, isCurrent }: Input): Promise<Change[]> {
  const pieces = piecesIn(await records.piecesOf(product), reach);
  const current = isCurrent ? await records.current() : undefined;
  const outline = (list: typeof pieces): unknown[] => list.map(({ id, start, stop }) => [id, start, stop]);
  if (current && !isDeepStrictEqual(outline(pieces), outline(piecesIn(current.pieces, reach))))
    return [{ cause: 'current-orbit', detail: 'the current orbit has changed where it was read' }];

  const changes: Change[] = [];
  for (const { id, stop } of product.summary.source === 'joined' ? pieces : [{ id: product.id, stop: reach.stop }]) {
    const piece = await records.find(id);
    const flaw = piece && (await flawOf(records, piece, stop));
    if (flaw && !changes.some(({ detail }) => detail === flaw.detail)) changes.push(flaw);
  }
  return changes;
}

async function findChanges(records: Records, product: Product): Promise<Change[]> {
  const making = makingOf(product);
  if (!making || making.type === 'pointing.simulate') return [];
  if (product.summary.source === 'joined')
    return inputChanges(records, { product, reach: { start: product.start, stop: product.stop, integrates: false } });
  const changes = [...(await ownChanges(records, product, making)), ...(await firstOrbitChanges(records, product))];
  for (const input of await inputsOf(records, product, making)) changes.push(...(await inputChanges(records, input)));
  return changes;
}

const changesOf = (records: Records, product: Product): Promise<Change[]> =>
  records.once(`changes ${product.id}`, () => findChanges(records, product));

export async function staleReasons(records: Records, product: Product): Promise<StaleReason[]> {
  // A fit's report is as good as its solution.
  const judged = product.kind === 'fit' && product.jobId ? await records.mainOf(product.jobId) : product;
  return (await changesOf(records, judged)).map(({ cause, detail }) => ({ cause, detail }));
}

export async function planState({ now, spacecraft }: Records, plan: string): Promise<PlanState> {
  const burns = burnsOfPlan(now, await readPlanBook(now, spacecraft), plan, []);
  return burns.length > 0 ? stateOfPlan(burns) : 'draft';
}

/** What the orbit rule or a schedule has since made anew, plans that are over and excluded pointing are only history. */
async function isInUse(records: Records, product: Product, making: Making): Promise<boolean> {
  if (product.kind === 'plan') return ['draft', 'approved'].includes(await planState(records, product.id));
  const current = await records.current();
  if (current?.product.id === product.id || current?.pieces.some(({ id }) => id === product.id)) return true;
  if (product.summary.failedGates) return false;
  if (product.kind === 'pointing') return (await pointing.gradeOf(records.now.db, product.id)) !== 'excluded';
  const origin = await automation.originOf(records.now.db, making.id);
  return !origin || !['orbit', 'schedule'].includes(origin.rule) || origin.isLatest;
}

/** The main product of each job that is stale and still in use, newest first, from a cursor on. */
export async function* staleProducts(
  records: Records,
  from?: string,
  isWanted: (product: Product) => boolean = () => true,
): AsyncGenerator<{ product: Product; stale: StaleReason[] }> {
  for (let cursor = from; ;) {
    const { items, next } = await lineage.unreplaced<Product['summary'], Product['provenance']>(
      records.now.db,
      records.spacecraft,
      (await records.current())?.product.id,
      { cursor, limit: 200 },
    );
    for (const product of items.filter(isWanted)) {
      const making = makingOf(product);
      const stale = making && (await isInUse(records, product, making)) ? await staleReasons(records, product) : [];
      if (stale.length > 0) yield { product, stale };
    }
    if (next === null) return;
    cursor = next;
  }
}
