// Files and products too large for the API to hold, which pass through it in pieces.
import { expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import { opm, positionOf } from '../support/orbits.ts';
import { SAMPLE_SPACECRAFT } from '../support/sample-files.ts';

const { api } = useInstance();
const STATES = 50_000;
const timeOf = (k) => new Date(Date.UTC(2024, 0, 1) + 1000 * k).toISOString();
const stateOf = (k) => [40_000 + k, 2 * k, -k, 1, 2, -1];

test('an ephemeris of several megabytes is kept as it was sent, and read to its last state', async () => {
  const [head, names] = opm({ epoch: timeOf(0), state: stateOf(0) })
    .replace('OPM', 'OEM')
    .split(/(?=OBJECT_NAME)|EPOCH/);
  const span = `START_TIME = ${timeOf(0)}\nSTOP_TIME = ${timeOf(STATES - 1)}`;
  const lines = Array.from({ length: STATES }, (_, k) => `${timeOf(k)} ${stateOf(k).join(' ')}\n`);
  const file = Buffer.from(`${head}META_START\n${names}${span}\nMETA_STOP\n${lines.join('')}`);
  await api.put('/v1/spacecraft/test', {});
  const id = await api.uploadOrbit('test', file);
  expect(file.equals(await api.bytes(`/v1/uploads/${id}/content`))).toBe(true);
  const rows = await api.table(`/v1/orbits/${id}/ephemeris?start=${timeOf(999)}&step=1000`);
  expect(rows.map(positionOf)).toEqual(Array.from({ length: 50 }, (_, i) => stateOf(1000 * i + 999).slice(0, 3)));
});

test('samples of several megabytes are stored row for row, and a later file is compared with them all', async () => {
  const [SC, rows] = ['/v1/spacecraft/sampled', 2 * STATES];
  const table = (volts) =>
    `time,volts,count\n${Array.from({ length: rows }, (_, k) => `${timeOf(k)},${volts(k)},0\n`).join('')}`;
  await api.put(SC, SAMPLE_SPACECRAFT);
  const file = Buffer.from(table((k) => k / 4));
  const { id, ...summary } = await api.post(`${SC}/samples`, file);
  expect(summary).toMatchObject({ rows, duplicates: 0, warnings: [] });
  expect(file.equals(await api.bytes(`/v1/uploads/${id}/content`))).toBe(true);
  expect((await api.table(`${SC}/parameters/volts`)).filter(({ value }, k) => Number(value) === k / 4)).toHaveLength(
    rows,
  );
  expect(
    await api.post(
      `${SC}/samples`,
      table((k) => (k < rows - 2 ? k / 4 : 0)),
    ),
  ).toMatchObject({
    duplicates: rows - 2,
    warnings: [expect.stringContaining(`2 row(s), from line ${rows} on`)],
  });
});

test('a large star catalogue is kept as it was sent, through a correction too', { tags: ['slow'] }, async () => {
  const SC = '/v1/spacecraft/starry';
  const stars = Array.from(
    { length: STATES },
    (_, k) => `${k},${(k / 200).toFixed(9)},${((k % 170) - 85).toFixed(9)},5\n`,
  );
  const file = Buffer.from(`id,ra_deg,dec_deg,mag\n${stars.join('')}`);
  await api.put(SC, {});
  expect(await api.put(`${SC}/star-catalogue`, file)).toMatchObject({ stars: STATES });
  await api.put(`${SC}/star-catalogue/corrections`, { stars: [] });
  expect(file.equals(await api.bytes(`${SC}/star-catalogue?version=2`))).toBe(true);
});
