// What makes a product stale and what does not, remaking, and the rules' finer points.
import { DAY } from '@alidade/math';
import { expect, test } from 'vitest';
import { eventually, useInstance } from '../support/instance.ts';
import { flight, HOUR, onboard, operate, SPACECRAFT, STATIONS, utcAt } from '../support/routine.ts';

const { api } = useInstance();
const [truth, clock] = [flight(6), onboard()];
const span = (from, to) => ({ start: utcAt(from), stop: utcAt(to) });
const lineageOf = (id) => api.get(`/v1/products/${id}/lineage`);
const ids = (list) => list.map(({ id }) => id);

/** The causes for each of the named products that is in the list of stale ones. The list must hold no others. */
async function causes(craft, products) {
  const names = new Map(Object.entries(products).map(([name, id]) => [id, name]));
  const entries = (await craft.stale()).map(({ id, stale }) => [
    names.get(id) ?? id,
    stale.map(({ cause }) => cause).join(),
  ]);
  return Object.fromEntries(entries);
}

test('late packets, a withdrawal and new settings mark exactly the pointing that they bear on', async () => {
  const craft = await operate(api, 'hours', {});
  await craft.send('clock-correlation', clock.pairs(0, DAY));
  const first = await craft.send('telemetry', clock.packets(0, 2 * HOUR));
  const second = await craft.send(
    'telemetry',
    Buffer.concat([clock.packets(3 * HOUR, 4 * HOUR), clock.packets(4 * HOUR + 600, 5 * HOUR)]),
  );
  const run = async (input) => (await api.run('pointing.reconstruct', 'hours', input)).product;
  const made = { early: await run(span(0, HOUR)), late: await run(span(3 * HOUR, 5 * HOUR)) };

  expect(ids((await api.get(`/v1/uploads/${second}/lineage`)).usedBy.items)).toEqual([made.late]);
  expect(ids((await lineageOf(made.early)).madeFrom.uploads)).toContain(first);
  const again = await craft.send('telemetry', clock.packets(0, 2 * HOUR));
  await craft.send('telemetry', clock.packets(6 * HOUR, 7 * HOUR));
  await api.put(craft.path, { ...SPACECRAFT, massKg: 2600, description: 'Lighter' });
  await api.put(`${craft.path}/packet-definition`, await api.get(`${craft.path}/packet-definition`));
  await api.post(`/v1/uploads/${first}/withdraw`);
  expect(await causes(craft, made)).toEqual({});
  const joined = async () =>
    new Set((await api.table(`${craft.path}/attitude?step=1800`)).map(({ product }) => product).filter(Boolean));
  expect(await joined()).toEqual(new Set([made.early, made.late]));

  await api.post(`/v1/uploads/${again}/withdraw`);
  expect(await causes(craft, made)).toEqual({ early: 'packets' });
  expect(await joined()).toEqual(new Set([made.late]));
  await api.post(`/v1/uploads/${first}/restore`);
  await craft.send('telemetry', clock.packets(4 * HOUR, 4 * HOUR + 600));
  expect(await causes(craft, made)).toEqual({ late: 'packets' });

  expect(await api.post(`${craft.path}/remake`, { dryRun: true })).toEqual({
    jobs: [{ id: null, type: 'pointing.reconstruct', replaces: made.late }],
    skipped: [],
  });
  const [{ result }] = (await craft.remake()).jobs;
  expect(result.gaps).toBe(0);
  expect(await lineageOf(made.late)).toMatchObject({
    versions: [made.late, result.product],
    stale: [{ cause: 'packets' }],
  });
  expect(await causes(craft, made)).toEqual({});
  expect((await api.post(`${craft.path}/remake`, { products: [made.early, made.late] })).skipped).toEqual([
    { product: made.early, reason: 'it is not stale' },
    { product: made.late, reason: 'it has a newer version' },
  ]);

  const axes = SPACECRAFT.sensors[1].axes.map(({ direction }) => ({ direction, scalePpm: 10 }));
  const gyros = [{ name: 'gyro', axes, axisSigmaArcsec: 0, scaleSigmaPpm: 0 }];
  await api.put(`${craft.path}/calibration?validFrom=${utcAt(2 * HOUR)}`, { gyros });
  expect(await causes(craft, { ...made, remade: result.product })).toEqual({ remade: 'configuration' });

  // A copy sees what the first job saw, whatever has come since, and replaces nothing.
  const copy = await api.ended((await api.post(`/v1/jobs/${(await lineageOf(made.late)).product.job.id}/rerun`)).id);
  const rows = (id) => api.get(`/v1/pointing/${id}/attitude`);
  expect(await rows(copy.result.product)).toBe(await rows(made.late));
  expect(await joined()).toEqual(new Set([made.early, result.product]));
  expect(await causes(craft, { remade: result.product })).toEqual({ remade: 'configuration' });
});

test('a change runs on from the tracking through solutions and the current orbit to a plan, and so does a remake', async () => {
  const craft = await operate(api, 'chain', { opm: truth.opm });
  for (const [from, to] of [
    [0, 1],
    [1.5, 3],
    [4, 6],
  ])
    await craft.send('tracking', truth.tdm(from * DAY, to * DAY));
  const run = (type, input) => api.run(type, 'chain', input);
  const old = (await run('orbit.determine', { apriori: craft.apriori, ...span(0, 3 * DAY) })).orbit;
  await run('orbit.accept', { orbit: old });
  // Its arc has none of the first one's measurements, so it takes that one's covariance.
  const next = await run('orbit.determine', { apriori: 'current', ...span(4 * DAY, 6 * DAY) });
  const current = (await run('orbit.accept', { orbit: next.orbit })).orbit;
  const { plan } = await run('manoeuvre.station-keeping', { orbit: 'current', epoch: utcAt(7 * DAY) });
  const apart = (await run('orbit.propagate', { orbit: craft.apriori, stop: utcAt(DAY) })).orbit;
  const made = { old, next: next.orbit, current, plan, apart };
  expect(ids((await lineageOf(current)).usedBy.items)).toContain(plan);
  expect(ids((await lineageOf(plan)).madeFrom.products)).toEqual([current]);

  await craft.send('tracking', truth.tdm(0, DAY / 2));
  await craft.send('tracking', truth.tdm(3 * DAY + 600, 4 * DAY - 600));
  await api.put('/v1/stations/NORTH', { ...STATIONS.NORTH, description: 'Repainted' });
  expect(await causes(craft, made)).toEqual({});
  await craft.send('tracking', truth.tdm(DAY, 1.5 * DAY));
  expect(await causes(craft, made)).toEqual({
    old: 'tracking',
    next: 'stale-input',
    current: 'stale-input,stale-input,stale-input,stale-input',
    plan: 'stale-input',
  });

  const { jobs } = await craft.remake();
  expect(jobs.map(({ type }) => type.split('.')[1])).toEqual([
    'determine',
    'accept',
    'determine',
    'accept',
    'station-keeping',
  ]);
  expect(jobs[2].input.apriori).toBe(jobs[0].result.orbit);
  expect(jobs[2].result.finalSigmas.gcrfM[0]).toBeLessThan(next.finalSigmas.gcrfM[0]);
  const { id, pieces } = await craft.current();
  expect(pieces.map(({ orbit }) => orbit)).toEqual([
    jobs[0].result.orbit,
    expect.any(String),
    jobs[2].result.orbit,
    expect.any(String),
  ]);
  expect(jobs[4].result.orbit).toBe(id);
  expect(await causes(craft, made)).toEqual({});

  // Approving a plan changes the current orbit, but not what the plan was made from.
  await api.post(`/v1/plans/${jobs[4].id}/approve`);
  expect(await causes(craft, made)).toEqual({});
  const exclusion = await api.post(`${craft.path}/exclusions`, { station: 'NORTH', ...span(5 * DAY, 6 * DAY) });
  expect((await craft.remake({ products: [jobs[4].id] })).skipped).toMatchObject([
    { reason: expect.stringContaining('only a draft') },
  ]);
  await api.post(`/v1/uploads/${exclusion.id}/withdraw`);
  await api.post(`/v1/uploads/${craft.apriori}/withdraw`);
  const remade = await craft.remake();
  expect(remade.skipped.map(({ product }) => product)).toEqual([apart, jobs[4].id]);
  expect(await causes(craft, { apart, plan: jobs[4].id })).toEqual({ apart: 'withdrawn-input', plan: 'current-orbit' });

  const copy = await api.ended((await api.post(`/v1/jobs/${next.fit}/rerun`)).id);
  const rows = (orbit) => api.get(`/v1/orbits/${orbit}/ephemeris?step=3600`);
  expect(await rows(copy.result.orbit)).toBe(await rows(next.orbit));
  expect((await api.refusal('POST', `/v1/jobs/${jobs[1].id}/rerun`)).code).toBe('conflict');
});

test('a burst of uploads makes one job, a hold none, and a failed gate an alert', async () => {
  const rules = { clock: 'data', quietS: 3600, maxWaitS: 7200, orbit: { input: { maxIterations: 30 } } };
  const craft = await operate(api, 'burst', { opm: truth.opm, rules });
  for (const day of [0, 1, 2]) await craft.send('tracking', truth.tdm(day * DAY, (day + 1) * DAY));
  await eventually(async () =>
    expect((await api.get(`${craft.path}/automation`)).rules).toMatchObject([{ state: 'waiting' }]),
  );
  expect(await craft.jobs()).toEqual([]);
  await api.put(`${craft.path}/rules`, { ...rules, quietS: 0.2 });
  await craft.settled();
  expect((await craft.jobs()).map(({ type }) => type)).toEqual(['orbit.accept', 'orbit.determine']);
  await craft.send('tracking', truth.tdm(0, DAY));

  await api.put(`${craft.path}/hold`, { reason: 'Eclipse season' });
  await craft.send('tracking', truth.tdm(3 * DAY, 4 * DAY));
  expect((await craft.settled()).orbit.state).toBe('held');
  expect((await api.get(`${craft.path}/automation`)).hold).toMatchObject({ reason: 'Eclipse season' });
  expect(await craft.jobs()).toHaveLength(2);

  const before = await craft.current();
  await api.put(`${craft.path}/rules`, { ...rules, quietS: 0, orbit: { gates: { maxPositionSigmaKm: 1e-3 } } });
  await api.ok('DELETE', `${craft.path}/hold`);
  expect(await craft.raised()).toEqual(['quality-gate']);
  expect((await craft.current()).id).toBe(before.id);
  const [{ id, subject, message }] = await craft.alerts();
  expect(message).toMatch(/maxPositionSigmaKm is 0.001/);
  expect(await api.post(`/v1/alerts/${id}/acknowledge`, { note: 'Seen' })).toMatchObject({
    state: 'acknowledged',
    note: 'Seen',
  });
  expect((await api.failure('orbit.accept', 'burst', { orbit: subject })).code).toBe('quality-gate');
  await api.run('orbit.accept', 'burst', { orbit: subject, despiteGates: true });
  expect(await craft.raised()).toEqual([]);
  expect((await api.get(`/v1/alerts/${id}`)).state).toBe('resolved');

  // What an operator has rolled back stays out.
  await api.post(`${craft.path}/current-orbit/roll-back`);
  await craft.settled();
  expect((await craft.current()).id).toBe(before.id);
});

test('when accepted tracking is withdrawn, the current orbit goes back to what is left', async () => {
  const rules = { clock: 'data', quietS: 0, orbit: {} };
  const craft = await operate(api, 'undone', { opm: truth.opm, rules });
  const endsAt = async () => (await craft.settled(), api.get('/v1/orbits/current/state?spacecraft=undone'));
  await craft.send('tracking', truth.tdm(0, 2 * DAY));
  const before = await endsAt();
  const upload = await craft.send('tracking', truth.tdm(2 * DAY, 3 * DAY));
  expect((await endsAt()).positionKm).not.toEqual(before.positionKm);
  await api.post(`/v1/uploads/${upload}/withdraw`);
  expect((await endsAt()).positionKm).toEqual(before.positionKm);
  expect((await craft.current()).pieces).toHaveLength(2);
  expect(await craft.stale()).toEqual([]);
});

test("by the server's clock, old data raises alerts, and a rule says what it lacks", async () => {
  const drag = { model: 'jacchia-1971' };
  const spacecraft = { ...SPACECRAFT, forceModel: { ...SPACECRAFT.forceModel, drag } };
  const rules = { quietS: 0, orbit: {}, alerts: { earthOrientationDays: 1e-3 } };
  const craft = await operate(api, 'silent', { rules, spacecraft });
  await craft.send('tracking', truth.tdm(0, DAY));
  const foreign = await craft.send('orbits', flight(1, { name: 'SISTER' }).opm);
  expect(await craft.raised()).toEqual([
    'earth-orientation',
    'rule-failed',
    'space-weather',
    'tracking-gap',
    'unconfirmed-upload',
  ]);
  expect((await craft.settled()).orbit).toMatchObject({
    state: 'blocked',
    detail: expect.stringContaining('no orbit'),
  });

  await api.put(craft.path, SPACECRAFT);
  await api.put(`${craft.path}/rules`, {
    ...rules,
    burn: {},
    alerts: { earthOrientationDays: null, trackingGapHours: null },
  });
  await api.post(`/v1/uploads/${foreign}/confirm`);
  expect(await craft.raised()).toEqual(['orbit-expired']);
  expect((await craft.settled()).burn).toMatchObject({ detail: 'the current orbit has run out', jobs: [] });
});

test('schedules run by the clock, with times relative to it, and bad rules are refused with their place', async () => {
  const craft = await operate(api, 'timed', { opm: truth.opm });
  await craft.send('tracking', truth.tdm(0, DAY));
  const refused = async (rules) => (await api.refusal('PUT', `${craft.path}/rules`, rules)).detail;
  const ahead = { name: 'ahead', everyS: 1, type: 'orbit.propagate', input: { orbit: craft.apriori, stop: 'now+2d' } };
  expect(await refused({ schedules: [{ ...ahead, input: { ...ahead.input, stop: 'now+2w' } }] })).toMatch(
    /^schedules\[0\].input.stop/,
  );
  expect(await refused({ schedules: [{ ...ahead, input: {} }] })).toMatch(/^schedules\[0\].input/);
  expect(await refused({ schedules: [ahead, ahead] })).toMatch(/^schedules\[1\].name/);
  expect(await refused({ orbit: { apriori: 'nothing' } })).toMatch(/^orbit.apriori/);
  expect(await refused({ burn: { input: { approve: true } } })).toMatch(/approve/);

  const later = { ...ahead, name: 'later', first: '2100-01-01T00:00:00Z' };
  await api.put(`${craft.path}/rules`, { clock: 'data', quietS: 0, schedules: [ahead, later] });
  await eventually(async () => expect((await craft.jobs()).length).toBeGreaterThan(1));
  const { now, rules } = await api.get(`${craft.path}/automation`);
  expect(rules[1]).toMatchObject({ rule: 'schedule later', jobs: [] });
  const { input, result } = await api.ended((await craft.jobs()).at(-1).id);
  expect(Date.parse(input.stop) - Date.parse(now)).toBe(2000 * DAY);

  await api.put(`${craft.path}/rules`, { clock: 'data', quietS: 0 });
  await craft.settled();
  const runs = [];
  for (const { id } of await craft.jobs()) runs.push(await api.ended(id));
  await api.put(craft.path, { ...SPACECRAFT, forceModel: { gravity: { model: 'point-mass' } } });
  await api.put(`${craft.path}/rules`, {
    clock: 'data',
    quietS: 0,
    schedules: [{ name: 'nightly', everyS: 1e8, type: 'remake' }],
  });
  expect((await craft.settled())['schedule nightly'].state).toBe('idle');
  // Only the schedule's newest orbit is still in use.
  expect((await lineageOf(runs[0].result.orbit)).versions).toHaveLength(2);
  expect((await lineageOf(result.orbit)).versions).toHaveLength(1);
  expect(await craft.stale()).toEqual([]);
});
