import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { expect } from 'vitest';

export const withFormat = (path, format) => `${path}${path.includes('?') ? '&' : '?'}format=${format}`;

export async function readParquet(api, path) {
  const file = new Uint8Array(await api.bytes(withFormat(path, 'parquet'))).buffer;
  const { key_value_metadata: entries, row_groups: groups } = parquetMetadata(file);
  return { rows: await parquetReadObjects({ file }), facts: JSON.parse(entries[0].value), groups: groups.length };
}

/** The rows of a table as CSV, once its Parquet file has been found to hold the same. */
export async function tableInBoth(api, path) {
  const [cells, { rows }] = [await api.table(withFormat(path, 'csv')), await readParquet(api, path)];
  const isSame = (value, cell) =>
    cell === '' ? value === null : /number|boolean/.test(typeof value) ? +value === +cell : `${value}` === cell;
  expect(rows).toHaveLength(cells.length);
  expect(
    rows.find((row, i) => Object.keys(cells[i]).some((name) => !isSame(row[name], cells[i][name]))),
  ).toBeUndefined();
  return cells;
}
