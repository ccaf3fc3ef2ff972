// Jobs that wait for jobs.
import { addJobChain } from '@alidade/mission';
import { jobs as storedJobs, openDatabase } from '@alidade/store';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { sql, useInstance } from '../support/instance.ts';
import { LOW_ORBIT, submitLongJob } from '../support/scenarios.ts';

const shared = useInstance();
const { api } = shared;
const query = (text, values) => sql(shared.stores.DATABASE_URL, text, values);
let orbit, db;
afterAll(() => db.close());

beforeAll(async () => {
  await api.put('/v1/spacecraft/sat', { predictionDays: 0.05, tracking: { positionSigmaM: 1 } });
  db = openDatabase(shared.stores.DATABASE_URL, () => undefined);
  orbit = await api.uploadOrbit('sat', LOW_ORBIT);
});

describe('chains', () => {
  const from = ($job, field = 'orbit') => ({ $job, field });
  const propagate = (name, input, after) => ({
    name,
    type: 'orbit.propagate',
    input: { orbit, stop: '2020-01-01T01:00:00', ...input },
    after,
  });
  const submit = async (jobs, headers) => {
    const chain = await api.ok('POST', '/v1/job-chains', { spacecraft: 'sat', jobs }, headers);
    return Object.fromEntries(chain.jobs.map(({ name, id }) => [name, id]));
  };

  test("jobs use each other's results, and `current` is what the job before has accepted", async () => {
    const ids = await submit([
      propagate('last', { orbit: 'current', stop: '2020-01-01T03:00:00' }, ['accept']),
      { name: 'accept', type: 'orbit.accept', input: { orbit: from('fit') } },
      {
        name: 'fit',
        type: 'orbit.determine',
        input: { apriori: orbit, ephemeris: from('a'), stop: from('b', 'stop') },
      },
      propagate('a', {}),
      propagate('b', { stop: '2020-01-01T00:40:00' }),
    ]);
    const last = await api.ended(ids.last);
    expect(last, last.error?.detail).toMatchObject({ state: 'succeeded', after: [ids.accept], waitingFor: [] });
    const sql = 'SELECT json_object_agg(name, jobs) AS items FROM jobs WHERE chain = $1';
    const [{ items }] = await query(sql, [last.chain]);
    expect(items.fit.input).toMatchObject({ ephemeris: items.a.result.orbit, stop: '2020-01-01T00:40:00.000000000Z' });
    const { provenance } = await api.get(`/v1/orbits/${last.result.orbit}`);
    expect(provenance.products).toContain(items.accept.result.orbit);
    expect((await api.get(`/v1/jobs?chain=${last.chain}&state=failed`)).items).toEqual([]);

    const later = await api.run('orbit.propagate', 'sat', { orbit: from(ids.b), stop: from(ids.a, 'stop') });
    expect(later.stop).toBe(items.a.result.stop);
  });

  test('a chain that cannot run is refused whole, with the place', async () => {
    const count = async () => (await query('SELECT count(*) FROM jobs'))[0].count;
    const before = await count();
    await api.put('/v1/spacecraft/other', {});
    const foreign = await api.submit('pointing.reconstruct', 'other');
    for (const [second, field, detail] of [
      [propagate('a', {}), 'jobs[1].name', 'used twice'],
      [propagate('b', {}, ['b']), 'jobs[1].after', 'b → b'],
      [propagate('b', {}, ['c']), 'jobs[1].after[0]', 'neither'],
      [propagate('b', {}, [foreign]), 'jobs[1].after[0]', 'neither'],
      [propagate('b', { orbit: from('c') }), 'jobs[1].input.orbit.$job', 'neither'],
      [propagate('b', { orbit: from('a', 'plan') }), 'jobs[1].input.orbit.field', 'its fields are: orbit'],
      [propagate('b', { orbit: from('a', 'constructor') }), 'jobs[1].input.orbit.field', 'has no'],
      [propagate('b', { orbit: from('a', 'manoeuvres') }), 'jobs[1].input.orbit', 'must be string'],
      [propagate('b', { orbit: { $job: 'a' } }), 'jobs[1].input.orbit.field', 'required'],
      [propagate('b', { orbit: from('a'), stop: 'soon' }), 'jobs[1].input.stop', 'soon'],
      [propagate('b', { orbit: from('a'), stpo: from('a') }), 'jobs[1].input.stpo', 'no such field'],
      [propagate('b', { manoeuvres: [{ epoch: from('a', 'stop') }] }), 'jobs[1].input.manoeuvres[0].deltaVMps', 'req'],
    ]) {
      const body = { spacecraft: 'sat', jobs: [propagate('a', {}), second] };
      const problem = await api.refusal('POST', '/v1/job-chains', body);
      expect(problem).toMatchObject({ status: 400, field, detail: expect.stringContaining(detail) });
    }
    const jobs = [propagate('a', { orbit: from('c') }), propagate('b', {}, ['a']), propagate('c', {}, ['b'])];
    expect((await api.refusal('POST', '/v1/job-chains', { spacecraft: 'sat', jobs })).detail).toContain(
      'a → c → b → a',
    );
    expect(Number(await count())).toBe(Number(before) + 1);
  });

  test('an Idempotency-Key gives one chain, and a failure passes down it', async () => {
    const key = { 'idempotency-key': 'chain' };
    const jobs = [
      propagate('c', {}, ['b']),
      propagate('b', { stop: from('a', 'manoeuvres.0.epoch') }),
      propagate('a', {}),
    ];
    const [ids, ...again] = await Promise.all([1, 2, 3].map(() => submit(jobs, key)));
    expect(again).toEqual([ids, ids]);
    const other = { spacecraft: 'sat', jobs: jobs.slice(1) };
    expect((await api.refusal('POST', '/v1/job-chains', other, key)).code).toBe('idempotency-key-reused');

    expect(await api.ended(ids.c)).toMatchObject({
      state: 'failed',
      attempts: 0,
      error: { type: 'urn:alidade:problem:dependency-failed', job: ids.b },
    });
    expect((await api.ended(ids.b)).error).toMatchObject({
      field: 'input.stop',
      detail: expect.stringContaining('has no "manoeuvres.0.epoch"'),
    });
  });

  test('jobs that are added while the one before is cancelled all end', async () => {
    const id = await submitLongJob(api);
    const body = { type: 'orbit.refresh', spacecraft: 'slow', after: [id] };
    const first = await api.post('/v1/jobs', body);
    expect(first).toMatchObject({ state: 'queued', waitingFor: [id] });
    const add = () => api.post('/v1/jobs', { ...body, after: [first.id, id] });
    const racing = await Promise.all([add(), add(), api.post(`/v1/jobs/${id}/cancel`), add(), add()]);
    for (const job of [first, ...racing.toSpliced(2, 1), await add()])
      expect(await api.ended(job.id)).toMatchObject({ state: 'cancelled', attempts: 0, error: { job: id } });
  });

  test("the system's own chain commits with its transaction, and keeps a given seed and snapshot", async () => {
    const asOf = BigInt((await query('SELECT last_event FROM installation'))[0].last_event);
    const newer = await api.uploadOrbit('sat', LOW_ORBIT);
    const jobs = [
      propagate('a', { orbit: newer }),
      { ...propagate('b', { orbit: from('a') }), seed: 7, asOf },
      { ...propagate('early', { orbit: newer }), asOf },
    ];
    const rows = await db.transaction({ name: 'rule' }, (tx) => addJobChain(tx, { spacecraft: 'sat', jobs }));
    const [, b, early] = await Promise.all(rows.map(({ id }) => api.ended(id)));
    expect((await api.get(`/v1/orbits/${b.result.orbit}`)).provenance).toMatchObject({
      createdBy: 'rule',
      job: { seed: 7, asOfEvent: Number(asOf) },
    });
    expect(early).toMatchObject({ state: 'failed', attempts: 0, error: { field: 'input.orbit' } });
  });

  test('a job that is put back after its parts is announced as running again', async () => {
    const row = { id: 'parent', type: 'orbit.refresh', service: 'none', spacecraft: 'parent', input: {}, seed: 0 };
    await db.transaction({ name: 'test' }, async (tx) => {
      const claim = async (delivery) => storedJobs.claim(tx, (await storedJobs.findAll(tx, [row.id]))[0], delivery);
      await storedJobs.add(tx, { ...row, requestSha256: '' });
      await claim('first');
      await tx.query('UPDATE jobs SET waits = 1 WHERE id = $1', [row.id]);
      await storedJobs.requeue(tx, await claim('after its parts'), true);
      await claim('after the restart');
    });
    const { items } = await api.get('/v1/events?spacecraft=parent');
    expect(items.map(({ type }) => type)).toEqual(['job.queued', 'job.running', 'job.queued', 'job.running']);
  });
});
