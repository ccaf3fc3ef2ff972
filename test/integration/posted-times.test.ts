import { ARCSEC, quat, seededRandom, vec3 } from '@alidade/math';
import { beforeAll, describe, expect, test } from 'vitest';
import { parseCsv } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { npyColumns, npyFile } from '../support/npy.ts';
import { aem, quaternionOf } from '../support/orbits.ts';
import { altimeterWith, at, prepare } from '../support/simulated.ts';

const { api } = useInstance();
const NO_SOLUTION = 1;

/** Seconds count from this time in TAI, which was 36 s ahead of UTC: the leap second begins 100 s in. */
const EPOCH = '2016-12-31T23:58:56';
const EPOCH_NS = (21_550n * 86_400n - 64n) * 10n ** 9n;
const SECONDS = `scale=TAI&unit=s&epoch=${EPOCH}`;
const tai = (t) => new Date(Date.parse(`${EPOCH}Z`) + 1000 * t).toISOString().slice(0, -1);

/** An even turn, which interpolation follows exactly. */
const spinAt = (t) => quat.fromRotationVector([0.03 * t, 0.04 * t, 0.12 * t]);
const offArcsec = (q, t) => vec3.norm(quat.difference(q, spinAt(t))) / ARCSEC;

async function uploadSpin(name, ...stretches) {
  const segments = stretches.map(([from, to]) =>
    Array.from({ length: to - from + 1 }, (_, k) => `${tai(from + k)} ${spinAt(from + k).join(' ')}`),
  );
  return (await api.post(`/v1/spacecraft/${name}/pointing`, aem(segments, { TIME_SYSTEM: 'TAI' }))).id;
}

const rowsAt = async (url, body) => parseCsv(await api.post(url, body));
const URL = '/v1/spacecraft/spinner/attitude';
let product;
beforeAll(async () => {
  await api.put('/v1/spacecraft/spinner', {});
  product = await uploadSpin('spinner', [0, 120], [130, 200]);
});

test('answers in the order of the times, through a leap second, and keeps the rows that have no attitude', async () => {
  const seconds = [100.5, 0, 125, 200, -1, 99.5, 100.5, 101.5, 200.001];
  const rows = await rowsAt(`${URL}?${SECONDS}`, seconds);
  expect(rows.map(({ tai_ns }) => Number(BigInt(tai_ns) - EPOCH_NS) / 1e9)).toEqual(seconds);
  expect(rows[0].utc).toBe('2016-12-31T23:59:60.500000000Z');
  for (const [i, row] of rows.entries()) {
    if ([2, 4, 8].includes(i)) expect(row).toMatchObject({ qx: '', flags: `${NO_SOLUTION}` });
    else
      expect([row.flags, row.product, offArcsec(quaternionOf(row), seconds[i]) < 1e-6]).toEqual(['0', product, true]);
  }
  const text = await api.post(`${URL}?${SECONDS}`, seconds);
  expect(await api.post(URL, text)).toBe(text);
  expect(await api.post(`${URL}?scale=TAI`, text)).toBe(text);
  expect(await api.post(`${URL}?scale=GPS`, seconds.map((t) => tai(t - 19)).join('\n'))).toBe(text);
});

test.each([
  ['in several batches', 190_000, ''],
  ['with utc, in several pages', 20_000, '&columns=utc,tai_ns,qx,qy,qz,qw,flags,product'],
])('streams an array that is scattered over many products, %s', async (_, length, columns) => {
  const [name, each, ids] = [`many-${length}`, 10, []];
  await api.put(`/v1/spacecraft/${name}`, {});
  for (let from = 0; from < 400; from += each) ids.push(await uploadSpin(name, [from, from + each]));
  const random = seededRandom(1);
  const nanos = Array.from({ length }, () => Math.floor(random.uniform() * 402e9) - 1e9);
  const times = nanos.map((value) => EPOCH_NS + BigInt(value));
  const query = `format=npy&scale=TAI&unit=ns&epoch=1958-01-01${columns}`;
  const found = npyColumns(
    await api.bytesOf('POST', `/v1/spacecraft/${name}/attitude?${query}`, npyFile('<i8', times)),
  );
  const isRight = (time, i) => {
    const [t, q] = [nanos[i] / 1e9, [found.qx[i], found.qy[i], found.qz[i], found.qw[i]]];
    if (found.tai_ns[i] !== time || found.product[i] !== (ids[Math.floor(t / each)] ?? '')) return false;
    return t < 0 || t > 400
      ? found.flags[i] === NO_SOLUTION && q.every(Number.isNaN)
      : found.flags[i] === 0 && offArcsec(q, t) < 1e-6;
  };
  expect(times.findIndex((time, i) => !isRight(time, i))).toBe(-1);
});

test('ties readings of the on-board clock to time by their partition, and never extrapolates', async () => {
  const url = `${URL}?scale=onboard&unit=s`;
  expect(await api.refusal('POST', url, [5])).toMatchObject({ code: 'no-clock-correlation', index: 0 });
  // The clock runs 500 ppm fast for 100 s, across the leap second, and is then reset.
  const pairs = ['0,1000,2016-12-31T23:58:40', '0,1100.05,2017-01-01T00:00:19'];
  pairs.push('1,1090,2017-01-01T00:00:39', '1,1130,2017-01-01T00:01:19');
  await api.post('/v1/spacecraft/spinner/clock-correlation', ['partition,onboard_s,utc', ...pairs].join('\n'));
  const secondsOf = async (...request) =>
    (await rowsAt(...request)).map(({ tai_ns }) => Number(BigInt(tai_ns) - EPOCH_NS) / 1e9);
  expect(await secondsOf(url, [1125, 1060.03, 1000])).toEqual([175, 80, 20]);
  expect(await api.refusal('POST', url, [1000, 1095])).toMatchObject({
    index: 1,
    detail: expect.stringMatching(/either side of a reset: give the partition$/),
  });
  expect(await secondsOf(`${url}&partition=1`, npyFile('<f8', [1095]))).toEqual([145]);
  expect(await secondsOf(`${URL}?partition=0`, 'onboard_s\n1080.04')).toEqual([100]);
  expect((await api.refusal('POST', url, [1131])).detail).toMatch(/after the last pair/);
});

test('an ETag holds until the answer changes', async () => {
  await api.put('/v1/spacecraft/tagged', {});
  const id = await uploadSpin('tagged', [0, 10]);
  const url = '/v1/spacecraft/tagged/attitude';
  const requests = [
    ['POST', `${url}?${SECONDS}`, [1, 2]],
    ['POST', `${url}?${SECONDS}`, [2, 1]],
    ['POST', `${url}?${SECONDS}&format=npy`, [1, 2]],
    ['POST', `${url}?${SECONDS}&columns=qx`, [1, 2]],
    ['GET', `${url}?start=2016-12-31T23:58:21&stop=2016-12-31T23:58:22`, undefined],
    ['GET', `/v1/pointing/${id}/attitude`, undefined],
  ];
  const first = await Promise.all(requests.map((request) => api.send(...request)));
  const tags = first.map(({ headers }) => headers.get('etag'));
  expect(new Set(tags).size).toBe(requests.length);
  const again = async (k, [method, path, body] = requests[k]) =>
    (await api.send(method, path, body, { 'if-none-match': `"other", W/${tags[k]}` })).status;
  const statuses = () => Promise.all(requests.map((_, k) => again(k)));

  await uploadSpin('tagged', [11, 20]);
  expect(await statuses()).toEqual([304, 304, 304, 304, 304, 304]);
  await api.put(`/v1/pointing/${id}/grade`, { grade: 'final' });
  expect(await statuses()).toEqual([200, 200, 200, 200, 200, 304]);
  const asOf = first[0].headers.get('alidade-as-of');
  expect(await again(0, ['POST', `${requests[0][1]}&asOf=${asOf}`, [1, 2]])).toBe(304);
});

describe('instruments, beams and the observer', () => {
  let sim, made;
  const camera = (instrumentToBody) => ({
    ...altimeterWith({ st1: {}, gyro: {}, lrs: {}, laser: {} }),
    instruments: [{ name: 'camera', alignments: [{ instrumentToBody }] }],
  });
  beforeAll(async () => {
    sim = await prepare(api, 'alt', camera([0.6, 0, 0, 0.8]), { durationS: 40 });
    await sim.run('simulate');
    made = (await sim.run('reconstruct')).product;
  });

  test.each(['attitude?', 'beams?', 'instruments/camera?aberration=true&'])('%s is as on a grid', async (table) => {
    for (const base of [sim.base, `/v1/pointing/${made}`]) {
      const url = `${base}/${table}orbit=${sim.orbit}`;
      if (url.includes(`${made}/attitude`)) continue;
      const grid = await api.table(`${url}&start=${at(10)}&stop=${at(30)}&step=1.37`);
      const times = [...new Set(grid.map(({ utc }) => utc))].reverse();
      expect(grid.filter(({ flags }) => flags === '0').length).toBeGreaterThan(10);
      expect(await rowsAt(url, times)).toEqual(times.flatMap((time) => grid.filter(({ utc }) => utc === time)));
    }
  });

  test.each(['attitude?', 'attitude?columns=utc,qw,grade&', 'beams?'])(
    "%s has the CSV's values in npy",
    async (table) => {
      const [url, times] = [`${sim.base}/${table}`, [at(31.234), at(-5), at(20), at(7.7)]];
      const rows = await rowsAt(url, times);
      const found = npyColumns(await api.bytesOf('POST', `${url}format=npy`, JSON.stringify(times)));
      expect(Object.keys(found)).toEqual(Object.keys(rows[0]).slice(table.includes('utc') ? 0 : 1));
      for (const [name, values] of Object.entries(found))
        for (const [i, { [name]: cell }] of rows.entries()) {
          if (typeof values[i] !== 'number') expect(`${values[i]}`).toBe(cell);
          else if (cell === '') expect(values[i]).toBeNaN();
          else
            expect(Math.abs(values[i] - cell), name).toBeLessThanOrEqual(
              /^(sig|cov)/.test(name) ? 5e-6 * Math.abs(cell) : 1e-12,
            );
        }
    },
  );

  test('the observer is the orbit about the barycentre, which must cover each time', async () => {
    const url = `${sim.base}/attitude?orbit=${sim.orbit}`;
    const [row] = await rowsAt(url, [at(12.3)]);
    const [state] = await api.table(
      `/v1/orbits/${sim.orbit}/ephemeris?centre=solar-system-barycentre&start=${at(12.3)}&stop=${at(12.3)}`,
    );
    for (const name of ['x_km', 'y_km', 'z_km', 'vx_km_s', 'vy_km_s', 'vz_km_s'])
      expect(Number(row[`ssb_${name}`])).toBeCloseTo(Number(state[name]), name.endsWith('_s') ? 8 : 5);
    expect(await api.refusal('POST', url, [at(1), at(9000)])).toMatchObject({ code: 'outside-span', index: 1 });
  });

  test("a new alignment changes an instrument's ETag", async () => {
    const tag = async () => (await api.send('POST', `${sim.base}/instruments/camera`, [at(20)])).headers.get('etag');
    const before = await tag();
    await api.put(sim.base, camera([0.8, 0, 0, 0.6]));
    expect(await tag()).not.toBe(before);
  });
});

test('one product refuses a time outside its span', async () => {
  const url = `/v1/pointing/${product}/attitude?${SECONDS}`;
  expect((await rowsAt(url, [125, 3])).map(({ flags }) => flags)).toEqual([`${NO_SOLUTION}`, '0']);
  expect(await api.refusal('POST', url, [3, 4, 201])).toMatchObject({ status: 422, code: 'outside-span', index: 2 });
});

test.each([
  ['nothing', '', /holds no times/],
  ['an empty list', [], /holds no times/],
  ['an empty array', npyFile('<f8', []), /holds no times/],
  ['an array that is cut short', npyFile('<f8', [1, 2], 3), /cut short/],
  ['an array with half a value', npyFile('<f8', [1, 2]).subarray(0, -3), /cut short/],
  ['two arrays', npyFile('<f8', [1, 2], 1), /more follows/],
  ['too many times', npyFile('<f8', [], 6e7), /at most 50000000/],
  ['a late NaN', npyFile('<f8', [...Array(300_000).fill(1), NaN]), /^index 300000: NaN/],
  ['times that no product meets', [1e6], /no pointing product from 2017-01-12/],
])('refuses %s', async (_, body, detail) => {
  expect((await api.refusal('POST', `${URL}?${SECONDS}`, body)).detail).toMatch(detail);
});
