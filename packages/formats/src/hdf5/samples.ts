// Decoded samples in the datasets of an HDF5 file.
import {
  calendarToCount,
  calendarToInstant,
  countToCalendar,
  nanoseconds,
  parseCalendar,
  parseTime,
} from '@alidade/astro';
import type { Sky, TimeScale } from '@alidade/astro';
import { AlidadeError, LIMITS, quote } from '@alidade/errors';
import { COUNTS_PER_SECOND, LONGEST_COUNT_S } from '../counts.ts';
import type { CountUnit } from '../counts.ts';
import { isPartition } from '../packets/clock-pairs.ts';
import { LAST_PARTITION, LONGEST_READING_S, UNSTATED } from '../packets/correlation.ts';
import type { SampleParameter } from '../packets/sample-packets.ts';
import { describeSamples, some } from '../tables/sample-table.ts';
import type { SampleTable } from '../tables/sample-table.ts';
import { errorInDataset, withHdf5 } from './datasets.ts';
import type { Hdf5Dataset } from './datasets.ts';

export type DatasetTime = { readonly dataset: string; readonly fillValue?: number } & (
  | { readonly scale: TimeScale; readonly countsFrom?: { readonly epoch: string; readonly unit: CountUnit } }
  | { readonly scale: 'onboard'; readonly unit: CountUnit; readonly partitionDataset?: string }
);

export interface MappedDataset extends SampleParameter {
  readonly dataset: string;
  /** A column of a two-dimensional dataset. With {i} in the name, each column is a parameter. */
  readonly index?: number;
  readonly fillValue?: number;
}

/** Datasets that have a row for each time of one dataset. */
export interface DatasetGroup {
  readonly time: DatasetTime;
  readonly parameters: readonly MappedDataset[];
}

export interface GroupSamples {
  /** With each {i} written out. */
  readonly parameters: readonly MappedDataset[];
  /** For each of them, the place in the group of the entry that it came from. */
  readonly entries: readonly number[];
  readonly table: SampleTable;
}

const [FIRST_COUNT, LAST_COUNT] = ['1900-01-01', '2200-01-01'].map((date) =>
  calendarToCount(parseCalendar(date, false)),
);

type Value = number | bigint | string;

function fillTest(dataset: Hdf5Dataset, given: number | undefined): (value: Value) => boolean {
  const own = dataset.attribute('_FillValue');
  const fills = [given, own].flatMap((fill) =>
    fill === undefined || typeof fill === 'string'
      ? []
      : [dataset.kind === 'single' ? Math.fround(Number(fill)) : Number(fill)],
  );
  return (value) =>
    typeof value === 'string' ? value.trim() === '' : fills.includes(Number(value)) || Number.isNaN(value);
}

const shapeText = ({ shape }: Hdf5Dataset): string => `(${shape.join(', ')})`;

function widthOf(dataset: Hdf5Dataset, time: Hdf5Dataset): number {
  const { path, shape } = dataset;
  if (shape.length < 1 || shape.length > 2)
    throw errorInDataset(path, `its shape is ${shapeText(dataset)}, and it must have one or two dimensions`);
  if (shape[0] !== time.shape[0])
    throw errorInDataset(
      path,
      `its shape is ${shapeText(dataset)}, and it must have a row for each of the ${time.shape[0]} times of ${quote(time.path)}`,
    );
  return shape.at(1) ?? 1;
}

function requireOneColumn(dataset: Hdf5Dataset, time: Hdf5Dataset, advice = 'it must have one column'): void {
  if (widthOf(dataset, time) !== 1) throw errorInDataset(dataset.path, `its shape is ${shapeText(dataset)}: ${advice}`);
}

function tagReader(time: DatasetTime, dataset: Hdf5Dataset, sky: Sky): (value: Value) => bigint {
  const unit = time.scale === 'onboard' ? time.unit : time.countsFrom?.unit;
  if ((unit === undefined) !== (dataset.kind === 'text'))
    throw errorInDataset(
      dataset.path,
      unit ? 'it holds text, and the mapping says numbers' : 'it holds numbers, so the mapping needs countsFrom',
    );
  if (time.scale !== 'onboard' && !time.countsFrom) {
    const { scale } = time;
    return (value) => parseTime(String(value), scale, sky);
  }
  const perSecond = COUNTS_PER_SECOND[unit ?? 's'];
  const unitNanos = nanoseconds(1 / perSecond);
  const elapsed = (value: Value, longestS: number): bigint => {
    if (!(Math.abs(Number(value) / perSecond) < longestS))
      throw new AlidadeError(
        'invalid-file',
        `the time ${value} is far too large for the unit ${unit}: is it a fill value?`,
      );
    if (typeof value !== 'number') return BigInt(value) * unitNanos;
    const whole = Math.trunc(value);
    return BigInt(whole) * unitNanos + BigInt(Math.round((value - whole) * Number(unitNanos)));
  };
  if (time.scale === 'onboard') return (value) => elapsed(value, LONGEST_READING_S);
  const { scale, countsFrom } = time;
  const epoch = calendarToCount(parseCalendar(countsFrom?.epoch ?? '', false));
  return (value) => {
    const count = epoch + elapsed(value, LONGEST_COUNT_S);
    if (count < FIRST_COUNT || count > LAST_COUNT)
      throw new AlidadeError('invalid-file', `the time ${value} is not between 1900 and 2200: is its unit ${unit}?`);
    return calendarToInstant(countToCalendar(count), scale, sky);
  };
}

/** The rows that have a time, and their times. */
function readTimes(time: DatasetTime, dataset: Hdf5Dataset, sky: Sky): { lines: Uint32Array; times: BigInt64Array } {
  const [tagOf, isFill, values] = [tagReader(time, dataset, sky), fillTest(dataset, time.fillValue), dataset.read()];
  const [lines, times] = [new Uint32Array(values.length), new BigInt64Array(values.length)];
  let [row, count] = [0, 0];
  try {
    for (; row < values.length; row++) {
      if (isFill(values[row])) continue;
      lines[count] = row;
      times[count++] = tagOf(values[row]);
    }
  } catch (error) {
    throw error instanceof AlidadeError ? errorInDataset(dataset.path, `row ${row}: ${error.message}`) : error;
  }
  return { lines: lines.slice(0, count), times: times.slice(0, count) };
}

function columnOf(
  dataset: Hdf5Dataset,
  all: ArrayLike<Value>,
  lines: Uint32Array,
  { index = 0, fillValue }: Partial<MappedDataset>,
): Float64Array {
  if (dataset.kind === 'text') throw errorInDataset(dataset.path, 'it holds text, and a parameter must be a number');
  const [width, isFill, values] = [
    dataset.shape.at(1) ?? 1,
    fillTest(dataset, fillValue),
    new Float64Array(lines.length),
  ];
  for (let i = 0; i < lines.length; i++) {
    const value = all[lines[i] * width + index];
    values[i] = isFill(value) ? NaN : Number(value);
    if (typeof value === 'bigint' && !Number.isNaN(values[i]) && BigInt(values[i]) !== value)
      throw errorInDataset(dataset.path, `row ${lines[i]}: a double, in which samples are kept, cannot hold ${value}`);
  }
  return values;
}

function expand(parameter: MappedDataset, dataset: Hdf5Dataset, time: Hdf5Dataset): MappedDataset[] {
  const { name, index } = parameter;
  const width = widthOf(dataset, time);
  if (name.includes('{i}')) {
    if (width > LIMITS.datasetParameters)
      throw errorInDataset(dataset.path, `it has more than ${LIMITS.datasetParameters} columns`, 'too-large');
    return Array.from({ length: width }, (_, i) => ({ ...parameter, name: name.replaceAll('{i}', `${i}`), index: i }));
  }
  if (index === undefined) requireOneColumn(dataset, time, `give ${quote(name)} an index, or {i} in its name`);
  else if (index >= width)
    throw errorInDataset(dataset.path, `its shape is ${shapeText(dataset)}, so it has no column ${index}`);
  return [parameter];
}

/** What the file says of a dataset that the mapping does not. */
function remarksOn(dataset: Hdf5Dataset, unit: string | undefined): string[] {
  const remarks = [];
  const own = dataset.attribute('units');
  if (unit !== undefined && typeof own === 'string' && own.trim() !== unit)
    remarks.push(`its units are ${quote(own)}, and the mapping says ${quote(unit)}; nothing is converted`);
  if (Number(dataset.attribute('scale_factor') ?? 1) !== 1 || Number(dataset.attribute('add_offset') ?? 0) !== 0)
    remarks.push('its scale_factor and add_offset are not applied');
  return remarks.map((remark) => `dataset ${quote(dataset.path)}: ${remark}`);
}

/** Only where the dataset's units, as in "seconds since 2018-01-01", name another day than the mapping's epoch. */
function remarksOnTime(time: DatasetTime, dataset: Hdf5Dataset): string[] {
  const own = String(dataset.attribute('units'));
  const [day, epoch] = [/ since (\d{4}-\d\d-\d\d)/.exec(own)?.[1], time.scale !== 'onboard' && time.countsFrom?.epoch];
  if (!day || !epoch || epoch.startsWith(day)) return remarksOn(dataset, undefined);
  return [
    `dataset ${quote(dataset.path)}: its units are ${quote(own)}, and the mapping's epoch ${quote(epoch)} is used`,
  ];
}

function readPartitions(dataset: Hdf5Dataset, lines: Uint32Array): Float64Array {
  const partitions = columnOf(dataset, dataset.read(), lines, {});
  const bad = partitions.findIndex((value) => !isPartition(value));
  if (bad < 0) return partitions;
  throw errorInDataset(dataset.path, `row ${lines[bad]}: a partition is a whole number from 0 to ${LAST_PARTITION}`);
}

/** Finds and checks the datasets, and gives the number of values that reading them takes. */
function openGroup(
  { time, parameters }: DatasetGroup,
  open: (path: string) => Hdf5Dataset,
  sky: Sky,
): { values: number; read(): GroupSamples } {
  const clock = open(time.dataset);
  const counter =
    time.scale === 'onboard' && time.partitionDataset !== undefined ? open(time.partitionDataset) : undefined;
  for (const dataset of counter ? [clock, counter] : [clock]) requireOneColumn(dataset, clock);
  const datasets = new Map(parameters.map(({ dataset }) => [dataset, open(dataset)]));
  const datasetOf = ({ dataset }: MappedDataset): Hdf5Dataset => datasets.get(dataset) ?? open(dataset);
  const lists = parameters.map((parameter) => expand(parameter, datasetOf(parameter), clock));
  const [expanded, entries] = [lists.flat(), lists.flatMap((list, entry) => list.map(() => entry))];
  if (expanded.length > LIMITS.datasetParameters)
    throw errorInDataset(clock.path, `its group has more than ${LIMITS.datasetParameters} parameters`, 'too-large');
  const stored = [...datasets.values()].reduce((sum, dataset) => sum + widthOf(dataset, clock), 0);

  const read = (): GroupSamples => {
    const { lines, times } = readTimes(time, clock, sky);
    const columns = [...datasets].flatMap(([path, dataset]) => {
      const all = dataset.read();
      return expanded
        .filter((each) => each.dataset === path)
        .map((each) => ({ name: each.name, unit: each.unit, values: columnOf(dataset, all, lines, each) }));
    });
    const warnings = [
      ...remarksOnTime(time, clock),
      ...parameters.flatMap((each) => remarksOn(datasetOf(each), each.unit)),
    ];
    if (lines.length < clock.shape[0]) {
      const isKept = new Uint8Array(clock.shape[0]);
      for (const line of lines) isKept[line] = 1;
      const left = [...isKept.keys()].filter((row) => !isKept[row]);
      warnings.push(
        `dataset ${quote(clock.path)}: ${left.length} row(s) have a fill value for their time, and are left out (${some(left, String)})`,
      );
    }
    const unstated = time.scale === 'onboard' ? new Float64Array(lines.length).fill(UNSTATED) : undefined;
    const partitions = counter ? readPartitions(counter, lines) : unstated;
    const rows = { place: `${clock.path} row`, lines, times, partitions, columns, warnings: [...new Set(warnings)] };
    return { parameters: expanded, entries, table: describeSamples(rows, sky) };
  };
  return { values: clock.shape[0] * (2 + Math.max(stored, expanded.length)), read };
}

/** Rows are counted from 0, as HDF5's own tools count them. */
export function readHdf5Samples(bytes: Uint8Array, groups: readonly DatasetGroup[], sky: Sky): Promise<GroupSamples[]> {
  return withHdf5(bytes, (open) => {
    const opened = groups.map((group) => openGroup(group, open, sky));
    const values = opened.reduce((sum, group) => sum + group.values, 0);
    if (values > LIMITS.tableValues)
      throw new AlidadeError(
        'too-large',
        `the mapped datasets hold ${values} values, and one upload takes ${LIMITS.tableValues}: split the file, or the mapping`,
      );
    const all = opened.map((group) => group.read());
    if (all.every(({ table }) => table.times.length === 0))
      throw errorInDataset(groups[0].time.dataset, 'it holds no time');
    return all;
  });
}
