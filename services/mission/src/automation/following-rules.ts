// What follows from a new current orbit: its predictions, and a draft of the next burn.
import { isDeepStrictEqual } from 'node:util';
import { BURN_DEFAULTS, CURRENT, orbitEvents, orbitFitTle, stationKeeping } from '@alidade/api';
import type { JobSpec, Rules } from '@alidade/api';
import { addSeconds, later, secondsBetween } from '@alidade/astro';
import { knownUntil, readPlanBook, wasFlown } from '@alidade/inputs';
import { DAY } from '@alidade/math';
import { jobs } from '@alidade/store';
import type { JobRow } from '@alidade/store';
import type { OwnJob } from '../lineage/own-jobs.ts';
import type { Product } from '../lineage/records.ts';
import { planState } from '../lineage/staleness.ts';
import { withdrawnParts } from '../lineage/withdrawals.ts';
import { atRest, failureOf, NEW_ORBIT, SETTINGS, succession } from './situation.ts';
import type { Decision, Situation } from './situation.ts';
import { UtcGrid } from './utc-grid.ts';

const NO_ORBIT: Decision = { state: 'idle', detail: 'there is no current orbit', conditions: [] };
const HOUR_S = 3600;

async function currentOrbit(situation: Situation): Promise<Product | undefined> {
  const orbit = (await situation.current())?.product;
  await situation.requireConfirmed(orbit?.id);
  return orbit;
}

const wasGiven = (job: JobRow, { defaults }: JobSpec, input: object): boolean =>
  isDeepStrictEqual(job.input, { ...defaults, ...input });

export async function predictionRule(situation: Situation, rule: NonNullable<Rules['predictions']>): Promise<Decision> {
  const orbit = await currentOrbit(situation);
  if (!orbit) return NO_ORBIT;
  if (orbit.start === orbit.stop) return { ...NO_ORBIT, detail: 'the current orbit is a single state' };
  const from = knownUntil(orbit, situation.now);
  const span = { orbit: orbit.id, start: situation.now.utc(from < orbit.stop ? from : orbit.start) };
  const wanted = [
    { key: 'events', spec: orbitEvents, input: { ...rule.events, ...span } },
    ...(rule.tle ? [{ key: 'tle', spec: orbitFitTle, input: { ...rule.tle, ...span } }] : []),
  ].map((each) => ({ ...each, last: situation.latest('predictions', each.key) }));
  const latest = wanted.flatMap(({ last }) => last ?? []);
  if (!latest.every(jobs.hasEnded)) return { state: 'working', latest };

  const submit: OwnJob[] = [];
  for (const { key, spec, input, last } of wanted) {
    const news = last?.state === 'succeeded' ? ['station.configured', 'earth-orientation'] : SETTINGS;
    if (!last || !wasGiven(last, spec, input) || (await situation.hasNews(last, news)))
      submit.push({ name: key, type: spec.type, input, origin: { rule: 'predictions', key } });
  }
  const conditions = latest.flatMap((job) => failureOf(job, job.type));
  return { latest, conditions, submit, ...(submit.length > 0 ? { state: 'working' } : atRest(conditions)) };
}

export async function burnRule(situation: Situation, rule: NonNullable<Rules['burn']>): Promise<Decision> {
  const { now, spacecraft, rules } = situation;
  const [orbit, last] = [await currentOrbit(situation), situation.latest('burn', 'draft')];
  const latest = last ? [last] : [];
  if (!orbit) return NO_ORBIT;
  if (last && !jobs.hasEnded(last)) return { state: 'working', latest };

  const idle = (detail: string): Decision => ({ state: 'idle', detail, latest, conditions: [] });
  const { burns } = await readPlanBook(now, spacecraft);
  const approved = burns.find(({ outcome }) => outcome.state === 'approved');
  if (approved) return idle(`the plan ${approved.plan} is approved, and its burn has not been reported`);
  const flown = burns.filter(({ outcome }) => wasFlown(outcome)).map(({ burn }) => burn.epoch);
  const known = knownUntil(orbit, now);
  if (flown.some((epoch) => epoch >= known)) return idle('the current orbit has no tracking from after the last burn');
  if ((await withdrawnParts(situation)).some(({ stop }) => stop >= known))
    return idle('the current orbit rests on data that has been withdrawn');
  const from = rules.clock === 'wall' ? situation.wall : known;
  if (from > orbit.stop) return idle('the current orbit has run out');

  const { leadHours, everyDays, notBefore } = { ...BURN_DEFAULTS, ...rule };
  const earliest = [
    now.time(notBefore, 'notBefore') ?? from,
    ...flown.map((epoch) => addSeconds(epoch, DAY * everyDays)),
  ].reduce(later, addSeconds(from, HOUR_S * leadHours));
  const hours = new UtcGrid(now, HOUR_S);
  const input = { ...rule.input, orbit: CURRENT, epoch: now.utc(hours.timeOf(hours.indexOf(earliest - 1n) + 1)) };

  const conditions = failureOf(last, 'drafting the burn');
  const epoch = last && now.time((last.input as { epoch: string }).epoch, 'epoch');
  const news = [NEW_ORBIT, ...(last?.state === 'succeeded' ? ['off-loadings'] : SETTINGS)];
  const stands =
    last &&
    epoch !== undefined &&
    epoch > from &&
    !(await situation.hasNews(last, news)) &&
    (wasGiven(last, stationKeeping, input) || !(await situation.hasNews(last, ['rules.configured'])));
  if (stands)
    return {
      latest,
      conditions,
      ...atRest(conditions),
      againInS: rules.clock === 'wall' ? secondsBetween(from, epoch) : undefined,
    };

  const before = succession(last);
  const replaces = before !== undefined && (await planState(situation, before)) === 'draft' ? before : undefined;
  const submit = [{ type: stationKeeping.type, input, origin: { rule: 'burn', key: 'draft', replaces } }];
  return { state: 'working', latest, conditions, submit };
}
