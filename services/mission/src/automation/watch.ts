// The conditions that raise alerts whatever the rules do. An alert lasts for as long as its condition is found.
import { ALERT_DEFAULTS } from '@alidade/api';
import type { AlertKind } from '@alidade/api';
import { addSeconds, ALL_TIME, nanoseconds, overlaps, secondsBetween } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { quote } from '@alidade/errors';
import { describeUncorrelated, joinStretches } from '@alidade/formats';
import { burnTag, isInForce, PACKET_UPLOADS, readPlanBook } from '@alidade/inputs';
import { DAY } from '@alidade/math';
import type { Product } from '../lineage/records.ts';
import { attitudeProducts, hasPacketsIn, withdrawnParts } from '../lineage/withdrawals.ts';
import { skyCoverage } from '../sky-tasks.ts';
import { TRACKING_UPLOADS } from './situation.ts';
import type { Condition, Situation } from './situation.ts';
import { lookBackFrom } from './surveys.ts';

const HOUR = 3600;
/** Of each kind, the newest. */
const MOST_GAPS = 20;

/** By the method that judges them. */
const KINDS = {
  uploads: ['unconfirmed-upload'],
  tracking: ['tracking-gap'],
  packets: ['telemetry-gap', 'clock-correlation', 'stray-times'],
  burns: ['burn-overdue', 'burn-missed'],
  expiry: ['orbit-expired'],
  withdrawals: ['withdrawn-data'],
  auxiliaryData: ['earth-orientation', 'space-weather'],
} satisfies Record<string, AlertKind[]>;
type Subject = keyof typeof KINDS;

const duration = (seconds: number): string =>
  seconds < 2 * HOUR ? `${(seconds / 60).toFixed(1)} minutes` : `${(seconds / HOUR).toFixed(1)} hours`;

export class Watch {
  readonly conditions: Condition[] = [];
  /** The kinds that were not looked at, and whose alerts stay as they are. */
  readonly unjudged: AlertKind[] = [];
  againInS = Infinity;
  /** For the end of a burst. */
  isWaiting = false;
  private readonly limits: Record<keyof typeof ALERT_DEFAULTS, number | null>;

  private constructor(
    private readonly situation: Situation,
    private readonly now: Instant | undefined,
  ) {
    this.limits = { ...ALERT_DEFAULTS, ...situation.rules.alerts };
  }

  /** `faultOf` gives the message of what was thrown, or throws it again if the pass is to be repeated. */
  static async over(situation: Situation, faultOf: (thrown: unknown) => string): Promise<Watch> {
    const watch = new Watch(situation, await situation.time());
    // In a burst, pieces come in any order, and the gaps between them mean nothing.
    const leftS = await situation.burstLeftS([...TRACKING_UPLOADS, ...PACKET_UPLOADS]);
    if (leftS > 0) [watch.againInS, watch.isWaiting] = [leftS, true];
    // And what a fit that is to come may mend is no cause for an alert.
    const later: Subject[] = [
      ...(watch.isWaiting ? (['tracking', 'packets'] as const) : []),
      ...(watch.isWaiting || situation.isOrbitChanging ? (['expiry', 'withdrawals'] as const) : []),
    ];
    for (const [subject, kinds] of Object.entries(KINDS) as [Subject, AlertKind[]][]) {
      try {
        if (later.includes(subject)) watch.unjudged.push(...kinds);
        else await watch[subject]();
      } catch (thrown) {
        const message = `the alerts ${kinds.join(', ')} cannot be judged: ${faultOf(thrown)}`;
        watch.conditions.push({ kind: 'rule-failed', key: `watch ${subject}`, message });
        watch.unjudged.push(...kinds);
      }
    }
    return watch;
  }

  /** If the time has not come, the rules look again when it does. */
  private isPast(time: Instant, by: number | null, unitS: number): boolean {
    if (this.now === undefined || by === null) return false;
    const leftS = secondsBetween(this.now, time) + by * unitS;
    if (leftS >= 0 && this.situation.rules.clock === 'wall') this.againInS = Math.min(this.againInS, leftS + 0.01);
    return leftS < 0;
  }

  private async uploads(): Promise<void> {
    for (const { id, kind, otherObjects } of await this.situation.unconfirmed()) {
      const message = `the ${kind} upload ${id} names ${otherObjects.map(quote).join(', ')}: confirm it, or withdraw it`;
      this.conditions.push({ kind: 'unconfirmed-upload', key: id, subject: id, message });
    }
  }

  /** A silence and the gap that it turns out to be are one alert. */
  private gaps(
    what: 'tracking' | 'telemetry',
    stretches: readonly Span[],
    longestS: number | null,
    silenceHours: number | null,
  ): void {
    const { situation } = this;
    const [kind, newest] = [`${what}-gap` as const, stretches.at(-1)?.stop];
    if (newest === undefined) return;
    const joined = longestS === null ? [] : joinStretches(stretches, nanoseconds(longestS));
    const gaps = joined.slice(1).map(({ start }, i) => ({ start: joined[i].stop, stop: start }));
    for (const gap of gaps.filter(({ stop }) => stop > lookBackFrom(situation, newest)).slice(-MOST_GAPS)) {
      const message = `there is no ${what} for ${duration(secondsBetween(gap.start, gap.stop))}, from ${situation.describe(gap)}`;
      this.conditions.push({ kind, key: String(gap.start), message, ...gap });
    }
    if (this.isPast(newest, silenceHours, HOUR))
      this.conditions.push({
        kind,
        key: String(newest),
        start: newest,
        message: `there is no ${what} after ${situation.now.utc(newest)}`,
      });
  }

  private async tracking(): Promise<void> {
    const [survey, hours] = [await this.situation.tracking(), this.limits.trackingGapHours];
    if (survey.newest === undefined || hours === null) return;
    const from = addSeconds(lookBackFrom(this.situation, survey.newest), -DAY * this.situation.rules.lookBackDays);
    this.gaps('tracking', await survey.stretchesFrom(from), HOUR * hours, hours);
  }

  private async packets(): Promise<void> {
    const { situation, limits, conditions } = this;
    const { stretches, strays, uncorrelated, fault } = await situation.packets();
    if (fault) this.unjudged.push(...KINDS.packets);
    this.gaps('telemetry', stretches, limits.telemetryGapS, limits.telemetrySilenceHours);
    const from = stretches.length > 0 ? lookBackFrom(situation, stretches[stretches.length - 1].stop) : ALL_TIME.start;
    for (const each of uncorrelated.filter(({ during }) => during.stop >= from))
      conditions.push({
        ...{ kind: 'clock-correlation', key: `${each.reason} ${each.partition ?? ''}` },
        message: describeUncorrelated(each, situation.now.leapSeconds),
      });
    for (const stray of strays.slice(0, MOST_GAPS)) {
      const message = `packets are dated ${situation.describe(stray)}, over a year from the rest, and the rules leave them out`;
      conditions.push({ kind: 'stray-times', key: String(stray.start), message, ...stray });
    }
  }

  private async burns(): Promise<void> {
    const { situation, conditions } = this;
    const { now, spacecraft, rules } = situation;
    const { burns } = await readPlanBook(now, spacecraft);
    for (const { plan, number, planned, outcome, burn } of burns) {
      const cutoff = now.time(planned.cutoff, 'cutoff');
      const about = {
        key: burnTag(plan, number),
        subject: plan,
        start: now.time(planned.ignition, 'ignition'),
        stop: cutoff,
      };
      const name = `burn ${number} of the plan ${plan}, at ${planned.ignition},`;
      if (outcome.state === 'approved' && this.isPast(cutoff, this.limits.burnOverdueHours, HOUR))
        conditions.push({
          kind: 'burn-overdue',
          ...about,
          message: `${name} is overdue: report whether it was executed, partial or missed`,
        });
      const isMadeUp = (): boolean => burns.some((other) => isInForce(other.outcome) && other.burn.epoch > burn.epoch);
      if (outcome.state === 'missed' && !isMadeUp() && !this.isPast(cutoff, rules.lookBackDays, DAY))
        conditions.push({
          kind: 'burn-missed',
          ...about,
          message: `${name} was missed, and no later burn is approved`,
        });
    }
  }

  private async expiry(): Promise<void> {
    const { situation, conditions } = this;
    const orbit = (await situation.current())?.product;
    if (orbit && orbit.start < orbit.stop && this.isPast(orbit.stop, 0, 0))
      conditions.push({
        kind: 'orbit-expired',
        key: '',
        subject: orbit.id,
        start: orbit.stop,
        message: `the current orbit ended at ${situation.now.utc(orbit.stop)}`,
      });
  }

  private async withdrawals(): Promise<void> {
    const { situation, conditions } = this;
    const raise = ({ id, start, stop }: Product, message: string): number =>
      conditions.push({ kind: 'withdrawn-data', key: id, subject: id, start, stop, message });
    for (const part of (await withdrawnParts(situation)).slice(-MOST_GAPS))
      raise(
        part,
        `the current orbit rests on withdrawn data in ${part.id}, from ${situation.describe(part)}: remake it, or set another`,
      );

    const { stretches, fault } = await situation.packets();
    const newest = stretches.at(-1)?.stop;
    const span = { ...ALL_TIME, ...(newest !== undefined && { start: lookBackFrom(situation, newest) }) };
    const made = fault ? [] : await attitudeProducts(situation, span);
    for (const product of made
      .filter((each) => !stretches.some((stretch) => overlaps(stretch, each)))
      .slice(0, MOST_GAPS))
      if (!(await hasPacketsIn(situation, product, product)))
        raise(
          product,
          `the packets of the pointing ${product.id}, from ${situation.describe(product)}, no longer have those times: exclude it`,
        );
  }

  private async auxiliaryData(): Promise<void> {
    const { situation, limits } = this;
    const { earthOrientation, spaceWeather } = await situation.now.compute(skyCoverage, {});
    const check = (kind: AlertKind, what: string, date: string | null | undefined, days: number | null): void => {
      const end = date ? situation.now.time(`${date}T00:00:00Z`, 'date') : ALL_TIME.start;
      if (!this.isPast(end, days, DAY)) return;
      const state = date ? `was last observed on ${date}` : 'has no observed values';
      this.conditions.push({ kind, key: '', message: `${what} ${state}: upload a newer file` });
    };
    check('earth-orientation', 'Earth orientation', earthOrientation.observedUntil, limits.earthOrientationDays);
    const drag = (await situation.configuration(this.now)).forceModel?.drag;
    if (drag?.model === 'jacchia-1971' && (drag.f107 === undefined || drag.ap === undefined))
      check('space-weather', 'space weather', spaceWeather?.observedUntil, limits.spaceWeatherDays);
  }
}
