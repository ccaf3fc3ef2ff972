// The rules and lineage when data is withdrawn, misdated or sparse, and when people step in.
import { vec3 } from '@alidade/math';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import { LOW, operateLow, rows } from '../support/low-flight.ts';
import { flight, HOUR, onboard, operate, SPACECRAFT, trueAttitude, utcAt } from '../support/routine.ts';

const instance = useInstance();
const { api } = instance;
const ORBIT = { orbit: { arcDays: 2 / 24 } };
const causesOf = async (craft) => (await craft.stale()).flatMap(({ stale }) => stale.map(({ cause }) => cause));
const solvedUntil = async (craft) => (await craft.settled(), (await craft.current()).predictedFrom);

/** Runs a schedule that remakes, once, and returns the types of its jobs. */
async function remakeBySchedule(craft, name) {
  const rules = await api.get(`${craft.path}/rules`);
  await api.put(`${craft.path}/rules`, { ...rules, schedules: [{ name, everyS: 1e8, type: 'remake' }] });
  return (await craft.settled())[`schedule ${name}`].jobs.map(({ type }) => type);
}

test('a withdrawn file that fed several arcs leaves the current orbit, and what cannot leave raises an alert', async () => {
  const craft = await operateLow(api, 'long-file', ORBIT);
  const first = await craft.fixes(0, 2 * HOUR);
  expect(await solvedUntil(craft)).toBe(utcAt(2 * HOUR));
  const second = await craft.fixes(2 * HOUR + 60, 6 * HOUR);
  expect(await solvedUntil(craft)).toBe(utcAt(6 * HOUR));
  expect(await craft.errorM(5 * HOUR)).toBeLessThan(5);

  await api.post(`/v1/uploads/${second}/withdraw`);
  expect(await solvedUntil(craft)).toBe(utcAt(2 * HOUR));
  expect((await craft.current()).pieces).toHaveLength(2);
  expect([await craft.stale(), await craft.alerts(), await craft.alerts('resolved')]).toEqual([[], [], []]);

  await api.post(`/v1/uploads/${second}/restore`);
  expect(await solvedUntil(craft)).toBe(utcAt(6 * HOUR));
  await api.post(`/v1/uploads/${first}/withdraw`);
  expect(await craft.raised()).toEqual(['withdrawn-data', 'withdrawn-data']);
  // The first arc has nothing left, which does not keep the second from being remade.
  const { jobs, skipped } = await craft.remake();
  expect(jobs.map(({ type }) => type)).toContain('orbit.accept');
  expect(skipped[0].reason).toMatch(/no data is left/);
  expect(await craft.raised()).toEqual(['withdrawn-data']);
  await api.post(`/v1/uploads/${first}/restore`);
  expect(await craft.raised()).toEqual([]);
});

test('no burn is drafted on an orbit whose only tracking has been withdrawn', async () => {
  const truth = flight(2);
  const rules = { clock: 'data', quietS: 0, orbit: {} };
  const craft = await operate(api, 'baseless', { opm: truth.opm, rules });
  const upload = await craft.send('tracking', truth.tdm(0, 48 * HOUR));
  await craft.settled();
  await api.post(`/v1/uploads/${upload}/withdraw`);
  await api.put(`${craft.path}/rules`, { ...rules, burn: {} });
  expect(await craft.raised()).toEqual(['withdrawn-data']);
  expect((await craft.settled()).burn).toMatchObject({ jobs: [], detail: expect.stringContaining('withdrawn') });

  // The search for a burn flies through the off-loadings that come after it.
  await api.post(`/v1/uploads/${upload}/restore`);
  const draft = async () => api.get(`/v1/plans/${(await craft.settled()).burn.jobs[0].id}`);
  const before = await draft();
  await craft.send('off-loadings?frame=GCRF&sigmaMps=0', `utc,dv1_mps,dv2_mps,dv3_mps\n${utcAt(400 * HOUR)},0.1,0,0`);
  expect((await api.get(`/v1/products/${before.id}/lineage`)).stale).toMatchObject([{ cause: 'burns' }]);
  const after = await draft();
  expect(vec3.distance(after.deltaVMps, before.deltaVMps)).toBeGreaterThan(0.01);

  expect(after.superseded).toBeNull();
  await api.post(`/v1/uploads/${upload}/withdraw`);
  expect((await api.get(`/v1/plans/${after.id}`)).superseded).toContain(`upload ${upload}`);
});

test('withdrawn tracking that other files bring again counts against neither a plan nor the current orbit', async () => {
  const truth = flight(2);
  const craft = await operate(api, 'made-up-for', { opm: truth.opm });
  const upload = await craft.send('tracking', truth.tdm(0, 48 * HOUR));
  const { orbit } = await api.run('orbit.determine', 'made-up-for', { apriori: craft.apriori });
  await api.run('orbit.accept', 'made-up-for', { orbit });
  const burns = [{ epoch: utcAt(60 * HOUR), frame: 'GCRF', deltaVMps: [0.1, 0, 0] }];
  const { plan } = await api.run('manoeuvre.enter', 'made-up-for', { orbit: 'current', burns });
  await api.put(`${craft.path}/rules`, { clock: 'data', quietS: 0 });
  const verdicts = async () => [(await api.get(`/v1/plans/${plan}`)).superseded, await craft.raised()];
  const lost = [expect.stringContaining(`upload ${upload}`), ['withdrawn-data']];

  await api.post(`/v1/uploads/${upload}/withdraw`);
  expect(await verdicts()).toEqual(lost);
  await craft.send('tracking', truth.tdm(0, 24 * HOUR));
  expect(await verdicts()).toEqual(lost);
  await craft.send('tracking', truth.tdm(24 * HOUR, 48 * HOUR));
  expect(await verdicts()).toEqual([null, []]);
});

test('a withdrawn first orbit blocks the orbit rule, and no other', async () => {
  const craft = await operateLow(api, 'seedless');
  await api.put(`${craft.path}/current-orbit`, { orbit: craft.apriori });
  await api.post(`/v1/uploads/${craft.apriori}/withdraw`);
  await craft.fixes(0, HOUR);
  await api.put(`${craft.path}/rules`, { clock: 'data', quietS: 0, ...ORBIT });
  expect(await craft.raised()).toEqual(['rule-failed', 'withdrawn-data']);
  await api.post(`/v1/uploads/${craft.apriori}/restore`);
  expect(await solvedUntil(craft)).toBe(utcAt(HOUR));
  expect(await craft.alerts()).toEqual([]);
});

test('a file that is dated too late does not keep the fits from the data before it', async () => {
  const craft = await operateLow(api, 'misdated', ORBIT);
  await craft.fixes(0, HOUR);
  await craft.settled();
  await craft.fixes(HOUR, HOUR + 600, { lateS: 4 * HOUR });
  expect((await craft.settled()).orbit.state).toBe('blocked');
  await craft.fixes(HOUR + 60, 2 * HOUR);
  expect(await solvedUntil(craft)).toBe(utcAt(2 * HOUR));
  expect((await craft.settled()).orbit.state).toBe('blocked');
});

test('late samples count whichever columns their file has, and a fit follows the forces of the spacecraft', async () => {
  const drag = { model: 'jacchia-1971', f107: 70, ap: 0 };
  const spacecraft = { ...LOW, dragAreaM2: 0.1, cd: 2, forceModel: { ...LOW.forceModel, drag } };
  const craft = await operateLow(
    api,
    'columns',
    { orbit: { ...ORBIT.orbit, input: { solveCd: false } } },
    { spacecraft },
  );
  const used = async () => (await craft.settled(), (await craft.jobs('orbit.determine'))[0].result.used);
  await craft.fixes(0, HOUR);
  await craft.fixes(2 * HOUR, 3 * HOUR);
  const before = await used();
  await craft.fixes(HOUR + 60, 2 * HOUR - 60, { mapping: 'playback' });
  expect(await used()).toBeGreaterThan(1.9 * before);

  expect((await craft.current()).forceModel.drag).toEqual(drag);
  await api.put(craft.path, { ...spacecraft, forceModel: LOW.forceModel });
  await craft.settled();
  expect((await craft.current()).forceModel.drag).toBeUndefined();
  expect(await causesOf(craft)).toContain('configuration');
});

test('a receiver whose fixes cannot be found blocks the orbit rule', async () => {
  const gnss = { ...LOW.gnss, position: { x: 'X', y: 'Y', z: 'ZED' } };
  const craft = await operateLow(api, 'misspelt', ORBIT, { spacecraft: { ...LOW, gnss } });
  await craft.fixes(0, HOUR);
  expect((await craft.settled()).orbit).toMatchObject({ state: 'blocked', detail: expect.stringContaining('ZED') });
});

test('a scheduled remake accepts nothing that was rolled back or that waits for a person', async () => {
  const craft = await operateLow(api, 'overruled', ORBIT);
  await craft.fixes(HOUR / 2, HOUR);
  await craft.settled();
  const { id } = await craft.current();
  await craft.fixes(0, HOUR / 2);
  await craft.settled();
  await api.post(`${craft.path}/current-orbit/roll-back`);
  expect(await remakeBySchedule(craft, 'first')).toEqual([]);
  expect((await craft.current()).id).toBe(id);

  const cautious = await operateLow(api, 'cautious', { orbit: { ...ORBIT.orbit, accept: false } });
  await cautious.fixes(HOUR / 2, HOUR);
  const [fit] = (await cautious.settled()).orbit.jobs;
  await api.run('orbit.accept', 'cautious', { orbit: (await api.ended(fit.id)).result.orbit });
  await cautious.fixes(0, HOUR / 2);
  await cautious.settled();
  expect(await remakeBySchedule(cautious, 'first')).toEqual([]);
  expect((await cautious.remake()).jobs.map(({ type }) => type)).toEqual(['orbit.accept']);
});

test('a scheduled remake uses no unconfirmed orbit, and a current orbit that has been remade stays stale', async () => {
  const craft = await operateLow(api, 'plain', {}, { object: 'SISTER' });
  const { orbit } = await api.run('orbit.propagate', 'plain', { orbit: craft.apriori, stop: utcAt(HOUR) });
  await api.put(`${craft.path}/current-orbit`, { orbit });
  await api.put(craft.path, { ...LOW, forceModel: { thirdBodies: [] } });
  expect(await remakeBySchedule(craft, 'first')).toEqual([]);
  await api.post(`/v1/uploads/${craft.apriori}/confirm`);
  expect(await remakeBySchedule(craft, 'second')).toEqual(['orbit.propagate']);
  expect((await craft.stale()).map(({ id }) => id)).toEqual([orbit]);
  expect(await craft.remake()).toMatchObject({ jobs: [], skipped: [{ reason: expect.stringContaining('newer') }] });
});

test('samples that are minutes apart get their pointing, which is no longer remade once they are withdrawn', async () => {
  const spacecraft = { ...LOW, gnss: undefined, sensors: [SPACECRAFT.sensors[0]] };
  const craft = await operateLow(api, 'sparse', { pointing: { windowS: HOUR } }, { spacecraft });
  const upload = await craft.send('samples?mapping=attitude', rows('QX,QY,QZ,QW', 50, 2 * HOUR, 120, trueAttitude));
  expect((await craft.settled()).pointing.jobs.map(({ state }) => state)).toEqual(['succeeded', 'succeeded']);
  const attitude = await api.table(
    `${craft.path}/attitude?start=${utcAt(HOUR - 120)}&stop=${utcAt(HOUR + 120)}&step=30`,
  );
  expect(attitude.filter(({ qw }) => qw === '')).toEqual([]);

  await api.post(`/v1/uploads/${upload}/withdraw`);
  expect(await craft.raised()).toEqual([]);
  const { jobs, skipped } = await craft.remake();
  expect([jobs, skipped.length]).toEqual([[], 2]);
  await api.put(`/v1/pointing/${skipped[0].product}/grade`, { grade: 'excluded' });
  expect((await craft.stale()).map(({ id }) => id)).toEqual([skipped[1].product]);
});

test('pointing whose packets a corrected clock has moved away raises an alert until it is excluded', async () => {
  const clock = onboard();
  const craft = await operate(api, 'moved', { rules: { clock: 'data', quietS: 0, pointing: {} } });
  const wrong = await craft.send('clock-correlation', clock.pairs(0, HOUR).replaceAll('03-04', '03-05'));
  await craft.send('telemetry', clock.packets(0, HOUR));
  await craft.settled();
  await api.post(`/v1/uploads/${wrong}/withdraw`);
  await craft.send('clock-correlation', clock.pairs(0, HOUR));
  expect(await craft.raised()).toEqual(['withdrawn-data']);
  await api.put(`/v1/pointing/${(await craft.alerts())[0].subject}/grade`, { grade: 'excluded' });
  expect(await craft.raised()).toEqual([]);
  expect((await api.table(`${craft.path}/attitude?step=600`)).at(-1).utc).toBe(utcAt(3000));
});

test('the first fixes ever make a solution stale, and an off-loading in its arc makes all of it so', async () => {
  const [truth, { gnss, sampleMappings }] = [flight(2), LOW];
  const spacecraft = { ...SPACECRAFT, gnss, sampleMappings };
  const craft = await operate(api, 'mixed', { opm: truth.opm, spacecraft, definition: null });
  await craft.send('tracking', truth.tdm(0, 48 * HOUR));
  const { orbit } = await api.run('orbit.determine', 'mixed', { apriori: craft.apriori });
  await api.run('orbit.propagate', 'mixed', { orbit, start: utcAt(0), stop: utcAt(HOUR) });
  await craft.send('samples?mapping=attitude', rows('QX,QY,QZ,QW', 0, HOUR, 600, trueAttitude));
  expect(await causesOf(craft)).toEqual([]);
  const fixes = await craft.send(
    'samples?mapping=fixes',
    rows('X,Y,Z', HOUR, HOUR, 1, (t) => truth.positionKm(utcAt(t))),
  );
  expect(await causesOf(craft)).toEqual(['stale-input', 'packets']);
  await api.post(`/v1/uploads/${fixes}/withdraw`);
  await craft.send('off-loadings?frame=GCRF&sigmaMps=0', `utc,dv1_mps,dv2_mps,dv3_mps\n${utcAt(20 * HOUR)},0.1,0,0`);
  expect(await causesOf(craft)).toEqual(['stale-input', 'burns']);
});

test("a process that is frozen in one spacecraft's rules holds up no other's", async () => {
  const frozen = new pg.Client({ connectionString: instance.stores.DATABASE_URL });
  await frozen.connect();
  onTestFinished(() => frozen.end());
  await frozen.query("SELECT pg_advisory_lock(hashtextextended('automation stuck', 0))");
  const [stuck, free] = [await operateLow(api, 'stuck', {}), await operateLow(api, 'free', {})];
  await free.settled();
  expect((await api.get(`${stuck.path}/automation`)).settled).toBe(false);
  await frozen.query('SELECT pg_advisory_unlock_all()');
  await stuck.settled();
});

test('a withdrawn gravity field leaves what was flown in it stale', async () => {
  const craft = await operateLow(api, 'field');
  const head =
    'earth_gravity_constant 3.986004415e14\nradius 6378136.3\nmax_degree 2\nnorm fully_normalized\nend_of_head';
  const terms = ['0 0 1', '1 0 0', '1 1 0', '2 0 -4.84e-4', '2 1 0', '2 2 2.4e-6'].map((term) => `gfc ${term} 0`);
  const { id: field } = await api.post('/v1/auxiliary/gravity-fields', [head, ...terms].join('\n'));
  const forceModel = { gravity: { model: 'harmonics', degree: 2, field } };
  await api.run('orbit.propagate', 'field', { orbit: craft.apriori, stop: utcAt(600), forceModel });
  await api.post(`/v1/uploads/${field}/withdraw`);
  expect(await causesOf(craft)).toEqual(['auxiliary-data']);
});
