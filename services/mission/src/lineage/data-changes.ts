// Whether the data that a job read is other than it was.
import { isDeepStrictEqual } from 'node:util';
import type { Exclusion, PacketLookup, StaleReason } from '@alidade/api';
import { ALL_TIME, compareInstants, contains, earlier, overlaps } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { AlidadeError } from '@alidade/errors';
import {
  changedOffLoadings,
  chunksFor,
  isInForce,
  loadStations,
  NO_CHUNKS,
  readPlanBook,
  TelemetryArchive,
  trackingReach,
  usesEarthOrientation,
} from '@alidade/inputs';
import type { ChunkEntry } from '@alidade/inputs';
import type { Snapshot } from '@alidade/platform';
import { tracking, uploads } from '@alidade/store';
import { DEFAULT_FORCE_MODEL, spanOfBurn } from '@alidade/trajectory';
import type { Burn } from '@alidade/trajectory';
import { digestTracking } from '../tracking-tasks.ts';
import { sourceOrbit } from './inputs.ts';
import type { Making, Product, Records } from './records.ts';

/** With `from`, what the product says of earlier times still holds. */
export type Change = StaleReason & { readonly from?: Instant };

export async function trackingChanges(records: Records, arc: Span, { input, asOf }: Making): Promise<Change[]> {
  const { now, spacecraft } = records;
  const [then, reach] = [await records.at(asOf), trackingReach(arc)];
  const inputsAt = async (snapshot: Snapshot): Promise<{ files: string[]; names: string[]; exclusions: string[] }> => {
    const without = input.confirmedOnly ? await uploads.unconfirmed(now.db, spacecraft, snapshot.asOf) : [];
    const files = await tracking.uploadsOverlapping(now.db, spacecraft, reach, snapshot.asOf);
    const exclusions = (await uploads.summaries(now.db, spacecraft, 'exclusion', snapshot.asOf))
      .map(({ summary }) => summary as Exclusion)
      .filter(({ start, stop }) => overlaps(arc, { start: now.time(start, 'start'), stop: now.time(stop, 'stop') }))
      .map(({ station, type, start, stop }) => JSON.stringify([station, type, start, stop]));
    return {
      files: files.filter((file) => !without.some(({ id }) => id === file)),
      names: [...(await loadStations(snapshot)).keys()],
      exclusions: [...new Set(exclusions)].sort(),
    };
  };
  const digestAt = async (snapshot: Snapshot, files: readonly string[]): Promise<string> => {
    const rows = await tracking.overlapping(now.db, spacecraft, reach, snapshot.asOf);
    const series = rows.filter(({ uploadId }) => files.includes(uploadId)).map(({ data }) => data);
    return now.compute(digestTracking, { series, stations: await loadStations(snapshot), span: arc });
  };
  const [was, is] = [await inputsAt(then), await inputsAt(now)];
  if (!isDeepStrictEqual(was.exclusions, is.exclusions))
    return [{ cause: 'tracking', detail: 'other measurements of its arc are excluded' }];
  if (isDeepStrictEqual(was, is) || (await digestAt(then, was.files)) === (await digestAt(now, is.files))) return [];
  return [{ cause: 'tracking', detail: 'measurements of its arc have come, changed or been withdrawn' }];
}

export interface Archived {
  readonly archive: TelemetryArchive;
  readonly entries: readonly ChunkEntry[];
}

export const archiveAt = (records: Records, asOf = records.now.asOf): Promise<Archived> =>
  records.once(`archive ${asOf}`, async () => {
    const archive = await TelemetryArchive.open(await records.at(asOf), records.spacecraft);
    return { archive, entries: await archive.entries() };
  });

type Sought = Pick<PacketLookup, 'containers' | 'conditions' | 'parameters'>;

/** The chunks that a job would read for a span. Undefined if they cannot be read with the configuration of that time. */
export async function chunksSought(
  records: Records,
  { containers, conditions, parameters = [] }: Sought,
  span: Span,
  asOf?: bigint,
): Promise<Archived | undefined> {
  try {
    const { archive, entries } = await archiveAt(records, asOf);
    // Each set of columns in a file of samples is a container of its own.
    const all = await records.once(`containers ${asOf} ${parameters.join()}`, () =>
      Promise.resolve(parameters.flatMap((name) => archive.containersOf(name))),
    );
    return { archive, entries: chunksFor(entries, { containers: [...containers, ...all], conditions }, span) };
  } catch (error) {
    if (error instanceof AlidadeError && !error.retryable) return undefined;
    throw error;
  }
}

export async function packetDigest(records: Records, sought: Sought, span: Span, asOf?: bigint): Promise<string> {
  const found = await chunksSought(records, sought, span, asOf);
  return found ? found.archive.digest(found.entries) : NO_CHUNKS;
}

export async function packetChanges(records: Records, { provenance }: Product): Promise<Change[]> {
  for (const { start, stop, digest, ...sought } of provenance.packets ?? []) {
    const span = { start: records.now.time(start, 'start'), stop: records.now.time(stop, 'stop') };
    if ((await packetDigest(records, sought, span)) !== digest)
      return [
        { cause: 'packets', detail: `packets from ${start} to ${stop} have come, got other times or been withdrawn` },
      ];
  }
  return [];
}

/** For a job that integrates. A plan's own burns do not count against it. */
export async function burnChanges(records: Records, product: Product, making: Making): Promise<Change[]> {
  const { now, spacecraft } = records;
  const source = making.type === 'orbit.determine' ? undefined : await sourceOrbit(records, product, making);
  const known = source && (now.time(source.summary.predictedFrom, 'predictedFrom') ?? source.stop);
  const span = { start: earlier(product.start, known ?? product.start), stop: product.stop };
  // The search for a burn flies on, through whatever is listed after it.
  const looksAhead = product.kind === 'plan' && making.type !== 'manoeuvre.enter';
  const flown = looksAhead ? { ...span, stop: ALL_TIME.stop } : span;
  const others = async (asOf: bigint): Promise<{ burns: Burn[]; scales: number[] }> => {
    const booked = making.input.approvedPlans === false ? [] : (await readPlanBook(now, spacecraft, asOf)).burns;
    const inForce = booked.filter(({ plan, outcome }) => plan !== making.id && isInForce(outcome));
    const earlierOnes = inForce.filter(({ burn }) => burn.epoch < product.start);
    return {
      burns: inForce.map(({ burn }) => burn).filter(({ epoch }) => contains(flown, epoch)),
      scales: earlierOnes.flatMap(({ outcome: { reconstruction: found } }) => (found?.calibrates ? found.scale : [])),
    };
  };
  const [was, is] = [await others(making.asOf), await others(now.asOf)];
  const lackedBy = (list: Burn[]) => (burn: Burn) => !list.some((other) => isDeepStrictEqual(burn, other));
  // A later burn that has been approved since was itself planned on top of this one.
  const added = is.burns.filter(lackedBy(was.burns)).filter(({ epoch }) => epoch <= span.stop);
  const first = [
    ...[...was.burns.filter(lackedBy(is.burns)), ...added].map((burn) => spanOfBurn(burn).start),
    ...(await changedOffLoadings(now, spacecraft, making.asOf)).filter((epoch) => contains(flown, epoch)),
  ]
    .sort(compareInstants)
    .at(0);
  if (first !== undefined) {
    // A fit spreads what it misses over its whole arc.
    const from = looksAhead || making.type === 'orbit.determine' ? undefined : first;
    return [{ cause: 'burns', from, detail: `the burns or off-loadings have changed, the first at ${now.utc(first)}` }];
  }
  return product.kind === 'plan' && !isDeepStrictEqual(was.scales, is.scales)
    ? [{ cause: 'burns', detail: 'a reconstructed burn has calibrated the thrusters anew' }]
    : [];
}

/** Observed values are taken as final, unless their file is withdrawn. */
export async function auxiliaryChanges(
  { now }: Records,
  { summary, provenance }: Product,
  { type }: Making,
): Promise<Change[]> {
  const { gravity, attitude } = summary.forceModel ?? {};
  const isWithdrawn = async (id?: string): Promise<boolean> =>
    id !== undefined && provenance.uploads.includes(id) && (await uploads.find(now.db, id))?.withdrawn === true;
  const [was, is] = [provenance.auxiliary, now.auxiliary];
  const differs = (name: 'earthOrientation' | 'spaceWeather'): boolean =>
    was[name].some((id) => !is[name].includes(id)) ||
    (summary[name] !== 'observed' && is[name].some((id) => !was[name].includes(id)));
  const turnsEarth =
    type === 'orbit.determine' || usesEarthOrientation({ ...DEFAULT_FORCE_MODEL, ...summary.forceModel });
  return [
    summary.earthOrientation && turnsEarth && differs('earthOrientation') ? 'Earth orientation' : [],
    summary.spaceWeather && differs('spaceWeather') ? 'space weather' : [],
    summary.planetaryEphemeris && was.planetaryEphemeris !== is.planetaryEphemeris ? 'planetary ephemeris' : [],
    gravity?.model === 'harmonics' && (await isWithdrawn(gravity.field)) ? 'gravity field' : [],
    (await isWithdrawn(attitude?.product)) ? "plates' attitude" : [],
  ]
    .flat()
    .map((what) => ({ cause: 'auxiliary-data', detail: `the ${what} has changed` }));
}
