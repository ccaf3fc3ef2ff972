import { vec3 } from '@alidade/math';
import { beforeAll, expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { dataLines, positionOf, sigmasOf } from '../support/orbits.ts';
import { dataFile, dataText, figure } from '../support/reference-data.ts';

const { api } = useInstance();
beforeAll(() => api.put('/v1/spacecraft/l2sat', example('l2sat')));

const missM = (position, truth) => 1000 * vec3.distance(position, truth.values);

async function positionAt(orbit, time) {
  const [row] = await api.table(`/v1/orbits/${orbit}/ephemeris?start=${time}&stop=${time}`);
  return positionOf(row);
}

test('180 days at L2 agree with Orekit', async () => {
  const initial = await api.uploadOrbit('l2sat', dataFile('orbit-oracle/propagate-l2/initial.opm'));
  const { orbit, earthOrientation, warnings } = await api.run('orbit.propagate', 'l2sat', {
    orbit: initial,
    stop: '2010-07-31T00:00:00',
  });
  expect({ earthOrientation, warnings }).toEqual({ earthOrientation: 'observed', warnings: [] });
  const truth = dataLines(dataText('orbit-oracle/propagate-l2/truth.oem'));
  const rows = await api.table(`/v1/orbits/${orbit}/ephemeris?step=86400`);
  expect(rows.map((row) => row.utc.slice(0, 23))).toEqual(truth.map(({ time }) => time));
  const misses = rows.map((row, day) => missM(positionOf(row), truth[day]));
  expect(figure('propagate-l2, worst in 30 days, m', Math.max(...misses.slice(0, 31)))).toBeLessThan(1);
  expect(figure('propagate-l2, worst in 180 days, m', Math.max(...misses))).toBeLessThan(100);
});

test("a covariance is carried by Orekit's state transition matrix", async () => {
  const sigmas = [1, 2, 3, 1e-6, 2e-6, 3e-6];
  const keys = ['X', 'Y', 'Z', 'X_DOT', 'Y_DOT', 'Z_DOT'];
  const covariance = keys.flatMap((row, i) =>
    keys.slice(0, i + 1).map((column, j) => `C${row}_${column} = ${i === j ? sigmas[i] ** 2 : 0}\n`),
  );
  const initial = await api.uploadOrbit(
    'l2sat',
    dataText('orbit-oracle/propagate-l2/initial.opm') + covariance.join(''),
  );
  const { orbit } = await api.run('orbit.propagate', 'l2sat', { orbit: initial, stop: '2010-03-03T00:00:00' });
  const transition = dataText('orbit-oracle/propagate-l2/stm.csv')
    .trim()
    .split('\n')
    .map((line) => line.split(',').map(Number));
  const state = await api.get(`/v1/orbits/${orbit}/state`);
  const expected = (i, j) =>
    sigmas.reduce((sum, sigma, k) => sum + transition[i][k] * transition[j][k] * sigma ** 2, 0);
  const errors = state.covariance.flatMap((row, i) =>
    row.map((value, j) => Math.abs(value - expected(i, j)) / Math.sqrt(expected(i, i) * expected(j, j))),
  );
  expect(figure('propagate-l2, covariance at 30 days, relative', Math.max(...errors))).toBeLessThan(1e-7);
  const last = (await api.table(`/v1/orbits/${orbit}/ephemeris`)).at(-1);
  sigmasOf(last).forEach((sigma, i) => expect(sigma / Math.sqrt(expected(i, i))).toBeCloseTo(1, 4));
});

test('the transfer, with its eclipse and its burn, agrees with Orekit all along', async () => {
  const initial = await api.uploadOrbit('l2sat', dataFile('orbit-oracle/propagate-transfer/initial.opm'));
  const { orbit, manoeuvres } = await api.run('orbit.propagate', 'l2sat', {
    orbit: initial,
    stop: '2009-06-13T13:40:00',
  });
  expect(manoeuvres).toMatchObject([{ epoch: '2009-05-16T13:40:00.000000000Z', deltaMassKg: -10.966321 }]);
  const truth = dataLines(dataText('orbit-oracle/propagate-transfer/truth.oem'));
  const misses = [];
  for (const point of truth.filter((_, i) => i % 10 === 0 || i === truth.length - 1))
    misses.push(missM(await positionAt(orbit, point.time), point));
  expect(figure('propagate-transfer, worst in 30 days, m', Math.max(...misses))).toBeLessThan(100);

  // Our own OEM, read back and interpolated as it asks, has no spike at the burn or the shadow.
  const copy = await api.uploadOrbit('l2sat', await api.get(`/v1/orbits/${orbit}/ephemeris?format=oem`));
  const [ours, read] = await Promise.all(
    [orbit, copy].map((id) => api.table(`/v1/orbits/${id}/ephemeris?step=37&stop=2009-05-20T00:00:00`)),
  );
  const worstM = 1000 * Math.max(...ours.map((row, i) => vec3.distance(positionOf(row), positionOf(read[i]))));
  expect(figure('propagate-transfer, OEM written and read back, worst, m', worstM)).toBeLessThan(0.05);
});

test('two days in low orbit under J2 agree with Orekit', async () => {
  await api.put('/v1/spacecraft/leo', { forceModel: { thirdBodies: [] } });
  const initial = await api.uploadOrbit('leo', dataFile('orbit-oracle/events/leo/initial.opm'));
  const { orbit } = await api.run('orbit.propagate', 'leo', { orbit: initial, stop: '2018-03-17T00:00:00' });
  const truth = dataLines(dataText('orbit-oracle/events/leo/orbit.oem'));
  const rows = await api.table(`/v1/orbits/${orbit}/ephemeris?step=60`);
  expect(rows).toHaveLength(truth.length);
  expect(
    figure('events/leo, worst in 2 days, m', Math.max(...rows.map((row, i) => missM(positionOf(row), truth[i])))),
  ).toBeLessThan(0.1);
});
