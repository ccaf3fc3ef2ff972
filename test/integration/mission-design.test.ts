import { DEGREE, vec3 } from '@alidade/math';
import { beforeAll, expect, test } from 'vitest';
import { PASSES, STATIONS } from '../../examples/herschel-planck/design-figures.mjs';
import { LAUNCHER_COVARIANCE } from '../../examples/herschel-planck/navigation-cases.mjs';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { distanceKm, plusDays, positionOf, velocityOf } from '../support/orbits.ts';
import { tableInBoth } from '../support/parquet.ts';

const { api } = useInstance();
const launch = JSON.parse(example('planck', 'transfer.json'));
const goal = JSON.parse(example('planck', 'insertion.json'));
let transfer, planck;

const design = (job, input, spacecraft = 'planck') => api.run(`manoeuvre.${job}`, spacecraft, input);
const secondsApart = (a, b) => (Date.parse(a) - Date.parse(b)) / 1000;
const expectWithin = (value, expected, tolerance) =>
  expect(Math.abs(value - expected), `${value}`).toBeLessThan(tolerance);
const rowAt = async (orbit, time) => (await api.table(`/v1/orbits/${orbit}/ephemeris?start=${time}&stop=${time}`))[0];

beforeAll(async () => {
  await api.put('/v1/spacecraft/planck', example('planck'));
  await api.put('/v1/spacecraft/other', { massKg: 500, solarAreaM2: 10, cr: 1.3, forceModel: { solarPressure: true } });
  for (const [name, station] of Object.entries(STATIONS)) await api.put(`/v1/stations/${name}`, station);
  transfer = await design('transfer', launch);
  planck = await design('insertion', { orbit: transfer.orbit, ...goal });
});

test('the linear theory has the constants of Hechler and Yáñez 2006, section 2', async () => {
  const theory = await design('linear-theory', { librationPoint: 'L2' });
  expect(theory.distanceAu.toExponential(8)).toBe('1.00782405e-2');
  expect(theory.distanceKm.toFixed(0)).toBe('1507683');
  expectWithin(theory.k, 3.9405221845259, 1e-8);
  // The report cuts c1 off, and does not round it.
  expect([theory.c1.toFixed(9).slice(0, 9), theory.c2.toFixed(7)]).toEqual(['-0.545263', '3.1872293']);
  expect([theory.inPlanePeriodDays.toFixed(3), theory.outOfPlanePeriodDays.toFixed(1)]).toEqual(['177.566', '184.0']);
  expect(theory.escapeRatePerDay.toFixed(7)).toBe('0.0427355');
  expect([theory.escapeDirectionDeg.toFixed(3), theory.nonEscapeDirectionDeg.toFixed(3)]).toEqual([
    '28.602',
    '-61.398',
  ]);
});

test("the lift-off time and the launcher's conditions give table 3.7", async () => {
  expectWithin(planck.perigee.aboveEscapeMps, -29.71058, 0.01);
  expectWithin(transfer.perigee.aboveEscapeMps, -29.71058 + 0.01505, 0.01);
  expectWithin(secondsApart(transfer.perigee.epoch, '2007-11-15T13:21:40.43Z'), 0, 1);
  expect(planck.burns).toHaveLength(1);
  expectWithin(planck.equivalentDeltaVMps, 182.038, 0.01 * 182.038);
  const [burn] = planck.burns;
  expectWithin(burn.day, 99.692, 1.5);
  expectWithin(burn.phaseDeg, -12.089, 3);
  expectWithin(burn.equivalentMps, (burn.magnitudeMps * 215) / 212.819, 0.001);
  const sun = (await api.get(`/v1/bodies/sun?time=${burn.epoch}`)).positionKm;
  const toSun = vec3.sub(sun, positionOf(await rowAt(planck.orbit, burn.epoch)));
  expectWithin(vec3.angle(toSun, burn.deltaVMps) / DEGREE, 128.412, 0.002);
  expectWithin(planck.angleDeg.max.value, 15, 0.002);
  const plan = await api.get(`/v1/plans/${planck.plan}`);
  expect(plan).toMatchObject({ state: 'draft', epoch: burn.epoch, deltaVMps: burn.deltaVMps });
  expectWithin(plan.deltaMassKg, burn.deltaMassKg, 0.01);
  const later = plusDays(burn.epoch, 50);
  expectWithin(distanceKm(await rowAt(plan.orbitWith, later)), distanceKm(await rowAt(planck.orbit, later)), 1);

  const epochs = [plusDays(transfer.perigee.epoch, 199.3314)];
  const [elements] = (await design('lissajous-elements', { orbit: planck.orbit, epochs })).elements;
  expectWithin(elements.a1Km, -11717, 500);
  expectWithin(elements.a2Km, -19912, 500);
  expectWithin(elements.ayKm, 353488, 5000);
  expectWithin(elements.azKm, 311617, 5000);
  expectWithin(elements.inPlanePhaseDeg, -0.724, 3);
  expectWithin(elements.outOfPlanePhaseDeg, 201.87 - 360, 3);
});

test('its passes are those of table 3.8', async () => {
  const input = { orbit: planck.orbit, stop: '2007-11-22T12:00:00Z', kinds: ['visibility'] };
  const { events } = await api.run('orbit.events', 'planck', input);
  for (const [name, times] of Object.entries(PASSES)) {
    const own = events.filter(({ station }) => station === name);
    expect(own.map(({ type }) => type)).toEqual(times.map((_, i) => (i % 2 ? 'set' : 'rise')));
    own.forEach(({ time }, i) => expectWithin(secondsApart(time, times[i]), 0, 90));
  }
});

test('a reference orbit stays on station, and is one ballistic path', async () => {
  const rows = await api.table(`/v1/orbits/${transfer.orbit}/ephemeris?start=2008-03-01T00:00:00Z&step=432000`);
  expectWithin(Math.min(...rows.map(distanceKm)), 1.2e6, 2e4);
  expectWithin(Math.max(...rows.map(distanceKm)), 1.74e6, 2e4);
  for (const [orbit, start] of [
    [transfer.orbit, '2007-11-20T00:00:00Z'],
    [transfer.orbit, '2011-06-01T00:00:00Z'],
    [planck.orbit, '2008-01-01T00:00:00Z'],
  ]) {
    const stop = plusDays(start, 150);
    const again = (await api.run('orbit.propagate', 'planck', { orbit, start, stop })).orbit;
    expect(vec3.distance(positionOf(await rowAt(again, stop)), positionOf(await rowAt(orbit, stop)))).toBeLessThan(0.5);
  }
});

test('an orbit from elements has them, but for the correction along the escape direction', async () => {
  const epoch = '2030-03-01T00:00:00Z';
  const given = { ayKm: 250_000, azKm: 120_000, inPlanePhaseDeg: 40, outOfPlanePhaseDeg: -70 };
  const made = await design('lissajous-orbit', { librationPoint: 'L1', epoch, ...given, durationDays: 400 }, 'other');
  const [found] = (await design('lissajous-elements', { orbit: made.orbit, epochs: [epoch] }, 'other')).elements;
  const theory = await design('linear-theory', { librationPoint: 'L1' });
  expect(found.librationPoint).toBe('L1');
  expectWithin(found.azKm, 120_000, 0.01);
  const [phase, rate] = [40 * DEGREE, (2 * Math.PI) / theory.inPlanePeriodDays / 86.4];
  expectWithin(found.positionKm[0], (250_000 / theory.c2) * Math.cos(phase), 0.01);
  const vy = -250_000 * rate * Math.cos(phase) + made.correctionMps * theory.escapeDirection[1];
  expectWithin(found.velocityMps[1], vy, 1e-3);
  const rows = await api.table(`/v1/orbits/${made.orbit}/ephemeris?step=864000`);
  expect(rows.filter((row) => Math.abs(distanceKm(row) - 1.5e6) > 1.7e5)).toEqual([]);
});

test(
  'a night launch reaches L1, and a spacecraft in flight is inserted there without changing its past',
  { tags: ['slow'] },
  async () => {
    const liftOff = '2031-04-20T01:10:00Z';
    const way = await design('transfer', { ...launch, liftOff, durationDays: 200 }, 'other');
    expect(way.librationPoint).toBe('L1');
    const start = plusDays(liftOff, 10);
    const limits = { minAngleDeg: 4, maxAngleDeg: 18, durationDays: 500 };
    const inserted = await design('insertion', { orbit: way.orbit, start, ...limits }, 'other');
    expect(velocityOf(await rowAt(inserted.orbit, start))).toEqual(velocityOf(await rowAt(way.orbit, start)));
    expect(inserted.angleDeg.min.value).toBeGreaterThan(3.998);
    expectWithin(inserted.angleDeg.max.value, 18, 0.002);
    expectWithin(inserted.equivalentDeltaVMps, inserted.totalDeltaVMps, 0.01);
  },
);

test('a design that cannot be had says why', async () => {
  const failure = (job, input) => api.failure(`manoeuvre.${job}`, 'planck', input);
  const orbit = transfer.orbit;
  expect(await failure('transfer', { ...launch, forceModel: { thirdBodies: ['moon'] } })).toMatchObject({
    code: 'no-solution',
  });
  expect(await failure('insertion', { orbit, ...goal, earliestDay: 55, latestDay: 65 })).toMatchObject({
    code: 'no-solution',
  });
  expect(await failure('insertion', { orbit, ...goal, thrusters: ['side'] })).toMatchObject({
    field: 'input.thrusters',
  });
});

test('the launch window opens with the Sun aspect, closes with the delta-v, and says why each slot is closed', async () => {
  const input = {
    ...JSON.parse(example('planck', 'launch-window.json')),
    ...{ launcher: launch.launcher, firstDate: '2007-11-15', lastDate: '2007-11-15', stepMinutes: 45 },
    moonBlinding: { fromDay: 1.5, toDay: 2.5, minAngleDeg: 75, maxAngleDeg: 115 },
  };
  const { launchWindow, days, seasons } = await design('launch-window', input);
  expect(seasons).toEqual([{ firstDate: '2007-11-15', lastDate: '2007-11-15' }]);
  const [window] = days[0].windows;
  expect(window).toMatchObject({ before: ['sun-aspect'], after: ['delta-v'] });
  // The report leaves out eight years of precession, which is 27 s of the Earth's turn.
  expectWithin(secondsApart(window.opens, launch.liftOff), 27, 5);
  const slots = await tableInBoth(api, `/v1/launch-windows/${launchWindow}`);
  const opening = slots.find(({ utc }) => utc === window.opens);
  expectWithin(+opening.sun_aspect_FJ_deg, 25.5, 0.005);
  // That precession is worth 0.018° at the cut-off, and so is the report's geocentric vertical.
  expectWithin(+opening.sun_aspect_H3_deg, 121.1436 - 0.036, 0.005);
  expectWithin(+opening.moon_angle_deg, 47.6027, 0.1);
  expectWithin(+opening.equivalent_delta_v_m_s, planck.equivalentDeltaVMps, 0.5);
  for (const slot of slots) {
    const reasons = [
      ...(slot.sun_aspect_FJ_deg < 25.5 || slot.sun_aspect_H3_deg > 137 ? ['sun-aspect'] : []),
      ...(slot.equivalent_delta_v_m_s > 215 ? ['delta-v'] : []),
    ];
    expect([slot.closed_by, slot.open]).toEqual([reasons.join(' '), reasons.length ? '0' : '1']);
  }
  expect(await api.get(`/v1/launch-windows/${launchWindow}?format=svg`)).toMatch(/^<svg[^]*#009e73[^]*<\/svg>\n$/);
  expect((await api.get('/v1/spacecraft/planck/launch-windows')).items).toMatchObject([{ id: launchWindow, days }]);
});

test('near the equinox an eclipse closes the window, where the transfer has one', async () => {
  const input = {
    ...{ launcher: launch.launcher, librationPoint: 'L2', firstDate: '2007-09-24', lastDate: '2007-09-24' },
    ...{ fromHour: 13.25, toHour: 13.5, earthEclipses: { untilDay: 100 }, everyConstraint: true },
    flightPrograms: { aboveEscapeMps: [-40, -20], maxErrorMps: 1 },
    moonBlinding: { fromDay: 1, toDay: 2, minAngleDeg: 0, maxAngleDeg: 180 },
  };
  const { launchWindow, days, seasons } = await design('launch-window', input);
  expect(seasons).toEqual([]);
  expect(days[0].closedBy.toSorted()).toEqual(['earth-eclipse', 'flight-program', 'moon-blinding']);
  const [slot] = await api.table(`/v1/launch-windows/${launchWindow}?format=csv`);
  const { orbit } = await design('transfer', { ...launch, liftOff: slot.utc, durationDays: 100 });
  const { events } = await api.run('orbit.events', 'planck', { orbit, kinds: ['earth-shadow'] });
  expectWithin(secondsApart(slot.earth_eclipse_utc, events[0].time), 0, 1);

  const moonlit = await design('launch-window', {
    ...{ launcher: launch.launcher, librationPoint: 'L2', firstDate: '2007-09-09', lastDate: '2007-09-09' },
    ...{ fromHour: 13.15, toHour: 13.4, resolutionMinutes: 15, minMinutes: 45, moonEclipses: { untilDay: 150 } },
  });
  const [clear, shaded] = await api.table(`/v1/launch-windows/${moonlit.launchWindow}?format=csv`);
  expect([clear.closed_by, shaded.closed_by]).toEqual(['', 'moon-eclipse']);
  const way = await design('transfer', { ...launch, liftOff: shaded.utc, durationDays: 150 });
  const shadow = await api.run('orbit.events', 'planck', { orbit: way.orbit, kinds: ['moon-shadow'] });
  expectWithin(secondsApart(shaded.moon_eclipse_utc, shadow.events[0].time), 0, 5);
});

test("a survey has the report's declination, and the passes and range rates of a station near the equator", async () => {
  const span = { orbit: planck.orbit, start: '2008-01-04T00:00:00Z' };
  const survey = await design('orbit-survey', span);
  expectWithin(survey.declinationDeg.min.value, -32.445, 0.3);
  expect(survey.earthEclipses).toEqual([]);

  const month = { ...span, stop: '2008-02-04T00:00:00Z', stations: ['new-norcia', 'kourou'] };
  const { stations, longestGapHours } = await design('orbit-survey', month);
  // The Earth's turn at Kourou's latitude gives 0.0338 m/s², times the cosine of the declination.
  expectWithin(stations[1].maxRangeAccelerationMps2, 0.031, 0.003);
  expectWithin(stations[1].shortestPassHours, 11.4, 0.3);
  expectWithin(stations[1].share, 11.4 / 24, 0.02);
  expect(longestGapHours).toBeLessThan(3);
  expect(stations[1].longestGapHours).toBeGreaterThan(12);
});

test("the dispersion at acquisition is the covariance's, as the station sees it", async () => {
  const input = { orbit: transfer.orbit, station: 'new-norcia' };
  const initialSigmas = { positionM: 2000, velocityMps: 0 };
  const [round] = (await design('acquisition', { ...input, start: '2007-11-15T14:00:00Z', initialSigmas })).looks;
  expectWithin(round.sigmas.rangeKm, 2, 1e-6);
  for (const axisDeg of [round.ellipse.majorDeg, round.ellipse.minorDeg, round.sigmas.elevationDeg])
    expectWithin(axisDeg * DEGREE * round.rangeKm, 2, 1e-4);

  const launched = { ...input, start: transfer.perigee.epoch, initialCovariance: LAUNCHER_COVARIANCE };
  const { rise, looks } = await design('acquisition', { ...launched, afterRiseS: [0, 150] });
  expectWithin(secondsApart(rise, PASSES['new-norcia'][0]), 0, 90);
  expectWithin(looks[0].elevationDeg, 5, 1e-6);
  expectWithin(looks[1].elevationDeg, 12.8, 1);
  expect(await api.failure('manoeuvre.acquisition', 'planck', input)).toMatchObject({ code: 'missing-configuration' });
});

test.each([
  ['moon', { earthEclipses: { maxDepth: 1 } }],
  ['earth', { moonEclipses: { maxDepth: 1 } }],
])('a survey finds the eclipses by the %s, and a burn takes the orbit past them', async (body, limits) => {
  const [start, stop] = ['2009-01-01T00:00:00Z', '2010-03-01T00:00:00Z'];
  const elements = { ayKm: 300_000, azKm: 200_000, inPlanePhaseDeg: 0, outOfPlanePhaseDeg: 100 };
  const { orbit } = await design('lissajous-orbit', {
    librationPoint: 'L2',
    epoch: start,
    ...elements,
    durationDays: 430,
  });
  const shadows = async (id) =>
    (await api.run('orbit.events', 'planck', { orbit: id, stop, kinds: [`${body}-shadow`] })).events;
  const before = await shadows(orbit);
  const edges = (await design('orbit-survey', { orbit, stop }))[`${body}Eclipses`].flatMap((each) => [
    each.start,
    each.stop,
  ]);
  expect(edges).toHaveLength(before.length);
  edges.forEach((time, i) => expectWithin(secondsApart(time, before[i].time), 0, 0.01));

  const result = await design('eclipse-avoidance', { orbit, start, stop, ...limits });
  expectWithin(secondsApart(result.avoided[0].start, before[0].time), 0, 5);
  expect(await shadows(result.orbit)).toEqual([]);
  const plan = await api.get(`/v1/plans/${result.plan}`);
  const later = plusDays(result.epoch, 50);
  expectWithin(distanceKm(await rowAt(plan.orbitWith, later)), distanceKm(await rowAt(result.orbit, later)), 1);

  const again = await design('eclipse-avoidance', { orbit: result.orbit, start: later, stop, ...limits });
  expect(again).toMatchObject({ avoided: [], plan: null });
  const tooSmall = { orbit, start, latest: start, stop, ...limits, maxDeltaVMps: 0.02 };
  expect(await api.failure('manoeuvre.eclipse-avoidance', 'planck', tooSmall)).toMatchObject({ code: 'no-solution' });
});

test('an occultation is seen from within it too, and a burn takes the orbit past it', async () => {
  const elements = { ayKm: 300_000, azKm: 100_000, inPlanePhaseDeg: 0, outOfPlanePhaseDeg: 120 };
  const made = { librationPoint: 'L2', epoch: '2009-01-01T00:00:00Z', ...elements, durationDays: 190 };
  const { orbit } = await design('lissajous-orbit', made);
  const hidden = async (id, start, stop) =>
    (await design('orbit-survey', { orbit: id, start, stop, stations: ['kourou'] })).stations[0].occultations;
  expect(await hidden(orbit, '2009-07-07T00:30:00Z', '2009-07-07T01:30:00Z')).toMatchObject([{ hours: 1 }]);

  const [start, stop] = ['2009-05-16T00:00:00Z', '2009-07-09T00:00:00Z'];
  const result = await design('eclipse-avoidance', {
    ...{ orbit, start, latest: start, stop, occultationStations: ['kourou'] },
    ...{ earthEclipses: { maxDepth: 1 }, moonEclipses: { maxDepth: 1 } },
  });
  expect(result.avoided).toMatchObject([{ type: 'occultation', station: 'kourou' }]);
  expect(await hidden(result.orbit, '2009-07-05T00:00:00Z', stop)).toEqual([]);
});
