// A pointing product's further tables. Their rows are stored with the chunk of samples in whose time they fall.
import { timeOrder } from '@alidade/astro';
import type { Instant, Span } from '@alidade/astro';
import type { BeamTrack } from '@alidade/attitude';
import type { StoredSamples } from '@alidade/inputs';
import { lastAtOrBefore } from '@alidade/math';

export interface TableColumn {
  readonly name: string;
  readonly unit?: string;
  /** How many numbers a cell has; 1 by default. */
  readonly width?: number;
  readonly whole?: boolean;
  /** For a column of text: the stored number is an index into these. */
  readonly labels?: readonly string[];
}

export interface ProductTable {
  readonly name: string;
  readonly columns: readonly TableColumn[];
  /** Ascending. */
  readonly times: BigInt64Array;
  /** By rows. NaN where a number is not known. */
  readonly values: Float64Array;
}

export type TabledSamples = StoredSamples & {
  readonly tables?: readonly ProductTable[];
  readonly beams?: readonly BeamTrack[];
};

/** Of a time as text, in formats whose cells have a fixed width. */
export const UTC_LENGTH = '2000-01-01T00:00:00.000000000Z'.length;

export const rowWidth = (columns: readonly TableColumn[]): number =>
  columns.reduce((sum, { width = 1 }) => sum + width, 0);

export function sliceTable(table: ProductTable, { start, stop }: Span): ProductTable {
  const [from, to] = [start - 1n, stop].map((time) => lastAtOrBefore(table.times, time) + 1);
  const width = rowWidth(table.columns);
  return { ...table, times: table.times.subarray(from, to), values: table.values.subarray(from * width, to * width) };
}

export interface TableWriter {
  /** Rows may come in any order. */
  add(time: Instant, values: readonly number[]): void;
}

export class TableSet {
  private readonly tables = new Map<string, { columns: readonly TableColumn[]; times: Instant[]; values: number[] }>();

  /** A table that has been opened before goes on. */
  open(name: string, columns: readonly TableColumn[]): TableWriter {
    const table = this.tables.get(name) ?? { columns, times: [], values: [] };
    this.tables.set(name, table);
    return {
      add(time, values) {
        table.times.push(time);
        table.values.push(...values);
      },
    };
  }

  finish(span: Span): ProductTable[] {
    return Array.from(this.tables, ([name, { columns, times, values }]) => {
      const [order, width] = [timeOrder(BigInt64Array.from(times)), rowWidth(columns)];
      const sorted = new Float64Array(values.length).map(
        (_, k) => values[order[Math.floor(k / width)] * width + (k % width)],
      );
      return sliceTable({ name, columns, times: BigInt64Array.from(order, (i) => times[i]), values: sorted }, span);
    });
  }
}
