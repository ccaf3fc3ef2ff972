// What SPICE makes of our C-kernels, and pyarrow of our Parquet files.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, expect, test } from 'vitest';
import { installPeers, PYTHON } from '../../bench/src/peer-environment.ts';
import { ROOT, scratchFolder, useInstance } from '../support/instance.ts';
import { withFormat } from '../support/parquet.ts';
import { TUMBLER, uploadTumble } from '../support/tumble.ts';
import { expectWithin } from './within.ts';

const { api } = useInstance();
let product;
beforeAll(async () => {
  installPeers(['spiceypy', 'pyarrow', 'scipy']);
  await api.put('/v1/spacecraft/tumbler', TUMBLER);
  // Two chunks, and more records and intervals in a segment than one entry of its directories covers.
  const bursts = Array.from({ length: 230 }, (_, k) => [200 + 2 * k, 201 + 2 * k, 0.5]);
  const stretches = [[0, 120, 1], [120, 150, 1, 0.1], [170, 170, 1], ...bursts, [700, 1300, 0.05]];
  product = `/v1/pointing/${await uploadTumble(api, 'tumbler', stretches)}`;
}, 900_000);

async function peerReads(kind, file, table, ...more) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'file'), await api.bytes(file));
  writeFileSync(join(folder, 'table.csv'), await api.bytes(table));
  const args = [
    join(ROOT, 'test/peers/read_pipelines.py'),
    kind,
    join(folder, 'file'),
    ...more,
    join(folder, 'table.csv'),
  ];
  return JSON.parse((await promisify(execFile)(PYTHON, args, { maxBuffer: 1e8 })).stdout);
}

test.each([
  ['attitude', 'TUMBLER_SC_BODY'],
  ['instruments/Wide camera', 'TUMBLER_WIDE_CAMERA'],
  ['instruments/wide-camera', 'TUMBLER_WIDE_CAMERA_2'],
])('pxform gives our %s at and between the samples, and nothing in a gap', async (table, frame) => {
  for (const query of ['', 'step=0.35']) {
    const found = await peerReads('kernels', `${product}/attitude?format=spice`, `${product}/${table}?${query}`, frame);
    expect(found.wrong).toEqual([]);
    expect(found.empty > 0).toBe(query !== '');
    expectWithin(`${frame} ${query}, arcsec`, found.angles, 0.01);
    expectWithin('the clock, µs', found.clock, 1);
    if (table !== 'attitude' && !query) expectWithin('its rate, arcsec/s', found.rates, 1e-3);
  }
});

test('a kernel of a part of the span reaches from start to stop, between samples too', async () => {
  const span = 'start=2016-12-31T23:59:60.25&stop=2017-01-01T00:00:10.25';
  const [file, table] = [`${product}/attitude?format=spice&${span}`, `${product}/attitude?step=0.25&${span}`];
  const found = await peerReads('kernels', file, table, 'TUMBLER_SC_BODY');
  expect(found.angles).toHaveLength(45);
  expectWithin('a part, arcsec', found.angles, 0.01);
});

test('pyarrow reads the numbers of the CSV from several row groups, with nulls, types and metadata', async () => {
  const table = `${product}/attitude?step=0.008`;
  expect(await peerReads('parquet', withFormat(table, 'parquet'), table)).toMatchObject({
    ...{ rows: 162_501, groups: 3, unlike: 0 },
    types: { utc: 'string', qx: 'double', flags: 'int32', tai_ns: 'int64' },
    facts: { spacecraft: 'tumbler', frame: 'ICRF', units: { sigma_x_arcsec: 'arcsec' } },
  });
  const none = `${product}/attitude?start=2017-01-01T00:00:55&stop=2017-01-01T00:00:56`;
  expect(await peerReads('parquet', withFormat(none, 'parquet'), none)).toMatchObject({ rows: 0 });
});
