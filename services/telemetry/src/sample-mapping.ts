import type { Spacecraft } from '@alidade/api';
import { parseCalendar } from '@alidade/astro';
import type { TimeScale } from '@alidade/astro';
import { errorInField, locate, quote } from '@alidade/errors';
import type { DatasetGroup, ParameterDefinition, SampleColumns, SampleParameter } from '@alidade/formats';

interface Query {
  readonly mapping?: string;
  readonly epoch?: string;
}

interface Chosen<T> {
  /** Its place in the spacecraft's configuration. */
  readonly field: string;
  readonly mapping: T;
}

function choose<T>(key: string, mappings: Readonly<Record<string, T>>, query: Query, parts: string): Chosen<T> {
  const names = Object.keys(mappings);
  if (names.length === 0)
    throw errorInField(key, `say in the spacecraft what the ${parts} hold`, 'missing-configuration');
  const name = query.mapping ?? (names.length === 1 ? names[0] : '');
  if (!names.includes(name)) throw errorInField('mapping', `it must be one of ${names.join(', ')}`);
  return { field: `${key}.${name}`, mapping: mappings[name] };
}

/** Refuses a name that comes twice, or that the spacecraft has with another unit. */
export function checkParameters(
  parameters: readonly (SampleParameter & { readonly field: string })[],
  known: readonly ParameterDefinition[],
): void {
  const seen = new Set<string>();
  for (const { name, unit, field } of parameters) {
    if (seen.has(name)) throw errorInField(`${field}.name`, `${quote(name)} is mapped twice`);
    seen.add(name);
    const other = known.find((each) => each.name === name && each.unit !== unit);
    if (!other) continue;
    const stored = other.unit === undefined ? 'no unit' : `the unit ${quote(other.unit)}`;
    const message = `the spacecraft has a parameter ${quote(name)} with ${stored} already, and the values would be mixed: give the same unit or another name`;
    throw errorInField(`${field}.unit`, message, 'conflict');
  }
}

interface MappedTime<Unit> {
  readonly scale: TimeScale | 'onboard';
  readonly countsFrom?: { readonly epoch: string; readonly unit: Unit };
  readonly unit?: Unit;
}

type CheckedTime<Unit> =
  | { readonly scale: 'onboard'; readonly unit: Unit }
  | { readonly scale: TimeScale; readonly countsFrom?: MappedTime<Unit>['countsFrom'] };

/** With the request's epoch in place of the mapping's. */
function checkTime<Unit>(
  time: MappedTime<Unit>,
  hasPartitions: boolean,
  field: string,
  query: Query,
): CheckedTime<Unit> {
  const { scale, countsFrom, unit } = time;
  if (!countsFrom && query.epoch !== undefined)
    throw errorInField(
      'epoch',
      `the times of ${field} are ${scale === 'onboard' ? 'on-board readings' : 'dates'}, and count from no epoch`,
    );
  if (scale === 'onboard') {
    if (countsFrom || unit === undefined)
      throw errorInField(`${field}.time`, 'the scale onboard needs a unit, and no countsFrom');
    return { scale, unit };
  }
  if (unit !== undefined || hasPartitions)
    throw errorInField(`${field}.time`, 'only the scale onboard has partitions, or a unit outside countsFrom');
  if (!countsFrom) return { scale };
  const epoch = query.epoch ?? countsFrom.epoch;
  locate(query.epoch === undefined ? `${field}.time.countsFrom.epoch` : 'epoch', () => parseCalendar(epoch, false));
  return { scale, countsFrom: { ...countsFrom, epoch } };
}

export function chooseCsvMapping({ sampleMappings = {} }: Spacecraft, query: Query): Chosen<SampleColumns> {
  const { field, mapping } = choose('sampleMappings', sampleMappings, query, 'columns');
  const { time, parameters } = mapping;
  return {
    field,
    mapping: { time: { ...time, ...checkTime(time, 'partitionColumn' in time, field, query) }, parameters },
  };
}

export function chooseHdf5Mapping({ hdf5Mappings = {} }: Spacecraft, query: Query): Chosen<DatasetGroup[]> {
  const { field, mapping } = choose('hdf5Mappings', hdf5Mappings, query, 'datasets');
  const groups = mapping.groups.map(({ time, parameters }, g) => {
    const own = `${field}.groups[${g}]`;
    const both = parameters.findIndex(({ name, index }) => index !== undefined && name.includes('{i}'));
    if (both >= 0) throw errorInField(`${own}.parameters[${both}]`, 'give either an index, or {i} in the name');
    return { time: { ...time, ...checkTime(time, 'partitionDataset' in time, own, query) }, parameters };
  });
  return { field, mapping: groups };
}
