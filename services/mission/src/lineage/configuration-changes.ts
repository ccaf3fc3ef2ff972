// Whether the parts of the configuration that a job used now say something else of its span.
import { isDeepStrictEqual } from 'node:util';
import type { Calibration, Spacecraft, Station } from '@alidade/api';
import { clipTimeline, mergeTimeline, overlaps, timelineOf } from '@alidade/astro';
import type { Era, Span, Timeline } from '@alidade/astro';
import { quote } from '@alidade/errors';
import { configurations, lineage } from '@alidade/store';
import type { ConfigurationKind, ConfigurationRow } from '@alidade/store';
import { sourceId } from './inputs.ts';
import { makingOf } from './records.ts';
import type { Change, Making, Product, Records } from './records.ts';

/** What matters of a version, by the name that a user knows it by. */
type Parts = Readonly<Record<string, unknown>>;
type Reading<T> = (row: ConfigurationRow<T>) => Parts | Promise<Parts>;

const DYNAMICS = ['massKg', 'solarAreaM2', 'cr', 'dragAreaM2', 'cd', 'forceModel'] as const;

const pick = <T extends object>(from: T, names: readonly (keyof T & string)[]): Parts =>
  Object.fromEntries(names.map((name) => [name, from[name]]));

async function changedParts<T>(
  records: Records,
  { kind, name, span, asOf }: { kind: ConfigurationKind; name: string; span: Span; asOf: bigint },
  read: Reading<T>,
): Promise<string[]> {
  const versionsAt = (event: bigint): Promise<ConfigurationRow<T>[]> =>
    records.once(`${kind}/${name}/${event}`, () => configurations.versions<T>(records.now.db, kind, name, event));
  const versions = [await versionsAt(asOf), await versionsAt(records.now.asOf)];
  if (versions[0].length === versions[1].length) return [];
  const [was, is] = await Promise.all(
    versions.map((rows) =>
      Promise.all(clipTimeline(timelineOf(rows), span).map(async (era) => ({ ...era, value: await read(era.value) }))),
    ),
  );
  const historyOf = (timeline: Timeline<Parts>, part: string): Timeline<unknown> =>
    mergeTimeline(
      timeline.flatMap(({ value, ...era }): Era<unknown> | [] =>
        value[part] === undefined ? [] : { ...era, value: value[part] },
      ),
      isDeepStrictEqual,
    );
  const parts = new Set([...was, ...is].flatMap(({ value }) => Object.keys(value)));
  return [...parts].filter((part) => !isDeepStrictEqual(historyOf(was, part), historyOf(is, part)));
}

/** What the job's orbit carried. No more of it is kept, as each of a mission's fits may have begun with another long history. */
const carriedInto = (records: Records, product: Product, making: Making): Promise<Parts> =>
  records.once(`carried ${product.id}`, async () => {
    const id = await sourceId(records, product, making);
    const rows = id === undefined ? [] : await lineage.findAll<Product['summary'], unknown>(records.now.db, [id]);
    return pick(rows.at(0)?.summary ?? {}, DYNAMICS);
  });

/** The job's input comes first, then what its orbit carries, and only then the spacecraft. */
function dynamicsOf(spacecraft: Spacecraft, carried: Parts, { input }: Making): Parts {
  const taken = DYNAMICS.filter(
    (name) => carried[name] === undefined || (name === 'forceModel' && input.spacecraftForces === true),
  );
  return pick({ ...spacecraft, forceModel: { ...spacecraft.forceModel, ...(input.forceModel as object) } }, taken);
}

function spacecraftParts(spacecraft: Spacecraft, carried: Parts, making: Making): Parts {
  const { type, input } = making;
  const { telemetry, gnss, estimation } = spacecraft;
  if (type === 'pointing.reconstruct') {
    const chosen = input.sensors as string[] | undefined;
    return { telemetry, sensors: spacecraft.sensors?.filter(({ name }) => chosen?.includes(name) ?? true) };
  }
  if (type.startsWith('pointing.')) return {};
  const common = { ...dynamicsOf(spacecraft, carried, making), burnErrors: spacecraft.burnErrors };
  if (type !== 'orbit.determine')
    return { ...common, ...(type.startsWith('manoeuvre.') && pick(spacecraft, ['thrusters', 'sunAxis'])) };
  const priors = pick(estimation ?? {}, ['crSigma', 'cdSigma', 'burnSigmaFraction']);
  return { ...common, ...priors, tracking: spacecraft.tracking, gnss, telemetry: gnss && telemetry };
}

function calibrationParts(calibration: Calibration, { summary }: Product): Parts {
  const entries: { name: string; job?: string }[] = Object.values(calibration).flat();
  const used = entries.filter(({ name }) => summary.sensors?.some((sensor) => sensor.name === name));
  return Object.fromEntries(used.map((entry) => [`the calibration of ${quote(entry.name)}`, { ...entry, job: null }]));
}

/** A star imager takes the orbit and the catalogue if there are any, so that there were none is a part of what it read. */
async function usedImager(records: Records, product: Product): Promise<boolean> {
  const { summary, provenance } = product;
  if (provenance.job?.type !== 'pointing.reconstruct') return false;
  return clipTimeline(await records.versions(), product)
    .flatMap(({ value }) => value.document.sensors ?? [])
    .some(({ name, type }) => type === 'star-imager' && summary.sensors?.some((sensor) => sensor.name === name));
}

export async function firstOrbitChanges(records: Records, product: Product): Promise<Change[]> {
  const making = makingOf(product);
  if (!making || making.input.orbit !== undefined || !(await usedImager(records, product))) return [];
  const current = (await records.currentId(making.asOf)) ? undefined : await records.current();
  return current && overlaps(current.product, product)
    ? [{ cause: 'current-orbit', detail: 'it was made before there was a current orbit' }]
    : [];
}

export async function configurationChanges(records: Records, product: Product, making: Making): Promise<Change[]> {
  const { now, spacecraft } = records;
  const used = (kind: string): string[] => [
    ...new Set(product.provenance.configuration.filter((each) => each.kind === kind).map(({ name }) => name)),
  ];
  const changed: string[] = [];
  const compare = async <T>(kind: ConfigurationKind, names: readonly string[], read: Reading<T>): Promise<void> => {
    for (const name of names)
      changed.push(...(await changedParts(records, { kind, name, span: product, asOf: making.asOf }, read)));
  };

  await compare<Spacecraft>('spacecraft', used('spacecraft'), async ({ document }) =>
    Object.fromEntries(
      Object.entries(spacecraftParts(document, await carriedInto(records, product, making), making)).map(
        ([name, value]) => [`the spacecraft's ${name}`, value],
      ),
    ),
  );
  await compare<Station>('station', used('station'), ({ name, document }) => ({
    [`the station ${quote(name)}`]: { ...document, aliases: null, description: null },
  }));
  const hasImager = await usedImager(records, product);
  for (const kind of ['packet-definition', 'star-catalogue'] as const)
    await compare(kind, kind === 'star-catalogue' && hasImager ? [spacecraft] : used(kind), async (row) => ({
      [`the ${kind.replace('-', ' ')}`]: [row.document, await configurations.contentDigest(now.db, row)],
    }));
  if (making.type === 'pointing.reconstruct')
    await compare<Calibration>('calibration', [spacecraft], ({ document }) => calibrationParts(document, product));
  return changed.length > 0 ? [{ cause: 'configuration', detail: `changed for its span: ${changed.join(', ')}` }] : [];
}
