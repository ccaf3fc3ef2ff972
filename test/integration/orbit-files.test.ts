import { readFileSync } from 'node:fs';
import { quat, vec3 } from '@alidade/math';
import { beforeAll, expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import { BURN, lowOrbit } from '../support/low-orbit.ts';
import { opm, positionOf, quaternionOf, sigmasOf, velocityOf } from '../support/orbits.ts';
import { readParquet, tableInBoth } from '../support/parquet.ts';

const { api } = useInstance();
let orbit, attitude;
beforeAll(async () => ({ orbit, attitude } = await lowOrbit(api)));

const rowsOf = (id, query) => api.table(`/v1/orbits/${id}/ephemeris?${query}`);
const worst = (a, b, of = positionOf) => Math.max(...a.map((row, i) => vec3.distance(of(row), of(b[i]))));
const BETWEEN = 'start=2023-01-01T00:00:07&step=97';

test.each([
  'format=oem&version=1&frame=GTOD',
  'format=oem&version=3&encoding=xml&frame=ECLIPJ2000&centre=moon',
  'format=oem&encoding=ndm&centre=solar-system-barycentre',
  'format=spk',
  'format=spk&frame=ECLIPJ2000&centre=sun&step=900',
])('an ephemeris with %s comes back as the same orbit, with its burn', async (query) => {
  const { id, warnings } = await api.post(
    '/v1/spacecraft/leo/orbits',
    await api.bytes(`/v1/orbits/${orbit}/ephemeris?${query}`),
  );
  expect(warnings.join()).not.toMatch(/not a name/);
  // An SPK file promises a centimetre, and a trillionth of the distance.
  expect(worst(await rowsOf(id, BETWEEN), await rowsOf(orbit, BETWEEN))).toBeLessThan(/sun/.test(query) ? 2e-4 : 1e-5);
  const [{ epoch, deltaVMps }] = (await api.get(`/v1/orbits/${id}`)).manoeuvres;
  expect(Math.abs(Date.parse(epoch) - Date.parse(`${BURN}Z`))).toBeLessThanOrEqual(1);
  expect(vec3.distance(deltaVMps, [1, 2, 0])).toBeLessThan(1e-3);
});

test.each([
  'covariance=RTN&frame=ITRF',
  'covariance=inertial&frame=EME2000&encoding=xml',
  'covariance=TNW&centre=moon',
])('an OEM with %s has the covariance at every point', async (query) => {
  const id = await api.uploadOrbit('leo', await api.get(`/v1/orbits/${orbit}/ephemeris?format=oem&step=600&${query}`));
  expect(worst(await rowsOf(id, 'step=600'), await rowsOf(orbit, 'step=600'), sigmasOf)).toBeLessThan(1e-5);
  const problem = await api.refusal('GET', `/v1/orbits/${id}/ephemeris?format=oem&step=60&covariance=RTN`);
  expect(problem).toMatchObject({ status: 422, detail: expect.stringContaining('none at 2023-01-01T00:01:00') });
});

test('an OPM in XML about the Moon comes back with its burn, and flies the same', async () => {
  const query = 'time=2023-01-01T00:00:00&format=opm&encoding=xml&version=3&centre=moon&frame=TOD&covariance=RTN';
  const id = await api.uploadOrbit('leo', await api.get(`/v1/orbits/${orbit}/state?${query}`));
  const again = await api.run('orbit.propagate', 'leo', { orbit: id, stop: '2023-01-01T03:00:00' });
  const [ours, copy] = [await rowsOf(orbit, 'step=3600'), await rowsOf(again.orbit, 'step=3600')];
  expect(Math.max(worst(ours, copy), worst(ours, copy, sigmasOf))).toBeLessThan(1e-5);
});

test.each([
  'aem&version=2&encoding=xml&frame=EME2000',
  'aem&encoding=ndm',
  'apm&encoding=xml',
  'apm&version=2&frame=EME2000',
])('an attitude as %s comes back the same', async (query) => {
  const url = (id) => `/v1/pointing/${id}/attitude?start=2023-01-01T00:00:20&step=20`;
  const { id } = await api.post('/v1/spacecraft/leo/pointing', await api.get(`${url(attitude)}&format=${query}`));
  const [[ours], [copy]] = [await api.table(url(attitude)), await api.table(url(id))];
  expect(vec3.norm(quat.difference(quaternionOf(ours), quaternionOf(copy)))).toBeLessThan(1e-12);
});

test("a station's predictions agree with its passes, and as a TDM they can be stored and fetched again", async () => {
  const url = `/v1/orbits/${orbit}/predictions?station=dish&step=20`;
  const { events } = await api.run('orbit.events', 'leo', { orbit, kinds: ['visibility'] });
  const rows = await api.table(`${url}&link=two-way&frequencyHz=2.2e9`);
  expect(rows[0]).toMatchObject({ azimuth_deg: '', flags: '1' });
  const seen = rows.filter(({ flags }) => flags === '0');
  const isUp = ({ utc }) =>
    events.findLast(({ time }) => time < utc)?.type === 'rise' || (utc < events[0].time && events[0].type === 'set');
  expect(seen.length).toBeGreaterThan(10);
  expect(seen).toEqual(rows.slice(1).filter(isUp));
  expect(Number(seen[0].doppler_hz)).toBeCloseTo((-2 * 2.2e9 * seen[0].range_rate_km_s) / 299792.458, 3);

  const tdm = await api.get(`${url}&link=two-way&visibleOnly=true&format=tdm&encoding=xml`);
  const tracking = '/v1/spacecraft/leo/tracking';
  expect(await api.post(tracking, tdm)).toMatchObject({ measurements: 4 * seen.length, warnings: [] });
  for (const query of ['version=1', 'encoding=ndm'])
    expect(await api.post(tracking, await api.get(`${tracking}?${query}`))).toMatchObject({
      measurements: 0,
      duplicates: 4 * seen.length,
      warnings: [],
    });
});

test.each([
  ['ephemeris?format=oem&version=1&covariance=RTN', 'version'],
  ['ephemeris?encoding=xml', 'encoding'],
  ['ephemeris?frame=ITRF&centre=moon', 'centre'],
  ['ephemeris?view=keplerian&centre=sun', 'centre'],
  ['ephemeris?format=spk&frame=EME2000', 'frame'],
  ['predictions?station=DISH&format=tdm&version=3', 'version'],
  ['predictions?station=NOWHERE', 'station'],
])('%s is refused for its %s', async (query, field) => {
  expect(await api.refusal('GET', `/v1/orbits/${orbit}/${query}`)).toMatchObject({ field });
});

test("an OEM is right at its worst between its samples, across the shadow's edges", async () => {
  const sail = { massKg: 10, solarAreaM2: 20, cr: 1.5, forceModel: { solarPressure: true } };
  await api.put('/v1/spacecraft/sail', sail);
  const from = await api.uploadOrbit('sail', opm({ epoch: '2023-01-01T00:00:00', state: [7000, 0, 0, 0, 5.4, 5.3] }));
  const flown = (await api.run('orbit.propagate', 'sail', { orbit: from, stop: '2023-01-01T03:00:00' })).orbit;
  const { events } = await api.run('orbit.events', 'sail', { orbit: flown, kinds: ['earth-shadow'] });
  expect(events.length).toBeGreaterThanOrEqual(4);
  const copy = await api.uploadOrbit('sail', await api.get(`/v1/orbits/${flown}/ephemeris?format=oem`));
  // Sunlight's 1.4e-5 m/s² moves it by 2.5 cm in the minute between two samples.
  expect(worst(await rowsOf(copy, 'step=3'), await rowsOf(flown, 'step=3'))).toBeLessThan(1e-5);
});

test('whatever searches or fits an ephemeris says if its samples are too far apart', async () => {
  const warningsAt = async (step) => {
    const file = await api.get(`/v1/orbits/${orbit}/ephemeris?format=oem&step=${step}`);
    const input = { orbit: await api.uploadOrbit('leo', file) };
    const results = [await api.get(`/v1/orbits/${input.orbit}/passes`)];
    for (const type of ['orbit.events', 'orbit.fit-tle', 'manoeuvre.orbit-survey'])
      results.push(await api.run(type, 'leo', input));
    return results.map(({ warnings }) => warnings.some((warning) => warning.includes('interpolation is doubtful')));
  };
  expect(await warningsAt(900)).toEqual([true, true, true, true]);
  expect(await warningsAt(60)).toEqual([false, false, false, false]);
});

test("a TLE that is fitted to a TLE's orbit has its elements", async () => {
  const { lines } = JSON.parse(readFileSync(new URL('../../packages/formats/src/fixtures/sgp4.json', import.meta.url)))
    .cases[0];
  const span = { start: '2000-06-27T18:50:19.733568', stop: '2000-06-30' };
  const { tle, largestErrorKm } = await api.run('orbit.fit-tle', 'leo', {
    orbit: await api.uploadOrbit('leo', lines.join('\n')),
    ...span,
  });
  expect(tle[0].slice(0, 32)).toBe('1 T0001U 22123AB  00179.78495062');
  expect(tle[0].slice(53, 58)).toBe(lines[0].slice(53, 58));
  expect(tle[1].slice(8, 63)).toBe(lines[1].slice(8, 63));
  expect(largestErrorKm).toBeLessThan(1e-3);
});

test.each([
  ['low, retrograde and equatorial', [7000, 0, 0, 0, -7.55, 0], 1],
  ['geostationary', [42164.17, 0, -93.6, 0, 3.07466, 0], 3],
  ['a transfer', [6600, 0, 0, 0, 10.15, 1.2], 15],
])('the TLE and the OMM of an orbit that is %s are as far from it as the job says', async (_, state, limitKm) => {
  const from = await api.uploadOrbit('leo', opm({ epoch: '2023-01-01T00:00:00', state }));
  const { orbit: flown } = await api.run('orbit.propagate', 'leo', { orbit: from, stop: '2023-01-03' });
  const { tle, omm, largestErrorKm } = await api.run('orbit.fit-tle', 'leo', {
    orbit: flown,
    omm: { encoding: 'xml', version: 3 },
  });
  const query = 'start=2023-01-01&stop=2023-01-03&step=120';
  const [truth, fromTle] = [
    await rowsOf(flown, query),
    await rowsOf(await api.uploadOrbit('leo', tle.join('\n')), query),
  ];
  expect(worst(fromTle, await rowsOf(await api.uploadOrbit('leo', omm), query), velocityOf)).toBe(0);
  expect(worst(truth, fromTle) / largestErrorKm).toBeGreaterThan(0.95);
  expect(worst(truth, fromTle) / largestErrorKm).toBeLessThan(1.001);
  expect(largestErrorKm).toBeLessThan(limitKm);
});

test('ephemerides and predictions come as Parquet too, which names their axes', async () => {
  const path = `/v1/orbits/${orbit}/ephemeris?step=1000&frame=EME2000&centre=moon`;
  expect(await tableInBoth(api, path)).toHaveLength(11);
  const units = { x_km: 'km', vx_km_s: 'km/s' };
  expect((await readParquet(api, path)).facts).toMatchObject({ frame: 'EME2000', centre: 'moon', units });
  await tableInBoth(api, `/v1/orbits/${orbit}/predictions?station=DISH&step=1000`);
});
