// The routes that the console rests on: the fleet, passes, and thinned tables.
import { beforeAll, describe, expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import { lowOrbit, STATION } from '../support/low-orbit.ts';
import { aem } from '../support/orbits.ts';
import { tableInBoth } from '../support/parquet.ts';
import { demosatScenario } from '../support/scenarios.ts';

const { api } = useInstance();
const at = (time) => `2023-01-01T${time}.000000000Z`;
const second = (k) => new Date(Date.parse(at('00:00:00')) + 1000 * k).toISOString().replace('Z', '000000Z');
let orbit;

beforeAll(async () => {
  ({ orbit } = await lowOrbit(api));
  const parameters = [{ name: 'T', column: 't' }];
  await api.put('/v1/spacecraft/bare', {
    description: '<script>',
    sampleMappings: { plain: { time: { column: 'utc', scale: 'UTC' }, parameters } },
  });
});

test("the fleet has each spacecraft's orbit, its age and its next burn, a page at a time", async () => {
  const status = (time) => api.get(`/v1/spacecraft/leo/status?at=${at(time)}`);
  await api.put('/v1/spacecraft/leo/current-orbit', { orbit });
  const burns = ['02:00:00', '02:30:00'].map((time, i) => ({
    epoch: at(time),
    frame: 'TNW',
    deltaVMps: [i + 1, 0, 0],
  }));
  const { plan } = await api.run('manoeuvre.enter', 'leo', { orbit, burns, predictionDays: 0.01 });
  expect(await status('01:30:00')).toMatchObject({
    currentOrbit: { orbit, version: 1, determinedUntil: at('00:00:00'), stop: at('03:00:00'), ageS: 5400 },
    nextBurn: null,
    draftBurn: { plan, burn: 1, ignition: at('02:00:00'), magnitudeMps: 1 },
    // The attitude is an upload.
    newestPointing: null,
  });
  expect((await status('02:10:00')).draftBurn).toBeNull();

  await api.post(`/v1/plans/${plan}/approve`);
  expect(await status('01:30:00')).toMatchObject({ nextBurn: { plan, burn: 1 }, draftBurn: null });
  expect((await status('02:10:00')).nextBurn).toEqual({ plan, burn: 2, ignition: at('02:30:00'), magnitudeMps: 2 });
  await api.post(`/v1/plans/${plan}/cancel`, { burn: 2 });
  expect((await status('02:10:00')).nextBurn).toBeNull();

  const first = await api.get('/v1/fleet?limit=1');
  expect(first.items).toMatchObject([{ name: 'bare', description: '<script>', currentOrbit: null, jobs: [] }]);
  const rest = await api.get(`/v1/fleet?cursor=${first.next}&at=${at('01:30:00')}`);
  expect(rest).toEqual({ items: [await status('01:30:00')], next: null });
  expect(await api.refusal('GET', '/v1/fleet?at=noon')).toMatchObject({ status: 400, field: 'at' });
  expect(await api.refusal('GET', '/v1/spacecraft/nobody/status')).toMatchObject({ code: 'not-found' });
});

test('the newest pointing is the one that reaches furthest, whichever was made last', async () => {
  const { spacecraft, xtce, packets } = demosatScenario(20);
  await api.put('/v1/spacecraft/sat', spacecraft);
  await api.put('/v1/spacecraft/sat/packet-definition', xtce);
  await api.post('/v1/spacecraft/sat/telemetry', Buffer.concat(packets));
  const job = await api.submit('pointing.reconstruct', 'sat', { start: '2024-05-01T00:00:10' });
  const { product } = (await api.ended(job)).result;
  await api.run('pointing.reconstruct', 'sat', { stop: '2024-05-01T00:00:10' });
  expect((await api.ended((await api.post(`/v1/jobs/${job}/rerun`)).id)).state).toBe('succeeded');
  expect((await api.get('/v1/spacecraft/sat/status')).newestPointing.product).toBe(product);
  const { span } = await api.get('/v1/spacecraft/sat/parameter-span?name=ST1_MODE');
  const values = await api.table('/v1/spacecraft/sat/parameters/ST1_MODE');
  expect(span).toEqual({ start: values[0].utc, stop: values.at(-1).utc });
});

test('a pass is when the elevation is above the limit, and is whole across a burn', async () => {
  // The burn is at 01:00:30, within a pass of this one.
  await api.put('/v1/stations/WIDE', { ...STATION, latitudeDeg: -30, longitudeDeg: 110, minElevationDeg: -20 });
  const { items } = await api.get(`/v1/orbits/${orbit}/passes`);
  for (const station of ['DISH', 'WIDE']) {
    const query = `station=${station}&link=geometric&visibleOnly=true&step=10`;
    const visible = (await api.table(`/v1/orbits/${orbit}/predictions?${query}`)).map(({ utc }) => utc);
    const own = items.filter((pass) => pass.station === station);
    const inPass = Array.from({ length: 1081 }, (_, k) => second(10 * k)).filter((utc) =>
      own.some(({ start, stop }) => start <= utc && utc <= stop),
    );
    expect(visible.length).toBeGreaterThan(20);
    expect(inPass).toEqual(visible);
  }
  const across = items.find(({ start, stop }) => start < at('01:00:30') && stop > at('01:00:30'));
  expect(across).toMatchObject({ station: 'WIDE', rises: true, sets: true });
  const span = `start=${at('01:00:00')}&stop=${at('01:01:00')}`;
  expect((await api.get(`/v1/orbits/${orbit}/passes?station=WIDE&${span}`)).items).toEqual([
    { station: 'WIDE', start: at('01:00:00'), stop: at('01:01:00'), rises: false, sets: false },
  ]);
  expect(await api.refusal('GET', `/v1/orbits/${orbit}/passes?station=NONE`)).toMatchObject({ field: 'station' });
  expect(await api.refusal('GET', `/v1/orbits/${orbit}/passes?start=2024-01-01`)).toMatchObject({ status: 422 });
});

describe('a thinned table', () => {
  const seconds = Array.from({ length: 3000 }, (_, k) => k).filter((k) => k < 1010 || k >= 1020);
  /** Its rows are the whole table's own, and each says how many were left out before it. */
  async function thinned(path) {
    const [whole, rows] = [await api.table(path), await tableInBoth(api, `${path}?buckets=10`)];
    let place = -1;
    for (const { skipped, ...row } of rows) expect(row).toEqual(whole[(place += Number(skipped) + 1)]);
    expect(place).toBe(whole.length - 1);
    expect(rows.length).toBeLessThan(150);
    expect(rows.find(({ utc }) => utc === second(1020)).skipped).toBe('0');
    return rows;
  }

  test("keeps a parameter's spikes and gaps", async () => {
    const value = (k) => ({ 777: 99, 778: -99 })[k] ?? Math.sin(k / 50).toFixed(3);
    await api.post(
      '/v1/spacecraft/bare/samples',
      `utc,t\n${seconds.map((k) => `${second(k)},${value(k)}\n`).join('')}`,
    );
    const path = '/v1/spacecraft/bare/parameters/T';
    expect((await thinned(path)).filter((row) => Math.abs(row.value) > 1).map(({ utc }) => utc)).toEqual(
      [777, 778].map(second),
    );
    const near = await api.table(`${path}?buckets=500&start=${second(770)}&stop=${second(779)}`);
    expect(near.map(({ skipped }) => skipped).join('')).toBe('0000000000');
    expect(await api.refusal('GET', `${path}?buckets=10&step=5`)).toMatchObject({ field: 'buckets' });
  });

  test("keeps an attitude's gaps, and the worst error of a comparison", async () => {
    const upload = async (x) => {
      const file = aem([seconds.map((k) => `${second(k).slice(0, -1)} ${x(k)} 0 0 1`)]);
      return (await api.post('/v1/spacecraft/bare/pointing', file)).id;
    };
    const [product, reference] = [await upload((k) => (k === 2345 ? 1e-4 : 1e-6 * Math.sin(k))), await upload(() => 0)];
    await thinned(`/v1/pointing/${product}/attitude`);
    const { comparison } = await api.run('pointing.compare', 'bare', { product, reference });
    const errors = await thinned(`/v1/comparisons/${comparison}/errors`);
    expect(errors.filter((row) => row.angle_arcsec > 1).map(({ utc }) => utc)).toEqual([second(2345)]);
    expect(await api.refusal('GET', `/v1/pointing/${product}/attitude?buckets=9&format=aem`)).toMatchObject({
      field: 'buckets',
    });
  });
});
