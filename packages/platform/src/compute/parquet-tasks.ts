import { parquetFooter, parquetRowGroup } from '@alidade/formats';
import type { ParquetColumn, RowGroup } from '@alidade/formats';
import { defineTask } from './task.ts';

interface Place {
  readonly columns: readonly ParquetColumn[];
  /** How many bytes of the file have been sent. */
  readonly offset: number;
}

export const writeRowGroup = defineTask(
  'parquet.row-group',
  ({ columns, lines, offset }: Place & { lines: Uint8Array }) =>
    parquetRowGroup(columns, new TextDecoder().decode(lines), offset),
);

export const writeFooter = defineTask(
  'parquet.footer',
  ({ columns, groups, metadata, offset }: Place & { groups: RowGroup[]; metadata: Record<string, string> }) =>
    parquetFooter(columns, groups, metadata, offset),
);

export const parquetTasks = [writeRowGroup, writeFooter];
