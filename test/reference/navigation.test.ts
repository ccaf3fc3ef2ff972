// Sections 4 and 5 of Hechler and Yáñez 2006. With ALIDADE_FULL_RUNS=1, tables 4.7 and 4.8 are run at the report's size.
// @module-tag slow
import { vec3 } from '@alidade/math';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  HERSCHEL_DISTURBANCES,
  INSERTION_DAY,
  insertionCorrection,
  knowledge,
  nameOf,
  onDay,
  opmOf,
  perigeeCorrection,
  PLANCK_SLEWS,
  setUp,
} from '../../examples/herschel-planck/navigation-cases.mjs';
import { useInstance } from '../support/instance.ts';
import { plusDays } from '../support/orbits.ts';
import { tableInBoth } from '../support/parquet.ts';
import { figure } from '../support/reference-data.ts';

const { api } = useInstance();
const FULL = Boolean(process.env.ALIDADE_FULL_RUNS);
const cases = {};
const run = (type, which, input) => api.run(`manoeuvre.${type}`, nameOf(which), input);
const failure = (type, which, input) => api.failure(`manoeuvre.${type}`, nameOf(which), input);
const at = ({ percentiles }, percent) => percentiles.find((each) => each.percent === percent).value;
const stateOf = (orbit, time) => api.get(`/v1/orbits/${orbit}/state?time=${time}`);
const runsOf = ({ study }) => tableInBoth(api, `/v1/studies/${study}/runs`);
const singular = ({ warnings }) => warnings.filter((warning) => warning.includes('singular'));
const flown = async (which, input) => (await api.run('orbit.propagate', nameOf(which), input)).orbit;

beforeAll(async () => {
  for (const which of ['herschel', 'planck']) cases[which] = await setUp(api, which);
});

describe('the transfer', () => {
  const toInsertion = () => ({ ...cases.planck.transfer, method: 'position', targetDay: INSERTION_DAY });

  test("day 2's correction is that of table 4.4, and along the velocity it is 15% less", async () => {
    const { totalMps } = await run('transfer-study', 'planck', { ...toInsertion(), runs: 6000 });
    const ours = figure('table 4.4, day 2, m/s', [
      totalMps.mean,
      totalMps.sigma,
      ...[91, 95, 99].map((p) => at(totalMps, p)),
    ]);
    [10.632, 7.92, 22.124, 25.526, 34.033].forEach((printed, i) =>
      expect(Math.abs(ours[i] / printed - 1)).toBeLessThan(0.05),
    );
    const along = await run('transfer-study', 'herschel', { ...cases.herschel.transfer, runs: 2000 });
    // An independent computation gave 9.08.
    expect(Math.abs(figure('day 2 along the velocity, mean, m/s', along.totalMps.mean) / 9.08 - 1)).toBeLessThan(0.05);
  });

  test.each([
    ['planck', toInsertion],
    ['herschel', () => cases.herschel.transfer],
  ])("run by run, %s's linear guidance is near the searched burns", async (which, input) => {
    const [linear, nonlinear] = await Promise.all(
      ['linear', 'nonlinear'].map(async (guidance) =>
        runsOf(await run('transfer-study', which, { ...input(), correctionDays: [2, 12], guidance, runs: 3 })),
      ),
    );
    expect(nonlinear).toHaveLength(3);
    expect(nonlinear).not.toEqual(linear);
    linear.forEach((row, k) => {
      expect(Math.abs(row.correction_1_mps / nonlinear[k].correction_1_mps - 1)).toBeLessThan(0.02);
      expect(Math.abs(row.correction_2_mps / nonlinear[k].correction_2_mps - 1)).toBeLessThan(0.1);
    });
  });

  test('a study names the corrections that are near a singular day', async () => {
    const study = await run('transfer-study', 'planck', {
      ...toInsertion(),
      correctionDays: [2, 5, 8, 12, 15],
      runs: 2,
    });
    expect(singular(study).map((warning) => /on day (\d+)/.exec(warning)[1])).toEqual(['5', '12']);
  });

  test("the flight program's error of perigee speed costs 8.4 times as much on day 2", async () => {
    const { speedErrorMps, job } = await perigeeCorrection(api, { firstDate: '2008-02-21', lastDate: '2008-02-21' });
    expect(Math.abs(job.result.magnitudeMps / speedErrorMps)).toBeCloseTo(8.43, 0);
    expect(Math.abs(job.result.magnitudeMps / 26 - 1)).toBeLessThan(0.02);
  });

  test('a launch that is 1 m/s slow is corrected by either method', async () => {
    const { positionKm, velocityKmS } = await stateOf(cases.herschel.orbit, onDay(0));
    const slow = [...positionKm, ...vec3.scale(velocityKmS, 1 - 1e-3 / vec3.norm(velocityKmS))];
    const orbit = await api.uploadOrbit(nameOf('herschel'), opmOf('herschel', onDay(0), slow));
    const atOnce = await run('transfer-correction', 'herschel', { orbit, epoch: onDay(0) });
    // Independently, the report's orbit needs 0.01528 where it prints 0.01505, and day 2 needs 8.43 times as much.
    expect(atOnce.magnitudeMps).toBeCloseTo(1.00023, 3);
    const plan = await run('transfer-correction', 'herschel', { orbit, epoch: onDay(2), predictionDays: 400 });
    expect(figure('amplification on day 2', plan.magnitudeMps)).toBeCloseTo(8.43, 1);
    expect(plan).toMatchObject({ method: 'along-velocity', librationPoint: 'L2' });
    expect(vec3.angle(plan.deltaVMps, (await stateOf(plan.orbitWithout, onDay(2))).velocityKmS)).toBeLessThan(1e-9);
    expect(vec3.norm((await stateOf(plan.orbitWith, onDay(400))).positionKm) / 1.5e6).toBeCloseTo(1, 0);

    const ofPlanck = await api.uploadOrbit(nameOf('planck'), opmOf('planck', onDay(0), slow));
    const reference = await flown('planck', { orbit: cases.planck.orbit, stop: onDay(110) });
    const input = { orbit: ofPlanck, epoch: onDay(2), method: 'position', reference };
    const met = await run('transfer-correction', 'planck', { ...input, predictionDays: 100 });
    expect(Date.parse(met.targetEpoch)).toBe(Date.parse(onDay(INSERTION_DAY)));
    const before = plusDays(met.targetEpoch, -1e-6);
    const [ours, nominal] = await Promise.all([met.orbitWith, reference].map((each) => stateOf(each, before)));
    expect(vec3.distance(ours.positionKm, nominal.positionKm)).toBeLessThan(0.05);
    expect(1000 * vec3.distance(ours.velocityKmS, nominal.velocityKmS)).toBeCloseTo(met.arrivalMps, 3);
    expect(singular(met)).toEqual([]);
    expect(singular(await run('transfer-correction', 'planck', { ...input, epoch: onDay(13) }))).toHaveLength(1);

    for (const [change, field] of [
      [{ targetEpoch: onDay(200) }, 'reference'],
      [{ epoch: onDay(105) }, 'targetEpoch'],
      [{ maxDeltaVMps: 1 }, 'maxDeltaVMps'],
    ])
      expect((await failure('transfer-correction', 'planck', { ...input, ...change })).field).toBe(`input.${field}`);
  });
});

describe('station-keeping', () => {
  const study = (which, more) => run('station-keeping-study', which, { ...cases[which].stationKeeping, ...more });

  test.runIf(FULL).each([
    [
      'herschel',
      [
        [53, 18, 6],
        [22, 13, 0.05],
        [24, 12, 0.045],
      ],
    ],
    [
      'planck',
      [
        [38, 14, 6],
        [13, 11, 0.04],
        [13, 10, 0.03],
      ],
    ],
  ])("for two years, %s's orbit is known within table 4.7's maxima", { timeout: 1_800_000 }, async (which, maxima) => {
    const found = await knowledge(api, which, cases[which].stationKeeping, 730, [0, 1, 2]);
    found.forEach(({ positionKm, velocityMmS, distanceKm }, ranges) => {
      figure(`table 4.7, ${which}, ${ranges} ranges, km, mm/s, km`, [...positionKm, ...velocityMmS, ...distanceKm]);
      expect(positionKm[1]).toBeLessThan(maxima[ranges][0]);
      expect(velocityMmS[1]).toBeLessThan(maxima[ranges][1]);
      // Without range, the report's 6 km is what the error stays above.
      if (ranges > 0) expect(distanceKm[1]).toBeLessThan(maxima[ranges][2]);
    });
  });

  test("Planck's orbit is known within table 4.7's maxima, and a study's filter knows it as well as the real one", async () => {
    // A study holds its noise for a day.
    const input = { ...cases.planck.stationKeeping, forceModel: { solarPressure: true, noiseStepS: 86400 } };
    const [{ positionKm, velocityMmS, sigmas }] = await knowledge(api, 'planck', input, 35, [1]);
    expect(positionKm[1]).toBeLessThan(13);
    expect(velocityMmS[1]).toBeLessThan(11);
    const { day, positionSigmaKm, velocitySigmaMps } = (await study('planck', { days: 60, runs: 2 })).timeline[1];
    const { skyM, skyMps } = sigmas.find(({ epoch }) => epoch >= plusDays(input.start, day));
    const ratios = [(1000 * positionSigmaKm) / vec3.norm(skyM), velocitySigmaMps / vec3.norm(skyMps)];
    for (const ratio of figure("a study's sigmas over the filter's", ratios))
      expect(Math.abs(ratio - 1)).toBeLessThan(0.02);
  });

  test.each(FULL ? ['herschel', 'planck'] : ['herschel'])(
    "%s's two years cost what table 4.8 says, and least with a dead band",
    async (which) => {
      const runs = FULL ? 20 : 3;
      const [position, free, banded] = await Promise.all(
        [{ method: 'position' }, {}, { method: 'dead-band', intervalDays: FULL ? 1 : 10 }].map((control) =>
          study(which, { ...control, runs }),
        ),
      );
      const worst = figure(
        `table 4.8, ${which}, worst of ${runs}, m/s`,
        [position, free, banded].map(({ totalMps }) => totalMps.max),
      );
      expect(Math.abs(worst[0] - 1.3)).toBeLessThan(0.3);
      expect(Math.abs(worst[1] - 0.85)).toBeLessThan(0.35);
      expect(banded.totalMps.mean).toBeLessThan(0.85 * free.totalMps.mean);
      if (FULL) expect(worst[2]).toBeLessThan({ herschel: 0.6, planck: 0.75 }[which]);
      // Section 4.4.2: within 100 km of a prescribed orbit after the start, and a free one within 1000 km for a year.
      expect(position.timeline.at(-1).deviationKm.max).toBeLessThan(100);
      expect(free.timeline.at(-1).deviationKm.mean).toBeGreaterThan(100);
      expect(free.predictableDays.min).toBeGreaterThan(365);
      const rows = await runsOf(free);
      expect(Math.max(...rows.map((row) => row.total_mps))).toBeCloseTo(worst[1], 8);
      expect(rows.map((row) => row.burns)).toEqual(Array(runs).fill('25'));
    },
    FULL ? 1_800_000 : undefined,
  );

  test('at L1, each method plans a burn that takes out most of an escape', async () => {
    const epoch = '2012-03-01T00:00:00.000Z';
    const elements = { ayKm: 300_000, azKm: 150_000, inPlanePhaseDeg: 40, outOfPlanePhaseDeg: 130 };
    const { orbit: reference } = await run('lissajous-orbit', 'planck', {
      librationPoint: 'L1',
      epoch,
      ...elements,
      durationDays: 200,
    });
    const { positionKm, velocityKmS } = await stateOf(reference, epoch);
    const state = [...vec3.add(positionKm, [20, -10, 5]), ...vec3.add(velocityKmS, [1e-4, -5e-5, 2e-5])];
    const orbit = await api.uploadOrbit(nameOf('planck'), opmOf('planck', epoch, state));
    const later = plusDays(epoch, 60);
    const offKm = async (id) =>
      vec3.distance(
        ...(await Promise.all([id, reference].map(async (each) => (await stateOf(each, later)).positionKm))),
      );
    const plans = {};
    for (const method of [
      'position',
      'linear-quadratic',
      'linear-escape',
      'multiple-shooting',
      'non-escape',
      'dead-band',
    ]) {
      const follows = !['non-escape', 'dead-band'].includes(method);
      const input = {
        orbit,
        epoch,
        method,
        ...(follows && { reference }),
        ...(method === 'position' && { lookAheadDays: 60 }),
      };
      const plan = (plans[method] = await run('station-keeping', 'planck', input));
      expect(plan).toMatchObject({ method, librationPoint: 'L1' });
      expect(await offKm(plan.orbitWith), method).toBeLessThan(
        method === 'position' ? 0.05 : 0.2 * (await offKm(plan.orbitWithout)),
      );
    }
    // About half a period on, a burn across the ecliptic has moved nothing.
    const halfPeriod = { orbit, epoch, method: 'position', reference, lookAheadDays: 95 };
    expect(singular(await run('station-keeping', 'planck', halfPeriod))).toHaveLength(1);
    expect(singular(plans.position)).toEqual([]);
    expect(plans['dead-band'].magnitudeMps).toBeLessThan(plans['non-escape'].magnitudeMps);
    // Multiple shooting gives an orbit that stays, as does the search.
    const after = await run('station-keeping', 'planck', {
      orbit: plans['multiple-shooting'].orbitWith,
      epoch: plusDays(epoch, 1),
    });
    expect(after.magnitudeMps).toBeLessThan(1e-3);

    const quiet = await run('station-keeping', 'planck', {
      orbit: reference,
      epoch,
      method: 'dead-band',
      intervalDays: 5,
    });
    expect(quiet).toMatchObject({
      magnitudeMps: 0,
      warnings: expect.arrayContaining([expect.stringContaining('make no burn')]),
    });
    const short = { orbit, epoch: plusDays(epoch, 30), method: 'multiple-shooting', reference };
    expect(await failure('station-keeping', 'planck', short)).toMatchObject({
      code: 'outside-span',
      field: 'input.reference',
    });
  });

  test("the insertion's errors cost a few m/s two days later", async () => {
    const input = { ...insertionCorrection(cases.planck.stationKeeping), runs: 6 };
    // By hand: 0.9 m/s along the burn and 1.57 across it are 1.55 along the escape direction, which grows by 9%.
    const { mean } = (await run('station-keeping-study', 'planck', input)).totalMps;
    expect(Math.abs(mean / (1.55 * 1.09 * Math.sqrt(2 / Math.PI)) - 1)).toBeLessThan(0.6);
  });

  test('with no noise and no dispersion, only rounding is left to correct', async () => {
    const exact = { forceModel: { processNoise: [] }, initialSigmas: { positionM: 0, velocityMps: 0 } };
    const { totalMps, warnings } = await study('planck', { ...exact, method: 'multiple-shooting', days: 130, runs: 2 });
    expect(totalMps.max).toBeLessThan(1e-3);
    expect(warnings).toContainEqual(expect.stringContaining('no processNoise'));
  });

  test('a study says what is wrong with its input, and when it loses the spacecraft', async () => {
    const { tracking } = cases.planck.stationKeeping;
    const rows = Array.from({ length: 6 }, (_, i) => Array.from({ length: 6 }, (_, j) => (i === j ? 1 : 2)));
    for (const [change, cause] of [
      [{ initialSigmas: undefined }, 'no covariance'],
      [{ initialSigmas: undefined, initialCovariance: { frame: 'RTN', rows } }, 'semidefinite'],
      [{ tracking: { stations: ['nowhere'] } }, 'no station'],
      [{ tracking: { stations: [...tracking.stations, ...tracking.stations] } }, 'twice'],
      [
        { method: 'linear-escape', days: 250, firstBurnDay: 250, initialSigmas: { positionM: 0, velocityMps: 1 } },
        'every run was lost',
      ],
    ]) {
      const { detail } = await failure('station-keeping-study', 'planck', {
        ...cases.planck.stationKeeping,
        runs: 2,
        ...change,
      });
      expect(detail).toContain(cause);
    }
  });
});

describe('disturbances and the budget', () => {
  test('an off-loading about y fires two thrusters, for 1 m/s a year at the limit of the torque', async () => {
    const half = Math.SQRT1_2;
    const result = await run('off-loading', 'herschel', {
      wheelMomentumNms: [0, -10.8, 0],
      attitude: [0, 0, half, half],
    });
    const timeS = 10.8 / (2 * 29.3);
    expect(result.firings.map(({ durationS }) => durationS)).toEqual(
      [timeS, 0, 0, timeS].map((t) => expect.closeTo(t, 9)),
    );
    const [x, z] = [11.47, 16.38].map((force) => (2 * timeS * force) / 2700);
    expect(vec3.distance(result.deltaVMps, [0, x, z])).toBeLessThan(1e-12);
    expect(365.25 * result.magnitudeMps).toBeCloseTo(1, 2);
    expect(result.propellantKg).toBeCloseTo((2 * timeS * Math.hypot(11.47, 16.38)) / (9.80665 * 215), 9);
    expect((await failure('off-loading', 'planck', { wheelMomentumNms: [1, 0, 0] })).code).toBe(
      'missing-configuration',
    );
  });

  test('venting, wheels and slews cost about what tables 4.11 and 4.13 say, and a budget adds them up', async () => {
    const job = await api.ended(
      await api.submit('manoeuvre.disturbance-study', nameOf('herschel'), { ...HERSCHEL_DISTURBANCES, runs: 1100 }),
    );
    const { venting, wheels, perYearMps } = job.result;
    // By hand: at 30° of pitch the force is 96.7 µN off along the Sun's line and 201.1 µN across it.
    expect(venting.worstPerYearMps).toBeCloseTo(((0.87797 * 96.75 + 0.47872 * 201.06) * 1e-6 * 31_557_600) / 2700, 2);
    const ours = figure(
      'table 4.11 at 99%, m/s a year',
      [venting, wheels].map(({ escapePerYearMps }) => at(escapePerYearMps, 99)),
    );
    [1.7, 0.85].forEach((printed, i) => expect(Math.abs(ours[i] / printed - 1)).toBeLessThan(0.25));
    const fewer = await run('disturbance-study', 'herschel', { ...HERSCHEL_DISTURBANCES, runs: 5 });
    const rows = await runsOf(job.result);
    expect(new Set(rows.map((row) => row.per_year_mps)).size).toBe(1100);
    expect(await runsOf(fewer)).toEqual(rows.slice(0, 5));
    expect(
      await runsOf(await run('disturbance-study', 'herschel', { ...HERSCHEL_DISTURBANCES, runs: 5, seed: 2 })),
    ).not.toEqual(rows.slice(0, 5));

    const { slews, study } = await run('disturbance-study', 'planck', PLANCK_SLEWS);
    const { start, createdAt } = await api.get(`/v1/studies/${study}`);
    expect(start > job.createdAt && Date.parse(start) <= Date.parse(createdAt)).toBe(true);
    [2e-8, 3.6e-10, -5.3e-8].forEach((printed, i) => expect(slews.accelerationMps2[i] / printed).toBeCloseTo(1, 1));

    const items = [
      { name: 'Launcher', deltaVMps: 10, marginFraction: 0.5 },
      { name: 'Disturbances', job: job.id },
      { name: 'Venting', job: job.id, figure: 'venting.worstPerYearMps', factor: 2 },
    ];
    const budget = await run('budget', 'herschel', { years: 3, items });
    const totalMps = 15 + 3 * at(perYearMps, 99) + 6 * venting.worstPerYearMps;
    expect(budget.totalMps).toBeCloseTo(totalMps, 9);
    expect(budget.finalMassKg).toBeCloseTo(2700 * Math.exp(-totalMps / (9.80665 * 215)), 6);
    for (const [input, field] of [
      [{ items }, 'years'],
      [{ years: 1, items, percentile: 80 }, 'items[1]'],
      [{ items: [{ name: 'x', job: 'nothing' }] }, 'items[0].job'],
      [{ items: [{ name: 'x', job: job.id, figure: 'wheels.someMps' }] }, 'items[0].figure'],
    ])
      expect((await failure('budget', 'herschel', input)).field).toBe(`input.${field}`);
  });
});
