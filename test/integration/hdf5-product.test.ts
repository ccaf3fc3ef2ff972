// The file is read by the HDF Group's library: as h5wasm builds it, and through h5py too if python3 has that.
import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as h5 from 'h5wasm';
import { beforeAll, describe, expect, test } from 'vitest';
import { scratchFolder, useInstance } from '../support/instance.ts';
import { observatoryScenario, restingOrbit } from '../support/observatory.ts';

const { api } = useInstance();
let path;

beforeAll(async () => {
  const { spacecraft, xtce, packets, catalogue } = observatoryScenario();
  await api.put('/v1/spacecraft/obs', spacecraft);
  await api.put('/v1/spacecraft/obs/packet-definition', xtce);
  await api.put('/v1/spacecraft/obs/star-catalogue', catalogue);
  await api.post('/v1/spacecraft/obs/telemetry', packets);
  const input = {
    orbit: await api.uploadOrbit('obs', restingOrbit()),
    method: 'herschel',
    herschel: { windLenS: 100 },
  };
  path = `/v1/pointing/${(await api.run('pointing.reconstruct', 'obs', input)).product}`;
});

async function download(query) {
  const response = await fetch(api.url + path + query, { headers: { authorization: `Bearer ${api.token}` } });
  expect([response.status, response.headers.get('content-type')]).toEqual([200, 'application/x-hdf5']);
  return Buffer.from(await response.arrayBuffer());
}

// Both give each dataset's values as text, by rows.
async function byH5wasm(bytes) {
  (await h5.ready).FS.writeFile('/product.h5', bytes);
  const file = new h5.File('/product.h5', 'r');
  const each = (group, read) => Object.fromEntries(group.keys().map((name) => [name, read(group.get(name))]));
  const tables = each(file, (group) =>
    each(group, (set) => ({ units: set.attrs.units?.value ?? null, values: Array.from(set.value, String) })),
  );
  const provenance = file.attrs.provenance.value;
  file.close();
  return { provenance, tables };
}

const SCRIPT = `
import h5py, json, sys
def read(set):
    values = (set.asstr() if set.dtype.kind == "S" else set)[...].ravel().tolist()
    return {"units": set.attrs.get("units"), "values": [str(value) for value in values]}
with h5py.File(sys.argv[1]) as file:
    tables = {name: {key: read(set) for key, set in group.items()} for name, group in file.items()}
    print(json.dumps({"provenance": file.attrs["provenance"], "tables": tables}))`;

function byH5py(bytes) {
  const file = join(scratchFolder(), 'product.h5');
  writeFileSync(file, bytes);
  return JSON.parse(execFileSync('python3', ['-c', SCRIPT, file], { maxBuffer: 1 << 28 }));
}

function expectSame(datasets, rows) {
  const names = Object.keys(rows[0]);
  const cell = (name, text) =>
    name === 'tai_ns' ? text : /^(nan)?$/i.test(text) ? NaN : Number.isNaN(+text) ? text : +text + 0;
  let compared = 0;
  for (const [name, { values }] of Object.entries(datasets)) {
    const columns = names.includes(name) ? [name] : names.filter((each) => new RegExp(`^${name}_\\d+$`).test(each));
    expect(
      values.map((text) => cell(name, text)),
      name,
    ).toEqual(rows.flatMap((row) => columns.map((each) => cell(name, row[each]))));
    compared += columns.length;
  }
  expect(compared).toBe(names.length);
}

const hasH5py = spawnSync('python3', ['-c', 'import h5py']).status === 0;

describe.each([['h5wasm', byH5wasm], ...(hasH5py ? [['h5py', byH5py]] : [])])('read by %s', (_, read) => {
  test('a product has all its tables, with their units and its provenance', async () => {
    const { provenance, tables } = await read(await download('/attitude?format=hdf5'));
    expect(JSON.parse(provenance)).toEqual((await api.get(path)).provenance);
    expect(Object.keys(tables)).toEqual(expect.arrayContaining(['attitude', 'pointing']));
    expect([tables.attitude.sigma_x_arcsec.units, tables.attitude.cov_xy_arcsec2.units]).toEqual([
      'arcsec',
      'arcsec**2',
    ]);
    for (const [name, datasets] of Object.entries(tables))
      if (datasets.utc.values.length > 0) expectSame(datasets, await api.table(`${path}/tables/${name}`));
  });

  test('the attitude may be on a grid, and a table may come alone', async () => {
    const query = 'start=2024-05-01T00:00:10&stop=2024-05-01T00:03:30&step=0.01';
    const { attitude } = (await read(await download(`/attitude?format=hdf5&${query}`))).tables;
    const rows = await api.table(`${path}/attitude?${query}`);
    expect(attitude.tai_ns.values).toEqual(rows.map((row) => row.tai_ns));
    const agrees = ({ qz }, i) =>
      qz === '' ? Number.isNaN(+attitude.qz.values[i]) : Math.abs(qz - attitude.qz.values[i]) < 1e-12;
    expect(rows.filter((row, i) => !agrees(row, i))).toEqual([]);
    expect(rows.filter(({ qz }) => qz !== '').length).toBeGreaterThan(10_000);
    expect(Object.keys((await read(await download('/tables/pointing?format=hdf5'))).tables)).toEqual(['pointing']);
  });
});
