// New tracking starts a fit, and a solution that passes its gates becomes the current orbit.
import { isDeepStrictEqual } from 'node:util';
import { CURRENT, DEFAULT_GATES, orbitDetermine } from '@alidade/api';
import type { JobResult, Problem, Rules } from '@alidade/api';
import { addSeconds, earlier, later } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { AlidadeError, required } from '@alidade/errors';
import { PACKET_UPLOADS, packetDigest, trackingChanges } from '@alidade/inputs';
import { DAY } from '@alidade/math';
import { automation, newestSolution, orbitsUploaded, uploads } from '@alidade/store';
import type { JobRow } from '@alidade/store';
import { makingOf } from '../lineage/records.ts';
import type { Making, Product } from '../lineage/records.ts';
import { ownChanges } from '../lineage/staleness.ts';
import { withdrawnParts } from '../lineage/withdrawals.ts';
import { atRest, failureOf, forQuiet, NEW_ORBIT, SETTINGS, TRACKING_UPLOADS } from './situation.ts';
import type { Condition, Decision, Situation } from './situation.ts';

type Rule = NonNullable<Rules['orbit']>;
type Fitted = JobResult<typeof orbitDetermine>;

const INPUTS = [...SETTINGS, NEW_ORBIT];

const resultOf = (fit?: JobRow): Fitted | undefined => fit?.result as Fitted | undefined;
const inputOf = (job: JobRow): Making['input'] => job.input as Making['input'];

const arcOf = ({ now }: Situation, fit: JobRow): Span => now.span(inputOf(fit));

const solutionsOf = async (situation: Situation): Promise<(Span & { id: string })[]> =>
  (await situation.current())?.pieces.filter(({ isSolution }) => isSolution) ?? [];

async function conditionsOf(situation: Situation, fit?: automation.OwnJob): Promise<Condition[]> {
  if (!fit) return [];
  const [result, accept] = [resultOf(fit), situation.latest('orbit', 'accept')];
  if ((await solutionsOf(situation)).some(({ id }) => id === result?.orbit)) return [];
  const arc = arcOf(situation, fit);
  if (result?.failedGates) {
    const message = `the solution of ${situation.describe(arc)} was not accepted: ${result.failedGates.join('; ')}`;
    return [{ kind: 'quality-gate', key: '', subject: result.orbit, message, ...arc }];
  }
  return [
    ...failureOf(fit, `the fit of ${situation.describe(arc)}`),
    ...(accept && inputOf(accept).orbit === result?.orbit ? failureOf(accept, 'accepting the solution') : []),
  ];
}

/** A solution is offered once, so one that an operator has rolled back stays out. */
async function acceptance(situation: Situation, rule: Rule, fit?: automation.OwnJob): Promise<Decision['submit']> {
  const [result, last] = [resultOf(fit), situation.latest('orbit', 'accept')];
  if (!fit || !result || result.failedGates || rule.accept === false) return undefined;
  const solutions = await solutionsOf(situation);
  if (solutions.some(({ id }) => id === result.orbit)) return undefined;
  const mayDiffer = last?.state === 'failed' && (await situation.hasNews(last, INPUTS));
  const wasOffered = last && last.position > fit.position && !(last.error as Problem | undefined)?.job;
  if (wasOffered && !mayDiffer) return undefined;
  // Data that has come since is no reason to wait, or a steady stream would keep every solution out.
  const used = await uploads.findAll(situation.now.db, (await situation.mainOf(fit.id)).provenance.uploads);
  if (used.some(({ withdrawn }) => withdrawn) && (await hasChanged(situation, fit))) return undefined;
  const replaced = fit.replaces === undefined ? undefined : await situation.mainOf(fit.replaces);
  const beyond = solutions.filter(({ stop }) => stop > arcOf(situation, fit).stop);
  const withdrawn = beyond.length > 0 ? (await withdrawnParts(situation)).map(({ id }) => id) : [];
  const input = {
    orbit: result.orbit,
    ...(beyond.length > 0 && beyond.every(({ id }) => withdrawn.includes(id)) && { dropLater: true }),
    ...(solutions.some(({ id }) => id === replaced?.id) && { replaces: replaced?.id }),
  };
  return [{ type: 'orbit.accept', input, origin: { rule: 'orbit', key: 'accept' } }];
}

/** Whether the same job would now have another outcome. */
async function hasChanged(situation: Situation, fit: JobRow): Promise<boolean> {
  const hasGnss = (await situation.configuration()).gnss !== undefined;
  if (!(await situation.hasNews(fit, ['tracking', ...INPUTS, ...(hasGnss ? PACKET_UPLOADS : [])]))) return false;
  const solution = fit.state === 'succeeded' ? await situation.mainOf(fit.id) : undefined;
  const making = solution && makingOf(solution);
  if ((await situation.find(inputOf(fit).apriori as string))?.withdrawn) return true;
  if (solution && making) return (await ownChanges(situation, solution, making)).length > 0;
  if (await situation.hasNews(fit, [...INPUTS, ...(hasGnss ? PACKET_UPLOADS : [])])) return true;
  return (await trackingChanges(situation, arcOf(situation, fit), { ...fit, input: inputOf(fit) })).length > 0;
}

/** Whether data has come or gone between the end of the accepted solutions and a later arc, as when a file is misdated. */
async function hasChangedBefore(situation: Situation, fit: JobRow, known: Instant): Promise<boolean> {
  const span = { start: known + 1n, stop: arcOf(situation, fit).start };
  if (span.stop <= span.start || !(await situation.hasNews(fit, ['tracking', ...PACKET_UPLOADS]))) return false;
  const { sought } = await situation.tracking();
  return (
    (await trackingChanges(situation, span, { ...fit, input: inputOf(fit) })).length > 0 ||
    (await packetDigest(situation, sought, span, fit.asOf)) !== (await packetDigest(situation, sought, span))
  );
}

/** The orbit from which the first fits start, if it is still there. */
async function seedOf(situation: Situation, rule: Rule, fit?: JobRow): Promise<Product | undefined> {
  const { now, spacecraft } = situation;
  const [current, unconfirmed] = [await situation.current(), await situation.unconfirmed()];
  const hasSolutions = (await solutionsOf(situation)).length > 0;
  const given = current && !hasSolutions && !current.product.withdrawn ? current.product.id : rule.apriori;
  if (given !== undefined) await situation.requireConfirmed(given);
  const before = fit ? [inputOf(fit).apriori as string] : [];
  const candidates = given ? [given] : hasSolutions ? before : await orbitsUploaded(now.db, spacecraft, 0n, now.asOf);
  for (const id of candidates.filter((each) => !unconfirmed.some((upload) => upload.id === each))) {
    const orbit = await situation.find(id);
    if (orbit && !orbit.withdrawn && (given || orbit.uploadId)) return orbit;
  }
  return undefined;
}

/** A backlog is worked off by half an arc at a time, so that each fit starts close to the truth and none is skipped. */
async function nextStop(situation: Situation, from: Instant, stepS: number, newest: Instant): Promise<Instant> {
  if (addSeconds(from, stepS) >= newest) return newest;
  const stretches = await (await situation.tracking()).stretchesFrom(from + 1n);
  const limit = addSeconds(later(from, stretches.at(0)?.start ?? newest), stepS);
  return earlier(limit, stretches.findLast(({ start }) => start <= limit)?.stop ?? newest);
}

/** The rule's solution that a new one covers whole, or that went on to measurements which have been withdrawn. */
async function replacedBy(situation: Situation, arc: Span): Promise<string | undefined> {
  const last = (await solutionsOf(situation)).at(-1);
  const solution = last && (await situation.product(last.id));
  if (!solution?.jobId || solution.stop < arc.stop || solution.start < arc.start) return undefined;
  return (await automation.originOf(situation.now.db, solution.jobId))?.rule === 'orbit' ? solution.jobId : undefined;
}

async function nextFit(situation: Situation, rule: Rule, newest: Instant, fit?: JobRow): Promise<Decision> {
  const { now, spacecraft } = situation;
  const { estimation } = await situation.configuration(newest);
  const arcS =
    DAY * required(rule.arcDays ?? estimation?.arcDays, 'estimation.arcDays', 'an orbit rule with no arcDays');
  const [seed, solutions] = [await seedOf(situation, rule, fit), await solutionsOf(situation)];
  const solved = solutions.length > 0 ? CURRENT : await newestSolution(now.db, spacecraft, now.asOf);
  const first = seed ?? (solutions.length > 0 ? (await situation.current())?.product : undefined);
  if (!first)
    throw new AlidadeError('missing-configuration', 'there is no orbit for the first fit to start from: upload one');
  if (newest <= first.start)
    return { state: 'idle', detail: `there is no tracking after ${now.utc(first.start)}, where the orbit begins` };

  // A fit that was not accepted is passed by, unless its cause may have been mended.
  const known = solutions.at(-1)?.stop;
  const waitsForPerson = rule.accept === false && fit?.state === 'succeeded' && !resultOf(fit)?.failedGates;
  const isMended =
    fit !== undefined &&
    ((await hasChanged(situation, fit)) ||
      (!waitsForPerson && (await hasChangedBefore(situation, fit, known ?? first.start))));
  const tried = fit && (!isMended || waitsForPerson) ? arcOf(situation, fit).stop : undefined;
  const reached = [known, tried].filter((time) => time !== undefined);
  const stop = await nextStop(
    situation,
    reached.reduce(later, first.start - 1n),
    reached.length > 0 ? arcS / 2 : arcS,
    newest,
  );
  const arc = { start: later(first.start, addSeconds(stop, -arcS)), stop };
  const input = {
    ...orbitDetermine.defaults,
    // A solution carries its forces, so without this a change of the spacecraft's would never take effect.
    spacecraftForces: true,
    ...rule.input,
    ...{
      start: now.utc(arc.start),
      stop: now.utc(arc.stop),
      gates: { ...DEFAULT_GATES, ...rule.gates },
      confirmedOnly: true,
    },
  };
  const apriori = seed && (arc.start === seed.start || solved === undefined) ? seed.id : solved;
  const comparable = (each: object): unknown => JSON.parse(JSON.stringify({ ...each, apriori: null, previous: null }));
  if (fit && !isMended && isDeepStrictEqual(comparable(inputOf(fit)), comparable(input))) return { state: 'idle' };
  const origin = { rule: 'orbit', key: 'fit', replaces: await replacedBy(situation, arc) };
  return { state: 'working', submit: [{ type: orbitDetermine.type, input: { ...input, apriori }, origin }] };
}

export async function orbitRule(situation: Situation, rule: Rule): Promise<Decision> {
  const fit = situation.latest('orbit', 'fit');
  const latest = [fit, situation.latest('orbit', 'accept')].filter((job) => job !== undefined);
  if (situation.isOrbitChanging) return { state: 'working', latest };
  const known = { latest, conditions: await conditionsOf(situation, fit) };
  const accept = await acceptance(situation, rule, fit);
  // An acceptance that lost a race with an approval is simply tried again, which is no cause for an alert.
  if (accept) return { latest, conditions: [], state: 'working', submit: accept };

  const hasGnss = (await situation.configuration()).gnss !== undefined;
  const leftS = await situation.burstLeftS([...TRACKING_UPLOADS, ...(hasGnss ? PACKET_UPLOADS : [])], fit?.asOf);
  if (leftS > 0) return { ...known, ...forQuiet(leftS) };
  const { newest, fault } = await situation.tracking();
  if (newest === undefined && fault) throw fault;
  if (newest === undefined)
    return { latest, conditions: [], state: 'idle', detail: 'there is no tracking that it can use' };
  const next = await nextFit(situation, rule, newest, fit);
  return { ...known, ...(next.submit ? next : atRest(known.conditions, next.detail)) };
}
