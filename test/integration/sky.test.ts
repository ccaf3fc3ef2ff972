import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { ROOT, useInstance } from '../support/instance.ts';
import { opm } from '../support/orbits.ts';

const { api } = useInstance();
const bundled = (file) => readFileSync(join(ROOT, 'packages/astro/data', file));
const stateOn = (epoch) =>
  api.uploadOrbit('sat', opm({ name: 'sat', epoch: `${epoch}T00:00:00`, state: [42164, 0, 0, 0, 3.07, 0] }));
const predict = async (epoch) =>
  api.run('orbit.propagate', 'sat', { orbit: await stateOn(epoch), stop: `${epoch}T12:00:00` });

beforeAll(() => api.put('/v1/spacecraft/sat', {}));

/** Predicted rows of finals2000A from 2039-12-29 on, one for each UT1 − UTC. */
const finals = (...ut1MinusUtc) =>
  ut1MinusUtc
    .map((seconds, k) => {
      const date = new Date(Date.UTC(2039, 11, 29 + k));
      const stamp = [date.getUTCFullYear() - 2000, date.getUTCMonth() + 1, date.getUTCDate()]
        .map((part) => String(part).padStart(2))
        .join('');
      return `${stamp} ${66151 + k}.00 P  0.100000 0.000100  0.300000 0.000100  P${seconds.toFixed(7).padStart(10)} 0.0000100\n`;
    })
    .join('');

test('the defaults work from 2000 to 2050, and a product says when its Earth orientation is extrapolated', async () => {
  expect(await predict('2000-01-01')).toMatchObject({ earthOrientation: 'observed', warnings: [] });
  const late = await predict('2050-12-31');
  expect(late).toMatchObject({
    earthOrientation: 'extrapolated',
    warnings: [expect.stringContaining('extrapolated'), expect.stringContaining('leap second')],
  });
  expect(await api.get(`/v1/orbits/${late.orbit}/ephemeris?format=oem`)).toMatch(/COMMENT .*extrapolated/);
  expect((await api.table(`/v1/orbits/${late.orbit}/ephemeris?frame=ITRF`))[0].flags).toBe('8');
  expect((await api.failure('orbit.propagate', 'sat', { orbit: late.orbit, stop: '2051-06-01' })).code).toBe(
    'outside-ephemeris',
  );
});

test('newer leap seconds and Earth orientation take effect, and can be withdrawn', async () => {
  const withLeap = finals(-0.6, -0.601, -0.602, 0.397, 0.396, 0.395);
  expect(await api.refusal('POST', '/v1/auxiliary/earth-orientation', withLeap)).toMatchObject({
    line: 4,
    detail: expect.stringContaining('leap seconds first'),
  });
  expect((await api.refusal('GET', '/v1/time?time=2039-12-31T23:59:60')).field).toBe('time');

  const table = bundled('Leap_Second.dat').toString();
  const leap = await api.post('/v1/auxiliary/leap-seconds', `${table}    66154.0    1  1 2040       38\n`);
  const eop = await api.post('/v1/auxiliary/earth-orientation', withLeap);
  expect(eop.earthOrientation.predictedUntil).toBe('2040-01-03');
  expect(await api.get('/v1/time?time=2040-01-01')).toMatchObject({
    tai: '2040-01-01T00:00:38.000000000',
    ut1: '2040-01-01T00:00:00.397000000',
    earthOrientation: 'predicted',
  });
  const { orbit, earthOrientation } = await predict('2040-01-01');
  expect(earthOrientation).toBe('predicted');
  expect((await api.get(`/v1/orbits/${orbit}`)).provenance.auxiliary).toEqual({
    leapSeconds: leap.id,
    earthOrientation: [eop.id],
    planetaryEphemeris: null,
    spaceWeather: [],
  });
  expect((await api.get('/v1/time?time=2035-01-01')).earthOrientation).toBe('extrapolated');
  expect((await api.refusal('POST', '/v1/auxiliary/leap-seconds', table)).detail).toContain(
    'older than the one in use',
  );

  for (const { id } of [eop, leap]) await api.post(`/v1/uploads/${id}/withdraw`);
  expect(await api.get('/v1/time?time=2040-01-01')).toMatchObject({
    tai: '2040-01-01T00:00:37.000000000',
    earthOrientation: 'extrapolated',
  });
});

test('an uploaded ephemeris replaces the bundled one', async () => {
  const renamed = Buffer.from(bundled('de421.bsp').toString('latin1').replaceAll('DE-0421LE', 'DE-0999LE'), 'latin1');
  const before = await api.get('/v1/bodies/moon?time=2020-01-01');
  const { id } = await api.post('/v1/auxiliary/planetary-ephemeris', renamed);
  expect(await api.get('/v1/bodies/moon?time=2020-01-01')).toEqual({ ...before, planetaryEphemeris: 'DE999' });
  expect(await api.get(`/v1/orbits/${(await predict('2020-01-01')).orbit}`)).toMatchObject({
    planetaryEphemeris: 'DE999',
    provenance: { auxiliary: { planetaryEphemeris: id } },
  });
  await api.post(`/v1/uploads/${id}/withdraw`);
  expect((await api.get('/v1/auxiliary')).planetaryEphemeris.name).toBe('DE421');
});

test("the rotation into ITRF is ERFA's", async () => {
  const reference = JSON.parse(readFileSync(join(ROOT, 'packages/astro/src/fixtures/erfa.json'), 'utf8')).cases[2];
  const { matrix } = await api.get(`/v1/frames/rotation?from=GCRF&to=ITRF&time=${reference.utc}`);
  matrix.flat().forEach((value, i) => expect(value).toBeCloseTo(reference.ITRF[i], 10));
});
