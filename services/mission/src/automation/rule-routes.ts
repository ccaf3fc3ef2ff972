import { routes } from '@alidade/api';
import type { AutomationStatus, Hold, Rules } from '@alidade/api';
import { getVersion, putVersion } from '@alidade/platform';
import type { Platform, Router } from '@alidade/platform';
import { automation, configurations } from '@alidade/store';
import type { Actor, Queryable } from '@alidade/store';
import { checkRules } from './check-rules.ts';
import type { PassStatus } from './pass.ts';

/** A pass that changes nothing leaves no event. */
const POLL_MS = 100;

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
        await configurations.add(tx, { kind: 'hold', name, version: version + 1, document });
      return document;
    });
  };
  router.on(routes.holdSpacecraft, ({ params, body, actor }) => setHold(params.sc, { held: true, ...body }, actor));
  router.on(routes.releaseSpacecraft, ({ params, actor }) => setHold(params.sc, { held: false }, actor));
}
