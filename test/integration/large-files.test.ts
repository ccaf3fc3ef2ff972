// Files and products too large for the API to hold, which pass through it in pieces.
import { expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import { opm, positionOf } from '../support/orbits.ts';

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
