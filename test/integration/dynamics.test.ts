import { quat, vec3 } from '@alidade/math';
import { describe, expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import {
  aem,
  burnKeywords,
  covarianceKeywords,
  dataLines,
  opm,
  plusDays,
  positionOf,
  sigmasOf,
} from '../support/orbits.ts';
import { LOW_ORBIT } from '../support/scenarios.ts';

const { api } = useInstance();

async function spacecraft(name, document, file = LOW_ORBIT) {
  await api.put(`/v1/spacecraft/${name}`, document);
  const orbit = await api.uploadOrbit(name, file);
  const input = (more) => ({ orbit, stop: '2020-01-01T06:00:00', ...more });
  const fly = async (more) => {
    const result = await api.run('orbit.propagate', name, input(more));
    return { ...result, ...(await api.get(`/v1/orbits/${result.orbit}/state`)) };
  };
  return { fly, fail: (more) => api.failure('orbit.propagate', name, input(more)) };
}
const metresApart = (a, b) => 1000 * vec3.distance(a.positionKm, b.positionKm);

test('a finite burn is flown with its mass flow, shown in the products, and can be handed on half done', async () => {
  const burn = burnKeywords('2020-01-01T01:00:00', [0.1, 0, 0], { frame: 'TNW', durationS: 1200, deltaMassKg: -20 });
  const { fly, fail } = await spacecraft('engine', { massKg: 500 }, LOW_ORBIT + burn);
  const whole = await fly();
  expect(whole).toMatchObject({ massKg: 480, warnings: [] });
  expect(whole.manoeuvres).toMatchObject([
    {
      epoch: '2020-01-01T01:10:00.000000000Z',
      frame: 'GCRF',
      durationS: 1200,
      steered: { frame: 'TNW', deltaVMps: [100, 0, 0] },
    },
  ]);
  // The velocity turns by 1.28 rad meanwhile, so the sum is a chord of the arc.
  expect(vec3.norm(whole.manoeuvres[0].deltaVMps)).toBeCloseTo((100 * Math.sin(0.64)) / 0.64, 0);

  const rows = await api.table(`/v1/orbits/${whole.orbit}/ephemeris?step=300`);
  expect(rows.filter(({ flags }) => flags === '4').map(({ utc }) => utc.slice(11, 16))).toEqual([
    '01:00',
    '01:05',
    '01:10',
    '01:15',
    '01:20',
  ]);
  const oem = await api.get(`/v1/orbits/${whole.orbit}/ephemeris?format=oem`);
  expect(
    oem
      .split('META_START')
      .slice(1)
      .map((segment) => dataLines(segment)[0].time.slice(11, 16)),
  ).toEqual(['00:00', '01:00', '01:20']);

  for (const time of ['2020-01-01T01:05:00', '2020-01-01T01:15:00']) {
    const asOpm = await api.uploadOrbit(
      'engine',
      await api.get(`/v1/orbits/${whole.orbit}/state?time=${time}&format=opm`),
    );
    for (const input of [
      { orbit: asOpm },
      { orbit: (await fly({ stop: time })).orbit },
      { orbit: whole.orbit, start: time },
    ]) {
      const again = await fly(input);
      expect(metresApart(again, whole)).toBeLessThan(0.01);
      expect([again.manoeuvres.length, again.massKg]).toEqual([1, expect.closeTo(480, 9)]);
    }
  }
  const [orbit, added] = [
    await api.uploadOrbit('engine', LOW_ORBIT),
    { epoch: '2020-01-01T01:10:00', durationS: 1200, frame: 'TNW', deltaVMps: [100, 0, 0] },
  ];
  expect(metresApart(await fly({ orbit, manoeuvres: [{ ...added, deltaMassKg: -20 }] }), whole)).toBeLessThan(0.01);
  expect((await fail({ orbit, manoeuvres: [{ ...added, deltaMassKg: -500 }] })).detail).toContain('whole mass');
});

test('listed off-loadings act once, widen the covariance, are replaced by a later list, and go when it is withdrawn', async () => {
  const { fly } = await spacecraft(
    'wheels',
    { massKg: 100 },
    LOW_ORBIT + covarianceKeywords([1e-6, 1e-6, 1e-6, 1e-9, 1e-9, 1e-9]),
  );
  const send = (rows, query = 'frame=RTN&sigmaMps=0.001') =>
    api.post(
      `/v1/spacecraft/wheels/off-loadings?${query}`,
      `UTC;dv1_mps;dv2_mps;dv3_mps;delta_mass_kg\n${rows.join('\n')}`,
    );
  const asBurns = (...sizes) =>
    fly({
      manoeuvres: sizes.map((size, k) => ({
        epoch: `2020-01-01T0${k + 1}:00:00`,
        frame: 'RTN',
        deltaVMps: [0, size, 0],
      })),
    });
  const [plain, first, second] = [await fly(), await asBurns(0.01, 0.02), await asBurns(0.01, -0.03)];

  const list = await send([
    '2020-01-01 01:00;0;0,01;0;-0,5',
    '2020-01-01 02:00;0;0,02;0;',
    '2020-01-02 02:00;0;0,02;0;',
  ]);
  const listed = await fly();
  expect(listed).toMatchObject({ massKg: 99.5, manoeuvres: [{ offLoading: true }, { offLoading: true }] });
  expect(metresApart(listed, first)).toBeLessThan(1e-3);
  // Along the track, an error of speed grows to three times itself for each second.
  const sigmaM = 1000 * Math.sqrt([0, 1, 2].reduce((sum, i) => sum + listed.covariance[i][i], 0));
  expect(sigmaM / (3 * 0.001 * 3600 * Math.hypot(5, 4))).toBeCloseTo(1, 0);
  const cut = await fly({ stop: '2020-01-01T01:30:00' });
  const asOem = await api.uploadOrbit('wheels', await api.get(`/v1/orbits/${listed.orbit}/ephemeris?format=oem`));
  for (const input of [
    { orbit: cut.orbit },
    ...[listed.orbit, asOem].map((orbit) => ({ orbit, start: '2020-01-01T00:30:00' })),
  ])
    expect(metresApart(await fly(input), first)).toBeLessThan(0.1);

  const later = await send(['2020-01-01 02:00;0;-0,03;0;']);
  expect(metresApart(await fly({ orbit: cut.orbit }), second)).toBeLessThan(1e-3);
  for (const { id } of [list, later]) await api.post(`/v1/uploads/${id}/withdraw`);
  expect(metresApart(await fly({ orbit: listed.orbit, start: '2020-01-01T00:30:00' }), plain)).toBeLessThan(1e-3);
  expect(
    (
      await api.refusal(
        'POST',
        '/v1/spacecraft/wheels/off-loadings?frame=RTN',
        'utc,dv1_mps,dv2_mps,dv3_mps\n2020-01-01,0,0,0',
      )
    ).detail,
  ).toMatch(/line 2.*sigma/);
});

test('plates follow an uploaded attitude through a short slew, and a law where it ends', async () => {
  const plates = [{ areaM2: 50, normal: [1, 0, 0], specular: 0.8, diffuse: 0.1, twoSided: true }];
  const far = opm({ epoch: '2020-01-01T00:00:00', state: [-3e5, 1.4e6, 6e5, 0.1, 0, 0] });
  const { fly, fail } = await spacecraft('sail', { massKg: 100, forceModel: { solarPressure: true, plates } }, far);
  const [facing, edgeOn] = [1.75, 0.18].map((angle) => quat.fromRotationVector([0, 0, angle]));
  const law = (bodyToIcrf) => ({ type: 'inertial', bodyToIcrf });
  const stop = '2020-01-21';
  expect((await fail()).field).toBe('forceModel.attitude');

  // For two of the 480 hours it faces the Sun, which a step of days must not miss.
  const history = [
    ['01T00:00:00', edgeOn],
    ['08T00:00:00', edgeOn],
    ['08T00:00:01', facing],
    ['08T02:00:00', facing],
    ['08T02:00:01', edgeOn],
    ['15T00:00:00', edgeOn],
  ];
  const { id: product } = await api.post(
    '/v1/spacecraft/sail/pointing',
    aem([history.map(([time, q]) => `2020-01-${time} ${q.join(' ')}`)]),
  );
  let pieces = {};
  for (const [until, q] of [
    ['2020-01-08T00:00:00.5', edgeOn],
    ['2020-01-08T02:00:00.5', facing],
    [stop, edgeOn],
  ])
    pieces = { orbit: (await fly({ ...pieces, stop: until, forceModel: { attitude: { law: law(q) } } })).orbit };
  const expected = await api.get(`/v1/orbits/${pieces.orbit}/state`);
  expect(metresApart(await fly({ stop, forceModel: { attitude: { law: law(edgeOn) } } }), expected)).toBeGreaterThan(
    20_000,
  );
  const turned = await fly({ stop, forceModel: { attitude: { product, law: law(edgeOn) } } });
  expect(metresApart(turned, expected)).toBeLessThan(5);
  expect((await api.get(`/v1/orbits/${turned.orbit}`)).provenance.products).toContain(product);
  expect(await fail({ stop, forceModel: { attitude: { product } } })).toMatchObject({
    code: 'outside-span',
    detail: expect.stringContaining('add a law'),
  });
  for (const bad of [{ normal: undefined }, { normal: [1, 1, 0] }, { diffuse: 0.3 }])
    expect(
      (await api.refusal('PUT', '/v1/spacecraft/sail', { forceModel: { plates: [{ ...plates[0], ...bad }] } })).field,
    ).toContain('forceModel.plates[0]');
});

describe('space weather', () => {
  const days = Array.from({ length: 5 }, (_, k) => plusDays('2019-12-29T00:00:00', k).slice(0, 10));
  const HEADER =
    'DATE,BSRN,AP1,AP2,AP3,AP4,AP5,AP6,AP7,AP8,AP_AVG,F10.7_OBS,F10.7_ADJ,F10.7_DATA_TYPE,F10.7_OBS_CENTER81';
  const textRow = (day) =>
    `${day.replaceAll('-', ' ')} 2542 1 ${'30 '.repeat(8)}240 ${'15 '.repeat(8)}15 0.8 4 90 145.0 0 144.0 143.0 150.0 150.0 141.0`;
  const FILES = {
    plain: `date,f107,ap\n${days.map((day) => `${day},150,15`).join('\n')}`,
    csv: `${HEADER}\n${days.map((day) => `${day},2542,${'15,'.repeat(9)}150,145,OBS,150`).join('\n')}\n2020-02-01,2543,${','.repeat(9)}90,88,PRM,90`,
    text: `DATATYPE CssiSpaceWeather\nBEGIN OBSERVED\n${days.map(textRow).join('\n')}\nEND OBSERVED\nBEGIN MONTHLY_PREDICTED\n2020 02 01 2543 5  80 88.0 88.0 88.0 90.0 90.0 90.0\nEND MONTHLY_PREDICTED`,
    marshall:
      'TIME 95% 50% 5%\n 2019.9170   DEC   170.0 150.0 130.0  20.0 15.0 9.0\n 2020.0003   JAN   170.0 150.0 130.0  20.0 15.0 9.0',
  };
  const url = '/v1/auxiliary/space-weather';
  const drag = (more) => ({ forceModel: { drag: { model: 'jacchia-1971', ...more } } });
  const low = () => spacecraft('dragged', { massKg: 10, dragAreaM2: 1, cd: 2.2, ...drag() });

  test.each(Object.keys(FILES))(
    'in the %s form gives the drag of the same constants, until it is withdrawn',
    async (form) => {
      const { fly, fail } = await low();
      const { id, spaceWeather } = await api.post(url, FILES[form]);
      expect(spaceWeather.stop).toBe({ plain: '2020-01-02', marshall: '2020-01-31' }[form] ?? '2020-02-29');
      const flown = await fly();
      expect(flown.spaceWeather).toBe(form === 'marshall' ? 'predicted' : 'observed');
      expect(metresApart(flown, await fly(drag({ f107: 150, ap: 15 })))).toBeLessThan(1e-3);
      if (form !== 'plain')
        expect((await fly({ start: '2020-01-01', stop: '2020-01-04' })).spaceWeather).toBe('predicted');
      await api.post(`/v1/uploads/${id}/withdraw`);
      expect(await fail()).toMatchObject({ field: 'forceModel.drag', detail: expect.stringContaining('2020-01-01') });
    },
  );

  test("heats the air by yesterday's flux, and a forecast never replaces an observation", async () => {
    const { fly } = await low();
    const withFlux = async (fluxes, type = 'OBS') => {
      await api.post(
        url,
        `date,f107,mean_f107,ap,type\n${days.map((day, k) => `${day},${fluxes[k]},150,15,${type}`).join('\n')}`,
      );
      return fly();
    };
    const quiet = await withFlux([150, 150, 150, 150, 150]);
    expect(metresApart(await withFlux([250, 250, 250, 250, 250], 'PRD'), quiet)).toBe(0);
    expect(metresApart(await withFlux([150, 150, 150, 250, 250]), quiet)).toBe(0);
    // 1.3 K for each unit above the mean is what 3.24 K for each unit of the mean gives.
    const hot = await withFlux([250, 250, 250, 150, 150]);
    expect(metresApart(hot, quiet)).toBeGreaterThan(10);
    expect(metresApart(hot, await fly(drag({ f107: 150 + 130 / 3.24, ap: 15 })))).toBeLessThan(1e-3);
  });

  test.each([
    ['date,f107,ap\n2020-01-01,1500,5', /line 2: F10.7/],
    ['date,f107,ap\n2020-01-01,70,5\n2020-01-01,71,5', /line 3: .*already/],
    [FILES.text.slice(0, FILES.text.indexOf('END OBSERVED')), /cut short/],
  ])('that is faulty is refused (%#)', async (file, cause) => {
    expect((await api.refusal('POST', url, file)).detail).toMatch(cause);
  });
});

test('process noise widens a prediction without moving it, and its steps are one smooth ephemeris', async () => {
  const { fly } = await spacecraft('noisy', {}, LOW_ORBIT + covarianceKeywords([1e-6, 1e-6, 1e-6, 1e-9, 1e-9, 1e-9]));
  const processNoise = [{ type: 'white-acceleration', frame: 'RTN', densityMpsPerRootS: [0, 1e-5, 0] }];
  const [quiet, noisy] = [
    await fly({ stop: '2020-01-03' }),
    await fly({ stop: '2020-01-03', forceModel: { processNoise } }),
  ];
  expect(metresApart(quiet, noisy)).toBeLessThan(0.01);
  const rows = await api.table(`/v1/orbits/${noisy.orbit}/ephemeris?step=86400`);
  // Along the track the variance is 9 q t³/3.
  expect((1000 * vec3.norm(sigmasOf(rows[2]))) / (1e-5 * Math.sqrt(3 * 172_800 ** 3))).toBeCloseTo(1, 1);
  const oem = await api.get(`/v1/orbits/${noisy.orbit}/ephemeris?format=oem`);
  expect(oem.match(/META_START/g)).toHaveLength(1);
  const [ours, read] = await Promise.all(
    [noisy.orbit, await api.uploadOrbit('noisy', oem)].map((id) => api.table(`/v1/orbits/${id}/ephemeris?step=97`)),
  );
  expect(1000 * Math.max(...ours.map((row, i) => vec3.distance(positionOf(row), positionOf(read[i]))))).toBeLessThan(
    0.05,
  );
});

test('an off-loading and a burn at one instant both act, and once each by way of our own OPM', async () => {
  const burn = { epoch: '2020-01-01T01:00:00', frame: 'RTN', deltaVMps: [0, 1, 0] };
  const { fly } = await spacecraft('together', { massKg: 100 });
  const expected = await fly({ manoeuvres: [{ ...burn, deltaVMps: [0, 1.05, 0] }] });
  const list = (header) => [
    'POST',
    '/v1/spacecraft/together/off-loadings?frame=RTN&sigmaMps=0',
    `${header}\n2020-01-01 01:00,0,0.05,0,0`,
  ];
  expect((await api.refusal(...list('utc,dv1_mps,dv2_mps,dv3_mps,sigma'))).detail).toMatch(
    /line 1.*"sigma".*"sigma_mps"/,
  );
  await api.post(...list('utc,dv1_mps,dv2_mps,dv3_mps,wheel').slice(1));

  const whole = await fly({ manoeuvres: [burn] });
  const half = await fly({ manoeuvres: [burn], stop: '2020-01-01T00:30:00' });
  const file = await api.get(`/v1/orbits/${whole.orbit}/state?format=opm&time=2020-01-01T00:30:00`);
  for (const flown of [
    whole,
    await fly({ orbit: half.orbit }),
    await fly({ orbit: await api.uploadOrbit('together', file) }),
  ])
    expect(metresApart(flown, expected)).toBeLessThan(0.01);
});

test('an eclipse that the span cuts off before its deepest has no depth', async () => {
  const geostationary = opm({ epoch: '2020-03-20T00:00:00', state: [42164, 0, 0, 0, 3.0747, 0] });
  const { fly } = await spacecraft('shaded', {}, geostationary);
  const { orbit } = await fly({ stop: '2020-03-21' });
  const search = (more) => api.run('orbit.events', 'shaded', { orbit, kinds: ['earth-shadow'], ...more });
  const [entry] = (await search()).events;
  expect(entry).toMatchObject({ type: 'penumbra-entry', depth: 1 });
  const cut = await search({ stop: new Date(Date.parse(`${entry.time.slice(0, 19)}Z`) + 30_000).toISOString() });
  expect(cut.events.map(({ depth }) => depth)).toEqual([undefined]);
  expect(cut.warnings).toEqual([expect.stringContaining('no depth')]);
});
