// New telemetry extends the pointing: one product for each window of UTC that has packets.
import { isDeepStrictEqual } from 'node:util';
import { DEFAULT_WINDOW_S, pointingReconstruct, SENSOR_ROLES } from '@alidade/api';
import type { Rules } from '@alidade/api';
import { ALL_TIME, earlier, intersection, later, nanoseconds, overlaps, secondsBetween, widen } from '@alidade/astro';
import type { Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import { joinStretches } from '@alidade/formats';
import { PACKET_UPLOADS, packetChanges, packetDigest } from '@alidade/inputs';
import { automation, jobs } from '@alidade/store';
import { firstOrbitChanges } from '../lineage/configuration-changes.ts';
import { piecesIn } from '../lineage/inputs.ts';
import type { OwnJob } from '../lineage/own-jobs.ts';
import { atRest, failureOf, forQuiet, NEW_ORBIT, SETTINGS, succession } from './situation.ts';
import type { Decision, Situation } from './situation.ts';
import { lookBackFrom } from './surveys.ts';
import type { PacketSurvey } from './surveys.ts';
import { UtcGrid } from './utc-grid.ts';

/** So that a backlog leaves room in the queue for other work. */
export const MOST_AT_ONCE = 4;
/** Less than this in a window is the overhang of its neighbour's packets. */
const LEAST_S = 1;
/** Packets this near to a window that failed may mend it. */
const NEAR_S = 60;

const coveredS = (stretches: readonly Span[], span: Span): number =>
  stretches
    .filter((each) => overlaps(each, span))
    .map((each) => intersection(each, span))
    .reduce((sum, { start, stop }) => sum + secondsBetween(start, stop), 0);

/** Packets that are minutes apart cover no time, but two of them make a product. */
const isFilled = (stretches: readonly Span[], span: Span): boolean =>
  coveredS(stretches, span) >= LEAST_S || stretches.filter((each) => overlaps(each, span)).length > 1;

/** A job refuses a span in which packets without a time may lie. Of what those leave, this is the part with most packets. */
function usablePart(window: Span, stretches: readonly Span[], { uncorrelated }: PacketSurvey): Span | undefined {
  const barred = joinStretches(uncorrelated.map(({ during }) => during).filter((during) => overlaps(during, window)));
  return [ALL_TIME.start, ...barred.map(({ stop }) => stop + 1n)]
    .map((start, i) => intersection(window, { start, stop: (barred.at(i)?.start ?? ALL_TIME.stop) - 1n }))
    .filter((part) => part.start < part.stop && isFilled(stretches, part))
    .sort((a, b) => coveredS(stretches, b) - coveredS(stretches, a))
    .at(0);
}

/** Newest first. */
function windowsOf(situation: Situation, survey: PacketSurvey, windowS: number): (Span & { key: string })[] {
  const newest = survey.stretches.at(-1)?.stop;
  if (newest === undefined) return [];
  const [grid, from] = [new UtcGrid(situation.now, windowS), lookBackFrom(situation, newest)];
  const byCell = new Map<number, Span[]>();
  // Slow sensors' packets are each a stretch of their own.
  const stretches = joinStretches(survey.stretches, nanoseconds(NEAR_S));
  for (const stretch of stretches.filter(({ stop }) => stop >= from))
    for (let cell = grid.indexOf(later(stretch.start, from)); cell <= grid.indexOf(stretch.stop); cell++)
      byCell.set(cell, [...(byCell.get(cell) ?? []), stretch]);
  return [...byCell].reverse().flatMap(([cell, own]) => {
    const part = usablePart({ start: grid.timeOf(cell), stop: grid.timeOf(cell + 1) }, own, survey);
    return part ? { ...part, key: `${cell * windowS}/${windowS}` } : [];
  });
}

/** Whether the current orbit has come to cover more of the window. One that is only better leaves the product stale. */
async function isNewlyCovered(situation: Situation, window: Span, last: automation.OwnJob): Promise<boolean> {
  const product = await situation.mainOf(last.id);
  const [then, now] = [await situation.current(last.asOf), await situation.current()];
  if (!then) return (await firstOrbitChanges(situation, product)).length > 0;
  if (!now || !product.provenance.products.includes(then.product.id)) return false;
  // So that a lone packet counts too.
  const stretches = joinStretches((await situation.packets()).stretches.map((each) => widen(each, LEAST_S)));
  const covered = ({ pieces }: typeof then): number =>
    piecesIn(pieces, { ...window, integrates: false }).reduce((sum, piece) => sum + coveredS(stretches, piece), 0);
  return covered(now) >= covered(then) + LEAST_S;
}

async function isDue(situation: Situation, window: Span, input: object, last?: automation.OwnJob): Promise<boolean> {
  if (!last || !isDeepStrictEqual(last.input, { ...pointingReconstruct.defaults, ...input })) return true;
  const hasPackets = await situation.hasNews(last, PACKET_UPLOADS);
  if (last.state === 'succeeded')
    return (
      (hasPackets && (await packetChanges(situation, await situation.mainOf(last.id))).length > 0) ||
      ((await situation.hasNews(last, [NEW_ORBIT])) && (await isNewlyCovered(situation, window, last)))
    );
  if (await situation.hasNews(last, [...SETTINGS, ...((await needsOrbit(situation)) ? [NEW_ORBIT] : [])])) return true;
  const [{ sought }, near] = [await situation.packets(), widen(window, NEAR_S)];
  return (
    hasPackets &&
    (await packetDigest(situation, sought, near, last.asOf)) !== (await packetDigest(situation, sought, near))
  );
}

export async function needsOrbit(situation: Situation): Promise<boolean> {
  const [{ sensors = [] }, input] = [await situation.configuration(), situation.rules.pointing?.input];
  const used = sensors.filter(({ name }) => (input?.sensors as string[] | undefined)?.includes(name) ?? true);
  return used.some(({ type }) => ['direction', 'centroids'].includes(SENSOR_ROLES[type]));
}

export async function pointingRule(situation: Situation, rule: NonNullable<Rules['pointing']>): Promise<Decision> {
  const { now } = situation;
  const own = situation.jobs.filter((job) => job.rule === 'pointing');
  const running = own.filter((job) => !jobs.hasEnded(job));
  const newest = own.slice(-MOST_AT_ONCE);
  const leftS = await situation.burstLeftS(PACKET_UPLOADS, own.at(-1)?.asOf);
  if (leftS > 0) return { ...forQuiet(leftS), latest: newest };
  const survey = await situation.packets();
  if (survey.fault) throw survey.fault;
  if (survey.sought.containers.length === 0 && survey.stretches.length > 0)
    throw new AlidadeError('missing-configuration', 'the spacecraft has no sensors');
  if (await needsOrbit(situation))
    await situation.requireConfirmed(
      (rule.input?.orbit as string | undefined) ?? (await situation.current())?.product.id,
    );

  const [submit, failed] = [[] as OwnJob[], [] as ReturnType<typeof failureOf>];
  let left = 0;
  const windows = windowsOf(situation, survey, rule.windowS ?? DEFAULT_WINDOW_S);
  const made = await automation.latest(
    now.db,
    situation.spacecraft,
    'pointing',
    windows.map(({ key }) => key),
  );
  const byKey = new Map(made.map((job) => [job.key, job]));
  await situation.newsSince(made.map(({ asOf }) => asOf).reduce(earlier, now.asOf));
  for (const { key, ...window } of windows) {
    const last = byKey.get(key);
    if (last && (!jobs.hasEnded(last) || running.some(({ id }) => id === last.id))) continue;
    failed.push(
      ...failureOf(last, `the pointing of ${situation.describe(window)}`).map((each) => ({ ...each, ...window })),
    );
    const input = { ...rule.input, start: now.utc(window.start), stop: now.utc(window.stop) };
    if (!(await isDue(situation, window, input, last))) continue;
    if (running.length + submit.length >= MOST_AT_ONCE) left++;
    else {
      const origin = { rule: 'pointing', key, replaces: succession(last) };
      submit.push({ name: `window-${submit.length + 1}`, type: pointingReconstruct.type, input, origin });
    }
  }
  const known = { latest: running.length > 0 ? running : newest, conditions: failed };
  if (running.length + submit.length === 0) return { ...known, ...atRest(failed) };
  return { ...known, state: 'working', submit, detail: left > 0 ? `${left} more windows are to come` : undefined };
}
