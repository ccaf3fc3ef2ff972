import { vec3 } from '@alidade/math';
import { beforeAll, expect, test } from 'vitest';
import { eventually, sql, useInstance } from '../support/instance.ts';
import { dataLines, positionOf } from '../support/orbits.ts';
import { l2Scenario, STATIONS } from '../support/scenarios.ts';

const instance = useInstance();
const { api } = instance;
const day = (n) => `2024-05-${String(n).padStart(2, '0')}T00:00:00.000000000Z`;

beforeAll(async () => {
  for (const [name, station] of Object.entries(STATIONS)) await api.put(`/v1/stations/${name}`, station);
});

async function mission(sc) {
  const scenario = l2Scenario(sc);
  await api.put(`/v1/spacecraft/${sc}`, { ...scenario.spacecraft, predictionDays: 5 });
  await api.post(`/v1/spacecraft/${sc}/tracking`, scenario.tdm);
  const upload = await api.uploadOrbit(sc, scenario.apriori());
  return {
    upload,
    url: `/v1/spacecraft/${sc}/current-orbit`,
    fit: async (from, to, apriori = upload) =>
      (await api.run('orbit.determine', sc, { apriori, start: day(from), stop: day(to) })).orbit,
    accept: (orbit, more) => api.run('orbit.accept', sc, { orbit, ...more }),
    describe: () => api.get(`/v1/orbits/current?spacecraft=${sc}`),
    stateOf: (orbit, n) => api.get(`/v1/orbits/${orbit}/state?spacecraft=${sc}&time=${day(n)}`),
  };
}

const spans = ({ pieces }) => pieces.map(({ start, stop }) => [start, stop].map((utc) => Number(utc.slice(8, 10))));

test('accepted solutions are joined in time, and a prediction follows the newest', async () => {
  const { fit, accept, describe, stateOf } = await mission('joined');
  const first = await fit(1, 6);
  expect(await accept(first)).toMatchObject({ version: 1, stop: day(11), changeKm: { atStart: null, atStop: null } });
  const second = await fit(4, 10, 'current');
  const predicted = await stateOf('current', 10);
  const { changeKm } = await accept(second);
  expect(changeKm.atStop).toBeCloseTo(vec3.distance(predicted.positionKm, (await stateOf(second, 10)).positionKm), 6);
  expect(spans(await describe())).toEqual([
    [1, 4],
    [4, 10],
    [10, 15],
  ]);

  const { orbit: direct } = await api.run('orbit.propagate', 'joined', { orbit: second, stop: day(15) });
  for (const [orbit, n] of [
    [first, 2],
    [second, 4],
    [second, 9],
    [direct, 14],
  ]) {
    const { positionKm, covariance, cr } = await stateOf(orbit, n);
    expect(await stateOf('current', n)).toMatchObject({ positionKm, covariance, cr });
  }

  // No reader may interpolate across the jump between two solutions.
  const oem = await api.get('/v1/orbits/current/ephemeris?spacecraft=joined&format=oem&step=86400');
  expect(oem.match(/META_START/g)).toHaveLength(2);
  expect(dataLines(oem).filter(({ time }) => time.startsWith('2024-05-04'))).toHaveLength(2);

  // An integration from within an older piece follows that piece, which needs its own Cr.
  const again = await api.run('orbit.propagate', 'joined', { orbit: 'current', start: day(2), stop: day(6) });
  const end = positionOf((await api.table(`/v1/orbits/${again.orbit}/ephemeris`)).at(-1));
  expect(vec3.distance(end, (await stateOf(first, 6)).positionKm)).toBeLessThan(1e-5);
  const { provenance } = await api.get(`/v1/orbits/${again.orbit}`);
  expect(provenance.configuration).toContainEqual({ kind: 'current-orbit', name: 'joined', version: 2 });
  expect(provenance.products).toEqual([(await describe()).id]);

  // Without a start, a prediction holds the solution that it goes on from, and not the history before it.
  const onward = await api.run('orbit.propagate', 'joined', { orbit: 'current', stop: day(16) });
  expect(onward).toMatchObject({ start: day(4), stop: day(16) });
  for (const n of [4, 12])
    expect((await stateOf(onward.orbit, n)).positionKm).toEqual((await stateOf('current', n)).positionKm);
  const manoeuvres = [{ epoch: day(3), deltaVMps: [0.1, 0, 0] }];
  const burnt = await api.run('orbit.propagate', 'joined', { orbit: 'current', stop: day(16), manoeuvres });
  expect(burnt).toMatchObject({ start: day(1), manoeuvres: [{ epoch: day(3) }] });
  expect((await describe()).provenance.products).toEqual(expect.arrayContaining([first, second]));

  // A new solution of an old stretch leaves the later ones alone.
  await accept(await fit(2, 7));
  expect(spans(await describe())).toEqual([
    [1, 2],
    [2, 7],
    [7, 10],
    [10, 15],
  ]);
});

test('it can be set, and rolled back step by step', async () => {
  const { upload, url, fit, accept, describe } = await mission('set');
  expect(
    await api.refusal('POST', '/v1/jobs', { type: 'orbit.events', spacecraft: 'set', input: { orbit: 'current' } }),
  ).toMatchObject({ status: 400, detail: expect.stringContaining('no current orbit') });
  expect(await api.put(url, { orbit: upload })).toEqual({ version: 1, orbit: upload });
  expect((await api.refusal('GET', '/v1/orbits/current/ephemeris')).field).toBe('spacecraft');
  expect((await api.failure('orbit.accept', 'set', { orbit: 'current' })).detail).toContain('only a solution');
  const solution = await fit(1, 6, 'current');
  const second = await accept(solution);
  expect(second.warnings).toEqual([expect.stringContaining(`the upload ${upload}`)]);
  await api.put(url, { orbit: solution });
  await accept('current');
  expect((await describe()).pieces[0].orbit).toBe(solution);

  expect((await api.refusal('POST', `${url}/roll-back`, undefined, { 'if-match': '"3"' })).status).toBe(412);
  for (const orbit of [solution, second.orbit, upload]) {
    expect((await api.post(`${url}/roll-back`)).orbit).toBe(orbit);
    expect((await describe()).id).toBe(orbit);
  }
  expect((await api.refusal('POST', `${url}/roll-back`)).status).toBe(409);
  expect((await api.get(`${url}/versions`)).items.map(({ restores }) => restores)).toEqual([...Array(4), 3, 2, 1]);
  await api.put('/v1/spacecraft/other', {});
  expect((await api.refusal('PUT', '/v1/spacecraft/other/current-orbit', { orbit: upload })).detail).toContain(
    'belongs to',
  );
});

test('a gap and a lost burn are reported, and acceptances that race lose nothing', async () => {
  const { url, fit, accept, describe } = await mission('gaps');
  const [early, late] = [await fit(1, 4), await fit(7, 11)];
  await accept(early, { predictionDays: 1 });
  expect((await accept(late)).warnings).toEqual([expect.stringMatching(/nothing covers 2024-05-05.* to 2024-05-07/)]);

  const manoeuvres = [{ epoch: day(13), deltaVMps: [0.1, 0, 0] }];
  await api.put(url, {
    orbit: (await api.run('orbit.propagate', 'gaps', { orbit: late, stop: day(20), manoeuvres })).orbit,
  });
  expect((await accept(late)).warnings).toEqual([expect.stringContaining('the burn at 2024-05-13')]);
  const carrying = await fit(7, 11, (await api.post(`${url}/roll-back`)).orbit);
  expect(await accept(carrying)).toMatchObject({ manoeuvres: [{ epoch: day(13) }], warnings: [] });

  await api.put(url, { orbit: await fit(4, 7) });
  const ids = await Promise.all([early, late].map((orbit) => api.submit('orbit.accept', 'gaps', { orbit })));
  const jobs = await Promise.all(ids.map(api.ended));
  const { pieces } = await describe();
  jobs.forEach(({ state, input, error }) => {
    expect(pieces.some(({ orbit }) => orbit === input.orbit)).toBe(state === 'succeeded');
    if (error) expect(error.status).toBe(409);
  });
});

test('a piece whose states cannot be fetched gives no numbers, and the right ones once it can', async () => {
  const { fit, accept, describe, stateOf } = await mission('cut-off');
  await accept(await fit(1, 6));
  const prediction = (await describe()).pieces[1].orbit;
  const query = (text) => sql(instance.stores.DATABASE_URL, text);
  // Postgres gives the outlines and the piece's length, and then fails as it does when it is shut down.
  await query(`
    CREATE FUNCTION cut_off(data bytea) RETURNS bytea STABLE LANGUAGE plpgsql AS $$ BEGIN
      IF current_query() LIKE '%substring(data FROM %' THEN RAISE 'going down' USING ERRCODE = 'admin_shutdown'; END IF;
      RETURN data;
    END $$;
    ALTER TABLE products RENAME data TO stored;
    ALTER TABLE products RENAME TO all_products;
    CREATE VIEW products AS SELECT *, cut_off(stored) AS data FROM all_products`);

  const refusal = await api.refusal('GET', `/v1/orbits/current/state?spacecraft=cut-off&time=${day(8)}`);
  expect(refusal).toMatchObject({ status: 503, detail: 'Postgres is not available: going down' });
  const input = { start: day(8), stop: day(9) };
  const job = await api.submit('orbit.propagate', 'cut-off', { orbit: 'current', ...input });
  await eventually(() =>
    expect(instance.instance.logs()).toContainEqual(
      expect.objectContaining({ msg: 'job put back in the queue', reason: refusal.detail }),
    ),
  );

  await query(`
    DROP VIEW products;
    ALTER TABLE all_products RENAME TO products;
    ALTER TABLE products RENAME stored TO data`);
  expect((await stateOf('current', 8)).positionKm).toEqual((await stateOf(prediction, 8)).positionKm);
  const direct = await api.run('orbit.propagate', 'cut-off', { orbit: prediction, ...input });
  const { result } = await api.ended(job);
  expect((await stateOf(result.orbit, 9)).positionKm).toEqual((await stateOf(direct.orbit, 9)).positionKm);
});
