// What SPICE makes of our C-kernels, pyarrow of our Parquet files, and NumPy and SciPy of posted times.
import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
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

test("posted arrays get SciPy's attitude, and SPICE's times and barycentric states", async () => {
  const [start, stop] = ['2016-12-31T23:58:56', '2017-01-01T00:00:56'];
  const oem = `CCSDS_OEM_VERS = 2.0
CREATION_DATE = 2026-01-01T00:00:00
ORIGINATOR = TEST
META_START
OBJECT_NAME = tumbler
OBJECT_ID = tumbler
CENTER_NAME = EARTH
REF_FRAME = GCRF
TIME_SYSTEM = TAI
START_TIME = ${start}
STOP_TIME = ${stop}
META_STOP
${start} 7000 0 0 0 7.5 0
${stop} 7000 900 0 0 7.5 0`;
  const kernels = ['planets.bsp', 'leap.tls'].map((name) => join(scratchFolder(), name));
  // The bundled excerpt ends within a record, and SPICE reads only whole ones.
  const planets = readFileSync(join(ROOT, 'packages/astro/data/de421.bsp'));
  writeFileSync(kernels[0], Buffer.concat([planets], 1024 * Math.ceil(planets.length / 1024)));
  writeFileSync(kernels[1], await api.bytes(`${product}/attitude?format=lsk`));
  const args = [`${api.url}/v1/spacecraft/tumbler`, api.token, await api.uploadOrbit('tumbler', oem), ...kernels];
  const found = JSON.parse(
    (await promisify(execFile)(PYTHON, [join(ROOT, 'test/peers/post_times.py'), ...args])).stdout,
  );
  expectWithin('posted times, rad', found.angles, 1e-11);
  expectWithin('their UTC, s', found.seconds, 1e-6);
  // SPICE's TDB is up to 40 µs from ours, in which the Earth moves 1.2 m.
  expectWithin('barycentric position, m', found.positions, 1.5);
  expectWithin('barycentric velocity, mm/s', found.velocities, 0.01);
});
