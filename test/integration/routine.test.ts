// The daily routine from end to end. Nobody submits a job.
import { ARCSEC, DAY, quat, vec3 } from '@alidade/math';
import { expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import { flight, HOUR, onboard, operate, STEP_S, trueAttitude, utcAt } from '../support/routine.ts';

const { api } = useInstance();
const RULES = { clock: 'data', quietS: 0, orbit: {}, predictions: {}, burn: {}, pointing: {} };
const numbers = (row, ...names) => names.map((name) => Number(row[name]));
const quaternionOf = (row) => numbers(row, 'qx', 'qy', 'qz', 'qw');
const sigmasOf = (row) => numbers(row, 'sigma_x_arcsec', 'sigma_y_arcsec', 'sigma_z_arcsec');
const inSigmas = (row, other) =>
  quat.difference(quaternionOf(row), other).map((angle, axis) => Math.abs(angle) / ARCSEC / sigmasOf(row)[axis]);

async function outcome(craft, stopS, stepS) {
  const rules = await craft.settled();
  const { pieces } = await craft.current();
  const solution = pieces.at(-2);
  const [end] = await api.table(`/v1/orbits/${solution.orbit}/ephemeris?start=${solution.stop}&step=1`);
  return {
    stop: solution.stop,
    positionKm: numbers(end, 'x_km', 'y_km', 'z_km'),
    sigmaKm: numbers(end, 'sigma_x_km', 'sigma_y_km', 'sigma_z_km'),
    plan: await api.get(`/v1/plans/${rules.burn.jobs[0].id}`),
    attitude: await api.table(`${craft.path}/attitude?start=${utcAt(0)}&stop=${utcAt(stopS - STEP_S)}&step=${stepS}`),
  };
}

function expectNearTruth({ stop, positionKm, sigmaKm }, truth) {
  const errors = vec3.sub(positionKm, truth.positionKm(stop)).map((error, axis) => Math.abs(error) / sigmaKm[axis]);
  expect(Math.max(...errors)).toBeLessThan(4);
}

async function flyWeek(arcDays) {
  const [truth, clock, WEEK] = [flight(7), onboard(), 7 * DAY];
  const rules = { ...RULES, orbit: { arcDays } };
  const whole = await operate(api, `whole-${arcDays}`, { opm: truth.opm });
  await whole.send('clock-correlation', clock.pairs(0, WEEK));
  await whole.send('tracking', truth.tdm(0, WEEK));
  await whole.send('telemetry', clock.packets(0, WEEK));
  await api.put(`${whole.path}/rules`, rules);

  const craft = await operate(api, `pieces-${arcDays}`, { opm: truth.opm, rules });
  await craft.send('clock-correlation', clock.pairs(0, WEEK));
  // In days. Dumps straddle midnight, and one overlaps its neighbours.
  const arrivals = [
    [0, 1.25],
    [2.25, 3.25],
    [2.25, 3.25],
    [3.25, 4.5],
    [5, 7],
    [4.25, 5.25],
    [1.25, 2.25],
    [5, 7],
  ];
  const raised = [];
  for (const [from, to] of arrivals.map((span) => span.map((day) => day * DAY))) {
    await craft.send('tracking', truth.tdm(from, to));
    await craft.send('telemetry', clock.packets(from, to));
    raised.push((await craft.raised()).filter((kind) => kind !== 'tracking-gap').length);
  }
  expect(raised).toEqual([0, 1, 1, 1, 2, 1, 0, 0]);
  expect(await craft.alerts()).toEqual([]);
  expect(new Set((await craft.jobs()).map(({ createdBy, state }) => `${createdBy} ${state}`))).toEqual(
    new Set(['rules succeeded']),
  );
  const before = await outcome(craft, WEEK, 130);
  expect(before.plan.state).toBe('draft');
  expect(before.attitude.filter(({ flags, qw }) => flags !== '0' || qw === '')).toEqual([]);

  // With short arcs, the late day lies before the newest one, where only a remake reaches.
  expect((await craft.stale()).length > 0).toBe(arcDays < 7);
  await craft.remake();
  const [ours, theirs] = [await outcome(craft, WEEK, 130), await outcome(whole, WEEK, 130)];
  expect(await craft.stale()).toEqual([]);
  expect([ours.stop, ours.plan.epoch]).toEqual([theirs.stop, theirs.plan.epoch]);
  const worst = {
    orbit: Math.max(...ours.positionKm.map((km, i) => Math.abs(km - theirs.positionKm[i]) / theirs.sigmaKm[i])),
    burn:
      vec3.distance(ours.plan.deltaVMps, theirs.plan.deltaVMps) / Math.min(...theirs.plan.dispersion.before.gcrfMps),
    pointing: Math.max(...ours.attitude.flatMap((row, i) => inSigmas(row, quaternionOf(theirs.attitude[i])))),
  };
  console.log(`arcs of ${arcDays} days, in sigmas:`, worst);
  expect(Math.max(...Object.values(worst))).toBeLessThan(0.1);

  expectNearTruth(ours, truth);
  const errors = ours.attitude.flatMap((row, i) => inSigmas(row, trueAttitude(130 * i)));
  expect(Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length)).toBeCloseTo(1, 0.5);
}

test('a week in pieces, some late and some twice, ends as a single upload does', () => flyWeek(30));
test('and so it does with arcs of three days', { tags: ['slow'] }, () => flyWeek(3));

test("a bad day: a safe mode with a clock reset, a missed burn, and another spacecraft's tracking", async () => {
  const [SAFE, BACK] = [4 * DAY + 6 * HOUR, 4 * DAY + 9 * HOUR];
  const [truth, clock] = [flight(6), onboard(BACK - HOUR)];
  const craft = await operate(api, 'unlucky', { opm: truth.opm });
  await craft.send('clock-correlation', clock.pairs(0, SAFE));
  await craft.send('tracking', truth.tdm(0, 4 * DAY));
  await craft.send('telemetry', clock.packets(3 * DAY, 4 * DAY));
  await api.put(`${craft.path}/rules`, { ...RULES, burn: { notBefore: utcAt(SAFE + HOUR), leadHours: 1 } });
  expect(await craft.raised()).toEqual([]);
  const [{ id: plan }] = (await craft.settled()).burn.jobs;
  await api.post(`/v1/plans/${plan}/approve`);
  expect((await craft.settled()).burn).toMatchObject({ state: 'idle', detail: expect.stringContaining('is approved') });
  expect((await craft.current()).manoeuvres).toMatchObject([{ plans: [plan] }]);

  // The packets from after the reset have no time yet, so the day's product ends before them.
  await craft.send('telemetry', Buffer.concat([clock.packets(4 * DAY, SAFE), clock.packets(BACK, 5 * DAY)]));
  expect(await craft.raised()).toEqual(['clock-correlation']);
  const ends = (await craft.jobs('pointing.reconstruct')).map(({ result }) => result.stop);
  expect(ends.sort().at(-1)).toBe(utcAt(SAFE - STEP_S));
  await craft.send('clock-correlation', clock.pairs(BACK, 6 * DAY));
  expect(await craft.raised()).toEqual(['burn-overdue', 'telemetry-gap']);
  expect((await craft.alerts()).find(({ kind }) => kind === 'telemetry-gap')).toMatchObject({
    start: utcAt(SAFE - STEP_S),
    stop: utcAt(BACK),
  });

  await api.put(`${craft.path}/rules`, RULES);
  await api.post(`/v1/plans/${plan}/execution`, { outcome: 'missed' });
  await craft.send('tracking', truth.tdm(4 * DAY, 5 * DAY));
  expect(await craft.raised()).toEqual(['burn-missed', 'telemetry-gap']);
  const good = await craft.current();
  expect(good.manoeuvres).toEqual([]);

  const fits = (await craft.jobs('orbit.determine')).length;
  const wrong = await craft.send('tracking', flight(6, { seed: 2, name: 'SISTER' }).tdm(5 * DAY, 6 * DAY));
  expect(await craft.raised()).toEqual(['burn-missed', 'telemetry-gap', 'unconfirmed-upload']);
  expect(await craft.jobs('orbit.determine')).toHaveLength(fits);
  // Somebody confirms it in error, and then only the gates stand between it and the current orbit.
  await api.post(`/v1/uploads/${wrong}/confirm`);
  expect(await craft.raised()).toEqual([
    'burn-missed',
    expect.stringMatching(/quality-gate|rule-failed/),
    'telemetry-gap',
  ]);
  expect((await craft.settled()).orbit.state).toBe('blocked');
  expect((await craft.current()).id).toBe(good.id);
  await api.post(`/v1/uploads/${wrong}/withdraw`);
  expect(await craft.raised()).toEqual(['burn-missed', 'telemetry-gap']);

  const end = await outcome(craft, 5 * DAY, 600);
  expectNearTruth(end, truth);
  expect(await craft.stale()).toEqual([]);
  const { pieces } = await craft.current();
  const { madeFrom } = await api.get(`/v1/products/${pieces[0].orbit}/lineage`);
  expect(madeFrom.uploads.map(({ id }) => id)).not.toContain(wrong);
  for (const [i, row] of end.attitude.entries()) {
    const t = 600 * i;
    const isKnown = t >= 3 * DAY && (t < SAFE || t >= BACK);
    expect(row.qw !== '', row.utc).toBe(isKnown);
    if (isKnown) expect(Math.max(...inSigmas(row, trueAttitude(t))), row.utc).toBeLessThan(5);
  }
  expect(end.plan).toMatchObject({ state: 'draft', superseded: null });
  expect(end.plan.epoch > end.stop).toBe(true);
  await api.post(`/v1/plans/${end.plan.id}/approve`);
  expect(await craft.raised()).toEqual(['telemetry-gap']);
});
