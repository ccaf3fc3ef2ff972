import { parseUtc } from '@alidade/astro';
import { DEGREE, mat3, quat, seededRandom, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform';
import { orbitAboutL2, simulateTdm } from '@alidade/simulator';
import { DEFAULT_FORCE_MODEL, propagate } from '@alidade/trajectory';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ADMIN_TOKEN, command, eventually, freshStores, useInstance } from '../support/instance.ts';
import { burnKeywords, covarianceKeywords, opm, positionOf } from '../support/orbits.ts';

const { api } = useInstance();
const sky = bundledSky();
const [GM, G0, RADIUS_KM] = [398600.436, 9.80665, 6378.137];
const TWO_BODY = { gravity: { model: 'point-mass' }, thirdBodies: [] };
const MAIN = { name: 'main', ispS: 220, thrustN: 20, direction: [0.6, 0, 0.8] };
const at = (time) => `2024-05-01T${time}:00.000000000Z`;
const EPOCH = at('00:00');
const speedAt = (r, a) => 1000 * Math.sqrt(GM * (2 / r - 1 / a));
const circle = (km, tiltDeg = 0) => {
  const v = speedAt(km, km) / 1000;
  return [km, 0, 0, 0, v * Math.cos(tiltDeg * DEGREE), v * Math.sin(tiltDeg * DEGREE)];
};

async function setUp(name, configuration = {}, state = circle(7000, 51), extra = '') {
  await api.put(`/v1/spacecraft/${name}`, {
    massKg: 1000,
    forceModel: TWO_BODY,
    predictionDays: 0.2,
    ...configuration,
  });
  const orbit = await api.uploadOrbit(name, opm({ name, epoch: EPOCH, state, extra }));
  const run = (type, input) => api.run(type, name, input);
  return {
    orbit,
    run,
    target: (input) => run('manoeuvre.target', { orbit, ...input }),
    enter: (burns, input) => run('manoeuvre.enter', { orbit, burns, ...input }),
    propagate: (input) => run('orbit.propagate', { orbit, stop: at('06:00'), ...input }),
  };
}
const along = (time, mps, rest) => ({ epoch: at(time), frame: 'TNW', deltaVMps: [mps, 0, 0], ...rest });
const step = (plan, action, body) => api.post(`/v1/plans/${plan.plan}/${action}`, body);
const refused = (plan, action, body) => api.refusal('POST', `/v1/plans/${plan.plan}/${action}`, body);
const planOf = ({ plan }) => api.get(`/v1/plans/${plan}`);
const results = ({ checks }) => Object.fromEntries(checks.map(({ name, result }) => [name, result]));
const lastElements = async (orbit) => {
  const row = (await api.table(`/v1/orbits/${orbit}/ephemeris?view=keplerian`)).at(-1);
  return Object.fromEntries(Object.entries(row).map(([key, value]) => [key, Number(value)]));
};
const TO_GEO = [
  { quantity: 'semiMajorAxisKm', value: 42164 },
  { quantity: 'eccentricity', value: 0 },
];

describe('the targeter', () => {
  const [low, high] = [7000, 42164];
  const middle = (low + high) / 2;

  test.each([
    [low, high],
    [7200, 6900],
  ])("finds Hohmann's transfer from %i to %i km without a first guess", async (from, to) => {
    const { target } = await setUp(`hohmann${to}`, { thrusters: [{ name: 'main', ispS: 300 }] }, circle(from, 20));
    const plan = await target({
      burns: [
        { epoch: at('00:10'), frame: 'TNW', vary: ['t'] },
        { event: to > from ? 'apogee' : 'perigee', frame: 'TNW', vary: ['t'] },
      ],
      goals: ['perigeeAltitudeKm', 'apogeeAltitudeKm'].map((quantity) => ({ quantity, value: to - RADIUS_KM })),
    });
    const a = (from + to) / 2;
    const sizes = [speedAt(from, a) - speedAt(from, from), speedAt(to, to) - speedAt(to, a)].map(Math.abs);
    plan.burns.forEach((burn, i) => expect(burn.magnitudeMps).toBeCloseTo(sizes[i], 2));
    const [first, second] = plan.burns.map(({ epoch }) => Date.parse(epoch) / 1000);
    expect(second - first).toBeCloseTo(Math.PI * Math.sqrt(a ** 3 / GM), 1);
    expect(plan.deltaMassKg).toBeCloseTo(1000 * (Math.exp(-(sizes[0] + sizes[1]) / (300 * G0)) - 1), 2);
    expect((await lastElements(plan.orbitWith)).a_km).toBeCloseTo(to, 2);
    expect((await lastElements(plan.orbitWithout)).a_km).toBeCloseTo(from, 3);
    expect(plan.lowestAltitudeKm).toBeCloseTo(Math.min(from, to) - RADIUS_KM, 1);
  });

  test('splits a change of plane between two burns as the law of cosines does best', async () => {
    const { target } = await setUp('split', {}, circle(low, 28.5));
    const plan = await target({
      burns: [
        { epoch: EPOCH, frame: 'RTN', deltaVMps: [0, 2000, 0], vary: ['t', 'n'] },
        { event: 'apogee', frame: 'RTN', deltaVMps: [0, 1000, 1000], vary: ['t', 'n'] },
      ],
      goals: [...TO_GEO, { quantity: 'inclinationDeg', value: 0 }],
    });
    const turn = (u, v, deg) => Math.sqrt(u * u + v * v - 2 * u * v * Math.cos(deg * DEGREE));
    const costs = Array.from({ length: 5000 }, (_, k) => k / 1000).map(
      (deg) =>
        turn(speedAt(low, low), speedAt(low, middle), deg) +
        turn(speedAt(high, middle), speedAt(high, high), 28.5 - deg),
    );
    expect(plan.totalDeltaVMps).toBeCloseTo(Math.min(...costs), 2);
    expect(costs[0] - plan.totalDeltaVMps).toBeGreaterThan(20);
  });

  test('raises an apogee with a finite burn, which loses what an arc of that length should', async () => {
    const { target, propagate } = await setUp('finite', { thrusters: [{ ...MAIN, thrustN: 50 }] });
    const input = {
      burns: [{ epoch: at('00:30'), frame: 'TNW', vary: ['t'] }],
      goals: [{ quantity: 'apogeeAltitudeKm', value: 7100 - RADIUS_KM }],
    };
    const [finite, impulse] = [await target(input), await target({ ...input, finite: false })];
    const [burn] = finite.burns;
    expect(burn.durationS).toBeCloseTo((-burn.deltaMassKg * 220 * G0) / 50, 6);
    // Spread over the angle ±h, a burn changes the axis fully, and the eccentricity by sin(h)/h.
    const h = (burn.durationS * Math.sqrt(GM / low ** 3)) / 2;
    expect(finite.magnitudeMps / impulse.magnitudeMps).toBeCloseTo(2 / (1 + Math.sin(h) / h), 3);
    expect(impulse.warnings.join()).toContain('planned as an impulse');
    for (const orbit of [finite.orbitWith, (await propagate({ plans: [finite.plan] })).orbit]) {
      const { a_km, e } = await lastElements(orbit);
      expect(a_km * (1 + e)).toBeCloseTo(7100, 2);
    }
  });

  test('trims the mean axis under oblateness, and meets a position at an epoch', async () => {
    const { target } = await setUp('trim', { forceModel: { gravity: { model: 'j2' }, thirdBodies: [] } });
    const trim = await target({
      burns: [{ event: 'ascending-node', frame: 'RTN', vary: ['t'] }],
      goals: [{ quantity: 'semiMajorAxisKm', value: 6998, averaged: true }],
    });
    const rows = await api.table(`/v1/orbits/${trim.orbitWith}/ephemeris?view=keplerian&start=${at('02:00')}&step=10`);
    const axes = rows.slice(0, 582).map((row) => Number(row.a_km));
    expect(Math.max(...axes) - Math.min(...axes)).toBeGreaterThan(10);
    expect(Math.abs(axes.reduce((a, b) => a + b) / axes.length - 6998)).toBeLessThan(0.02);

    const where = async (orbit) => (await api.get(`/v1/orbits/${orbit}/state?time=${at('02:40')}`)).positionKm;
    const wanted = vec3.add(await where(trim.orbitWithout), [5, -20, 3]);
    const meeting = await target({
      burns: [{ epoch: at('02:10'), frame: 'GCRF' }],
      goals: ['xKm', 'yKm', 'zKm'].map((quantity, i) => ({ quantity, value: wanted[i], epoch: at('02:40') })),
    });
    expect(vec3.distance(await where(meeting.orbitWith), wanted)).toBeLessThan(1e-3);
  });

  test('moves a geostationary longitude at the cost of its drift', async () => {
    const { target, propagate } = await setUp('drift', {}, circle(42164.17));
    const longitudeAt = async (orbit, time) => {
      const [row] = await api.table(`/v1/orbits/${orbit}/ephemeris?frame=ITRF&start=${time}&stop=${time}`);
      return Math.atan2(row.y_km, row.x_km) / DEGREE;
    };
    // Two sidereal days after the burn, its eccentricity adds nothing.
    const [burn, epoch] = [{ epoch: EPOCH, frame: 'TNW', vary: ['t'] }, '2024-05-02T23:52:08Z'];
    const coast = (await propagate({ stop: epoch })).orbit;
    const value = (await longitudeAt(coast, epoch)) + 2;
    const plan = await target({
      burns: [burn],
      goals: [{ quantity: 'longitudeDeg', value, epoch }],
      predictionDays: 2,
    });
    expect(await longitudeAt(plan.orbitWith, epoch)).toBeCloseTo(value, 4);
    expect(Math.abs(plan.magnitudeMps / ((42164170 * 2 * DEGREE) / (3 * 172328)) - 1)).toBeLessThan(0.01);
  });

  const bodyAt = (name, time) => api.get(`/v1/bodies/${name}?time=${time}`);

  test('sets the distance at perilune', async () => {
    const moon = await bodyAt('moon', EPOCH);
    const state = [...vec3.add(moon.positionKm, [-30000, 0, 8000]), ...vec3.add(moon.velocityKmS, [1, 0, 0])];
    const { target } = await setUp('flyby', { forceModel: { ...TWO_BODY, thirdBodies: ['moon'] } }, state);
    const plan = await target({
      burns: [{ epoch: EPOCH, frame: 'GCRF', vary: ['z'] }],
      goals: [{ quantity: 'moonDistanceKm', value: 5000, event: 'perilune' }],
      predictionDays: 1,
    });
    const fromMoonKm = async (seconds) => {
      const time = new Date(Date.parse(plan.goals[0].epoch) + 1000 * seconds).toISOString();
      const { positionKm } = await api.get(`/v1/orbits/${plan.orbitWith}/state?time=${time}`);
      return vec3.distance(positionKm, (await bodyAt('moon', time)).positionKm);
    };
    const [before, least, after] = await Promise.all([-5, 0, 5].map(fromMoonKm));
    expect(Math.abs(least - 5000)).toBeLessThan(0.002);
    expect(least).toBeLessThan(Math.min(before, after));
  });

  test('crosses the Sun-Earth plane at right angles at L2', async () => {
    const forceModel = { ...TWO_BODY, thirdBodies: ['sun', 'moon'] };
    const { state } = orbitAboutL2(
      {
        epoch: parseUtc(EPOCH, sky.leapSeconds),
        amplitudeXM: 250e6,
        amplitudeZM: 400e6,
        vehicle: {},
        forceModel: { ...DEFAULT_FORCE_MODEL, ...forceModel },
      },
      sky,
    );
    const { target } = await setUp(
      'halo',
      { forceModel },
      [...state].map((value) => value / 1000),
    );
    const plan = await target({
      burns: [{ epoch: EPOCH, frame: 'GCRF' }],
      goals: [{ quantity: 'rotatingVxKmS', value: 0, event: 'sun-earth-plane' }],
      predictionDays: 120,
    });
    const [{ epoch }] = plan.goals;
    const own = await api.get(`/v1/orbits/${plan.orbitWith}/state?time=${epoch}`);
    const bodies = [await bodyAt('sun', epoch), await bodyAt('moon', epoch)];
    // From the barycentre. The Earth has 81.30057 times the Moon's mass.
    const [toSun, motion] = ['positionKm', 'velocityKmS'].map((key) =>
      vec3.sub(bodies[0][key], vec3.scale(bodies[1][key], 1 / 82.30057)),
    );
    const y = vec3.unit(vec3.cross(vec3.cross(toSun, motion), toSun));
    expect(Math.abs(vec3.dot(own.positionKm, y))).toBeLessThan(0.01);
    // In the plane, the turning of the axes adds nothing along x.
    expect(Math.abs(vec3.dot(own.velocityKmS, vec3.unit(toSun)))).toBeLessThan(2e-7);
  });

  test('names the goal that it misses, and the field that is wrong', async () => {
    const { orbit } = await setUp('hopeless');
    const failure = (burn, goal) =>
      api.failure('manoeuvre.target', 'hopeless', {
        orbit,
        burns: [{ epoch: at('00:10'), frame: 'TNW', vary: ['t'], ...burn }],
        goals: [{ quantity: 'inclinationDeg', value: 52, ...goal }],
      });
    expect(await failure()).toMatchObject({
      code: 'no-solution',
      detail: expect.stringContaining('goals[0] wants inclinationDeg 52, and got 51 '),
    });
    expect((await failure({}, { event: 'distance', distanceKm: 1e5 })).detail).toContain('comes 0 time(s)');
  });
});

describe('a plan', () => {
  test('holds the commands, and a dispersion that grows by the errors of its burn', async () => {
    const burnErrors = { magnitudeFraction: 0.02, directionDeg: 0 };
    const extra = covarianceKeywords([1e-6, 1e-6, 1e-6, 1e-9, 1e-9, 1e-9]);
    const { enter } = await setUp('commands', { thrusters: [MAIN], sunAxis: [0, 1, 0], burnErrors }, undefined, extra);
    const plan = await enter([along('00:20', 1)]);
    const [burn] = plan.burns;
    expect(burn.durationS).toBeCloseTo(1000 / 20, 1);
    expect(Date.parse(burn.ignition) + 500 * burn.durationS - Date.parse(burn.epoch)).toBeLessThan(1);
    const toIcrf = (body) => mat3.apply(quat.toMatrix(burn.attitude), body);
    expect(vec3.distance(toIcrf(MAIN.direction), plan.deltaVMps)).toBeLessThan(1e-12);
    const sun = (await api.get(`/v1/bodies/sun?time=${burn.epoch}`)).positionKm;
    expect(burn.sunAspectDeg).toBeCloseTo(vec3.angle(sun, plan.deltaVMps) / DEGREE, 1);
    expect(vec3.angle(toIcrf([0, 1, 0]), sun) / DEGREE).toBeCloseTo(Math.abs(90 - burn.sunAspectDeg), 1);
    expect(plan.dispersion.before.rtnMps[1]).toBeLessThan(1e-4);
    expect(plan.dispersion.after.rtnMps[1]).toBeCloseTo(0.02, 3);

    const file = await api.get(`/v1/plans/${plan.plan}?format=opm`);
    expect(file).toContain(`MAN_EPOCH_IGNITION = ${burn.ignition.slice(0, 23)}`);
    expect(Number(/MAN_DURATION += (\S+)/.exec(file)[1])).toBeCloseTo(burn.durationS, 9);
    expect(await api.refusal('GET', `/v1/plans/${plan.plan}?encoding=xml`)).toMatchObject({ field: 'encoding' });
  });

  test("is split between a Sun-pointed spacecraft's thrusters, and shared among several that fire together", async () => {
    const planck = [
      ['axial', 180, 215],
      ['flat', 128.412, 212.819],
      ['upper', 49.825, 174.417],
    ].map(([name, sunAspectDeg, ispS]) => ({ name, sunAspectDeg, ispS: 215, efficiency: ispS / 215, thrustN: 20 }));
    const { enter } = await setUp('spinner', { thrusters: planck });
    const sun = vec3.unit((await api.get(`/v1/bodies/sun?time=${at('00:20')}`)).positionKm);
    const across = vec3.unit(vec3.cross(sun, [0, 0, 1]));
    const [burn] = (await enter([{ epoch: at('00:20'), frame: 'GCRF', deltaVMps: across }])).burns;
    expect(burn.firings.map(({ thruster }) => thruster)).toEqual(['flat', 'upper']);
    expect(vec3.distance(burn.firings.map((each) => each.deltaVMps).reduce(vec3.add), across)).toBeLessThan(1e-12);
    // By the law of sines, the two give 0.6582 and 0.6338 m/s.
    expect(burn.deltaMassKg).toBeCloseTo((-1000 / G0) * (0.6582 / 212.819 + 0.6338 / 174.417), 3);

    const pair = [1, -1].map((side, i) => ({ ...MAIN, name: `C${i}`, direction: [0.6, 0, 0.8 * side] }));
    const canted = await setUp('canted', { thrusters: pair });
    const both = await canted.enter([along('00:20', 1)], { thrusters: ['C0', 'C1'] });
    expect(both.burns[0].durationS).toBeCloseTo(1000 / (2 * 20 * 0.6), 1);
    expect(both.deltaMassKg).toBeCloseTo(-1000 / (220 * 0.6 * G0), 3);
  });

  test('is refused approval with the reason, by the limits and the propellant as they then stand', async () => {
    const manoeuvreConstraints = { maxDeltaVMps: 3, maxSunAxisAngleDeg: 30, sunlit: true, minAltitudeKm: 600 };
    const { enter, run, propagate } = await setUp('limits', { thrusters: [MAIN], manoeuvreConstraints });
    const { events } = await run('orbit.events', { orbit: (await propagate()).orbit, kinds: ['earth-shadow'] });
    const [dusk, dawn] = ['umbra-entry', 'penumbra-exit'].map((type) => events.find((each) => each.type === type).time);
    const after = (time, seconds) => new Date(Date.parse(time) + 1000 * seconds).toISOString();
    const bad = await enter([{ ...along('00:00', -10), epoch: after(dusk, 300) }]);
    expect(results(bad)).toEqual({
      ...{ propellant: 'not checked', overlap: 'passed', maxSunAxisAngleDeg: 'not checked' },
      ...{ maxDeltaVMps: 'failed', sunlit: 'failed', minAltitudeKm: 'failed' },
    });
    expect(await refused(bad, 'approve')).toMatchObject({
      code: 'check-failed',
      detail: expect.stringContaining('the delta-v of burn 1 is 10 m/s, and the most allowed is 3 m/s'),
    });

    // Each needs 0.93 kg. The two that race cannot both have it.
    const lit = (seconds) => enter([{ ...along('00:00', 2), epoch: after(dawn, seconds) }]);
    const [first, second, twin] = [await lit(300), await lit(900), await lit(330)];
    await api.put('/v1/spacecraft/limits/propellant', { propellantKg: 1.5 });
    const answers = await Promise.all([first, second].map(({ plan }) => api.send('POST', `/v1/plans/${plan}/approve`)));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 409]);
    expect(answers.find(({ status }) => status === 409).json.detail).toContain('1.5 kg is left, with 0.926');
    await api.put('/v1/spacecraft/limits/propellant', { propellantKg: 10 });
    await step([first, second][answers.findIndex(({ status }) => status === 409)], 'approve');
    expect((await refused(twin, 'approve')).detail).toContain('fire at the same time');
    expect((await refused(first, 'approve')).code).toBe('conflict');
    expect((await refused(twin, 'execution', { outcome: 'executed' })).code).toBe('conflict');
  });

  test("needs a station's contact, and room after an approved burn", async () => {
    const manoeuvreConstraints = { stationContact: true, minSpacingS: 100 };
    const { enter, run, propagate } = await setUp('contact', { thrusters: [MAIN], manoeuvreConstraints }, circle(7000));
    await api.put('/v1/stations/equator', { latitudeDeg: 0, longitudeDeg: 0, heightM: 0, minElevationDeg: 0 });
    const { events } = await run('orbit.events', { orbit: (await propagate()).orbit });
    const [rise, set] = ['rise', 'set'].map((type) => Date.parse(events.find((each) => each.type === type).time));
    // Each lasts 50 s.
    const burnAt = (ms) => enter([{ ...along('00:00', 1), epoch: new Date(ms).toISOString() }]);
    await step(await burnAt(rise + 30_000), 'approve');
    expect(results(await burnAt(rise + 175_000))).toMatchObject({ stationContact: 'passed', minSpacingS: 'failed' });
    expect(results(await burnAt(rise + 185_000))).toMatchObject({ stationContact: 'passed', minSpacingS: 'passed' });
    expect(results(await burnAt(set - 15_000))).toMatchObject({ stationContact: 'failed', minSpacingS: 'passed' });
  });

  test('counts against a record of propellant only if the record does not show it', async () => {
    const { enter } = await setUp('gauge');
    const plan = await enter([along('01:00', 1, { deltaMassKg: -1 }), along('03:00', 1, { deltaMassKg: -2 })]);
    await step(plan, 'approve');
    await step(plan, 'execution', { outcome: 'missed', burn: 1 });
    await step(plan, 'execution', { outcome: 'executed' });
    expect((await refused(plan, 'execution', { outcome: 'executed' })).field).toBe('burn');
    await api.post(
      '/v1/spacecraft/gauge/off-loadings?frame=RTN&sigmaMps=0',
      `utc,dv1_mps,dv2_mps,dv3_mps,delta_mass_kg\n${at('00:30')},0,0,0.1,-0.25\n2099-01-01,0,0,0.1,-0.5`,
    );
    const left = async () => (await api.get('/v1/spacecraft/gauge/propellant')).propellant;
    await api.put('/v1/spacecraft/gauge/propellant', { propellantKg: 20 });
    await step(plan, 'execution', { outcome: 'executed', burn: 1 });
    expect(await left()).toMatchObject({ propellantKg: 20, committedKg: 0.5 });
    await api.put(`/v1/spacecraft/gauge/propellant?validFrom=${at('02:00')}`, { propellantKg: 30 });
    expect(await left()).toMatchObject({ propellantKg: 28, committedKg: 0.5 });
  });

  test('is superseded by a later upload, and by a change in the burns that it counted on', async () => {
    const { enter, target } = await setUp('stale');
    const why = async (plan) => (await planOf(plan)).superseded;
    const first = await enter([along('01:00', 1)]);
    const chained = await enter([along('02:00', 1)], { orbit: first.orbitWith });
    await step(first, 'approve');
    expect(await why(chained)).toBeNull();
    const again = await enter([along('01:00', 0.1)]);
    const earlier = await target({
      burns: [{ epoch: at('00:10'), frame: 'TNW', vary: ['t'] }],
      goals: [{ quantity: 'semiMajorAxisKm', value: 7005, epoch: at('02:00') }],
    });
    await step(first, 'cancel');
    for (const plan of [chained, again, earlier]) expect(await why(plan)).toContain(first.plan);

    const plan = await enter([along('01:00', 1)]);
    await api.uploadOrbit('stale', await api.get(`/v1/plans/${plan.plan}?format=opm`));
    const upload = (epoch) => api.uploadOrbit('stale', opm({ name: 'stale', epoch, state: circle(7001) }));
    await upload('2024-04-30T00:00:00Z');
    expect(await why(plan)).toBeNull();
    const newer = await upload(at('00:30'));
    expect(await why(plan)).toContain(newer);
    await api.post(`/v1/uploads/${newer}/withdraw`);
    expect(await why(plan)).toBeNull();
    await api.post(
      '/v1/spacecraft/stale/off-loadings?frame=RTN&sigmaMps=0',
      `utc,dv1_mps,dv2_mps,dv3_mps\n${at('00:30')},0,0.1,0`,
    );
    expect(await why(plan)).toContain('the off-loading at 2024-05-01T00:30');
  });

  test('enters predictions once when it is approved, and leaves them when it is missed or cancelled', async () => {
    const { enter, propagate } = await setUp('once', { thrusters: [MAIN] });
    const before = await propagate();
    const plan = await enter([along('01:00', 1), along('03:00', 2, { durationS: 100 })]);
    const sizes = async (input) =>
      (await propagate(input)).manoeuvres.map((each) => +vec3.norm(each.deltaVMps).toFixed(2));
    expect(await sizes()).toEqual([]);
    const fromOpm = await api.uploadOrbit('once', await api.get(`/v1/plans/${plan.plan}?format=opm`));
    await api.put('/v1/spacecraft/once/current-orbit', { orbit: before.orbit });
    const current = async () =>
      (await api.get(`/v1/orbits/current/state?spacecraft=once&time=${at('06:00')}`)).positionKm;
    const expectCurrent = async ({ orbit }) =>
      expect(vec3.distance(await current(), (await api.get(`/v1/orbits/${orbit}/state`)).positionKm)).toBeLessThan(
        1e-5,
      );

    await step(plan, 'approve', { note: 'go' });
    for (const input of [{}, { plans: [plan.plan] }, { orbit: fromOpm }, { orbit: before.orbit }, { orbit: 'current' }])
      expect(await sizes(input)).toEqual([1, 2]);
    expect(await sizes({ manoeuvres: [{ epoch: plan.epoch, deltaVMps: plan.deltaVMps }] })).toEqual([1, 2]);
    expect(await sizes({ approvedPlans: false })).toEqual([]);
    await expectCurrent(await propagate());
    expect((await api.get(`/v1/orbits/${before.orbit}/state`)).warnings[0]).toContain(
      'out of date from 2024-05-01T01:00',
    );

    expect((await step(plan, 'execution', { outcome: 'missed', burn: 1 })).superseded).toContain(
      'burn 1 was not flown',
    );
    expect(await sizes({ orbit: plan.orbitWith })).toEqual([2]);
    const partial = await step(plan, 'execution', { outcome: 'partial', durationS: 25 });
    expect(partial).toMatchObject({ state: 'partial', burns: [{ state: 'missed' }, { fraction: 0.25 }] });
    expect(partial.history.map(({ state }) => state)).toEqual(['draft', 'approved', 'missed', 'partial']);
    expect(partial.history[1]).toMatchObject({ by: partial.provenance.createdBy, note: 'go' });
    const flown = await propagate({ orbit: fromOpm });
    expect(flown.manoeuvres).toMatchObject([{ epoch: '2024-05-01T02:59:22.500000000Z', durationS: 25 }]);
    expect((await api.get(`/v1/orbits/${flown.orbit}`)).massKg).toBeCloseTo(1000 + plan.burns[1].deltaMassKg / 4, 9);
    await expectCurrent(await propagate());

    await step(plan, 'execution', { outcome: 'missed', burn: 2 });
    await expectCurrent(before);
    const later = await enter([along('04:00', 3)]);
    await step(later, 'approve');
    expect((await step(later, 'cancel')).state).toBe('cancelled');
    await expectCurrent(before);
    expect(
      (await api.failure('orbit.propagate', 'once', { orbit: fromOpm, stop: at('06:00'), plans: [later.plan] })).code,
    ).toBe('conflict');
  });

  test("is entered from somebody else's OPM, whose burn then acts once", async () => {
    const extra = burnKeywords(at('01:00'), [0, 0.002, 0], { frame: 'RTN', durationS: 100, deltaMassKg: -0.9 });
    const { run, orbit, propagate } = await setUp('foreign', {}, undefined, extra);
    const plan = await run('manoeuvre.enter', { orbit });
    expect(plan.burns).toMatchObject([{ ignition: at('01:00'), durationS: 100, deltaMassKg: -0.9, magnitudeMps: 2 }]);
    expect((await lastElements(plan.orbitWithout)).a_km).toBeCloseTo(7000, 3);
    await step(plan, 'approve');
    expect((await propagate()).manoeuvres).toMatchObject([{ plans: [plan.plan] }]);
    await step(plan, 'cancel');
    expect(await propagate()).toMatchObject({ manoeuvres: [], warnings: [expect.stringContaining('is left out')] });
  });

  test('is reconstructed by the next fit, which calibrates the thruster and books the propellant once', async () => {
    const state = circle(20000, 51);
    const tracking = { rangeSigmaM: 2, dopplerSigmaMps: 1e-3 };
    const burnErrors = { magnitudeFraction: 0.005, directionDeg: 0.1 };
    const estimation = { burnSigmaFraction: 0.1 };
    const { orbit, run, enter } = await setUp('loop', { thrusters: [MAIN], tracking, burnErrors, estimation }, state);
    await api.put('/v1/spacecraft/loop/propellant', { propellantKg: 50 });
    const stations = [0, 60, 120, 180, 240, 300].map((longitudeDeg, i) => ({
      latitudeDeg: i % 2 ? 35 : -20,
      longitudeDeg,
    }));
    for (const [i, site] of stations.entries()) await api.put(`/v1/stations/S${i}`, { ...site, heightM: 0 });
    const [plan, skipped, draft] = [
      await enter([along('03:00', 2)]),
      await enter([along('06:00', 0.05)]),
      await enter([along('11:00', 1)]),
    ];
    for (const each of [plan, skipped]) await step(each, 'approve');

    // The thruster is 4% too strong, and the second burn does not happen.
    const time = (text) => parseUtc(text, sky.leapSeconds);
    const truth = {
      ...{ epoch: time(EPOCH), state: Float64Array.from(state, (value) => 1000 * value), vehicle: {}, flown: [] },
      pending: [
        { epoch: time(plan.epoch), frame: 'GCRF', deltaVMps: vec3.scale(plan.deltaVMps, 1.04), deltaMassKg: 0 },
      ],
      forceModel: { ...DEFAULT_FORCE_MODEL, ...TWO_BODY },
    };
    const sites = stations.map(({ latitudeDeg, longitudeDeg }, i) => ({
      ...{ name: `S${i}`, latitude: latitudeDeg * DEGREE, longitude: longitudeDeg * DEGREE },
      ...{ heightM: 0, minElevation: 0.1, rangeBiasM: 0 },
    }));
    const campaign = { spacecraft: 'loop', stations: sites, intervalS: 420, dailyS: 86400, ...tracking };
    const { trajectory } = propagate(truth, time(at('10:00')), sky, { dense: true });
    await api.post('/v1/spacecraft/loop/tracking', simulateTdm(trajectory, campaign, seededRandom(3), sky));
    const fit = (input) => run('orbit.determine', { apriori: orbit, ...input });
    const accounts = () => api.get('/v1/spacecraft/loop/propellant');

    const first = await fit({ rejectSigmas: 100 });
    expect(first.reconstructed).toMatchObject([{ plan: plan.plan, calibrates: true }]);
    expect(first.warnings.join()).toContain(`${skipped.plan} comes out at`);
    expect((await planOf(skipped)).state).toBe('approved');
    expect((await planOf(draft)).superseded).toContain(first.orbit);

    // It is flown after the arc instead, and so is still to come for an orbit that had it.
    await step(skipped, 'execution', { outcome: 'executed', ignition: at('10:30') });
    const onward = (from) => run('orbit.propagate', { orbit: from.orbit, stop: at('10:50') });
    const late = (await onward(first)).manoeuvres.filter(({ plans }) => plans[0] === skipped.plan);
    expect(late).toMatchObject([{ epoch: expect.stringContaining('T10:30:01') }]);
    expect(vec3.norm(late[0].deltaVMps)).toBeCloseTo(0.05, 9);
    await step(skipped, 'execution', { outcome: 'missed' });
    expect((await onward(first)).warnings.join()).not.toContain('fit it again');

    const second = await fit({ apriori: first.orbit, start: EPOCH });
    expect(second.manoeuvres).toHaveLength(1);
    const [{ scale, scaleSigma }] = second.reconstructed;
    expect(scaleSigma).toBeLessThan(1e-3);
    expect(Math.abs(scale - 1.04)).toBeLessThan(3 * scaleSigma);
    expect((await planOf(plan)).state).toBe('reconstructed');
    const booked = await accounts();
    expect(booked.propellant.propellantKg).toBeCloseTo(50 + 1.04 * plan.deltaMassKg, 2);
    expect(booked.thrusters).toMatchObject([{ thrustScale: expect.closeTo(1.04, 2), burns: 1 }]);
    expect((await fit({ apriori: first.orbit, start: EPOCH })).estimates).toEqual(second.estimates);
    await api.put('/v1/spacecraft/loop', await api.get('/v1/spacecraft/loop'));
    // The report may come after the fit.
    expect((await step(plan, 'execution', { outcome: 'executed' })).state).toBe('reconstructed');
    expect(await accounts()).toEqual(booked);

    await run('orbit.accept', { orbit: second.orbit });
    const next = await enter([along('11:00', 1)], { orbit: 'current' });
    expect(next.superseded).toBeNull();
    expect(next.burns[0].durationS / draft.burns[0].durationS).toBeCloseTo(1 / 1.04, 2);
    const end = async () => positionOf((await api.table('/v1/orbits/current/ephemeris?spacecraft=loop')).at(-1));
    const coasting = await end();
    expect((await step(next, 'approve')).superseded).toBeNull();
    expect(vec3.distance(await end(), coasting)).toBeGreaterThan(10);

    // Rolling back goes past the refresh to the acceptance before, which gets the burn too.
    const burning = await end();
    await run('orbit.accept', { orbit: first.orbit });
    expect(await api.post('/v1/spacecraft/loop/current-orbit/roll-back')).toMatchObject({ restores: 1 });
    expect(await end()).toEqual(burning);

    // The current orbit keeps the solution that had a burn, and gets that burn again if it was put off.
    await run('orbit.accept', { orbit: first.orbit });
    const delayed = await step(skipped, 'execution', { outcome: 'executed', ignition: at('10:30') });
    expect(delayed.warnings.join()).not.toContain('out of date');
    const { manoeuvres } = await run('orbit.propagate', { orbit: 'current', stop: at('16:00') });
    expect(manoeuvres.filter(({ epoch }) => epoch.includes('T10:30:01'))).toHaveLength(1);
    await step(skipped, 'execution', { outcome: 'missed' });

    // A thrust that is configured anew does not get the old one's correction on top.
    const configuration = await api.get('/v1/spacecraft/loop');
    await api.put('/v1/spacecraft/loop', { ...configuration, thrusters: [{ ...MAIN, thrustN: 20.8 }] });
    expect((await accounts()).thrusters[0].thrustScale).toBeCloseTo(1, 2);

    // A prediction's covariance knows a burn that was then exchanged for another at the same instant.
    await step(plan, 'execution', { outcome: 'missed' });
    expect((await onward(second)).warnings.join()).toContain(`still show the burn of the plan ${plan.plan}`);
    const known = await api.uploadOrbit(
      'loop',
      opm({ name: 'loop', epoch: EPOCH, state, extra: covarianceKeywords([1, 1, 1, 1e-3, 1e-3, 1e-3]) }),
    );
    const predicted = () => run('orbit.propagate', { orbit: known, stop: at('10:00') });
    const wrong = await enter([along('03:00', -1)]);
    await step(wrong, 'approve');
    const stale = await predicted();
    await step(wrong, 'cancel');
    const right = await enter([along('03:00', 2.06)]);
    await step(right, 'approve');
    for (const { orbit: apriori } of [stale, await predicted()]) {
      const { reconstructed, normalisedRms } = await fit({ apriori, start: EPOCH });
      expect(reconstructed).toMatchObject([{ plan: right.plan, scale: expect.closeTo(2.08 / 2.06, 2) }]);
      expect(normalisedRms).toBeLessThan(1.2);
    }

    await step(right, 'execution', { outcome: 'missed' });
    expect(await accounts()).toMatchObject({
      propellant: { propellantKg: 50 },
      thrusters: [{ thrustScale: 1, burns: 0 }],
    });
  });
});

test('the closed loop holds a spacecraft at L2 through a missed burn', async () => {
  const flight = command(['closed-loop', '--days', '45', '--miss', '1', '--url', api.url], {
    ALIDADE_ADMIN_TOKEN: ADMIN_TOKEN,
  });
  expect(await flight.exited, flight.stderr).toBe(0);
  const name = /Flying (\S+)/.exec(flight.stdout)[1];
  const { items } = await api.get(`/v1/spacecraft/${name}/plans`);
  expect(items.map(({ state }) => state)).toEqual(['reconstructed', 'missed']);
  const errors = [...flight.stdout.matchAll(/([\d.]+) km +([\d.]+) km/g)];
  expect(errors).toHaveLength(2);
  for (const [, errorKm, sigmaKm] of errors) expect(Number(errorKm)).toBeLessThan(3 * Number(sigmaKm));
  expect(Number(/Delta-v +([\d.]+)/.exec(flight.stdout)[1])).toBeLessThan(0.3);
  const [, used, booked] = /([\d.]+) kg used, and ([\d.]+) kg/.exec(flight.stdout);
  expect(booked / used).toBeCloseTo(1, 1);
});

test('a closed loop that cannot miss the burn named, or is interrupted, does not pass for a success', async () => {
  const refused = command(['closed-loop', '--days', '45', '--miss', '3', '--url', api.url]);
  expect(await refused.exited).toBe(2);
  const flight = command(['closed-loop'], await freshStores());
  onTestFinished(() => flight.stop());
  await eventually(() => expect(flight.stdout, flight.stderr).toContain('Flying'));
  expect(await flight.stop('SIGINT')).toBe(130);
});
