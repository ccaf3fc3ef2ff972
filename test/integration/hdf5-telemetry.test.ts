// The file is h5py's: scripts/hdf5-fixture.py has the formulas of its values.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';

const { api } = useInstance();
const file = readFileSync(new URL('../fixtures/telemetry.h5', import.meta.url));

const tracker = {
  time: { dataset: '/tracker/time', scale: 'GPS', countsFrom: { epoch: '2018-01-01T00:00:18', unit: 's' } },
  parameters: [
    { name: 'Q{i}', dataset: '/tracker/q' },
    { name: 'TRACKING', dataset: 'tracker/tracking' },
    { name: 'TEMP', dataset: '/tracker/temperature', unit: 'K', fillValue: -999.9 },
  ],
};
const gyro = {
  time: { dataset: '/gyro/ns', scale: 'UTC', countsFrom: { epoch: '1970-01-01', unit: 'ns' } },
  parameters: [{ name: 'GYRO_B', dataset: '/gyro/counts', index: 1 }],
};
const power = { time: { dataset: '/power/utc', scale: 'UTC' }, parameters: [{ name: 'V', dataset: '/power/volts' }] };
const sensor = {
  ...{ name: 'own', type: 'onboard-attitude', frame: 'GCRF', direction: 'to-inertial' },
  quaternion: { x: 'Q0', y: 'Q1', z: 'Q2', w: 'Q3' },
  validWhen: [{ parameter: 'TRACKING', value: 1 }],
};

async function configure(name, groups, more = {}) {
  await api.put(`/v1/spacecraft/${name}`, { hdf5Mappings: { l1: { groups } }, ...more });
  return `/v1/spacecraft/${name}`;
}
const series = async (path, name) =>
  (await api.table(`${path}/parameters/${name}`)).map(({ utc, value }) => [utc, value]);

test('datasets become parameters, each group at its own times, and a sensor reads them', async () => {
  const path = await configure('granule', [tracker, gyro, power], { sensors: [sensor] });
  const sent = await api.post(`${path}/samples`, file);
  expect(sent).toMatchObject({ rows: 19 + 6 + 3, duplicates: 0, missingValues: 5 });
  expect(sent.warnings).toEqual([
    expect.stringMatching(/"\/tracker\/temperature": its units are "degC", and the mapping says "K"/),
    expect.stringMatching(/"\/tracker\/time": 1 row\(s\) have a fill value for their time.*\(7\)/),
  ]);

  const rows = [...Array(20).keys()].filter((k) => k !== 7);
  const utcOf = (k) => new Date(Date.UTC(2018, 0, 1) + 1e11 + 250 * k).toISOString().replace('Z', '000000Z');
  expect(await series(path, 'TEMP')).toEqual(rows.map((k) => [utcOf(k), k === 2 ? '' : `${20 + k / 8}`]));
  expect(await series(path, 'GYRO_B')).toEqual(
    [0, 1, 2, 3, 4, 5].map((k) => [`2020-09-13T12:26:40.${`${1 + 20_000_001 * k}`.padStart(9, '0')}Z`, `${-1000 * k}`]),
  );
  expect((await series(path, 'V'))[1]).toEqual(['2016-12-31T23:59:60.500000000Z', '27.5']);

  const { product } = await api.run('pointing.reconstruct', 'granule', {});
  const attitude = (await api.table(`/v1/pointing/${product}/attitude`)).filter(({ qz }) => qz !== '');
  const valid = rows.filter((k) => k !== 3 && k !== 5);
  expect(attitude.map(({ utc }) => utc)).toEqual(valid.map(utcOf));
  valid.forEach((k, i) => expect(Number(attitude[i].qz)).toBeCloseTo(Math.sin(k / 800), 11));

  const again = await api.post(`${path}/samples`, file);
  expect(again).toMatchObject({ rows: 0, duplicates: 28 });
  for (const { id } of [sent, again]) await api.post(`/v1/uploads/${id}/withdraw`);
  expect((await api.refusal('GET', `${path}/parameters/V`)).code).toBe('missing-configuration');
});

test('a time dataset may hold the on-board clock, with its partitions', async () => {
  const time = { dataset: '/power/clock', scale: 'onboard', unit: 'ms', partitionDataset: '/power/boots' };
  const path = await configure('booted', [{ ...power, time }]);
  expect(await api.post(`${path}/samples`, file)).toMatchObject({ rows: 3, backwardSteps: 0, start: null });
  const pairs = ['1,900,12:00:00', '1,902,12:00:02', '2,0,12:01:00', '2,1000,12:17:40'];
  await api.post(
    `${path}/clock-correlation`,
    `partition,onboard_s,utc\n${pairs.join('\n').replaceAll(',12', ',2024-05-01T12')}`,
  );
  expect(await series(path, 'V')).toEqual([
    ['2024-05-01T12:00:00.500000000Z', '28'],
    ['2024-05-01T12:00:01.500000000Z', '27.5'],
    ['2024-05-01T12:01:00.500000000Z', '27.25'],
  ]);
});

test('what cannot be read is refused with the name of its dataset, and nothing is stored', async () => {
  for (const [dataset, reason, more] of [
    ['/power/amps', /the file lacks it/],
    ['/nowhere/amps', /the file lacks it/],
    ['/odd', /a group/],
    ['/odd/elsewhere', /a link|cannot be read/],
    ['/odd/external', /cannot be read/],
    ['/odd/virtual', /virtual/],
    ['/odd/damaged', /cannot be read/],
    ['/odd/lzf', /filter 32000/],
    ['/odd/half', /only integers/],
    ['/odd/cube', /\(3, 2, 2\)/],
    ['/odd/huge', /row 1: .*9007199254740993/],
    ['/power/utc', /holds text/],
    ['/gyro/ns', /a row for each of the 3 times/],
    ['/power/volts', /no column 1/, { index: 1 }],
  ]) {
    const path = await configure('odd', [gyro, { ...power, parameters: [{ name: 'X', dataset, ...more }] }]);
    expect(await api.refusal('POST', `${path}/samples`, file)).toMatchObject({
      dataset,
      detail: expect.stringMatching(reason),
    });
  }
  const path = await configure('odd', [{ ...gyro, parameters: [{ name: 'X', dataset: '/gyro/counts' }] }]);
  expect((await api.refusal('POST', `${path}/samples`, file)).detail).toMatch(/give "X" an index/);
  await configure('odd', [power, power]);
  expect((await api.refusal('POST', `${path}/samples`, file)).field).toBe(
    'hdf5Mappings.l1.groups[1].parameters[0].name',
  );
  await configure('odd', [power]);
  expect((await api.refusal('POST', `${path}/samples`, file.subarray(0, 3000))).detail).toMatch(/damaged or cut short/);
  expect((await api.get('/v1/uploads?spacecraft=odd')).items).toEqual([]);
  expect(await api.post(`${path}/samples`, file)).toMatchObject({ rows: 3 });
});
