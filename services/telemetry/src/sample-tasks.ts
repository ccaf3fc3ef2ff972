import { spanOf } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import {
  describeUncorrelated,
  NO_TIME,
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

interface SampleFile<Mapping> {
  readonly file: Uint8Array;
  readonly mapping: Mapping;
  readonly correlation: ClockCorrelation;
  readonly taken: Span;
}

export interface ParsedSamples {
  /** Its times are instants, or NO_TIME where the correlation gives none yet. */
  readonly table: SampleTable;
  readonly span?: Span;
  readonly packets: Uint8Array;
}

function prepare(table: SampleTable, { correlation, taken }: SampleFile<unknown>, { sky }: TaskContext): ParsedSamples {
  const { times, partitions, columns } = table;
  const packets = samplePackets(times, columns, partitions);
  const failures: Uncorrelated[] = [];
  for (let from = 0, to = 1; partitions && from < times.length; from = to++) {
    while (partitions[to] === partitions[from]) to++;
    placeReadings(times.subarray(from, to), partitions[from], taken, correlation, failures);
  }
  const timed = failures.length > 0 ? times.filter((time) => time !== NO_TIME) : times;
  const warnings = [...table.warnings, ...failures.map((each) => describeUncorrelated(each, sky.leapSeconds))];
  return { table: { ...table, warnings }, span: timed.length > 0 ? spanOf(timed) : undefined, packets };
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

/** The lines that give a parameter a new value at a time for which the stored samples have another. */
export const contradictingLines = defineTask(
  'telemetry.contradicting-lines',
  ({ table, chunks }: { table: SampleTable; chunks: PacketChunk[] }, { sky }): Uint32Array => {
    const stored = PacketTable.of(chunks, [], sky);
    const rowsAt = new Map<Instant, number[]>();
    stored.times.forEach((time, row) => {
      if (time !== NO_TIME && !rowsAt.get(time)?.push(row)) rowsAt.set(time, [row]);
    });
    const columns = table.columns.map(({ name, values }) => ({ values, before: stored.numbers(name) }));
    return table.lines.filter((_, i) => {
      const rows = rowsAt.get(table.times[i]) ?? [];
      return columns.some(
        ({ values, before }) =>
          !Number.isNaN(values[i]) &&
          rows.some((row) => !Number.isNaN(before[row])) &&
          !rows.some((row) => before[row] === values[i]),
      );
    });
  },
);
