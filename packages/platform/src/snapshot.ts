import { CURRENT } from '@alidade/api';
import type { AuxiliaryVersions, CurrentOrbit, PacketLookup, Provenance } from '@alidade/api';
import { ALL_TIME, clipTimeline, formatUtc, parseUtc, timelineOf, valueAt } from '@alidade/astro';
import type { Instant, LeapSeconds, Span, Timeline } from '@alidade/astro';
import { AlidadeError, errorInField, locate, quote } from '@alidade/errors';
import { configurations, deletions, events, products, uploads, whole } from '@alidade/store';
import type { Actor, ConfigurationKind, ConfigurationRow, ProductKind, ProductRow, Queryable } from '@alidade/store';
import { bundledSky, readLeapSeconds } from './compute/sky.ts';
import type { Blob, Given, RunOptions, Task, TaskRunner } from './compute/task.ts';
import { VERSION } from './package.ts';

export type Uses = Pick<Provenance, 'configuration' | 'uploads' | 'products'>;

const leapSecondTables = new Map<string, LeapSeconds>();

export const notFound = (kind: string, name: string): AlidadeError =>
  new AlidadeError('not-found', `there is no ${kind} ${quote(name)}`);

/** For a product or an upload, which retention may have deleted. */
export const missing = async (db: Queryable, kind: string, id: string): Promise<AlidadeError> =>
  (await deletions.refusalOf(db, id)) ?? notFound(kind, id);

/**
 * The configuration, uploads and auxiliary data as they stood at one event. A job sees the one that it was pinned to,
 * and a request the newest. It notes what is used through it, which becomes the product's provenance.
 */
export class Snapshot {
  private readonly used = {
    configuration: new Map<string, Provenance['configuration'][number]>(),
    uploads: new Set<string>(),
    products: new Set<string>(),
  };
  private readonly lookups: PacketLookup[] = [];

  private constructor(
    readonly db: Queryable,
    private readonly runner: TaskRunner,
    readonly asOf: bigint,
    readonly auxiliary: AuxiliaryVersions,
    readonly leapSeconds: LeapSeconds,
  ) {}

  /** Without `asOf`, at the newest event. */
  static async open(db: Queryable, runner: TaskRunner, asOf?: bigint): Promise<Snapshot> {
    const at = asOf ?? (await events.installation(db)).lastEvent;
    const inForce = await uploads.auxiliary(db, at);
    const ids = (kind: string): string[] => inForce.filter((upload) => upload.kind === kind).map(({ id }) => id);
    const auxiliary = {
      leapSeconds: ids('leap-seconds').at(-1) ?? null,
      earthOrientation: ids('earth-orientation'),
      planetaryEphemeris: ids('planetary-ephemeris').at(-1) ?? null,
      spaceWeather: ids('space-weather'),
    };
    let table = bundledSky().leapSeconds;
    if (auxiliary.leapSeconds) {
      table =
        leapSecondTables.get(auxiliary.leapSeconds) ??
        readLeapSeconds(await whole(await uploadBlob(db, auxiliary.leapSeconds).load()));
      leapSecondTables.set(auxiliary.leapSeconds, table);
    }
    return new Snapshot(db, runner, at, auxiliary, table);
  }

  /** Another at a given event, by default the same, which notes what is used apart from this one. */
  at(asOf = this.asOf): Promise<Snapshot> {
    return Snapshot.open(this.db, this.runner, asOf);
  }

  /** Reads a time that the user gave in the named field. */
  time(text: string, field: string): Instant;
  time(text: string | undefined, field: string): Instant | undefined;
  time(text: string | undefined, field: string): Instant | undefined {
    return text === undefined ? undefined : locate(field, () => parseUtc(text, this.leapSeconds));
  }

  utc = (instant: Instant): string => formatUtc(instant, this.leapSeconds);

  /** From the fields `start` and `stop`. An end that is not given is open. */
  span({ start, stop }: { readonly start?: string; readonly stop?: string }): Span {
    return { start: this.time(start, 'start') ?? ALL_TIME.start, stop: this.time(stop, 'stop') ?? ALL_TIME.stop };
  }

  /** A reading of the server's clock, by default this moment's. */
  fromClock = (date = new Date()): Instant => parseUtc(date.toISOString(), this.leapSeconds);

  /** The server's clock has no leap second, so one counts as the end of its day. */
  toClock = (instant: Instant): Date => new Date(this.utc(instant).replace(/:60\.\d+/, ':59.999'));

  /** Runs a task off the event loop, with this snapshot's auxiliary data unless the options name other versions. */
  compute<Input, Output>(
    task: Task<Input, Output>,
    input: Given<Input>,
    options: Partial<RunOptions> = {},
    runner = this.runner,
  ): Promise<Output> {
    const auxiliary = options.auxiliary ?? this.auxiliary;
    const own = options.blobs ?? [];
    const ids = [
      auxiliary.leapSeconds,
      auxiliary.planetaryEphemeris,
      ...auxiliary.earthOrientation,
      ...auxiliary.spaceWeather,
    ].filter((id) => id !== null);
    const stored = ids.filter((id) => !own.some((blob) => blob.id === id)).map((id) => uploadBlob(this.db, id));
    return runner.run(task, input, { ...options, auxiliary, blobs: [...own, ...stored] });
  }

  /** Empty if there is no version. */
  async timeline<T>(kind: ConfigurationKind, name: string): Promise<Timeline<ConfigurationRow<T>>> {
    return timelineOf(await configurations.versions<T>(this.db, kind, name, this.asOf));
  }

  /** The version that holds at a time, which is noted as used. */
  versionAt<T>(timeline: Timeline<ConfigurationRow<T>>, instant: Instant): ConfigurationRow<T> {
    const version = valueAt(timeline, instant);
    if (version) return this.useVersion(version);
    const [{ start, value }] = timeline;
    throw new AlidadeError(
      'missing-configuration',
      `no version of the ${value.kind} ${quote(value.name)} holds at ${this.utc(instant)}: the first is valid from ${this.utc(start)}`,
    );
  }

  /** The versions that hold within a span, which are noted as used. */
  versionsIn<T>(timeline: Timeline<ConfigurationRow<T>>, span: Span): Timeline<ConfigurationRow<T>> {
    const eras = clipTimeline(timeline, span);
    for (const { value } of eras) this.useVersion(value);
    return eras;
  }

  /** The version of the spacecraft's current orbit, which is noted as used. */
  async currentOrbit(spacecraft: string): Promise<ConfigurationRow<CurrentOrbit> | undefined> {
    const row = await configurations.find<CurrentOrbit>(this.db, 'current-orbit', spacecraft, undefined, this.asOf);
    return row && this.useVersion(row);
  }

  /** Puts an id in the place of `current`. */
  async orbitId(name: string, spacecraft?: string): Promise<string> {
    if (name !== CURRENT) return name;
    if (spacecraft === undefined) throw errorInField('spacecraft', 'say whose current orbit is meant');
    const current = await this.currentOrbit(spacecraft);
    if (current) return current.document.orbit;
    throw new AlidadeError('not-found', `${quote(spacecraft)} has no current orbit: accept a solution, or set one`);
  }

  /** Refuses one that is a withdrawn upload, or that belongs to another spacecraft than the one named. */
  async product<Summary>(
    kind: ProductKind,
    name: string,
    spacecraft?: string,
  ): Promise<ProductRow<Summary, Provenance>> {
    const id = kind === 'orbit' ? await this.orbitId(name, spacecraft) : name;
    const row = await products.find<Summary, Provenance>(this.db, kind, id, this.asOf);
    if (!row) throw await missing(this.db, kind, id);
    checkOwner(kind, row, spacecraft);
    if (row.withdrawn)
      throw new AlidadeError('withdrawn', `the ${kind} ${id} has been withdrawn; restore the upload to use it`);
    this.used.products.add(id);
    if (row.uploadId) this.useUpload(row.uploadId);
    return row;
  }

  /** An uploaded gravity field, which is noted as used. */
  async gravityField(id: string): Promise<Blob> {
    if (
      !(await uploads.auxiliary(this.db, this.asOf)).some(
        (upload) => upload.id === id && upload.kind === 'gravity-field',
      )
    ) {
      throw errorInField(
        'forceModel.gravity.field',
        `${id} is not an uploaded gravity field, or has been withdrawn`,
        'missing-configuration',
      );
    }
    this.useUpload(id);
    return uploadBlob(this.db, id);
  }

  useVersion<T>(row: ConfigurationRow<T>): ConfigurationRow<T> {
    this.noteVersion(row);
    return row;
  }

  useUpload(id: string): void {
    this.used.uploads.add(id);
  }

  noteLookup(lookup: PacketLookup): void {
    this.lookups.push(lookup);
  }

  /** What has been noted so far. */
  uses(): Uses {
    const { configuration, uploads, products } = this.used;
    return { configuration: [...configuration.values()], uploads: [...uploads], products: [...products] };
  }

  /** Notes what a part of the job used through a snapshot of its own. */
  adopt({ configuration, uploads, products }: Uses): void {
    for (const version of configuration) this.noteVersion(version);
    for (const id of uploads) this.used.uploads.add(id);
    for (const id of products) this.used.products.add(id);
  }

  private noteVersion({ kind, name, version }: Uses['configuration'][number]): void {
    this.used.configuration.set(`${kind}/${name}/${version}`, { kind, name, version });
  }

  provenance(actor: Actor, job?: Provenance['job']): Provenance {
    return {
      software: `alidade ${VERSION}`,
      node: process.version,
      createdBy: actor.name,
      requestId: actor.requestId ?? '',
      job,
      ...this.uses(),
      auxiliary: this.auxiliary,
      packets: this.lookups.length > 0 ? this.lookups : undefined,
    };
  }
}

function uploadBlob(db: Queryable, id: string): Blob {
  return { id, load: async () => (await uploads.content(db, id)) ?? new Uint8Array() };
}

export const productBlob = (db: Queryable, id: string): Blob => ({ id, load: () => products.dataInPieces(db, id) });

/** Refuses a product that is not of the spacecraft, if one is named. */
export function checkOwner(kind: ProductKind, product: { id: string; spacecraft: string }, spacecraft?: string): void {
  if (spacecraft === undefined || product.spacecraft === spacecraft) return;
  throw new AlidadeError(
    'invalid-input',
    `the ${kind} ${product.id} belongs to ${quote(product.spacecraft)}, not to ${quote(spacecraft)}`,
  );
}
