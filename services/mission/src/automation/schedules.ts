// Jobs that run by the server's clock. A run that was missed, as during a hold or an outage, is made up for once.
import type { Problem, Schedule } from '@alidade/api';
import { addSeconds } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import type { Snapshot } from '@alidade/platform';
import { jobs } from '@alidade/store';
import type { JobRow } from '@alidade/store';
import { specOf } from '../jobs/input.ts';
import { schemasAt } from '../jobs/references.ts';
import type { Schema } from '../jobs/references.ts';
import type { OwnJob } from '../lineage/own-jobs.ts';
import { Remake } from '../lineage/remake.ts';
import { atRest, FOR_ORBIT } from './situation.ts';
import type { Condition, Decision, Situation } from './situation.ts';

export interface LastRun {
  readonly atMs: number;
  readonly jobs: readonly string[];
}

const UNITS_S = { s: 1, m: 60, h: 3600, d: 86400 };
const RELATIVE = /^now(?:\s*([+-])\s*(\d{1,9}(?:\.\d+)?)\s*([smhd]))?$/i;

/** A schedule's input, with each time such as now-2d written out. */
export function inputAt({ type, input = {} }: Schedule, now: Instant, { utc }: Snapshot): Record<string, unknown> {
  const schema = specOf(type, 'type').input as Schema;
  const visit = (value: unknown, path: readonly string[]): unknown => {
    if (Array.isArray(value)) return value.map((item, i) => visit(item, [...path, String(i)]));
    if (typeof value === 'object' && value !== null)
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, visit(item, [...path, key])]));
    const match =
      typeof value === 'string' && schemasAt(schema, path).some((each) => 'x-time' in each) && RELATIVE.exec(value);
    if (!match) return value;
    const [, sign = '+', amount = '0', unit = 's'] = match;
    return utc(addSeconds(now, Number(sign + amount) * UNITS_S[unit.toLowerCase() as keyof typeof UNITS_S]));
  };
  return { ...(visit(input, []) as object), ...(type === 'orbit.determine' && { confirmedOnly: true }) };
}

/** Undefined while it has to wait. */
async function jobsOf(situation: Situation, schedule: Schedule): Promise<readonly OwnJob[] | undefined> {
  const unfinished = situation.jobs.filter((job) => !jobs.hasEnded(job));
  if (schedule.type === 'remake') {
    if (situation.isOrbitChanging) return undefined;
    const unconfirmed = (await situation.unconfirmed()).map(({ id }) => id);
    const mayAccept = situation.rules.orbit?.accept !== false;
    const remake = new Remake(situation, unfinished, { unconfirmed, mayAccept });
    await remake.addAll();
    return remake.jobs;
  }
  const input = inputAt(schedule, (await situation.time()) ?? situation.wall, situation.now);
  const current = (await situation.current())?.product.id;
  for (const value of Object.values(input))
    if (typeof value === 'string') await situation.requireConfirmed(value === 'current' ? current : value);
  return [{ type: schedule.type, input, origin: { rule: 'schedule', key: schedule.name } }];
}

function failures(name: string, latest: readonly JobRow[]): Condition[] {
  const job = latest.find(({ state }) => state === 'failed');
  if (!job) return [];
  const message = `${job.type} of the schedule ${name} failed: ${(job.error as Problem).detail}`;
  return [{ kind: 'rule-failed', key: `schedule ${name}`, subject: job.id, message }];
}

export async function scheduleRule(situation: Situation, schedule: Schedule, last?: LastRun): Promise<Decision> {
  const { now, wallMs } = situation;
  const everyMs = 1000 * schedule.everyS;
  const first = now.time(schedule.first, 'first');
  const firstMs = first === undefined ? 0 : now.toClock(first).getTime();
  const slotMs = firstMs + everyMs * Math.max(-1, Math.floor((wallMs - firstMs) / everyMs));
  const againInS = (slotMs + everyMs - wallMs) / 1000;
  const latest = await jobs.findAll(now.db, last?.jobs ?? []);
  // Runs do not pile up behind a slow one.
  if (!latest.every(jobs.hasEnded)) return { state: 'working', latest };
  const conditions = failures(schedule.name, latest);
  if (wallMs < firstMs || (last && last.atMs >= slotMs)) return { latest, conditions, againInS, ...atRest(conditions) };
  const submit = await jobsOf(situation, schedule);
  if (!submit) return { ...FOR_ORBIT, latest, conditions };
  return {
    state: submit.length > 0 ? 'working' : 'idle',
    latest,
    conditions: submit.length > 0 ? conditions : [],
    submit,
    againInS,
  };
}
