// Parquet, made from our own CSV a row group at a time, so that a table has the same columns and numbers in both.
import { parse } from 'csv-parse/sync';
import type { ParquetWriter, ParquetWriter as Writer } from 'hyparquet-writer';
import { textOfCell } from './csv.ts';

export type ColumnType = 'double' | 'int32' | 'int64' | 'uint64' | 'boolean' | 'string';

export interface ParquetColumn {
  readonly name: string;
  readonly type: ColumnType;
}

/** What the footer says of a row group. Plain data. */
export type RowGroup = ParquetWriter['row_groups'][number];

const ELEMENTS = {
  double: { type: 'DOUBLE' },
  int32: { type: 'INT32' },
  int64: { type: 'INT64' },
  uint64: { type: 'INT64', converted_type: 'UINT_64' },
  boolean: { type: 'BOOLEAN' },
  string: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
} as const;

function numberOf(cell: string, isRight: (value: number) => boolean): number {
  const value = Number(cell);
  if (!isRight(value)) throw new Error(`the cell ${cell} does not suit its column's type`);
  return value;
}
const isNumber = (value: number): boolean => !Number.isNaN(value);

const READERS: Record<ColumnType, (cell: string) => unknown> = {
  double: (cell) => numberOf(cell, isNumber),
  int32: (cell) => numberOf(cell, Number.isInteger),
  int64: BigInt,
  uint64: BigInt,
  boolean: (cell) => cell === '1' || cell === 'true',
  string: textOfCell,
};

/** The cells of whole lines of our own CSV. */
export const csvCells = (lines: string): string[][] =>
  lines.includes('"')
    ? parse(lines, { record_delimiter: '\n' })
    : lines
        .split('\n')
        .slice(0, -1)
        .map((line) => line.split(','));

/** A writer that goes on at `offset` in the file. At 0 it begins with the file's signature. */
async function writerAt(
  offset: number,
  columns: readonly ParquetColumn[],
): Promise<{ file: Writer; written: () => Uint8Array }> {
  // Few processes need the library, so it is loaded on demand.
  const { ByteWriter, ParquetWriter } = await import('hyparquet-writer');
  const bytes = new ByteWriter();
  const schema = [
    { name: 'root', num_children: columns.length },
    ...columns.map(({ name, type }) => ({ name, ...ELEMENTS[type], repetition_type: 'OPTIONAL' as const })),
  ];
  const file = new ParquetWriter({ writer: bytes, schema });
  if (offset > 0) [bytes.offset, bytes.index] = [offset, 0];
  return { file, written: () => bytes.getBytes().slice() };
}

/** One row group, from lines of CSV. An empty cell is a null. */
export async function parquetRowGroup(
  columns: readonly ParquetColumn[],
  lines: string,
  offset: number,
): Promise<{ bytes: Uint8Array; group: RowGroup }> {
  const rows = csvCells(lines);
  if (rows.some((cells) => cells.length !== columns.length)) throw new Error('a row does not match the header');
  const columnData = columns.map(({ name, type }, k) => {
    const read = READERS[type];
    const data = rows.map((cells) => (cells[k] === '' ? null : read(cells[k])));
    return { name, data, offsetIndex: false, encoding: type === 'double' ? ('PLAIN' as const) : undefined };
  });
  const { file, written } = await writerAt(offset, columns);
  await file.write({ columnData, rowGroupSize: rows.length });
  return { bytes: written(), group: file.row_groups[0] };
}

/** The rest of the file, after the row groups that end at `offset`. */
export async function parquetFooter(
  columns: readonly ParquetColumn[],
  groups: readonly RowGroup[],
  metadata: Readonly<Record<string, string>>,
  offset: number,
): Promise<Uint8Array> {
  const { file, written } = await writerAt(offset, columns);
  file.row_groups = [...groups];
  file.num_rows = groups.reduce((sum, group) => sum + group.num_rows, 0n);
  file.kvMetadata = Object.entries(metadata).map(([key, value]) => ({ key, value }));
  await file.finish();
  return written();
}
