import { vec3 } from '@alidade/math';
import { beforeAll, describe, expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import {
  burnKeywords,
  covarianceKeywords,
  dataLines,
  distanceKm,
  opm,
  positionOf,
  sigmasOf,
  velocityOf,
} from '../support/orbits.ts';
import { l2Scenario, LOW_ORBIT, STATIONS } from '../support/scenarios.ts';

const { api } = useInstance();

beforeAll(async () => {
  for (const [name, station] of Object.entries(STATIONS))
    await api.put(`/v1/stations/${name}`, { ...station, aliases: [`${name}-1`] });
});

async function load(name, deltaVMps) {
  const scenario = l2Scenario(name, deltaVMps);
  await api.put(`/v1/spacecraft/${name}`, scenario.spacecraft);
  const tracking = await api.post(`/v1/spacecraft/${name}/tracking`, scenario.tdm);
  const input = { apriori: await api.uploadOrbit(name, scenario.apriori()), stop: scenario.stop };
  return { ...scenario, tracking, input, fit: (more) => api.run('orbit.determine', name, { ...input, ...more }) };
}

async function expectNearTruth({ orbit }, { finalKm }) {
  const last = (await api.table(`/v1/orbits/${orbit}/ephemeris`)).at(-1);
  positionOf(last).forEach((value, i) => expect(Math.abs(value - finalKm[i])).toBeLessThan(4 * sigmasOf(last)[i]));
  expect(vec3.norm(sigmasOf(last))).toBeLessThan(3);
}

describe('tracking', () => {
  test('goes in, and an orbit, a prediction and a burn come out', async () => {
    const scenario = await load('chain');
    const fit = await scenario.fit();
    expect(fit).toMatchObject({ used: scenario.tracking.measurements, rejected: 0, warnings: [] });
    await expectNearTruth(fit, scenario);
    expect((await scenario.fit()).estimates).toEqual(fit.estimates);

    const plan = await api.run('manoeuvre.station-keeping', 'chain', { orbit: fit.orbit, epoch: '2024-05-20' });
    expect(plan.deltaMassKg).toBeLessThan(0);
    const flown = await api.run('orbit.propagate', 'chain', {
      orbit: await api.uploadOrbit('chain', await api.get(`/v1/plans/${plan.plan}?format=opm`)),
      stop: '2025-07-01',
    });
    expect(flown.manoeuvres).toMatchObject([{ epoch: plan.epoch }]);
    expect(
      (await api.table(`/v1/orbits/${flown.orbit}/ephemeris?step=86400`))
        .map(distanceKm)
        .every((km) => km > 1.2e6 && km < 1.8e6),
    ).toBe(true);

    // The prediction keeps the solution's Cr and covariance, whatever the configuration says by now.
    await api.put('/v1/spacecraft/chain', {});
    const { orbit } = await api.run('orbit.propagate', 'chain', { orbit: fit.orbit, stop: '2024-08-01' });
    expect(await api.get(`/v1/orbits/${orbit}`)).toMatchObject({
      start: fit.start,
      cr: fit.estimates[6].value,
      forceModel: { solarPressure: true },
    });
    const rows = await api.table(`/v1/orbits/${orbit}/ephemeris?start=${fit.stop}&step=3456000`);
    expect(vec3.norm(sigmasOf(rows[2]))).toBeGreaterThan(3 * vec3.norm(sigmasOf(rows[0])));
    expect((await api.get(`/v1/orbits/${orbit}/ephemeris?format=oem`)).match(/META_START/g)).toHaveLength(1);
  });

  test('counts once under any of its names, is superseded by a new value, and follows withdrawals', async () => {
    const { tdm, tracking, fit, input } = await load('twice');
    const post = (text) => api.post('/v1/spacecraft/twice/tracking', text);
    const copy = await post(tdm.replace('= SOUTH', '= south-1').replaceAll('= twice', '= SOMEBODY ELSE'));
    expect(copy).toMatchObject({
      measurements: 0,
      duplicates: tracking.measurements,
      warnings: [expect.stringContaining('"SOMEBODY ELSE"')],
    });
    const spoiled = await post(
      tdm.replace(/^(RANGE = \S+) (\S+)/m, (_, start, value) => `${start} ${Number(value) + 1}`),
    );
    expect(spoiled).toMatchObject({ measurements: 1, superseded: 1, warnings: [expect.stringContaining('supersede')] });
    const edited = await fit();
    expect(
      (await api.table(`/v1/fits/${edited.fit}/residuals`))
        .filter((row) => row.used === '0')
        .map((row) => Math.round(row.residual / 100)),
    ).toEqual([10]);

    for (const { id } of [spoiled, tracking]) await api.post(`/v1/uploads/${id}/withdraw`);
    const fromCopy = await fit();
    expect(fromCopy).toMatchObject({ used: tracking.measurements, rejected: 0 });
    expect((await api.get(`/v1/orbits/${fromCopy.orbit}`)).provenance.uploads.sort()).toEqual(
      [copy.id, input.apriori].sort(),
    );
    await api.post(`/v1/uploads/${copy.id}/withdraw`);
    expect((await api.failure('orbit.determine', 'twice', input)).code).toBe('no-data');
    await api.post(`/v1/uploads/${tracking.id}/restore`);
    expect((await fit()).used).toBe(tracking.measurements);
  });

  test('of an unknown station is kept until the station is known, and each measurement uses the version of its time', async () => {
    const scenario = l2Scenario('moved');
    await api.put('/v1/spacecraft/moved', scenario.spacecraft);
    const { warnings, measurements } = await api.post(
      '/v1/spacecraft/moved/tracking',
      scenario.tdm.replace('= NORTH', '= MOBILE'),
    );
    expect(warnings).toEqual([expect.stringContaining('"MOBILE" is not a known station')]);
    const input = { apriori: await api.uploadOrbit('moved', scenario.apriori()), stop: scenario.stop };
    expect(await api.run('orbit.determine', 'moved', input)).toMatchObject({
      used: measurements / 2,
      warnings: [expect.stringContaining('"MOBILE" are not used')],
    });

    await api.put('/v1/stations/MOBILE', STATIONS.NORTH);
    await api.put('/v1/stations/MOBILE?validFrom=2024-05-10', { ...STATIONS.NORTH, latitudeDeg: 40.01 });
    const result = await api.run('orbit.determine', 'moved', input);
    const rejected = (await api.table(`/v1/fits/${result.fit}/residuals`)).filter((row) => row.used === '0');
    expect(new Set(rejected.map((row) => `${row.station} ${row.utc.slice(0, 10)}`))).toEqual(
      new Set(['MOBILE 2024-05-10']),
    );
  });
});

describe('a fit', () => {
  test('fails over a burn that nobody announced and keeps its residuals, and succeeds once it is', async () => {
    const scenario = await load('burned', [0.3, 0.2, -0.1]);
    const problem = await api.failure('orbit.determine', 'burned', scenario.input);
    expect(problem.code).toBe('poor-fit');
    expect(await api.table(problem.residuals)).toHaveLength(scenario.tracking.measurements);
    expect(await api.get(`/v1/fits/${problem.fit}`)).toMatchObject({
      converged: false,
      covariance: null,
      iterations: problem.iterations,
    });

    const apriori = await api.uploadOrbit(
      'burned',
      scenario.apriori(undefined, burnKeywords('2024-05-06T00:00:00', [3.2e-4, 2e-4, -1e-4])),
    );
    const result = await scenario.fit({ apriori });
    expect(vec3.distance(result.manoeuvres[0].deltaVMps, [0.3, 0.2, -0.1])).toBeLessThan(0.005);
    await expectNearTruth(result, scenario);
    // The burn is in the solution already, so a prediction does not apply it again.
    const prediction = await api.run('orbit.propagate', 'burned', {
      orbit: result.orbit,
      start: '2024-05-03',
      stop: result.stop,
    });
    expect(prediction.manoeuvres).toHaveLength(1);
    await expectNearTruth(prediction, scenario);
  });

  test('converges from far off, and says why when it cannot succeed', async () => {
    const scenario = await load('failing');
    await expectNearTruth(
      await scenario.fit({
        apriori: await api.uploadOrbit('failing', scenario.apriori([2e4, -3e4, 1e4, 0.02, 0.01, -0.02])),
      }),
      scenario,
    );
    const failure = (more) => api.failure('orbit.determine', 'failing', { ...scenario.input, ...more });
    expect(await failure({ maxIterations: 1 })).toMatchObject({
      code: 'no-convergence',
      iterations: [{ iteration: 1 }],
    });
    expect((await failure({ start: '2024-06-01', stop: '2024-06-02' })).code).toBe('no-data');
    await api.put('/v1/spacecraft/failing', { ...scenario.spacecraft, tracking: { rangeSigmaM: 2 } });
    expect(await failure()).toMatchObject({ code: 'missing-configuration', field: 'tracking.dopplerSigmaMps' });
  });

  test('to an ephemeris finds its state and Cr', async () => {
    const scenario = await load('copied');
    const exact = await api.uploadOrbit('copied', scenario.apriori([0, 0, 0, 0, 0, 0], 'SOLAR_RAD_COEFF = 1.3'));
    const { orbit } = await api.run('orbit.propagate', 'copied', { orbit: exact, stop: '2024-05-31' });
    const ephemeris = await api.uploadOrbit(
      'copied',
      await api.get(`/v1/orbits/${orbit}/ephemeris?format=oem&step=86400&frame=TOD`),
    );
    const result = await api.run('orbit.determine', 'copied', { apriori: ephemeris, ephemeris });
    expect(result).toMatchObject({ start: '2024-05-01T00:00:00.000000000Z', used: 31 });
    expect(result.positionRmsKm).toBeLessThan(1e-3);
    expect(result.estimates[6].value).toBeCloseTo(1.3, 3);
  });
});

describe('an ephemeris', () => {
  let orbit;
  beforeAll(async () => {
    await api.put('/v1/spacecraft/low', {});
    const file = opm({
      name: 'low',
      epoch: '2016-12-31T23:00:00',
      state: [7000, 0, 0, 0, 5.3, 5.4],
      extra: `MASS = 10\n${burnKeywords('2016-12-31T23:30:10', [0, 0.01, 0], { frame: 'RTN' })}`,
    });
    ({ orbit } = await api.run('orbit.propagate', 'low', {
      orbit: await api.uploadOrbit('low', file),
      stop: '2017-01-01T03:00:00',
    }));
  });
  const get = (query) => api.get(`/v1/orbits/${orbit}/ephemeris?${query}`);
  const table = (query) => api.table(`/v1/orbits/${orbit}/ephemeris?${query}`);

  test('has its rows on the grid exactly, through a leap second and across pages', async () => {
    const rows = await table('start=2016-12-31T23:59:59.5&stop=2017-01-01T00:00:00.5&step=1');
    expect(rows.map(({ utc, tai_ns }) => [utc, tai_ns])).toEqual([
      ['2016-12-31T23:59:59.500000000Z', '1861920035500000000'],
      ['2016-12-31T23:59:60.500000000Z', '1861920036500000000'],
      ['2017-01-01T00:00:00.500000000Z', '1861920037500000000'],
    ]);
    const fine = (await table('step=0.7')).map((row) => BigInt(row.tai_ns));
    expect(fine).toHaveLength(20_573);
    expect(fine.every((time, k) => time === fine[0] + BigInt(k) * 700_000_000n)).toBe(true);
  });

  test.each(['start=2016-12-31T22:59:59.999999999', 'stop=2017-01-01T03:00:00.000000001'])(
    'refuses %s',
    async (query) => {
      expect(await api.refusal('GET', `/v1/orbits/${orbit}/ephemeris?${query}`)).toMatchObject({
        status: 422,
        code: 'outside-span',
      });
    },
  );

  test('marks the burn in CSV, and breaks an OEM there, on a grid too', async () => {
    expect((await table('')).filter(({ flags }) => flags !== '0').map(({ utc, flags }) => [utc, flags])).toEqual([
      ['2016-12-31T23:30:10.000000000Z', '4'],
    ]);
    for (const query of ['format=oem', 'format=oem&step=60']) {
      const [before, after] = (await get(query)).split('META_START').slice(1).map(dataLines);
      expect(before.at(-1).time).toBe(after[0].time);
      expect(vec3.distance(before.at(-1).values.slice(3), after[0].values.slice(3))).toBeCloseTo(0.01, 10);
    }
  });

  test.each(['GCRF', 'EME2000', 'MOD', 'TOD', 'TEME', 'ITRF'])(
    'written in %s reads back as the same orbit',
    async (frame) => {
      const text = await get(`format=oem&frame=${frame}`);
      const copy = await api.post('/v1/spacecraft/low/orbits', text);
      expect(copy.warnings).toEqual([]);
      const [ours, read] = [await table('step=13'), await api.table(`/v1/orbits/${copy.id}/ephemeris?step=13`)];
      expect(Math.max(...ours.map((row, i) => vec3.distance(positionOf(row), positionOf(read[i]))))).toBeLessThan(1e-5);
      expect(Math.max(...ours.map((row, i) => vec3.distance(velocityOf(row), velocityOf(read[i]))))).toBeLessThan(1e-8);
      expect(vec3.distance(dataLines(text)[0].values, [7000, 0, 0]) > 1e-4).toBe(frame !== 'GCRF');
    },
  );
});

test("an OPM's mass and area switch on no force, a job's input does, and a missing value is named", async () => {
  await api.put('/v1/spacecraft/plain', {});
  const [bare, described] = [
    await api.uploadOrbit('plain', LOW_ORBIT),
    await api.uploadOrbit('plain', `${LOW_ORBIT}MASS = 1\nSOLAR_RAD_AREA = 10\nSOLAR_RAD_COEFF = 1`),
  ];
  const endOf = async (orbit, more) =>
    (
      await api.get(
        `/v1/orbits/${(await api.run('orbit.propagate', 'plain', { orbit, stop: '2020-01-02', ...more })).orbit}/state`,
      )
    ).positionKm;
  const sunlit = { forceModel: { solarPressure: true } };
  expect(await endOf(described)).toEqual(await endOf(bare));
  expect(vec3.distance(await endOf(described, sunlit), await endOf(bare))).toBeGreaterThan(1);
  expect(await api.failure('orbit.propagate', 'plain', { orbit: bare, stop: '2020-01-02', ...sunlit })).toMatchObject({
    code: 'missing-configuration',
    field: 'massKg',
  });
});

describe('a burn', () => {
  const KICK = [0.3, 0.2, -0.1];
  const endOf = async ({ orbit }) => (await api.get(`/v1/orbits/${orbit}/state`)).positionKm;
  const announced = (scenario, name, shares = [1.03]) =>
    api.uploadOrbit(
      name,
      scenario.apriori(
        undefined,
        shares.map((share) => burnKeywords('2024-05-06T00:00:00', vec3.scale(KICK, share / 1000))).join(''),
      ),
    );

  test('is applied once, wherever a prediction is cut and however it is passed on', async () => {
    await api.put('/v1/spacecraft/cut', {});
    const fly = (orbit, stop, more) => api.run('orbit.propagate', 'cut', { orbit, stop, ...more });
    const [burnAt, stop] = ['2020-01-01T01:00:00', '2020-01-01T05:00:00'];
    const whole = await fly(
      await api.uploadOrbit('cut', `${LOW_ORBIT}MASS = 9\n${burnKeywords(burnAt, [0.01, 0, 0], { deltaMassKg: -1 })}`),
      stop,
    );
    const asOem = await api.uploadOrbit('cut', await api.get(`/v1/orbits/${whole.orbit}/ephemeris?format=oem`));
    const cuts = [
      await fly(whole.orbit, burnAt),
      await fly(whole.orbit, '2020-01-01T00:10:00', { start: burnAt }),
      await fly(asOem, '2020-01-01T00:30:00'),
    ];
    for (const cut of cuts) expect(cut.manoeuvres).toEqual([]);
    for (const again of [
      await fly(cuts[0].orbit, stop),
      await fly(cuts[1].orbit, stop),
      await fly(cuts[2].orbit, stop),
      await fly(asOem, stop, { start: '2020-01-01T00:30:00' }),
    ]) {
      expect(again.manoeuvres).toHaveLength(1);
      expect(vec3.distance(await endOf(again), await endOf(whole))).toBeLessThan(1e-4);
    }
    expect((await api.get(`/v1/orbits/${cuts[0].orbit}`)).massKg).toBe(9);
  });

  test('that is not yet measured widens the covariance, or the product says that it does not', async () => {
    const scenario = await load('wide', KICK);
    const apriori = await announced(scenario, 'wide');
    const before = await scenario.fit({ apriori, stop: '2024-05-05T23:00:00' });
    const predict = ({ orbit }) => api.run('orbit.propagate', 'wide', { orbit, stop: scenario.stop });
    for (const fit of [before, await scenario.fit({ apriori, stop: '2024-05-06T00:00:01' })]) {
      const last = (await api.table(`/v1/orbits/${(await predict(fit)).orbit}/ephemeris`)).at(-1);
      positionOf(last).forEach((value, i) =>
        expect(Math.abs(value - scenario.finalKm[i])).toBeLessThan(3 * sigmasOf(last)[i]),
      );
    }
    const chain = { apriori: before.orbit, start: '2024-05-07' };
    await expectNearTruth(await scenario.fit(chain), scenario);

    await api.put('/v1/spacecraft/wide', { ...scenario.spacecraft, burnErrors: undefined });
    const prediction = await predict(before);
    expect(prediction.warnings).toEqual([expect.stringContaining('burnErrors')]);
    expect(
      (await api.run('manoeuvre.station-keeping', 'wide', { orbit: prediction.orbit, epoch: scenario.stop })).warnings,
    ).toEqual(
      [/superseded/, /^the covariance.*burnErrors/, /rests on.*burnErrors/].map((words) =>
        expect.stringMatching(words),
      ),
    );
    expect((await scenario.fit(chain)).warnings).toEqual([expect.stringContaining('only as a first guess')]);
  });

  test('in two parts at one epoch is estimated as one', async () => {
    const scenario = await load('parts', KICK);
    const { manoeuvres } = await scenario.fit({ apriori: await announced(scenario, 'parts', [0.9, 0.15]) });
    expect(manoeuvres).toHaveLength(1);
    expect(vec3.distance(manoeuvres[0].deltaVMps, KICK)).toBeLessThan(0.005);
  });
});

test('our own OPMs come back without their measurements or their plan counting twice', async () => {
  const scenario = await load('back');
  const first = await scenario.fit();
  const state = await api.uploadOrbit(
    'back',
    await api.get(`/v1/orbits/${first.orbit}/state?time=${first.start}&format=opm`),
  );
  expect((await scenario.fit({ apriori: state })).estimates[2].sigma / first.estimates[2].sigma).toBeCloseTo(1, 2);

  const passes = [{ station: Object.keys(STATIONS)[0], start: '2024-06-01', stop: '2024-06-02', intervalS: 3600 }];
  expect(await api.run('orbit.covariance', 'back', { orbit: state, passes })).toMatchObject({
    aprioriCovarianceUsed: true,
    warnings: expect.arrayContaining([expect.stringContaining('without its correlations')]),
  });

  const { plan } = await api.run('manoeuvre.station-keeping', 'back', { orbit: first.orbit, epoch: '2024-05-04' });
  const fit = await scenario.fit({
    apriori: await api.uploadOrbit('back', await api.get(`/v1/plans/${plan}?format=opm`)),
  });
  expect(
    (await api.run('orbit.propagate', 'back', { orbit: fit.orbit, stop: '2024-06-01', plans: [plan] })).manoeuvres,
  ).toEqual(fit.manoeuvres);
});

describe('views', () => {
  const elementsOf = async (state, extra) => {
    await api.put('/v1/spacecraft/views', {});
    const orbit = await api.uploadOrbit('views', opm({ epoch: '2020-01-01T00:00:00', state, extra }));
    return Object.values((await api.table(`/v1/orbits/${orbit}/ephemeris?view=keplerian`))[0])
      .slice(1, 8)
      .map(Number);
  };

  test.each([
    [
      "Vallado's example 2-5",
      [6524.834, 6862.875, 6448.296, 4.901327, 5.533756, -1.976341],
      [36127.34, 0.832853, 87.87, 227.898, 53.38, 92.335],
    ],
    [
      'a retrograde hyperbola in the equator',
      [0, 7000, 0, Math.sqrt((3 * 398600.436233) / 7000), 0, 0],
      [-7000, 2, 180, 0, 270, 0],
    ],
  ])('give the Keplerian elements of %s', async (_, state, expected) => {
    const elements = await elementsOf(state);
    expected.forEach((value, i) => expect(elements[i]).toBeCloseTo(value, i === 1 ? 5 : 2));
  });

  test('give the sigma of the semi-major axis that finite differences do', async () => {
    const [state, sigmas] = [
      [7000, 900, -300, 0.3, 5.3, 5.4],
      [0.02, 0.05, 0.01, 1e-5, 3e-5, 2e-5],
    ];
    const [a, , , , , , sigma] = await elementsOf(state, covarianceKeywords(sigmas));
    const shifts = [];
    for (const j of sigmas.keys()) shifts.push((await elementsOf(state.with(j, state[j] + sigmas[j])))[0] - a);
    expect(sigma / Math.hypot(...shifts)).toBeCloseTo(1, 3);
  });

  test('show an orbit about L2 behind the Earth in the rotating frame, with the rates of its positions', async () => {
    const { input } = await load('rotating');
    const { orbit } = await api.run('orbit.propagate', 'rotating', { orbit: input.apriori, stop: '2024-07-15' });
    const url = `/v1/orbits/${orbit}/ephemeris?view=sun-earth-rotating`;
    for (const [x, y] of (await api.table(`${url}&step=864000`)).map(positionOf)) {
      expect(Math.abs(x - 1.5e6)).toBeLessThan(2e5);
      expect(Math.abs(y)).toBeLessThan(4e5);
    }
    const [before, now, after] = await api.table(`${url}&start=2024-06-01&stop=2024-06-01T00:00:20&step=10`);
    expect(
      vec3.distance(vec3.scale(vec3.sub(positionOf(after), positionOf(before)), 1 / 20), velocityOf(now)),
    ).toBeLessThan(1e-8);
    expect((await api.refusal('GET', `${url}&format=oem`)).field).toBe('view');
    expect((await api.refusal('GET', `${url}&frame=ITRF`)).field).toBe('frame');
  });
});

test('angles count once under any path, and what would change them unseen is refused', async () => {
  await api.put('/v1/spacecraft/angles', {});
  const tdm = (metadata, value = '10') =>
    `CCSDS_TDM_VERS = 2.0\nMETA_START\nTIME_SYSTEM = UTC\nPARTICIPANT_1 = NORTH\nPARTICIPANT_2 = angles\nANGLE_TYPE = AZEL\n${metadata}\nMETA_STOP\nDATA_START\nANGLE_1 = 2024-05-01T00:00:00 ${value}\nDATA_STOP`;
  const url = '/v1/spacecraft/angles/tracking';
  expect(await api.post(url, tdm('PATH = 2,1'))).toMatchObject({ measurements: 1, warnings: [] });
  expect(await api.post(url, tdm('PATH = 1,2,1'))).toMatchObject({ measurements: 0, duplicates: 1 });
  for (const [file, cause] of [
    [tdm(''), 'PATH'],
    [tdm('PATH = 2,1\nTIMETAG_REF = TRANSMIT'), 'TIMETAG_REF'],
    [tdm('PATH = 2,1\nCORRECTION_ANGLE_1 = 0.1'), 'CORRECTIONS_APPLIED'],
    [tdm('PATH = 2,1\nCORRECTION_ABERRATION_YEARLY = 0.1'), 'CORRECTION_ABERRATION_YEARLY'],
    [tdm('PATH = 2,1', '0.1 [rad]'), 'must be in deg'],
  ])
    expect((await api.refusal('POST', url, file)).detail).toContain(cause);
});

test('an exclusion lasts when the data comes again, until it is withdrawn', async () => {
  const { tdm, tracking, fit, input } = await load('excluding');
  const url = '/v1/spacecraft/excluding/exclusions';
  const days = { start: '2024-05-03', stop: '2024-05-04T23:59:59' };
  const expected = tdm
    .split('META_START')
    .find((segment) => segment.includes('= SOUTH'))
    .match(/^RANGE = 2024-05-0[34]/gm).length;
  const { id } = await api.post(url, { ...days, station: 'south-1', type: 'range', reason: 'a bad calibration' });
  await api.post('/v1/spacecraft/excluding/tracking', tdm);
  const without = await fit();
  expect(without).toMatchObject({ excluded: expected, used: tracking.measurements - expected });
  expect((await api.get(`/v1/orbits/${without.orbit}`)).provenance.uploads).toContain(id);
  await api.post(`/v1/uploads/${id}/withdraw`);
  expect(await fit()).toMatchObject({ excluded: 0, used: tracking.measurements });

  expect((await api.refusal('POST', url, { ...days, station: 'WEST' })).field).toBe('station');
  await api.post(url, { start: '2024-01-01', stop: '2025-01-01' });
  expect((await api.failure('orbit.determine', 'excluding', input)).detail).toContain(
    `${tracking.measurements} measurements are excluded`,
  );
});

test('a bias that is only considered stays at zero, and widens the sigmas', async () => {
  const scenario = await load('considering');
  const [solved, considered] = [await scenario.fit(), await scenario.fit({ consider: ['range-bias'] })];
  expect(considered.estimates.at(-1)).toMatchObject({ value: 0, sigma: expect.closeTo(20), considered: true });
  expect(vec3.norm(considered.finalSigmas.gcrfM)).toBeGreaterThan(2 * vec3.norm(solved.finalSigmas.gcrfM));
  expect((await api.failure('orbit.determine', 'considering', { ...scenario.input, consider: ['cd'] })).field).toBe(
    'input.consider',
  );
});

test.each([
  [{ forceModel: { empirical: { frame: 'RTN', epoch: 'soon' } } }, 'forceModel.empirical.epoch'],
  [{ forceModel: { empirical: { frame: 'RTN', rateMps3: [0, 1e-12, 0] } } }, 'forceModel.empirical'],
  [{ gnss: { name: 'gps', position: { x: 'X', y: 'X', z: 'Z' }, unit: 'm', frame: 'ITRF', sigmaM: 5 } }, 'gnss'],
])('a spacecraft with %j is refused at once', async (document, field) => {
  expect((await api.refusal('PUT', '/v1/spacecraft/faulty', document)).field).toBe(field);
});
