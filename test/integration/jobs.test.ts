import { JOB_SPECS, routes } from '@alidade/api';
import { Redis } from 'ioredis';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { eventually, freshStores, instanceForTest, sql, useInstance } from '../support/instance.ts';
import { childrenOf, signal } from '../support/processes.ts';
import { LOW_ORBIT, submitLongJob } from '../support/scenarios.ts';

const shared = useInstance();
const { api } = shared;
let request;

beforeAll(async () => {
  await api.put('/v1/spacecraft/sat', {});
  request = {
    type: 'orbit.propagate',
    spacecraft: 'sat',
    input: { orbit: await api.uploadOrbit('sat', LOW_ORBIT), stop: '2020-01-02' },
  };
});

const underWay = (client, id) =>
  eventually(async () => expect((await client.get(`/v1/jobs/${id}`)).progress).toBeGreaterThan(0));
const productsOf = async (stores, id) =>
  (await sql(stores.DATABASE_URL, 'SELECT id FROM products WHERE job_id = $1', [id])).length;

test('a request id follows its job into the logs, the events and the provenance', async () => {
  const { status, json, headers } = await api.send('POST', '/v1/jobs', request, { 'x-request-id': 'pass-4711' });
  expect([status, json.state, headers.get('x-request-id')]).toEqual([202, 'queued', 'pass-4711']);
  const job = await api.ended(json.id);
  expect(job).toMatchObject({ state: 'succeeded', progress: 1, error: null });
  await eventually(() =>
    expect(
      shared.instance
        .logs()
        .filter((entry) => entry.job === job.id && entry.requestId === 'pass-4711')
        .map(({ msg }) => msg)
        .sort(),
    ).toEqual(['job started', 'job submitted', 'job succeeded']),
  );
  const events = (await api.get('/v1/events?spacecraft=sat')).items.filter(
    ({ requestId }) => requestId === 'pass-4711',
  );
  expect(events.map(({ type }) => type)).toEqual(['job.queued', 'job.running', 'orbit.created', 'job.succeeded']);
  expect((await api.get(`/v1/orbits/${job.result.orbit}`)).provenance).toMatchObject({
    node: process.version,
    requestId: 'pass-4711',
    job: { id: job.id, input: request.input },
    configuration: [{ kind: 'spacecraft', name: 'sat', version: 1 }],
    uploads: [request.input.orbit],
  });
});

test.each([
  [{ type: 'orbit.guess' }, 'type'],
  [{ input: { stop: '2020-01-02' } }, 'input.orbit'],
  [{ input: { orbit: 'nothing', stop: '2020-01-02' } }, 'input.orbit'],
  [{ change: { stop: 'tomorrow' } }, 'input.stop'],
  [{ change: { stpo: 1 } }, 'input.stpo'],
  [{ change: { manoeuvres: [{ epoch: '2020-02-30', deltaVMps: [0, 0, 0] }] } }, 'input.manoeuvres[0].epoch'],
  [
    { change: { forceModel: { gravity: { model: 'harmonics', degree: 4, order: 9 } } } },
    'input.forceModel.gravity.order',
  ],
])('invalid input gets 400 at once (%j)', async ({ change, ...more }, field) => {
  expect(
    await api.refusal('POST', '/v1/jobs', { ...request, input: { ...request.input, ...change }, ...more }),
  ).toMatchObject({ status: 400, field });
});

test.each([
  [{ massKg: '2700' }, 'massKg: it must be a number, but is the text "2700"'],
  [{ description: null }, 'description: it must be text, but is null'],
  [{ description: '' }, 'description: it cannot be empty'],
])('the refusal of %j says what was wanted and what was given', async (body, detail) => {
  expect(await api.refusal('PUT', '/v1/spacecraft/wrong', body)).toMatchObject({ status: 400, detail });
});

const [epoch, tracking] = ['2020-01-02', { stations: ['A'] }];
const both = { thruster: 'a', thrusters: ['b'] };
test.each([
  ['orbit.determine', (apriori) => ({ apriori, minManoeuvreMps: 1 }), 'minManoeuvreMps'],
  ['manoeuvre.station-keeping', (orbit) => ({ orbit, epoch, method: 'position' }), 'reference'],
  ['manoeuvre.station-keeping', (orbit) => ({ orbit, epoch, reference: orbit }), 'reference'],
  ['manoeuvre.station-keeping', (orbit) => ({ orbit, epoch, lookAheadDays: 30 }), 'lookAheadDays'],
  ['manoeuvre.station-keeping', (orbit) => ({ orbit, epoch, minDistanceKm: 3e6 }), 'minDistanceKm'],
  ['manoeuvre.station-keeping', (orbit) => ({ orbit, epoch, ...both }), 'thrusters'],
  ['manoeuvre.transfer-correction', (orbit) => ({ orbit, epoch, method: 'position' }), 'reference'],
  ['manoeuvre.transfer-correction', (orbit) => ({ orbit, epoch, reference: orbit }), 'reference'],
  ['manoeuvre.transfer-correction', (orbit) => ({ orbit, epoch, targetEpoch: '2020-02-01' }), 'targetEpoch'],
  ['manoeuvre.station-keeping-study', (orbit) => ({ orbit, tracking, lookAheadDays: 30 }), 'lookAheadDays'],
  ['manoeuvre.transfer-study', (orbit) => ({ orbit, tracking, maxDistanceKm: 1 }), 'minDistanceKm'],
  ['manoeuvre.enter', (orbit) => ({ orbit, ...both }), 'thrusters'],
  ['pointing.reconstruct', () => ({ batchWindowS: 10 }), 'batchWindowS'],
  ['pointing.reconstruct', () => ({ rateError: 'transported' }), 'rateError'],
  ['pointing.reconstruct', () => ({ herschel: { windLenS: 10 } }), 'herschel'],
  ['pointing.reconstruct', () => ({ method: 'batch', frameWindowS: 1 }), 'frameWindowS'],
  ['pointing.reconstruct', () => ({ method: 'filter', chunkS: 150 }), 'chunkS'],
  ['pointing.reconstruct', () => ({ chunkS: 60 }), 'chunkS'],
])('options of %s that do not go together get 400 at once (%#)', async (type, inputOf, field) => {
  const job = { ...request, type, input: inputOf(request.input.orbit) };
  expect(await api.refusal('POST', '/v1/jobs', job)).toMatchObject({ status: 400, field: `input.${field}` });
});

/** The type's own example, which is valid, with a change. */
function exampleJob(type, change) {
  const { example } = JOB_SPECS.find((spec) => spec.type === type);
  return { ...request, type, input: { ...example, ...(example.orbit && { orbit: request.input.orbit }), ...change } };
}

const { launcher } = JOB_SPECS.find(({ type }) => type === 'manoeuvre.transfer').example;
const event = { name: 'fairing', timeS: 200, pitchDeg: 60, azimuthDeg: 0 };
const band = { fromDay: 0, toDay: 2, minAngleDeg: 10, maxAngleDeg: 20 };
const [burn, goal] = [
  { epoch, frame: 'TNW' },
  { quantity: 'eccentricity', value: 0 },
];
const entered = { frame: 'RTN', deltaVMps: [0, 1, 0] };
const rows = Array.from({ length: 6 }, (_, i) => Array.from({ length: 6 }, (_, j) => Number(i === j)));
const twoDispersions = { initialSigmas: { positionM: 1, velocityMps: 1 }, initialCovariance: { frame: 'GCRF', rows } };
test.each([
  ['manoeuvre.target', { burns: [{ frame: 'TNW' }] }, 'burns[0]'],
  ['manoeuvre.target', { burns: [burn, { ...burn, vary: ['r'] }] }, 'burns[1].vary'],
  ['manoeuvre.target', { burns: [{ ...burn, event: 'apogee' }] }, 'burns[0].epoch'],
  ['manoeuvre.target', { burns: [{ ...burn, count: 2 }] }, 'burns[0].count'],
  ['manoeuvre.target', { burns: [{ ...burn, vary: [] }] }, 'burns'],
  ['manoeuvre.target', { goals: [{ ...goal, event: 'distance' }] }, 'goals[0].distanceKm'],
  ['manoeuvre.target', { goals: [{ ...goal, afterBurn: 3 }] }, 'goals[0].afterBurn'],
  ['manoeuvre.enter', { burns: [entered] }, 'burns[0]'],
  ['manoeuvre.enter', { burns: [{ ...entered, epoch, ignition: epoch }] }, 'burns[0]'],
  ['manoeuvre.enter', { burns: [{ ...entered, ignition: epoch }] }, 'burns[0].durationS'],
  ['manoeuvre.transfer', { launcher: { ...launcher, events: [event, event] } }, 'launcher.events[1].name'],
  ['manoeuvre.insertion', { minAngleDeg: 20 }, 'minAngleDeg'],
  ['manoeuvre.insertion', { latestDay: 20 }, 'latestDay'],
  ['manoeuvre.launch-window', { lastDate: '2007-11-31' }, 'lastDate'],
  ['manoeuvre.launch-window', { firstDate: '2007-13-01' }, 'firstDate'],
  ['manoeuvre.launch-window', { lastDate: '2007-10-31' }, 'lastDate'],
  ['manoeuvre.launch-window', { toHour: 12 }, 'toHour'],
  ['manoeuvre.launch-window', { toHour: 37 }, 'toHour'],
  ['manoeuvre.launch-window', { moonBlinding: { ...band, toDay: 0 } }, 'moonBlinding.toDay'],
  ['manoeuvre.launch-window', { moonBlinding: { ...band, maxAngleDeg: 5 } }, 'moonBlinding.maxAngleDeg'],
  [
    'manoeuvre.launch-window',
    { insertion: { maxAngleDeg: 15, maxEquivalentDeltaVMps: 200, durationDays: 179 } },
    'insertion.durationDays',
  ],
  [
    'manoeuvre.launch-window',
    { launcher: { ...launcher, events: [{ ...event, maxSunAspectDeg: 0 }] } },
    'launcher.events[0].maxSunAspectDeg',
  ],
  ['manoeuvre.eclipse-avoidance', { latest: '2008-03-31' }, 'latest'],
  ['manoeuvre.eclipse-avoidance', { latest: '2008-10-01' }, 'latest'],
  ['manoeuvre.acquisition', twoDispersions, 'initialSigmas'],
  ['manoeuvre.station-keeping-study', twoDispersions, 'initialSigmas'],
  ['manoeuvre.station-keeping-study', { days: 5 }, 'firstBurnDay'],
  ['manoeuvre.transfer-study', twoDispersions, 'initialSigmas'],
  ['manoeuvre.transfer-study', { method: 'position' }, 'targetDay'],
  ['manoeuvre.transfer-study', { method: 'position', targetDay: 12 }, 'targetDay'],
  ['manoeuvre.transfer-study', { correctionDays: [2, 1] }, 'correctionDays[1]'],
  ['manoeuvre.transfer-correction', { method: 'position', targetEpoch: '2007-11-17' }, 'targetEpoch'],
  ['manoeuvre.disturbance-study', { venting: undefined }, ''],
  ['manoeuvre.off-loading', { attitude: [0, 0, 0, 2] }, 'attitude'],
  ['manoeuvre.budget', { items: [{ name: 'x' }] }, 'items[0]'],
  ['manoeuvre.budget', { items: [{ name: 'x', deltaVMps: 1, figure: 'totalMps' }] }, 'items[0].figure'],
  ['manoeuvre.budget', { years: undefined, items: [{ name: 'x', perYearMps: 1 }] }, 'years'],
  [
    'orbit.covariance',
    { passes: [{ station: 'A', start: epoch, stop: '2020-01-01', intervalS: 60 }] },
    'passes[0].stop',
  ],
  ['pointing.slew', { from: {} }, 'from'],
  ['pointing.slew', { to: { quaternion: [0, 0, 0, 2] } }, 'to.quaternion'],
  ['pointing.choose-process-noise', { field: 'angleRandomWalkRadPerRootS', candidates: [1, 2] }, 'candidates'],
  ['pointing.simulate', { motion: { inertial: [0, 0, 0, 0] } }, 'motion.inertial'],
  ['pointing.simulate', { sensors: [{ name: 'a' }, { name: 'a' }] }, 'sensors[1].name'],
  ['pointing.simulate', { sensors: [{ name: 'a', blinded: [{ startS: 2, stopS: 1 }] }] }, 'sensors[0].blinded[0]'],
])('what the input of %s alone rules out gets 400 at once (%#)', async (type, change, field) => {
  expect(await api.refusal('POST', '/v1/jobs', exampleJob(type, change))).toMatchObject({
    status: 400,
    field: field ? `input.${field}` : 'input',
  });
});

test.each([
  ['orbit.propagate', { stop: '2020-01-01' }, 'input.stop'],
  ['orbit.events', { stations: ['nowhere'] }, 'input.stations[0]'],
  ['manoeuvre.budget', { items: [{ name: 'x', job: 'nothing' }] }, 'input.items[0].job'],
  // The input and the spacecraft may both have these two, and only the first is in the input.
  ['manoeuvre.off-loading', { thrusters: ['a', 'b', 'c'] }, 'input.thrusters[0]'],
  ['manoeuvre.disturbance-study', {}, 'massKg'],
  ['pointing.simulate', { sensors: [{ name: 'a' }] }, 'sensors'],
])(
  "a failed %s names its field in the request, or else in the spacecraft's configuration",
  async (type, change, field) => {
    const problem = await api.failure(type, 'sat', exampleJob(type, change).input);
    expect([problem.field, problem.detail.split(': ')[0]]).toEqual([field, field]);
  },
);

test("another spacecraft's orbit is refused, in a job and by every route that takes both", async () => {
  await api.put('/v1/spacecraft/other', {});
  const taking = Object.values(routes).filter(({ url, query }) => url.includes(':id') && query?.properties.spacecraft);
  expect(taking).toContain(routes.getOrbit);
  for (const { url, query } of taking) {
    const further = { station: '&station=A', time: '&time=2020-01-01' };
    const needed = (query.required ?? []).map((name) => further[name]).join('');
    const path = `${url.replace(':id', request.input.orbit)}?spacecraft=other${needed}`;
    expect(await api.refusal('GET', path), path).toMatchObject({ detail: expect.stringContaining('belongs to "sat"') });
  }
  expect((await api.get(`/v1/orbits/${request.input.orbit}?spacecraft=sat`)).id).toBe(request.input.orbit);
  expect((await api.refusal('POST', '/v1/jobs', { ...request, spacecraft: 'other' })).detail).toContain(
    'belongs to "sat"',
  );
});

test('an Idempotency-Key gives one job, even to racing requests, and only to the same request', async () => {
  const key = { 'idempotency-key': 'once' };
  const reordered = { input: request.input, spacecraft: request.spacecraft, type: request.type };
  const answers = await Promise.all(
    [request, reordered, request, request].map((body) => api.ok('POST', '/v1/jobs', body, key)),
  );
  expect(new Set(answers.map(({ id }) => id)).size).toBe(1);
  expect(
    (await api.refusal('POST', '/v1/jobs', { ...request, input: { ...request.input, stop: '2020-01-03' } }, key)).code,
  ).toBe('idempotency-key-reused');
});

test('lists are paged, newest first, and filtered', async () => {
  await api.put('/v1/spacecraft/listed', {});
  const ids = [];
  for (let i = 0; i < 5; i++) ids.unshift(await api.submit('pointing.reconstruct', 'listed'));
  await Promise.all(ids.map(api.ended));
  const first = await api.get('/v1/jobs?spacecraft=listed&state=failed&limit=3');
  const second = await api.get(`/v1/jobs?spacecraft=listed&state=failed&limit=3&cursor=${first.next}`);
  expect([...first.items, ...second.items].map(({ id }) => id)).toEqual(ids);
  expect(second.next).toBeNull();
});

test('a job sees its inputs as they stood when it was submitted, and cancelling frees its process', async () => {
  await api.put('/v1/spacecraft/sat', { tracking: { positionSigmaM: 1 } });
  const { orbit: ephemeris } = await api.run(request.type, 'sat', request.input);
  const blockers = [await submitLongJob(api), await submitLongJob(api)];
  for (const id of blockers) await underWay(api, id);
  expect((await api.get(`/v1/jobs/${blockers[0]}?wait=0.1`)).state).toBe('running');

  // Every worker is taken, but an orbit determination has its own.
  await api.run('orbit.determine', 'sat', { apriori: request.input.orbit, ephemeris, stop: '2020-01-01T01:00:00' });

  await api.put('/v1/spacecraft/pinned', { forceModel: { thirdBodies: [] } });
  const orbit = await api.uploadOrbit('pinned', LOW_ORBIT);
  const [id, unwanted] = [
    await api.submit('orbit.propagate', 'pinned', { orbit, stop: '2020-01-02' }),
    await api.submit('orbit.propagate', 'pinned', { orbit, stop: '2020-01-03' }),
  ];
  await api.put('/v1/spacecraft/pinned', { forceModel: { thirdBodies: ['moon'] } });
  await api.post(`/v1/uploads/${orbit}/withdraw`);
  expect((await api.get(`/v1/jobs/${id}`)).state).toBe('queued');

  for (const each of [unwanted, ...blockers])
    expect((await api.post(`/v1/jobs/${each}/cancel`)).state).toBe('cancelled');
  const { result } = await api.ended(id);
  expect((await api.get(`/v1/orbits/${result.orbit}`)).forceModel.thirdBodies).toEqual([]);
  expect(await api.get(`/v1/jobs/${unwanted}`)).toMatchObject({ state: 'cancelled', attempts: 0 });
  for (const each of blockers) {
    await eventually(() =>
      expect(shared.instance.logs().some((entry) => entry.job === each && entry.msg.startsWith('job cancelled'))).toBe(
        true,
      ),
    );
    expect(await productsOf(shared.stores, each)).toBe(0);
  }
  expect((await api.refusal('POST', `/v1/jobs/${id}/cancel`)).code).toBe('conflict');
  expect(
    (
      await api.refusal('POST', '/v1/jobs', {
        type: 'orbit.propagate',
        spacecraft: 'pinned',
        input: { orbit, stop: '2020-01-02' },
      })
    ).code,
  ).toBe('withdrawn');
});

test('a job whose process is killed is tried again, and gives up after four tries', async () => {
  const id = await submitLongJob(api);
  for (let attempt = 1; attempt <= 4; attempt++) {
    await eventually(async () =>
      expect(await api.get(`/v1/jobs/${id}`)).toMatchObject({ attempts: attempt, state: 'running' }),
    );
    await underWay(api, id);
    for (const { pid } of childrenOf(shared.instance.child.pid)) signal(pid, 'SIGKILL');
  }
  expect(await api.ended(id)).toMatchObject({
    state: 'failed',
    attempts: 4,
    error: { type: 'urn:alidade:problem:worker-crashed' },
  });
  await api.run(request.type, 'sat', request.input);
});

test('jobs outlive their worker and all that Redis held, and each has one product', { tags: ['slow'] }, async () => {
  const stores = { ...(await freshStores()), ALIDADE_LOCK_S: '4' };
  const first = await instanceForTest({ ...stores, ALIDADE_WORKERS: '1' });
  const ids = [await submitLongJob(first.api, '2020-03-01'), await submitLongJob(first.api, '2020-01-02')];
  await underWay(first.api, ids[0]);
  await first.stop('SIGKILL');

  const redis = new Redis(stores.REDIS_URL);
  onTestFinished(() => redis.disconnect());
  const [installation] = await sql(stores.DATABASE_URL, 'SELECT id FROM installation');
  expect(await redis.del(await redis.keys(`alidade:${installation.id}:*`))).toBeGreaterThan(0);

  const second = await instanceForTest(stores);
  expect(await Promise.all(ids.map(second.api.ended))).toMatchObject([
    { state: 'succeeded', attempts: 2 },
    { state: 'succeeded', attempts: 1 },
  ]);
  for (const id of ids) expect(await productsOf(stores, id)).toBe(1);
});

test('a frozen worker that wakes after its job was taken over stores nothing', { tags: ['slow'] }, async () => {
  const stores = { ...(await freshStores()), ALIDADE_LOCK_S: '4' };
  const frozen = await instanceForTest(stores);
  const id = await submitLongJob(frozen.api, '2020-03-01');
  await underWay(frozen.api, id);
  frozen.child.kill('SIGSTOP');
  onTestFinished(() => frozen.child.kill('SIGCONT'));
  const other = await instanceForTest(stores);
  expect(await other.api.ended(id)).toMatchObject({ state: 'succeeded', attempts: 2 });
  frozen.child.kill('SIGCONT');
  await eventually(() => expect(frozen.logs().map(({ msg }) => msg)).toContain('job cancelled, or taken over'));
  expect(await productsOf(stores, id)).toBe(1);
});
