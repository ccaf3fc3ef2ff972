// Sorts what has expired into what goes, and what stays and why.
import { RULE_DEFAULTS } from '@alidade/api';
import type { KeptReason, RetentionPolicy, Rules } from '@alidade/api';
import { DAY } from '@alidade/math';
import { configurations, events, newestSolution, NOW, orbitsUploaded, retention } from '@alidade/store';
import type { Queryable } from '@alidade/store';
import { serviceOf } from './serving.ts';

export interface Selection {
  readonly gone: readonly retention.Item[];
  /** Of the pointing products among them. */
  readonly services: readonly retention.Service[];
  readonly kept: Partial<Record<KeptReason, number>>;
}

/** Without `days`, a time before anything was stored. */
export const daysBefore = (now: Date, days?: number): Date =>
  new Date(days === undefined ? 0 : now.getTime() - 1000 * DAY * days);

/** What the rules, and the checks of plans, go on from. */
async function routineOf(db: Queryable, spacecraft: string, lookBackDays?: number): Promise<string[]> {
  return [
    (await newestSolution(db, spacecraft, NOW)) ?? [],
    (await orbitsUploaded(db, spacecraft, 0n, NOW)).slice(0, 1),
    lookBackDays === undefined ? [] : await retention.rulesLastJobs(db, spacecraft, lookBackDays),
  ].flat();
}

export async function select(
  db: Queryable,
  spacecraft: string,
  policy: RetentionPolicy,
  now: Date,
): Promise<Selection> {
  const rules = (await configurations.find<Rules>(db, 'rules', spacecraft))?.document;
  const lookBackDays = rules && (rules.lookBackDays ?? RULE_DEFAULTS.lookBackDays);
  const cutoffs = {
    products: daysBefore(now, policy.productDays),
    // The rules would take deleted data for a gap.
    uploads: daysBefore(
      now,
      policy.uploadDays === undefined ? undefined : Math.max(policy.uploadDays, lookBackDays ?? 0),
    ),
    history: daysBefore(now, policy.historyDays),
  };
  const expired = await retention.expired(db, spacecraft, cutoffs);
  if (expired.length === 0) return { gone: [], services: [], kept: {} };

  const reasons = new Map<string, KeptReason>();
  const keep = (reason: KeptReason, ids: readonly string[]): void => {
    for (const id of ids) if (!reasons.has(id)) reasons.set(id, reason);
  };
  const gone = (): retention.Item[] => expired.filter(({ id }) => !reasons.has(id));
  const { final, currentOrbit, plan, named, layout } = await retention.protectedIds(db, spacecraft);
  keep('final', final);
  keep('currentOrbit', currentOrbit);
  keep('plan', plan);
  keep('named', [...named, ...(policy.keep ?? [])]);
  keep('routine', await routineOf(db, spacecraft, lookBackDays));
  const young = await retention.allBut(db, spacecraft, expired);
  keep('source', await retention.withSources(db, [...reasons.keys(), ...young]));

  const services = [];
  for (const { id } of gone().filter(({ table, kind }) => table === 'products' && kind === 'pointing'))
    services.push(...[await serviceOf(db, spacecraft, id)].filter((service) => service !== undefined));
  const horizon = (await events.lastBy(db, cutoffs.products)) ?? 0n;
  const serving = services.filter(({ until }) => until > horizon).map(({ id }) => id);
  keep('attitude', serving);
  keep('source', await retention.withSources(db, serving));

  const goneOf = (table: retention.Item['table']): string[] => retention.idsIn(gone(), table);
  keep('source', await retention.withinKeptSpans(db, spacecraft, goneOf('uploads'), goneOf('products')));
  keep('source', [...layout, ...(await retention.sharingPackets(db, goneOf('uploads')))]);

  const kept: Selection['kept'] = {};
  for (const id of new Set(expired.filter(({ table }) => table !== 'jobs').map((item) => item.id))) {
    const reason = reasons.get(id);
    if (reason) kept[reason] = (kept[reason] ?? 0) + 1;
  }
  return { gone: gone(), services, kept };
}
