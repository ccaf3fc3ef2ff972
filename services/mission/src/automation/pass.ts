// One look at a spacecraft. Rules go by what is stored and not by which event woke them, so none is lost in a restart,
// a burst makes one job, and the end of a hold needs nothing special.
import type { Hold, Rules, RuleStatus } from '@alidade/api';
import { asAlidadeError, Snapshot } from '@alidade/platform';
import type { Platform, Routine } from '@alidade/platform';
import { automation, configurations, events, jobs } from '@alidade/store';
import type { JobRow, Transaction } from '@alidade/store';
import { addOwnJobs } from '../lineage/own-jobs.ts';
import { reconcileAlerts } from './alerts.ts';
import { burnRule, predictionRule } from './following-rules.ts';
import { orbitRule } from './orbit-rule.ts';
import { MOST_AT_ONCE, needsOrbit, pointingRule } from './pointing-rule.ts';
import { scheduleRule } from './schedules.ts';
import type { LastRun } from './schedules.ts';
import { FOR_ORBIT, Situation } from './situation.ts';
import type { Condition, Decision } from './situation.ts';
import { Watch } from './watch.ts';

const ACTOR = { name: 'rules' };
const LONGEST_REST_S = 3600;
/** After a pass that failed for a reason of ours. */
const RETRY_MS = 5000;

/** What a pass leaves for the next, and for whoever asks. */
export interface PassStatus {
  readonly now: string | null;
  readonly rules: RuleStatus[];
  /** By the names of the schedules. */
  readonly runs: readonly (LastRun & { readonly name: string })[];
  /** Whether the watch has yet to judge a burst. */
  readonly isWatching: boolean;
}

/** The alerts of a rule that gives no conditions stay as they are. */
const ruleOf = ({ kind, key }: Condition): string | undefined =>
  kind === 'quality-gate'
    ? 'orbit'
    : kind !== 'rule-failed'
      ? undefined
      : key.startsWith('schedule ')
        ? key
        : key.split(' ')[0];

/** What may pass by itself ends the pass, which is then repeated. */
function faultOf({ log }: Platform, thrown: unknown): string {
  const error = asAlidadeError(thrown);
  if (error.retryable) throw error;
  if (error.code === 'internal') log.error({ err: thrown }, 'a rule failed');
  return error.message;
}

class Pass {
  readonly statuses: RuleStatus[] = [];
  readonly conditions: Condition[] = [];
  readonly unjudged = new Set<string | undefined>();
  againInS = LONGEST_REST_S;

  constructor(
    private readonly platform: Platform,
    private readonly tx: Transaction,
    private readonly situation: Situation,
    private readonly isHeld: boolean,
  ) {}

  /** Returns the ids of the jobs, if the rule acted. */
  async apply(rule: string, decide: () => Promise<Decision> | Decision): Promise<string[] | undefined> {
    const { added, ...decision } = await this.carryOut(rule, decide);
    const { state, detail, latest = [], submit, conditions, againInS = Infinity } = decision;
    this.situation.jobs.push(...added.map((job) => ({ ...job, rule, isLatest: false })));
    if (conditions) this.conditions.push(...conditions);
    else this.unjudged.add(rule);
    this.againInS = Math.min(this.againInS, againInS);
    const shown = (added.length > 0 ? added : latest).map((job) => ({ id: job.id, type: job.type, state: job.state }));
    const isHeld = this.isHeld && latest.every((job) => !['queued', 'running'].includes(job.state));
    this.statuses.push({ rule, state: isHeld ? 'held' : state, detail: isHeld ? undefined : detail, jobs: shown });
    return submit && !this.isHeld ? added.map(({ id }) => id) : undefined;
  }

  /** A rule that cannot go on blocks no other. */
  private async carryOut(
    rule: string,
    decide: () => Promise<Decision> | Decision,
  ): Promise<Decision & { added: JobRow[] }> {
    try {
      const decision = await decide();
      const submit = this.isHeld ? [] : (decision.submit ?? []);
      return { ...decision, added: await addOwnJobs(this.tx, this.situation.spacecraft, submit) };
    } catch (thrown) {
      const detail = faultOf(this.platform, thrown);
      const message = `the rule ${rule} cannot go on: ${detail}`;
      return { state: 'blocked', detail, conditions: [{ kind: 'rule-failed', key: rule, message }], added: [] };
    }
  }
}

async function lookAt(platform: Platform, tx: Transaction, spacecraft: string): Promise<void> {
  const { db, requestPool } = platform;
  // It stays due, and a process that is slow or frozen holds up no other spacecraft.
  if (!(await automation.tryLock(tx, spacecraft))) return;
  const before = await automation.lastPass<PassStatus>(db, spacecraft);
  if (before && !before.isDue) return;
  // In this order: whatever happens from here on brings another pass.
  const { lastEvent: seenEvent } = await events.installation(db);
  const own = await automation.ownJobs(db, spacecraft, MOST_AT_ONCE);
  const snapshot = await Snapshot.open(db, requestPool);
  const read = async <T>(kind: 'rules' | 'hold'): Promise<T | undefined> =>
    (await configurations.find<T>(db, kind, spacecraft))?.document;
  const situation = new Situation(snapshot, spacecraft, (await read<Rules>('rules')) ?? {}, own);
  const { orbit, predictions, burn, pointing, schedules = [] } = situation.rules;
  const pass = new Pass(platform, tx, situation, (await read<Hold>('hold'))?.held ?? false);

  if (orbit) await pass.apply('orbit', () => orbitRule(situation, orbit));
  const isChanging = situation.isOrbitChanging;
  if (predictions)
    await pass.apply('predictions', () => (isChanging ? FOR_ORBIT : predictionRule(situation, predictions)));
  if (burn) await pass.apply('burn', () => (isChanging ? FOR_ORBIT : burnRule(situation, burn)));
  if (pointing)
    await pass.apply('pointing', async () =>
      isChanging && (await needsOrbit(situation)) ? FOR_ORBIT : pointingRule(situation, pointing),
    );
  const runs = [];
  for (const schedule of schedules) {
    const { name } = schedule;
    const last = before?.status.runs.find((run) => run.name === name);
    const added = await pass.apply(`schedule ${name}`, () => scheduleRule(situation, schedule, last));
    runs.push(...(added ? [{ name, atMs: situation.wallMs, jobs: added }] : last ? [last] : []));
  }
  const remaking = own.filter((job) => job.rule === 'remake' && !jobs.hasEnded(job));
  if (remaking.length > 0) await pass.apply('remake', () => ({ state: 'working', latest: remaking }));

  const watch = await Watch.over(situation, (thrown) => faultOf(platform, thrown));
  await reconcileAlerts(
    tx,
    spacecraft,
    [...pass.conditions, ...watch.conditions],
    (alert) => watch.unjudged.includes(alert.kind) || pass.unjudged.has(ruleOf(alert)),
  );
  const now = await situation.time();
  const status: PassStatus = {
    now: now === undefined ? null : snapshot.utc(now),
    rules: pass.statuses,
    runs,
    isWatching: watch.isWaiting,
  };
  const spentS = (Date.now() - situation.wallMs) / 1000;
  await automation.savePass(tx, spacecraft, {
    seenEvent,
    status,
    againInS: Math.min(pass.againInS, watch.againInS) - spentS,
  });
}

export function applyingRules(platform: Platform): Routine {
  const { db, log, stopping } = platform;
  const retryAt = new Map<string, number>();
  return {
    name: 'applying rules',
    async round() {
      for (const spacecraft of await automation.due(db)) {
        if (stopping.aborted || Date.now() < (retryAt.get(spacecraft) ?? 0)) continue;
        try {
          await db.transaction(ACTOR, (tx) => lookAt(platform, tx, spacecraft));
          retryAt.delete(spacecraft);
        } catch (error) {
          // One spacecraft's trouble must not keep the others waiting.
          log.warn({ err: error, spacecraft }, 'its rules could not be applied');
          retryAt.set(spacecraft, Date.now() + RETRY_MS);
        }
      }
    },
  };
}
