import { DAY } from '@alidade/math';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { eventsAfter, newestEvent } from '../support/feed.ts';
import { eventually, sql, useInstance } from '../support/instance.ts';
import { aem } from '../support/orbits.ts';
import { flight, HOUR, onboard, operate, utcAt } from '../support/routine.ts';

const shared = useInstance();
const { api } = shared;
const [truth, clock] = [flight(6), onboard()];
const span = (from, to) => ({ start: utcAt(from), stop: utcAt(to) });
const AT_ONCE = { productDays: 0, uploadDays: 0, historyDays: 0, cacheDays: 0 };

const query = (text, values) => sql(shared.stores.DATABASE_URL, text, values);
const post = (body) => api.post('/v1/retention/apply', body);
const statusOf = async (path) => (await api.send('GET', path)).status;
const jobOf = async (product) => (await api.get(`/v1/products/${product}/lineage`)).product.job.id;
const rerun = async (product) => api.ended((await api.post(`/v1/jobs/${await jobOf(product)}/rerun`)).id);
const mark = (id, grade) => api.put(`/v1/pointing/${id}/grade`, { grade });
const goneIn = ({ spacecraft: [{ items }] }, what) => items.filter((item) => item.what === what).map(({ id }) => id);

/** A dry run must say what the real one then does. */
async function apply(name, policy = AT_ONCE) {
  const dry = await post({ dryRun: true, policy, spacecraft: [name] });
  await api.put('/v1/retention', policy);
  const real = await post({ dryRun: false, spacecraft: [name] });
  expect(real).toEqual({ ...dry, dryRun: false });
  return real;
}

/** Holds a lock as a transaction of the system's would, until the returned function is called. */
async function holding(statement) {
  const client = new pg.Client({ connectionString: shared.stores.DATABASE_URL });
  await client.connect();
  onTestFinished(() => client.end());
  await client.query(`BEGIN; ${statement}`);
  return () => client.query('COMMIT');
}

const waiters = (count) =>
  eventually(async () => {
    const waiting = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;
    expect(await query(waiting)).toHaveLength(count);
  });

const still = (from, to, z = 0) => aem([[from, to].map((t) => `${utcAt(t)} 0 0 ${z} ${Math.sqrt(1 - z * z)}`)]);

test('nothing is deleted without a policy, by a slip, or before its time', async () => {
  const refusal = (body) => api.refusal('POST', '/v1/retention/apply', body);
  expect(await refusal({ dryRun: false })).toMatchObject({ code: 'missing-configuration' });
  expect(await refusal({})).toMatchObject({ status: 400 });
  expect(await refusal({ dryRun: false, policy: AT_ONCE })).toMatchObject({ field: 'policy' });
  expect(await refusal({ dryRun: true, policy: {}, spacecraft: ['none'] })).toMatchObject({ field: 'spacecraft[0]' });
  expect(await api.refusal('PUT', '/v1/retention', { keep: ['misspelt'] })).toMatchObject({ field: 'keep[0]' });

  const craft = await operate(api, 'young', { opm: truth.opm });
  const tracking = await craft.send('tracking', truth.tdm(0, DAY));
  const { orbit } = await api.run('orbit.propagate', 'young', { orbit: craft.apriori, stop: utcAt(HOUR) });
  const nothing = { products: 0, uploads: 0, jobs: 0, bytes: 0 };
  for (const policy of [{}, { productDays: 1, uploadDays: 1, historyDays: 1, cacheDays: 1 }]) {
    const { spacecraft, shared: others } = await apply('young', policy);
    expect([spacecraft[0].deleted, Math.max(...Object.values(others))]).toEqual([nothing, 0]);
  }
  await api.put(`${craft.path}/hold`);
  expect((await apply('young')).spacecraft).toMatchObject([{ skipped: 'held', deleted: nothing }]);
  await api.ok('DELETE', `${craft.path}/hold`);

  // Each number of days is for its own kind, and the schedule needs no request.
  await api.put('/v1/retention', { productDays: 0, everyHours: 24 });
  await eventually(async () => expect(await statusOf(`/v1/orbits/${orbit}`)).toBe(410));
  expect(await statusOf(`/v1/uploads/${tracking}`)).toBe(200);
  expect(goneIn(await apply('young', { uploadDays: 0 }), 'upload')).toEqual([tracking]);
  expect(await statusOf(`/v1/uploads/${tracking}`)).toBe(410);
});

test('current orbits and approved plans stay with all that they rest on, and their jobs give the same numbers', async () => {
  const craft = await operate(api, 'orbits', { opm: truth.opm });
  const run = (type, input) => api.run(type, 'orbits', input);
  const send = (from, to) => craft.send('tracking', truth.tdm(from * DAY, to * DAY));
  const [used, unused] = [[await send(0, 1), await send(1.5, 3)], await send(4.5, 6)];
  const wrong = await craft.send('tracking', flight(1, { seed: 2 }).tdm(0, DAY));
  await api.post(`/v1/uploads/${wrong}/withdraw`);
  const propagate = async (orbit, days) => (await run('orbit.propagate', { orbit, stop: utcAt(days * DAY) })).orbit;
  const guess = await propagate(craft.apriori, 1);
  const solution = (await run('orbit.determine', { apriori: guess, ...span(0, 3 * DAY) })).orbit;
  const former = (await run('orbit.accept', { orbit: solution })).orbit;
  const ahead = await propagate(solution, 5);
  const enter = (day) =>
    run('manoeuvre.enter', {
      orbit: ahead,
      burns: [{ epoch: utcAt(day * DAY), frame: 'RTN', deltaVMps: [0, 0.1, 0] }],
    });
  const [draft, approved] = [await enter(6), await enter(7)];
  await api.post(`/v1/plans/${approved.plan}/approve`);
  const [spare, pinned] = [await propagate(solution, 4), await propagate(await propagate(craft.apriori, 2), 3)];
  const late = await send(1, 1.5);
  const failed = await api.ended(await api.submit('pointing.reconstruct', 'orbits'));

  const paths = [
    ...[solution, former, ahead, pinned, 'current'].map(
      (id) => `/v1/orbits/${id}/ephemeris?step=7200&spacecraft=orbits`,
    ),
    `/v1/plans/${approved.plan}`,
    ...[...used, late].map((id) => `/v1/uploads/${id}/content`),
  ];
  const read = () => Promise.all(paths.map(api.get));
  const [before, audit] = [await read(), await eventsAfter(api, 0)];
  const counters = async () => (await api.get('/v1/metrics')).match(/^alidade_(jobs_ended|uploads)_total.*/gm).sort();

  // A job that is still there keeps what it names.
  const events = await api.submit('orbit.events', 'orbits', { orbit: spare });
  await api.ended(events);
  const dry = await post({ dryRun: true, policy: { productDays: 0 }, spacecraft: ['orbits'] });
  expect(goneIn(dry, 'product')).toContain(draft.plan);
  expect(goneIn(dry, 'product')).not.toContain(spare);

  const report = await apply('orbits', { ...AT_ONCE, keep: [pinned] });
  const drafted = [draft.plan, draft.orbitWith, draft.orbitWithout].filter(Boolean);
  expect(goneIn(report, 'product').sort()).toEqual([...drafted, spare].sort());
  expect(goneIn(report, 'upload')).toEqual([unused, wrong]);
  expect(goneIn(report, 'job')).toEqual(expect.arrayContaining([failed.id, events]));
  expect(report.spacecraft[0].kept).toMatchObject({ currentOrbit: 2, plan: 1, named: 1 });
  expect(await read()).toEqual(before);
  expect(await api.refusal('GET', `/v1/plans/${draft.plan}`)).toMatchObject({ status: 410, code: 'deleted' });
  expect(await counters()).toContain('alidade_jobs_ended_total{service="pointing",state="failed"} 1');

  const left = await eventsAfter(api, 0);
  const kept = new Set(left.map(({ seq }) => seq));
  const lost = audit.filter(({ seq }) => !kept.has(seq));
  expect(lost.filter(({ tokenId, type }) => tokenId !== null || !/^job\.|\.created$/.test(type))).toEqual([]);
  expect(lost.filter(({ subject }) => subject === failed.id).map(({ type }) => type)).toEqual([
    'job.running',
    'job.failed',
  ]);
  expect(left.filter(({ type }) => type === 'retention.applied').slice(-2)).toMatchObject([
    { subject: 'orbits', tokenId: expect.any(String), data: report.spacecraft[0].deleted },
    { subject: 'shared', data: report.shared },
  ]);

  const states = (id) => api.get(`/v1/orbits/${id}/ephemeris?step=7200`);
  for (const id of [solution, ahead, pinned])
    expect(await states((await rerun(id)).result.orbit)).toBe(await states(id));
  expect(await states((await rerun(approved.plan)).result.orbitWith)).toBe(await states(approved.orbitWith));
});

test('final pointing stays with its packets, and asOf gives the same attitude or none', async () => {
  const craft = await operate(api, 'pointed', {});
  await craft.send('clock-correlation', clock.pairs(0, DAY));
  // Each dump overlaps the one before, so its first packets are stored with that one.
  const dumps = [];
  for (const hour of [0, 2, 4, 6, 8])
    dumps.push(await craft.send('telemetry', clock.packets(Math.max(0, hour * HOUR - 600), (hour + 2) * HOUR)));
  const run = async (input) => (await api.run('pointing.reconstruct', 'pointed', input)).product;
  const joined = (asOf) =>
    `${craft.path}/attitude?start=${utcAt(7 * HOUR)}&stop=${utcAt(7.5 * HOUR)}&step=60&asOf=${asOf}`;
  const quick = await run({ method: 'filter', ...span(7 * HOUR, 7.5 * HOUR) });
  const onlyQuick = await newestEvent(api);
  const final = await run({ ...span(6.5 * HOUR, 7.6 * HOUR), chunkS: 1800 });
  const withFinal = await newestEvent(api);
  const alone = await run({ method: 'filter', ...span(8.5 * HOUR, 9 * HOUR) });
  const rejected = await run({ ...span(0, 1.5 * HOUR), chunkS: 1800 });
  await mark(rejected, 'excluded');
  const failed = await api.ended(await api.submit('pointing.reconstruct', 'pointed', span(20 * HOUR, 21 * HOUR)));
  const paths = [joined(withFinal), `/v1/pointing/${final}/attitude`, `/v1/pointing/${alone}/attitude`];
  const before = await Promise.all(paths.map(api.get));
  expect(await statusOf(joined(onlyQuick))).toBe(200);

  // Its age counts from when a better one took over, so a run of the last days can be repeated.
  await query("UPDATE products SET created_at = created_at - interval '10 days' WHERE id = $1", [quick]);
  await query("UPDATE jobs SET ended_at = ended_at - interval '10 days' WHERE id = $1", [await jobOf(quick)]);
  expect((await apply('pointed', { productDays: 5 })).spacecraft).toMatchObject([{ items: [], kept: { attitude: 1 } }]);

  const report = await apply('pointed', { productDays: 0, uploadDays: 0 });
  expect(goneIn(report, 'product')).toEqual([quick, rejected]);
  expect(goneIn(report, 'upload')).toEqual(dumps.slice(0, 2));
  expect(report.spacecraft[0].kept).toMatchObject({ final: 1, attitude: 1 });
  expect(await Promise.all(paths.map(api.get))).toEqual(before);
  for (const path of [joined(onlyQuick), `${craft.path}/attitude/sources?asOf=${onlyQuick}`])
    expect(await api.refusal('GET', path)).toMatchObject({ code: 'deleted', detail: expect.stringContaining(quick) });
  expect(await api.refusal('POST', `/v1/jobs/${failed.id}/rerun`)).toMatchObject({ code: 'deleted' });
  expect(await craft.stale()).toEqual([]);

  // The deleted product's chunks stay for as long as their outputs do, so the same job can still use them.
  await craft.send('telemetry', clock.packets(0, 2 * HOUR));
  const again = await api.run('pointing.reconstruct', 'pointed', { ...span(0, 1.5 * HOUR), chunkS: 1800 });
  expect(again.chunks.reused).toBeGreaterThan(0);
  expect(await api.table(`/v1/pointing/${again.product}/attitude`)).toHaveLength(again.samples);
  await mark(again.product, 'excluded');
  const { shared: pruned } = await apply('pointed');
  expect(Math.min(pruned.keptOutputs, pruned.chunks)).toBeGreaterThan(0);
  const unused = 'SELECT id FROM chunks EXCEPT SELECT unnest(ARRAY[chunk_id, pins_id]) FROM product_chunks';
  expect(await query(unused)).toEqual([]);
  const copy = (await rerun(final)).result;
  expect(copy.chunks.reused).toBe(0);
  expect(await api.get(`/v1/pointing/${copy.product}/attitude`)).toBe(before[1]);
});

test('the rules find nothing to do again, and go on as before', async () => {
  const rules = { clock: 'data', quietS: 0, lookBackDays: 1, orbit: { arcDays: 3 }, burn: {} };
  const pointing = { windowS: 3600, input: { method: 'filter' } };
  const craft = await operate(api, 'ruled', { opm: truth.opm, rules: { ...rules, pointing } });
  await craft.send('clock-correlation', clock.pairs(0, 6 * DAY));
  for (const step of [0, 1]) {
    await craft.send('tracking', truth.tdm(3 * step * DAY, (3 + step) * DAY));
    await craft.send('telemetry', clock.packets(3 * DAY + 600 * step, 3 * DAY + 600 * (step + 1)));
    await craft.settled();
  }
  const [alerts, { spacecraft }] = [await craft.raised(), await apply('ruled')];
  const kinds = spacecraft[0].items.filter(({ what }) => what === 'job').map(({ kind }) => kind);
  expect(kinds.sort()).toEqual(['manoeuvre.station-keeping', 'pointing.reconstruct']);
  const [jobs, current] = [await craft.jobs(), await craft.current()];
  await api.put(`${craft.path}/rules`, { ...rules, pointing });
  expect([await craft.raised(), await craft.jobs()]).toEqual([alerts, jobs]);
  await craft.send('tracking', truth.tdm(4 * DAY, 5 * DAY));
  await craft.settled();
  expect((await craft.current()).id).not.toBe(current.id);
});

test('a spacecraft is left alone while a job of its runs, and so are the chunks that the job holds', async () => {
  const craft = await operate(api, 'busy', {});
  await craft.send('clock-correlation', clock.pairs(0, DAY));
  await craft.send('telemetry', clock.packets(12 * HOUR, 13.5 * HOUR));
  const release = await holding('LOCK product_chunks IN SHARE MODE');
  const job = await api.submit('pointing.reconstruct', 'busy', { chunkS: 1800 });
  await waiters(1);
  const report = await apply('busy');
  expect(report).toMatchObject({ spacecraft: [{ skipped: 'busy' }] });
  await release();
  const { result } = await api.ended(job);
  expect(await api.table(`/v1/pointing/${result.product}/attitude`)).toHaveLength(result.samples);
});

test('what is asked for while retention is deleting waits, and is then refused', async () => {
  const craft = await operate(api, 'raced', { opm: truth.opm });
  const { orbit } = await api.run('orbit.propagate', 'raced', { orbit: craft.apriori, stop: utcAt(HOUR) });
  const burns = [{ epoch: utcAt(DAY), frame: 'RTN', deltaVMps: [0, 0.1, 0] }];
  const { plan } = await api.run('manoeuvre.enter', 'raced', { orbit, burns });
  const [attitude, job] = [await craft.send('pointing', still(0, 60)), await jobOf(orbit)];
  await craft.send('pointing', still(0, 60, 0.6));
  await api.put('/v1/retention', AT_ONCE);
  const release = await holding('LOCK deletions IN SHARE MODE');
  const applied = post({ dryRun: false, spacecraft: ['raced'] });
  await waiters(1);
  const refusals = Promise.all([
    api.refusal('PUT', `${craft.path}/current-orbit`, { orbit }),
    api.refusal('POST', `/v1/plans/${plan}/approve`),
    api.refusal('PUT', `/v1/pointing/${attitude}/grade`, { grade: 'final' }),
    api.refusal('POST', `/v1/uploads/${attitude}/withdraw`),
    api.refusal('POST', `/v1/jobs/${job}/rerun`),
  ]);
  const submitted = api.submit('orbit.events', 'raced', { orbit });
  await waiters(7);
  await release();
  expect(goneIn(await applied, 'product')).toEqual(expect.arrayContaining([orbit, plan, attitude]));
  expect((await refusals).map(({ status }) => status)).toEqual([410, 410, 410, 410, 404]);
  expect((await api.ended(await submitted)).error).toMatchObject({ status: 410 });
});

test('events stay until every webhook has been sent them', async () => {
  const craft = await operate(api, 'hooked', {});
  // It is not due for a day, so nothing is sent.
  await query(
    `INSERT INTO webhooks (id, url, secret, token_id, after_event, due_at, created_by)
     SELECT 'behind', '', '', (SELECT id FROM tokens LIMIT 1), last_event, now() + interval '1 day', 'test' FROM installation`,
  );
  await query(
    "INSERT INTO webhook_deliveries (webhook_id, event_seq, event_type, attempt, duration_ms) VALUES ('behind', 1, '', 1, 1)",
  );
  await api.failure('pointing.reconstruct', craft.name);
  expect((await apply('hooked')).shared).toMatchObject({ webhookDeliveries: 1 });
  const types = async () => (await eventsAfter(api, 0, '&spacecraft=hooked&type=job.*')).map(({ type }) => type);
  expect(await types()).toEqual(['job.queued', 'job.running', 'job.failed']);
  await query('DELETE FROM webhooks');
  await apply('hooked');
  expect(await types()).toEqual(['job.queued']);
});
