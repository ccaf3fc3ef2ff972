import { spanOf } from '@alidade/astro';
import type { Instant } from '@alidade/astro';
import { PacketTable, readSampleTable, samplePackets } from '@alidade/formats';
import type { PacketChunk, SampleColumns, SampleTable } from '@alidade/formats';
import { defineTask } from '@alidade/platform/compute';

export const parseSamples = defineTask(
  'telemetry.parse-samples',
  ({ file, mapping }: { file: Uint8Array; mapping: SampleColumns }, { sky }) => {
    const table = readSampleTable(file, mapping, sky);
    return { table, span: spanOf(table.times), packets: samplePackets(table.times, table.columns) };
  },
);

/** The lines that give a parameter a new value at a time for which the stored samples have another. */
export const contradictingLines = defineTask(
  'telemetry.contradicting-lines',
  ({ table, chunks }: { table: SampleTable; chunks: PacketChunk[] }, { sky }): Uint32Array => {
    const stored = PacketTable.of(chunks, [], sky);
    const rowsAt = new Map<Instant, number[]>();
    stored.times.forEach((time, row) => {
      if (!rowsAt.get(time)?.push(row)) rowsAt.set(time, [row]);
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
