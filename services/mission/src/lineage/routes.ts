import { routes } from '@alidade/api';
import type { ProductLink } from '@alidade/api';
import { overlaps } from '@alidade/astro';
import { AlidadeError, errorInField, quote } from '@alidade/errors';
import { getVersion, missing, notFound, waitForJob } from '@alidade/platform';
import type { Answer, Call, Platform, Router, Snapshot } from '@alidade/platform';
import { automation, DEFAULT_PAGE_SIZE, deletions, jobs, lineage, uploads } from '@alidade/store';
import type { JobRow, Page, PageRequest, Transaction } from '@alidade/store';
import { viewJob } from '../jobs/view.ts';
import { addOwnJobs, changesCurrentOrbit } from './own-jobs.ts';
import { joinsOrbits, Records } from './records.ts';
import type { Product } from './records.ts';
import { Remake } from './remake.ts';
import { staleProducts, staleReasons } from './staleness.ts';

/** How long a request to remake waits for the fits and acceptances that are under way. */
const PATIENCE_MS = 60_000;

function link(
  { id, kind, spacecraft, start, stop, createdAt, provenance: { job } }: Product,
  { utc }: Snapshot,
): ProductLink {
  return {
    ...{ id, kind, spacecraft, start: utc(start), stop: utc(stop), createdAt: createdAt.toISOString() },
    job: job ? { id: job.id, type: job.type } : null,
  };
}

async function usedBy(snapshot: Snapshot, id: string, request: PageRequest): Promise<Page<ProductLink>> {
  const { items, next } = await lineage.madeFrom<Product['summary'], Product['provenance']>(snapshot.db, id, request);
  return { items: items.map((product) => link(product, snapshot)), next };
}

/** In each version of its job, the product that has the same place among those of its kind. */
async function versionsOf(records: Records, { id, kind, jobId }: Product): Promise<string[]> {
  if (!jobId) return [id];
  const ofKind = async (job: string): Promise<string[]> =>
    (await records.productsOf(job)).filter((each) => each.kind === kind).map((each) => each.id);
  const [place, versions] = [(await ofKind(jobId)).indexOf(id), [] as string[]];
  for (const job of await lineage.versionsOf(records.now.db, jobId))
    versions.push(...(await ofKind(job)).slice(place, place + 1));
  return versions;
}

async function remake(
  tx: Transaction,
  { params: { sc }, body, snapshot: open }: Call<typeof routes.remake>,
  unfinished: readonly automation.OwnJob[],
): Promise<Answer<typeof routes.remake>> {
  const records = new Records(await open(), sc);
  const span = records.now.span(body);
  if (span.stop <= span.start) throw errorInField('stop', 'it must be after start');
  const plan = new Remake(records, unfinished);
  for (const [i, id] of (body.products ?? []).entries()) {
    const product = await records.find(id);
    if (product?.spacecraft !== sc) throw errorInField(`products[${i}]`, `${quote(sc)} has no product ${id}`);
    if (overlaps(product, span)) await plan.add(product, span);
  }
  if (!body.products) await plan.addAll(span);

  const { jobs: steps, skipped } = plan;
  if (body.dryRun) return { jobs: steps.map(({ type, replaces }) => ({ id: null, type, replaces })), skipped };
  const replaced = new Map<string | undefined, string>(steps.map(({ name, replaces }) => [name, replaces]));
  const rows = await addOwnJobs(tx, sc, steps);
  return { jobs: rows.map(({ id, type, name }) => ({ id, type, replaces: replaced.get(name) ?? '' })), skipped };
}

/** Retention keeps what a product was made from, but of the tracking or packets that a job without one read, it has no record. */
async function requireInputs(tx: Transaction, { id, spacecraft, state, service, asOf }: JobRow): Promise<void> {
  await deletions.holdOff(tx, spacecraft);
  if (!(await jobs.find(tx, id))) throw notFound('job', id);
  const isRecorded = state === 'succeeded' && (service !== 'pointing' || (await lineage.ofJob(tx, id)).length > 0);
  if (!isRecorded && (await deletions.lacksUploads(tx, spacecraft, asOf)))
    throw new AlidadeError('deleted', 'retention has deleted uploads that this job may have read: submit it anew');
}

export function lineageRoutes(router: Router, platform: Platform): void {
  const { db } = platform;

  router.on(routes.getProductLineage, async ({ params: { id }, query, snapshot: open }) => {
    const snapshot = await open();
    const findAll = (ids: readonly string[]): Promise<Product[]> => lineage.findAll(db, ids, snapshot.asOf);
    const product = (await findAll([id])).at(0);
    if (!product) throw await missing(db, 'product', id);
    const [records, { provenance, jobId }] = [new Records(snapshot, product.spacecraft), product];
    const others = (list: Product[]): ProductLink[] =>
      list.filter((each) => each.id !== id).map((each) => link(each, snapshot));
    return {
      product: link(product, snapshot),
      stale: await staleReasons(records, product),
      versions: await versionsOf(records, product),
      madeFrom: {
        products: others(await findAll(provenance.products)),
        uploads: (await uploads.findAll(db, provenance.uploads)).map((upload) => ({
          ...{ id: upload.id, kind: upload.kind, withdrawn: upload.withdrawn },
          createdAt: upload.createdAt.toISOString(),
        })),
        configuration: provenance.configuration,
      },
      madeWith: others(jobId ? await records.productsOf(jobId) : []),
      usedBy: await usedBy(snapshot, id, query),
    };
  });

  router.on(routes.getUploadLineage, async ({ params: { id }, query, snapshot }) => {
    if (!(await uploads.find(db, id))) throw await missing(db, 'upload', id);
    return { usedBy: await usedBy(await snapshot(), id, query) };
  });

  router.on(routes.listStale, async ({ params: { sc }, query: { cursor, limit = DEFAULT_PAGE_SIZE }, snapshot }) => {
    await getVersion(db, 'spacecraft', sc);
    const [records, items] = [new Records(await snapshot(), sc), [] as Answer<typeof routes.listStale>['items']];
    let next = null;
    for await (const { product, stale } of staleProducts(records, cursor)) {
      if (items.length === limit) return { items, next };
      items.push({ ...link(product, records.now), stale });
      next = product.position.toString();
    }
    return { items, next: null };
  });

  router.on(routes.remake, async (call) => {
    const { sc } = call.params;
    await getVersion(db, 'spacecraft', sc);
    if (!call.body.dryRun) platform.queues.requireConnection();
    for (const deadline = Date.now() + PATIENCE_MS; ;) {
      const outcome = await db.transaction(call.actor, async (tx) => {
        await automation.lock(tx, sc);
        const unfinished = await automation.unfinished(db, sc);
        const busy = unfinished.find(changesCurrentOrbit);
        return busy ? { busy } : { answer: await remake(tx, call, unfinished) };
      });
      if (outcome.answer) {
        if (!outcome.answer.jobs.some(({ id }) => id)) call.reply.code(200);
        return outcome.answer;
      }
      const job = await waitForJob(platform, outcome.busy.id, (deadline - Date.now()) / 1000, call.reply);
      if (!jobs.hasEnded(job))
        throw new AlidadeError(
          'conflict',
          `the job ${job.id} (${job.type}) may yet change the current orbit: ask again when it has ended`,
        );
    }
  });

  router.on(routes.rerunJob, async ({ params: { id }, actor }) => {
    const job = await jobs.find(db, id);
    if (!job) throw notFound('job', id);
    if (job.waiting || job.attempt === 0 || !jobs.hasEnded(job))
      throw new AlidadeError(
        'conflict',
        `only a job that has run to its end can run again, and this one is ${job.state}`,
      );
    const { type, spacecraft, seed, asOf } = job;
    if (joinsOrbits(type) || type === 'pointing.simulate')
      throw new AlidadeError('conflict', `${type} changes what the spacecraft has, so it cannot run again as a copy`);
    platform.queues.requireConnection();
    const origin = { rule: 'rerun' };
    const [copy] = await db.transaction(actor, async (tx) => {
      await requireInputs(tx, job);
      return addOwnJobs(tx, spacecraft, [{ type, input: job.input as object, seed, asOf, origin }]);
    });
    return viewJob(db, copy);
  });
}
