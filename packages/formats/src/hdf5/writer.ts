// Writes tables as HDF5, as a stream: each table is a group, and each column a chunked dataset. The numbers of rows fix
// every address beforehand, so the rows go out as they come, and only one chunk of each column is held.
import { AlidadeError, quote } from '@alidade/errors';
import { joinBytes } from '../bytes.ts';
import { elementBytes, Structures, superblock, SUPERBLOCK_BYTES } from './structures.ts';
import type { ElementType, Hdf5Attributes } from './structures.ts';

export interface Hdf5Column {
  readonly name: string;
  readonly type: ElementType;
  /** The dimensions of one row's cell; none by default. */
  readonly cell?: readonly number[];
  readonly attributes?: Hdf5Attributes;
}

export interface Hdf5Table {
  readonly name: string;
  readonly attributes?: Hdf5Attributes;
  readonly columns: readonly Hdf5Column[];
  readonly rows: number;
  /** Each is made by `hdf5Page`, from any number of rows. */
  pages(): AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

/** An array for a cell of several numbers. */
export type Hdf5Cell = string | bigint | ArrayLike<number>;

const MOST_CHUNK_ROWS = 8192;

const cellLength = ({ cell = [] }: Hdf5Column): number => cell.reduce((a, b) => a * b, 1);
const cellBytes = (column: Hdf5Column): number => cellLength(column) * elementBytes(column.type);
const rowBytes = (columns: readonly Hdf5Column[]): number => columns.reduce((sum, each) => sum + cellBytes(each), 0);

/** The rows' bytes, column after column. */
export function hdf5Page(columns: readonly Hdf5Column[], rows: readonly (readonly Hdf5Cell[])[]): Uint8Array {
  const bytes = new Uint8Array(rows.length * rowBytes(columns));
  const [view, encoder] = [new DataView(bytes.buffer), new TextEncoder()];
  let at = 0;
  columns.forEach((column, c) => {
    const [length, size] = [cellLength(column), cellBytes(column)];
    for (const row of rows) {
      const cell = row[c];
      if (typeof cell === 'string') {
        if (encoder.encodeInto(cell, bytes.subarray(at, at + size)).read < cell.length)
          throw new AlidadeError('internal', `${quote(cell)} is too long for the column ${column.name}`);
      } else if (typeof cell === 'bigint') view.setBigInt64(at, cell, true);
      else if (column.type === 'int64')
        for (let k = 0; k < length; k++) view.setBigInt64(at + 8 * k, BigInt(cell[k]), true);
      else for (let k = 0; k < length; k++) view.setFloat64(at + 8 * k, cell[k], true);
      at += size;
    }
  });
  return bytes;
}

/** The chunks are of one size, and as even as can be, so that the last has little padding. */
function chunking(rows: number): { count: number; chunkRows: number } {
  const count = Math.ceil(rows / MOST_CHUNK_ROWS);
  return { count, chunkRows: count > 0 ? Math.ceil(rows / count) : 1 };
}

/** Each part is one chunk of every column. */
async function* tableParts(table: Hdf5Table): AsyncGenerator<Uint8Array> {
  const { name, columns, rows } = table;
  const [{ chunkRows }, sizes, width] = [chunking(rows), columns.map(cellBytes), rowBytes(columns)];
  let [part, filled, total] = [new Uint8Array(chunkRows * width), 0, 0];
  for await (const page of table.pages()) {
    const pageRows = page.length / width;
    if ((total += pageRows) > rows) break;
    for (let done = 0; done < pageRows;) {
      const count = Math.min(pageRows - done, chunkRows - filled);
      let before = 0;
      for (const size of sizes) {
        const from = pageRows * before + done * size;
        part.set(page.subarray(from, from + count * size), chunkRows * before + filled * size);
        before += size;
      }
      [done, filled] = [done + count, filled + count];
      if (filled < chunkRows) continue;
      yield part;
      [part, filled] = [new Uint8Array(part.length), 0];
    }
  }
  if (total !== rows)
    throw new AlidadeError('internal', `the table ${name} was to have ${rows} rows, and got ${total}`);
  if (filled > 0) yield part;
}

export async function* hdf5File(attributes: Hdf5Attributes, tables: readonly Hdf5Table[]): AsyncGenerator<Uint8Array> {
  let dataEnd = SUPERBLOCK_BYTES;
  const placed = tables.map((table) => {
    const [{ count, chunkRows }, start] = [chunking(table.rows), dataEnd];
    const partBytes = chunkRows * rowBytes(table.columns);
    dataEnd += count * partBytes;
    return { table, count, chunkRows, start, partBytes };
  });
  const structures = new Structures(dataEnd);
  const groups = placed.map(({ table, count, chunkRows, start, partBytes }) => {
    const datasets = table.columns.map(({ name, type, cell = [], attributes: own = {} }, c) => {
      const first = start + chunkRows * rowBytes(table.columns.slice(0, c));
      const chunkAddresses = Array.from({ length: count }, (_, k) => first + k * partBytes);
      const shape = [table.rows, ...cell];
      return [name, structures.dataset({ type, shape, chunkRows, chunkAddresses, attributes: own })] as const;
    });
    return [table.name, structures.group(datasets, table.attributes ?? {})] as const;
  });
  const root = structures.group(groups, attributes);

  yield superblock(root, structures.end);
  for (const table of tables) yield* tableParts(table);
  yield joinBytes(structures.parts);
}
