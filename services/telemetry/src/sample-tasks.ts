import { deserialize } from 'node:v8';
import { spanOf } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import {
  describeUncorrelated,
  NO_TIME,
  packedFormat,
  PacketTable,
  placeReadings,
  readHdf5Samples,
  readSampleTable,
  samplePackets,
} from '@alidade/formats';
import type {
  ClockCorrelation,
  DatasetGroup,
  PacketChunk,
  SampleColumns,
  SampleTable,
  Uncorrelated,
} from '@alidade/formats';
import { defineTask } from '@alidade/platform/compute';
import type { TaskContext } from '@alidade/platform/compute';
import { Pieces } from '@alidade/store';
import type { Bytes } from '@alidade/store';

interface SampleFile<Mapping> {
  readonly file: Uint8Array;
  readonly mapping: Mapping;
  readonly correlation: ClockCorrelation;
  readonly taken: Span;
}

/** The times are instants, or NO_TIME where the correlation gives none yet. */
type Rows = Pick<SampleTable, 'times' | 'lines' | 'columns'>;
const ROWS = packedFormat<Rows>('sample-rows', 1);

export interface ParsedSamples {
  readonly table: Omit<SampleTable, keyof Rows | 'partitions'>;
  readonly columns: readonly Pick<Rows['columns'][number], 'name' | 'unit'>[];
  readonly span?: Span;
  /** For `contradictingLines`. */
  readonly rows: Bytes;
  readonly packets: Bytes;
}

function prepare(table: SampleTable, { correlation, taken }: SampleFile<unknown>, { sky }: TaskContext): ParsedSamples {
  const { times, lines, partitions, columns, ...rest } = table;
  const packets = samplePackets(times, columns, partitions);
  const failures: Uncorrelated[] = [];
  for (let from = 0, to = 1; partitions && from < times.length; from = to++) {
    while (partitions[to] === partitions[from]) to++;
    placeReadings(times.subarray(from, to), partitions[from], taken, correlation, failures);
  }
  const timed = failures.length > 0 ? times.filter((time) => time !== NO_TIME) : times;
  const warnings = [...table.warnings, ...failures.map((each) => describeUncorrelated(each, sky.leapSeconds))];
  return {
    table: { ...rest, warnings },
    columns: columns.map(({ name, unit }) => ({ name, unit })),
    span: timed.length > 0 ? spanOf(timed) : undefined,
    rows: Pieces.of(ROWS.pack({ times, lines, columns })),
    packets: Pieces.of(packets),
  };
}

export const parseSamples = defineTask('telemetry.parse-samples', (input: SampleFile<SampleColumns>, context) =>
  prepare(readSampleTable(input.file, input.mapping, context.sky), input, context),
);

export const parseHdf5Samples = defineTask(
  'telemetry.parse-hdf5-samples',
  async (input: SampleFile<readonly DatasetGroup[]>, context) =>
    (await readHdf5Samples(input.file, input.mapping, context.sky)).map(({ table, ...mapped }) => ({
      ...mapped,
      ...prepare(table, input, context),
    })),
);

/** The lines that give a parameter a new value at a time for which the stored samples have another: how many, and the first. */
export const contradictingLines = defineTask(
  'telemetry.contradicting-lines',
  (input: { rows: Uint8Array; chunks: Uint8Array[] }, { sky }): { count: number; first?: number } => {
    const table = ROWS.unpack(input.rows);
    const stored = PacketTable.of(
      input.chunks.map((bytes) => deserialize(bytes) as PacketChunk),
      [],
      sky,
    );
    const rowsAt = new Map<Instant, number[]>();
    stored.times.forEach((time, row) => {
      if (time !== NO_TIME && !rowsAt.get(time)?.push(row)) rowsAt.set(time, [row]);
    });
    const columns = table.columns.map(({ name, values }) => ({ values, before: stored.numbers(name) }));
    const lines = table.lines.filter((_, i) => {
      const rows = rowsAt.get(table.times[i]) ?? [];
      return columns.some(
        ({ values, before }) =>
          !Number.isNaN(values[i]) &&
          rows.some((row) => !Number.isNaN(before[row])) &&
          !rows.some((row) => before[row] === values[i]),
      );
    });
    return { count: lines.length, first: lines.at(0) };
  },
);
