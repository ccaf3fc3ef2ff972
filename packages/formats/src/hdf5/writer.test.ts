// What we write is read back by the HDF Group's own library, as h5wasm builds it.
import * as h5 from 'h5wasm';
import { expect, onTestFinished, test } from 'vitest';
import { hdf5File, hdf5Page } from './index.ts';

async function written(attributes, tables) {
  const parts = [];
  for await (const part of hdf5File(attributes, tables)) parts.push(part);
  const module = await h5.ready;
  module.activate_throwing_error_handler();
  module.FS.writeFile('/written.h5', Buffer.concat(parts));
  const file = new h5.File('/written.h5', 'r');
  onTestFinished(() => void file.close());
  return file;
}

test('columns of every type and shape come back, with their attributes', async () => {
  const columns = [
    {
      name: 'matrix',
      type: 'float64',
      cell: [2, 2],
      attributes: { units: 'µrad²', scale: 0.5, count: 2n ** 60n + 1n },
    },
    { name: 'tai_ns', type: 'int64' },
    { name: 'label', type: { textBytes: 5 } },
  ];
  const rows = [
    [[1, NaN, -0, 1e300], -(2n ** 62n) - 1n, 'grö'],
    [[5, 6, 7, 8], [9], 'whole'],
  ];
  const long = 'provenance '.repeat(20_000);
  const file = await written({ long, empty: '', list: ['a', 'bc'], none: undefined }, [
    {
      name: 'full',
      columns,
      rows: 2,
      attributes: { about: 'two rows' },
      pages: () => rows.map((row) => hdf5Page(columns, [row])),
    },
    { name: 'void', columns, rows: 0, pages: () => [] },
  ]);
  const attributesOf = (path) =>
    Object.fromEntries(Object.entries(file.get(path).attrs).map(([name, { value }]) => [name, value]));
  expect(attributesOf('/')).toEqual({ long, empty: '', list: ['a', 'bc'] });
  expect(attributesOf('full')).toEqual({ about: 'two rows' });
  expect(attributesOf('full/matrix')).toEqual(columns[0].attributes);
  expect([file.get('full/matrix').shape, file.get('void/matrix').shape]).toEqual([
    [2, 2, 2],
    [0, 2, 2],
  ]);
  expect([...file.get('full/matrix').value]).toEqual([1, NaN, -0, 1e300, 5, 6, 7, 8]);
  expect([...file.get('full/tai_ns').value]).toEqual([-(2n ** 62n) - 1n, 9n]);
  expect(file.get('full/label').value).toEqual(['grö', 'whole']);
});

test('a table of more chunks than one node of the index holds comes back, whatever its pages', async () => {
  const rows = 600_011;
  const columns = ['up', 'down'].map((name) => ({ name, type: 'float64' }));
  function* pages() {
    for (let from = 0; from < rows; from += 9973) {
      const up = new Float64Array(Math.min(9973, rows - from)).map((_, i) => from + i);
      yield Buffer.concat([up, up.map((value) => -value)].map(({ buffer }) => Buffer.from(buffer)));
    }
  }
  const file = await written({}, [{ name: 't', columns, rows, pages }]);
  const [up, down] = columns.map(({ name }) => file.get(`t/${name}`).value);
  expect([up.length, up.findIndex((value, i) => value !== i || down[i] !== -i)]).toEqual([rows, -1]);
  await expect(written({}, [{ name: 't', columns, rows: rows + 1, pages }])).rejects.toThrow(/600012 rows/);
});
