import { routes } from '@alidade/api';
import type { AutomationStatus, Hold, Rules } from '@alidade/api';
import { AlidadeError, errorInField, quote } from '@alidade/errors';
import { getVersion, notFound, putVersion } from '@alidade/platform';
import type { Platform, Router, Snapshot } from '@alidade/platform';
import { automation, configurations, uploads } from '@alidade/store';
import type { Actor, Queryable } from '@alidade/store';
import { checkJobInput, checkJobSchema, specOf } from '../jobs/input.ts';
import { referencesIn } from '../jobs/references.ts';
import type { PassStatus } from './pass.ts';
import { inputAt } from './schedules.ts';

/** A pass that changes nothing leaves no event. */
const POLL_MS = 100;

/** What would fail whenever it ran is refused now. */
async function checkRules(rules: Rules, spacecraft: string, snapshot: Snapshot): Promise<void> {
  const { orbit, predictions, burn, pointing, schedules = [] } = rules;
  const check = (
    type: string,
    input: Record<string, unknown> | undefined,
    place: string,
    field?: string,
  ): Promise<void> =>
    checkJobInput(specOf(type, 'type'), input ?? {}, spacecraft, snapshot, { place, field, waits: true });
  if (orbit?.apriori === 'current')
    throw errorInField('orbit.apriori', 'give an id: the current orbit is taken anyway');
  await check('orbit.determine', { apriori: orbit?.apriori }, '', 'orbit');
  await check('orbit.determine', orbit?.input, 'orbit.');
  await check('orbit.events', predictions?.events, '', 'predictions.events');
  await check('manoeuvre.station-keeping', burn?.input, 'burn.');
  await check('pointing.reconstruct', pointing?.input, 'pointing.');
  snapshot.time(burn?.notBefore, 'burn.notBefore');

  const now = snapshot.time(new Date().toISOString(), 'now');
  for (const [i, schedule] of schedules.entries()) {
    const [place, { name, type }] = [`schedules[${i}].`, schedule];
    if (schedules.findIndex((other) => other.name === name) < i)
      throw errorInField(`${place}name`, `${quote(name)} is used twice`);
    snapshot.time(schedule.first, `${place}first`);
    if (referencesIn(schedule.input).length > 0)
      throw errorInField(`${place}input`, "it cannot refer to a job's result");
    if (type === 'remake' && schedule.input) throw errorInField(`${place}input`, 'remake takes none');
    if (type === 'remake') continue;
    const [spec, input] = [specOf(type, `${place}type`), inputAt(schedule, now, snapshot)];
    checkJobSchema(spec, { ...spec.defaults, ...input }, place);
    await check(type, input, place);
  }
}

async function statusOf(db: Queryable, spacecraft: string): Promise<AutomationStatus> {
  const hold = await configurations.find<Hold>(db, 'hold', spacecraft);
  const pass = await automation.lastPass<PassStatus>(db, spacecraft);
  const { now = null, rules = [], isWatching = false } = pass?.status ?? {};
  const isSeen = pass ? !pass.isDue : !(await configurations.find(db, 'rules', spacecraft));
  return {
    hold: hold?.document.held
      ? { reason: hold.document.reason ?? null, by: hold.createdBy, at: hold.createdAt.toISOString() }
      : null,
    settled: isSeen && !isWatching && !rules.some(({ state }) => state === 'working' || state === 'waiting'),
    now,
    rules,
  };
}

export function ruleRoutes(router: Router, { db, notifications, stopping }: Platform): void {
  router.on(routes.putRules, async (call) => {
    const [name, snapshot] = [call.params.sc, await call.snapshot()];
    await getVersion(db, 'spacecraft', name);
    await checkRules(call.body, name, snapshot);
    const { version } = await putVersion(db, snapshot, call, { kind: 'rules', name, document: call.body });
    return { name, version };
  });

  router.on(
    routes.getRules,
    async ({ params, query, reply }) =>
      (await getVersion<Rules>(db, 'rules', params.sc, query.version, reply)).document,
  );

  router.on(routes.getAutomation, async ({ params: { sc }, query: { wait = 0 }, reply }) => {
    await getVersion(db, 'spacecraft', sc);
    for (const deadline = Date.now() + 1000 * wait; ;) {
      const status = await statusOf(db, sc);
      if (status.settled || Date.now() >= deadline || stopping.aborted || reply.raw.destroyed) return status;
      await notifications.next(sc, POLL_MS, stopping);
    }
  });

  /** Once it has answered, no rule is in the middle of submitting something. */
  const setHold = async (name: string, document: Hold, actor: Actor): Promise<Hold> => {
    await getVersion(db, 'spacecraft', name);
    return db.transaction(actor, async (tx) => {
      await automation.lock(tx, name);
      const version = await configurations.lockNewest(tx, 'hold', name);
      const was = (await configurations.find<Hold>(tx, 'hold', name))?.document ?? { held: false };
      if (was.held !== document.held || was.reason !== document.reason)
        configurations.add(tx, { kind: 'hold', name, version: version + 1, document });
      return document;
    });
  };
  router.on(routes.holdSpacecraft, ({ params, body, actor }) => setHold(params.sc, { held: true, ...body }, actor));
  router.on(routes.releaseSpacecraft, ({ params, actor }) => setHold(params.sc, { held: false }, actor));

  router.on(routes.confirmUpload, async ({ params: { id }, actor }) => {
    const upload = await uploads.find(db, id);
    if (upload && !('otherObjects' in upload.summary))
      throw new AlidadeError('conflict', `the upload ${id} names no other object, so there is nothing to confirm`);
    if (upload) await db.transaction(actor, (tx) => uploads.confirm(tx, upload));
    const confirmation = await uploads.confirmation(db, id);
    if (!confirmation) throw notFound('upload', id);
    return { id, confirmedBy: confirmation.actor, confirmedAt: confirmation.at.toISOString() };
  });
}
