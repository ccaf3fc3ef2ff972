// What a spacecraft's rules are shown when they look, and what they answer.
import { RULE_DEFAULTS } from '@alidade/api';
import type { AlertKind, Problem, Rules, RuleStatus, Spacecraft } from '@alidade/api';
import { later, valueAt } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import type { Snapshot } from '@alidade/platform';
import { automation, jobs, uploads } from '@alidade/store';
import type { alerts, JobRow } from '@alidade/store';
import { changesCurrentOrbit } from '../lineage/own-jobs.ts';
import type { OwnJob } from '../lineage/own-jobs.ts';
import { Records } from '../lineage/records.ts';
import { surveyPackets, surveyTracking } from './surveys.ts';
import type { PacketSurvey, TrackingSurvey } from './surveys.ts';

export type Condition = alerts.NewAlert<AlertKind>;

export interface Decision extends Pick<RuleStatus, 'state' | 'detail'> {
  /** The rule's latest jobs. */
  readonly latest?: readonly Pick<JobRow, 'id' | 'type' | 'state'>[];
  readonly submit?: readonly OwnJob[];
  readonly conditions?: readonly Condition[];
  /** When to look again, even if nothing happens. */
  readonly againInS?: number;
}

export const TRACKING_UPLOADS = ['tracking', 'exclusion', 'off-loadings', 'orbit'];

/** Besides data and the current orbit, what can alter the outcome of a job. */
export const SETTINGS = [
  ...['exclusion', 'off-loadings', 'orbit', 'attitude'],
  ...['leap-seconds', 'earth-orientation', 'space-weather', 'planetary-ephemeris', 'gravity-field'],
  ...['spacecraft', 'station', 'packet-definition', 'star-catalogue', 'calibration', 'rules'].map(
    (kind) => `${kind}.configured`,
  ),
  ...['approved', 'cancelled', 'executed', 'partial', 'missed'].map((state) => `plan.${state}`),
];
export const NEW_ORBIT = 'current-orbit.configured';

export class Situation extends Records {
  readonly rules: Rules & Required<Pick<Rules, keyof typeof RULE_DEFAULTS>>;
  readonly wallMs = Date.now();
  private news: { since: bigint; last: ReadonlyMap<string, bigint> } | undefined;

  /** `jobs` were read before the snapshot was opened, so it shows all that they have made. */
  constructor(
    snapshot: Snapshot,
    spacecraft: string,
    rules: Rules,
    readonly jobs: automation.OwnJob[],
  ) {
    super(snapshot, spacecraft);
    this.rules = { ...RULE_DEFAULTS, ...rules };
  }

  get wall(): Instant {
    return this.now.fromClock(new Date(this.wallMs));
  }

  get isOrbitChanging(): boolean {
    return this.jobs.some((job) => !jobs.hasEnded(job) && changesCurrentOrbit(job));
  }

  latest = (rule: string, key: string): automation.OwnJob | undefined =>
    this.jobs.find((job) => job.isLatest && job.rule === rule && job.key === key);

  unconfirmed = (): ReturnType<typeof uploads.unconfirmed> =>
    this.once('unconfirmed', () => uploads.unconfirmed(this.now.db, this.spacecraft, this.now.asOf));

  tracking = (): Promise<TrackingSurvey> => this.once('tracking', () => surveyTracking(this));
  packets = (): Promise<PacketSurvey> => this.once('packets', () => surveyPackets(this));

  /** The version that holds at a time, or else the latest. */
  async configuration(at?: Instant): Promise<Spacecraft> {
    const versions = await this.versions();
    return ((at === undefined ? undefined : valueAt(versions, at)) ?? versions[versions.length - 1].value).document;
  }

  /** By the rules' clock. Undefined if that goes by the data, and there is none. */
  async time(): Promise<Instant | undefined> {
    if (this.rules.clock === 'wall') return this.wall;
    const ends = [(await this.tracking()).newest, (await this.packets()).stretches.at(-1)?.stop];
    const known = ends.filter((end) => end !== undefined);
    return known.length > 0 ? known.reduce(later) : undefined;
  }

  /** One reading serves every job that is no older. */
  async newsSince(asOf: bigint): Promise<ReadonlyMap<string, bigint>> {
    if (!this.news || asOf < this.news.since)
      this.news = { since: asOf, last: await automation.happened(this.now.db, this.spacecraft, asOf, this.now.asOf) };
    return this.news.last;
  }

  /** Whether any of these kinds of upload or types of event has come since a job read its inputs. */
  async hasNews({ asOf }: JobRow, what: readonly string[]): Promise<boolean> {
    const last = await this.newsSince(asOf);
    return what.some((each) => (last.get(each) ?? 0n) > asOf);
  }

  /** For how many more seconds a burst of uploads may go on. Those up to `after` have been dealt with. */
  async burstLeftS(kinds: readonly string[], after = 0n): Promise<number> {
    const { quietS, maxWaitS } = this.rules;
    const ages = await automation.uploadAges(this.now.db, this.spacecraft, kinds, after, quietS + maxWaitS);
    if (ages.length === 0) return 0;
    const first = ages.find((age, i) => (ages.at(i + 1) ?? Infinity) - age >= quietS) ?? 0;
    return Math.max(0, Math.min(quietS - ages[0], maxWaitS - first));
  }

  /** Refuses an uploaded orbit that a rule must not use. */
  async requireConfirmed(orbit: string | undefined): Promise<void> {
    if ((await this.unconfirmed()).some(({ id }) => id === orbit))
      throw new AlidadeError('conflict', `the orbit ${orbit ?? ''} names another object, and nobody has confirmed it`);
  }
}

export const FOR_ORBIT: Decision = { state: 'waiting', detail: 'the current orbit is about to change' };

export const forQuiet = (againInS: number): Decision => ({
  state: 'waiting',
  detail: 'more uploads may come',
  againInS,
});

export function failureOf(job: automation.OwnJob | undefined, what: string): Condition[] {
  if (job?.state !== 'failed') return [];
  const message = `${what} failed: ${(job.error as Problem).detail}`;
  return [{ kind: 'rule-failed', key: `${job.rule} ${job.key ?? ''}`, subject: job.id, message }];
}

/** With nothing to do, a rule is blocked if its last job went wrong. */
export const atRest = (conditions: readonly Condition[], detail?: string): Decision => ({
  state: conditions.length > 0 ? 'blocked' : 'idle',
  detail: conditions.at(0)?.message ?? detail,
});

/** What a new job of a rule makes a new version of. One that failed passes that on. */
export const succession = (job?: automation.OwnJob): string | undefined =>
  job?.state === 'succeeded' ? job.id : job?.replaces;
