// What one product passes on to the next.
import { vec3 } from '@alidade/math';
import { beforeAll, expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import { l2Scenario, STATIONS } from '../support/scenarios.ts';

const { api } = useInstance();
beforeAll(async () => {
  for (const [name, station] of Object.entries(STATIONS)) await api.put(`/v1/stations/${name}`, station);
});

async function load(name, change = (spacecraft) => spacecraft) {
  const { spacecraft, tdm, apriori, stop } = l2Scenario(name);
  await api.put(`/v1/spacecraft/${name}`, change(spacecraft));
  await api.post(`/v1/spacecraft/${name}/tracking`, tdm);
  const input = { apriori: await api.uploadOrbit(name, apriori()), stop };
  const fit = (more) => api.run('orbit.determine', name, { ...input, ...more });
  const fly = async (orbit, more) => {
    const result = await api.run('orbit.propagate', name, { orbit, stop: '2024-06-10', ...more });
    return { ...(await api.get(`/v1/orbits/${result.orbit}/state`)), ...result };
  };
  return { fit, fly };
}
const estimate = ({ estimates }, name) => estimates.find((each) => each.name === name);
const kmApart = (a, b) => vec3.distance(a.positionKm, b.positionKm);

test('a chain of fits equals one fit, though a station is silent in its middle', async () => {
  const { fit } = await load('chain');
  await api.post('/v1/spacecraft/chain/exclusions', { station: 'NORTH', start: '2024-05-05', stop: '2024-05-08' });
  const whole = await fit({ editing: false });
  let last = await fit({ stop: '2024-05-05', editing: false });
  for (const [start, stop] of [
    ['2024-05-05', '2024-05-08'],
    ['2024-05-08', '2024-05-11'],
  ])
    last = await fit({ apriori: last.orbit, start, stop, editing: false });
  for (const name of ['range bias NORTH', 'range bias SOUTH', 'cr']) {
    const [chained, once] = [last, whole].map((each) => estimate(each, name));
    expect(chained.sigma / once.sigma).toBeCloseTo(1, 2);
    expect(Math.abs(chained.value - once.value)).toBeLessThan(0.05 * once.sigma);
  }
});

test.each(['batch', 'filter'])('fitting the same data again by the %s leaves Cr where it was', async (method) => {
  const { fit } = await load(`again-${method}`, (spacecraft) => ({
    ...spacecraft,
    cr: spacecraft.cr + 0.04,
    estimation: { crSigma: 0.02 },
  }));
  const first = await fit({ method, stop: '2024-05-04' });
  await api.run('orbit.accept', `again-${method}`, { orbit: first.orbit });
  const cr = estimate(first, 'cr');
  expect(Math.abs(cr.value - cr.apriori)).toBeGreaterThan(0.2 * cr.sigma);
  let last = { orbit: 'current' };
  for (let i = 0; i < 2; i++) {
    last = await fit({ method, apriori: last.orbit, start: '2024-05-01', stop: '2024-05-04' });
    expect(estimate(last, 'cr').apriori).toBe(cr.apriori);
    expect(Math.abs(estimate(last, 'cr').value - cr.value)).toBeLessThan(0.03 * cr.sigma);
  }
});

test('a prediction that the listed off-loadings have outdated is flown again by jobs, and warns its readers', async () => {
  const { fit, fly } = await load('outdated');
  const { orbit } = await fit();
  const accepted = (await api.run('orbit.accept', 'outdated', { orbit })).orbit;
  const plain = await fly('current');
  const current = () => api.get('/v1/orbits/current/state?spacecraft=outdated');
  const before = await current();
  const warningsOf = async () => [
    (await api.get(`/v1/orbits/${accepted}/state`)).warnings,
    (await api.run('orbit.events', 'outdated', { orbit: accepted, kinds: ['apsides'] })).warnings,
  ];
  const { id } = await api.post(
    '/v1/spacecraft/outdated/off-loadings?frame=RTN&sigmaMps=0',
    'utc,dv1_mps,dv2_mps,dv3_mps\n2024-05-13,0.05,0,0',
  );
  const [pushed, again] = [await fly(orbit), await fly(accepted)];
  const movedKm = async () => {
    const { positionKm, warnings } = await current();
    expect(warnings).toEqual([]);
    return Math.hypot(...positionKm.map((km, i) => km - before.positionKm[i]));
  };
  expect(await movedKm()).toBeGreaterThan(100);
  expect(kmApart(pushed, plain)).toBeGreaterThan(100);
  expect(kmApart(again, pushed)).toBeLessThan(0.001);
  expect(again).toMatchObject({ warnings: [], manoeuvres: [{ offLoading: true }] });
  for (const warnings of await warningsOf())
    expect(warnings).toEqual([expect.stringContaining('out of date from 2024-05-13')]);

  await api.post(`/v1/uploads/${id}/withdraw`);
  expect(await warningsOf()).toEqual([[], []]);
  expect(await movedKm()).toBeLessThan(0.001);
  expect(kmApart(await fly(pushed.orbit), plain)).toBeLessThan(0.001);
});

test("a more cautious process noise widens a filter's prediction without moving it", { tags: ['slow'] }, async () => {
  const noise = (sigma) => [
    { type: 'acceleration', frame: 'GCRF', sigmaMps2: [sigma, sigma, sigma], correlationS: 432_000 },
  ];
  const { fit, fly } = await load('cautious', (spacecraft) => ({
    ...spacecraft,
    cr: spacecraft.cr + 0.1,
    forceModel: { ...spacecraft.forceModel, processNoise: noise(6e-9) },
  }));
  const { orbit } = await fit({ method: 'filter', solveCr: false });
  const [own, wide, none] = [
    await fly(orbit),
    await fly(orbit, { forceModel: { processNoise: noise(6e-7) } }),
    await fly(orbit, { forceModel: { processNoise: [] } }),
  ];
  expect(kmApart(own, none)).toBeGreaterThan(0.5);
  expect(kmApart(own, wide)).toBeLessThan(0.001);
  expect(wide.covariance[0][0]).toBeGreaterThan(100 * own.covariance[0][0]);

  const coarse = await fly(orbit, { forceModel: { noiseStepS: 1e7 } });
  expect(Math.sqrt(coarse.covariance[0][0] / own.covariance[0][0])).toBeGreaterThan(0.9);
});

test("an OPM says that it lacks a fit's correlations, and so does what is made from it", async () => {
  const { fit, fly } = await load('exported');
  const opm = await api.get(`/v1/orbits/${(await fit()).orbit}/state?format=opm`);
  expect(opm).toMatch(/COMMENT Warning: an OPM holds the state's covariance without/);
  expect((await fly(await api.uploadOrbit('exported', opm))).warnings).toEqual([
    expect.stringContaining('without its correlations'),
  ]);
});

test('a considered parameter is named when its error spoils the fit', async () => {
  await load('held', (spacecraft) => ({ ...spacecraft, cr: spacecraft.cr + 0.4, estimation: { crSigma: 0.5 } }));
  const [{ id: apriori }] = (await api.get('/v1/spacecraft/held/orbits')).items;
  expect((await api.failure('orbit.determine', 'held', { apriori, consider: ['cr'] })).detail).toMatch(
    /that consider keeps/,
  );
});

test('covariance analysis takes angles and one-way data', async () => {
  const tracking = { oneWayRangeSigmaM: 2, oneWayDopplerSigmaMps: 1e-4, angleSigmaDeg: 0.001, raDecSigmaArcsec: 0.2 };
  const { fit } = await load('planned', (spacecraft) => ({
    ...spacecraft,
    tracking: { ...spacecraft.tracking, ...tracking },
  }));
  const { orbit } = await fit();
  const analyse = (types) =>
    api.run('orbit.covariance', 'planned', {
      orbit,
      solveCr: false,
      passes: Object.keys(STATIONS).map((station) => ({
        station,
        start: '2024-05-01',
        stop: '2024-05-06',
        intervalS: 3600,
        types,
      })),
    });
  const sigmaOf = async (types) => vec3.norm((await analyse(types)).finalSigmas.gcrfM);
  // One leg with the noise of the mean of two says the same. Both pairs of angles fix the same two directions.
  expect((await sigmaOf(['one-way-doppler'])) / (await sigmaOf(['doppler']))).toBeCloseTo(1, 1);
  expect(await sigmaOf(['one-way-range', 'doppler'])).toBeLessThan(await sigmaOf(['doppler']));
  const ratio = (await sigmaOf(['angles'])) / (await sigmaOf(['ra-dec']));
  expect(ratio / 18).toBeGreaterThan(0.7);
  expect(ratio / 18).toBeLessThan(1.05);
});
