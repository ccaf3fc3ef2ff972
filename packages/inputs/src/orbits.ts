import type { OrbitSummary, Spacecraft } from '@alidade/api';
import { clipTimeline, earlier, later, mapTimeline, mergeTimeline, spanOf } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import { packedFormat } from '@alidade/formats';
import { DEGREE } from '@alidade/math';
import type { JobContext, Snapshot, TaskContext } from '@alidade/platform/compute';
import { products } from '@alidade/store';
import { DEFAULT_FORCE_MODEL, hasPlates, orbitCaveats, orbitUntil } from '@alidade/trajectory';
import type { BurnErrors, ForceModel, ModelledOrbit, Orbit, Vehicle } from '@alidade/trajectory';
import { attitudeTableBlob } from './attitude-tables.ts';
import { orbitBlob, pieceBlob, unpackOrbitBlob } from './joined-orbits.ts';
import { appliesPlans, listedBurns, withListedBurns } from './listed-burns.ts';
import type { ListedBurns } from './listed-burns.ts';
import { findOutdated } from './outdated.ts';
import type { OrbitRow, Outdated } from './outdated.ts';

export const STORED_ORBIT = packedFormat<Orbit>('orbit', 1);

export const parsedOrbit = (blobId: string, context: TaskContext): Orbit =>
  context.parsed(blobId, (bytes) => unpackOrbitBlob(blobId, bytes, STORED_ORBIT, context.part));

const INHERITED = 'in an orbit that this rests on, ';

export interface StoredOrbit extends Span {
  readonly blobId: string;
  readonly summary: OrbitSummary;
  /** What was doubtful about a job's orbit or a TLE is doubtful about whatever is made from it. */
  readonly inheritedWarnings: readonly string[];
}

function warnedOf(changed: Outdated | undefined, row: OrbitRow, snapshot: Snapshot): OrbitRow {
  if (changed === undefined) return row;
  const warning = `${changed.by} have changed since the prediction was made, so it is out of date from ${snapshot.utc(changed.from)}: propagate it again`;
  return { ...row, summary: { ...row.summary, warnings: [warning, ...row.summary.warnings] } };
}

/** An orbit that is to be read as it is. Its warnings say if it is out of date. */
export async function findOrbit(snapshot: Snapshot, id: string, spacecraft?: string): Promise<OrbitRow> {
  const row = await snapshot.product<OrbitSummary>('orbit', id, spacecraft);
  return warnedOf(await findOutdated(snapshot, row), row, snapshot);
}

const inherit = (warnings: readonly string[]): string[] =>
  warnings.map((warning) => (warning.startsWith(INHERITED) ? warning : INHERITED + warning));

function attached(
  { snapshot, attach }: JobContext<unknown>,
  row: OrbitRow,
  blob = orbitBlob(snapshot.db, row),
): StoredOrbit {
  const { start, stop, summary, jobId } = row;
  const inheritedWarnings = inherit(jobId || ['TLE', 'OMM'].includes(summary.source) ? summary.warnings : []);
  return { start, stop, summary, inheritedWarnings, blobId: attach(blob) };
}

/** For a part of a joined orbit, which may be out of date where it is no longer used. */
export const attachPiece = async (job: JobContext<unknown>, id: string): Promise<StoredOrbit> =>
  attached(job, await job.snapshot.product<OrbitSummary>('orbit', id, job.spacecraft), pieceBlob(job.snapshot.db, id));

export type AttachedPieces = Record<string, Omit<StoredOrbit, 'summary'>>;

/** The same for all the parts of a long history at once, by their ids. */
export async function attachPieces(
  { snapshot, attach }: JobContext<unknown>,
  pieces: readonly { readonly id: string }[],
): Promise<AttachedPieces> {
  const ids = [...new Set(pieces.map(({ id }) => id))];
  const rows = await products.briefs(snapshot.db, ids);
  snapshot.adopt({ configuration: [], uploads: [], products: ids });
  return Object.fromEntries(
    rows.map(({ id, start, stop, warnings }) => [
      id,
      { start, stop, inheritedWarnings: inherit(warnings), blobId: attach(pieceBlob(snapshot.db, id)) },
    ]),
  );
}

/** Finds one of the job's spacecraft's orbits, and attaches it for `compute`. */
export const attachOrbit = async (job: JobContext<unknown>, id: string): Promise<StoredOrbit> =>
  attached(job, await findOrbit(job.snapshot, id, job.spacecraft));

/** The same for a job that integrates on from it. For that one, an orbit ends where it goes out of date. */
export async function attachToFly(job: JobContext<unknown>, id: string): Promise<StoredOrbit> {
  const row = await job.snapshot.product<OrbitSummary>('orbit', id, job.spacecraft);
  const changed = await findOutdated(job.snapshot, row, { plans: appliesPlans(job) });
  const isCut = changed !== undefined && changed.from > row.start;
  return attached(job, isCut ? { ...row, stop: changed.from } : warnedOf(changed, row, job.snapshot));
}

/** An orbit with the force model and vehicle that a job will fly it with. */
export interface OrbitInput {
  readonly blobId: string;
  /** What the stored orbit has after this is left out. */
  readonly until: Instant;
  readonly forceModel: ForceModel;
  readonly vehicle: Vehicle;
  readonly burnErrors?: BurnErrors;
  readonly listed: ListedBurns;
  readonly warnings: readonly string[];
}

function dynamicsOf(
  orbit: Partial<OrbitSummary>,
  spacecraft: Spacecraft,
  override?: Partial<ForceModel>,
): Pick<OrbitInput, 'forceModel' | 'vehicle'> {
  return {
    forceModel: { ...DEFAULT_FORCE_MODEL, ...(orbit.forceModel ?? spacecraft.forceModel), ...override },
    vehicle: {
      massKg: orbit.massKg ?? spacecraft.massKg,
      solarAreaM2: orbit.solarAreaM2 ?? spacecraft.solarAreaM2,
      cr: orbit.cr ?? spacecraft.cr,
      solarScale: orbit.solarScale,
      dragAreaM2: orbit.dragAreaM2 ?? spacecraft.dragAreaM2,
      cd: orbit.cd ?? spacecraft.cd,
    },
  };
}

async function attachForceData(job: JobContext<unknown>, forceModel: ForceModel): Promise<void> {
  const { gravity, attitude } = forceModel;
  if (gravity.model === 'harmonics' && gravity.field) job.attach(await job.snapshot.gravityField(gravity.field));
  if (hasPlates(forceModel) && attitude?.product)
    job.attach(await attitudeTableBlob(job.snapshot, attitude.product, job.spacecraft));
}

/** For an orbit that rests on no other: the job's input, and then the version of the spacecraft that holds at `epoch`. */
export async function modelNewOrbit(
  job: JobContext<unknown>,
  epoch: Instant,
  override?: Partial<ForceModel>,
): Promise<{ dynamics: Pick<OrbitInput, 'forceModel' | 'vehicle'>; spacecraft: Spacecraft }> {
  const timeline = await job.snapshot.timeline<Spacecraft>('spacecraft', job.spacecraft);
  const { document: spacecraft } = job.snapshot.versionAt(timeline, epoch);
  const dynamics = dynamicsOf({}, spacecraft, override);
  await attachForceData(job, dynamics.forceModel);
  return { dynamics, spacecraft };
}

/**
 * The job's input comes first, then what the orbit carries, then the version of the spacecraft that holds where the
 * integration begins. That version is returned too.
 */
export async function modelOrbit(
  job: JobContext<object & { readonly forceModel?: Partial<ForceModel>; readonly spacecraftForces?: boolean }>,
  orbit: StoredOrbit,
  from: Instant,
  to: Instant,
): Promise<{ input: OrbitInput; spacecraft: Spacecraft }> {
  const { snapshot } = job;
  const timeline = await snapshot.timeline<Spacecraft>('spacecraft', job.spacecraft);
  const { document: spacecraft, version } = snapshot.versionAt(timeline, from);
  const carried = job.input.spacecraftForces ? { ...orbit.summary, forceModel: undefined } : orbit.summary;
  const dynamics = (document: Spacecraft): ReturnType<typeof dynamicsOf> =>
    dynamicsOf(carried, document, job.input.forceModel);
  const changes = mergeTimeline(
    mapTimeline(clipTimeline(timeline, spanOf([from, to])), ({ document }) => dynamics(document)),
  ).slice(1);
  const warnings = changes.map(
    ({ start }) =>
      `the spacecraft's mass, areas, coefficients or force model changes at ${snapshot.utc(start)}, but version ${version} is used throughout`,
  );
  await attachForceData(job, dynamics(spacecraft).forceModel);
  const flown = spanOf([from, to, later(orbit.start, earlier(from, orbit.stop))]);
  const listed = await listedBurns(job, flown);
  const errors = spacecraft.burnErrors;
  const burnErrors = errors && { magnitudeFraction: errors.magnitudeFraction, direction: errors.directionDeg * DEGREE };
  return {
    input: { blobId: orbit.blobId, until: orbit.stop, ...dynamics(spacecraft), burnErrors, listed, warnings },
    spacecraft,
  };
}

export function openOrbit(
  { blobId, until, warnings, listed, ...dynamics }: OrbitInput,
  context: TaskContext,
): { orbit: ModelledOrbit; warnings: string[] } {
  const stored = orbitUntil({ ...parsedOrbit(blobId, context), ...dynamics }, until);
  const { orbit, warnings: aboutBurns } = withListedBurns(stored, listed, context.sky);
  return { orbit, warnings: [...warnings, ...aboutBurns, ...orbitCaveats(orbit, context.sky)] };
}
