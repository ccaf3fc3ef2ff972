import { ARCSEC, quat, vec3 } from '@alidade/math';
import { beforeAll, describe, expect, test } from 'vitest';
import { parseCsv } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { aem, quaternionOf } from '../support/orbits.ts';
import { readParquet, tableInBoth } from '../support/parquet.ts';
import { altimeterWith, at, prepare } from '../support/simulated.ts';

const { api } = useInstance();
const [NO_SOLUTION, SEAM] = [1, 512];

/** An even turn, which interpolation follows exactly. `tilt` tells one upload from another. */
const spinAt = (t, tilt = 0) =>
  quat.multiply(
    quat.fromRotationVector([tilt * ARCSEC, 0, 0]),
    quat.fromRotationVector([0.03 * t, 0.04 * t, 0.12 * t]),
  );
const offArcsec = (row, q) => vec3.norm(quat.difference(quaternionOf(row), q)) / ARCSEC;
const secondsOf = ({ utc }) => (Date.parse(utc) - Date.parse(at(0))) / 1000;

/** Each stretch is `[from, to]`, with a sample each second. */
async function uploadSpin(name, stretches, { tilt = 0, sign = 1 } = {}) {
  const segments = stretches.map(([from, to]) =>
    Array.from({ length: to - from + 1 }, (_, k) => {
      const q = spinAt(from + k, tilt).map((part) => sign * part);
      return `${at(from + k)} ${q.join(' ')}`;
    }),
  );
  return (await api.post(`/v1/spacecraft/${name}/pointing`, aem(segments))).id;
}

const mark = (id, grade, reason) => api.put(`/v1/pointing/${id}/grade`, { grade, reason });
const runsOf = (rows) => rows.map(({ product }) => product).filter((id, i, all) => i === 0 || id !== all[i - 1]);

function expectContinuousSigns(rows) {
  const solved = rows.filter(({ qx }) => qx !== '').map(quaternionOf);
  expect(Math.min(...solved.slice(1).map((q, i) => quat.dot(q, solved[i])))).toBeGreaterThan(0);
}

describe('the joined attitude', () => {
  test('runs over abutting, overlapping and nearly meeting products, and keeps the rows of a gap', async () => {
    await api.put('/v1/spacecraft/seams', {});
    const ids = [
      await uploadSpin('seams', [[0, 10]]),
      await uploadSpin('seams', [[10, 22]], { sign: -1 }),
      await uploadSpin('seams', [[20, 30]]),
      await uploadSpin('seams', [[31, 40]], { sign: -1 }),
      await uploadSpin('seams', [[43, 50]]),
    ];
    const url = '/v1/spacecraft/seams/attitude';
    const rows = await tableInBoth(api, `${url}?start=${at(-1)}&stop=${at(51)}&step=0.25`);
    expect(rows).toHaveLength(209);
    expect(runsOf(rows)).toEqual(['', ...ids.slice(0, 4), '', ids[4], '']);
    for (const row of rows) {
      const t = secondsOf(row);
      const flags = t < 0 || t > 50 || (t > 40 && t < 43) ? NO_SOLUTION : t > 30 && t < 31 ? SEAM : 0;
      expect(row, `${t}`).toMatchObject({ flags: `${flags}`, grade: flags === NO_SOLUTION ? '' : 'quick-look' });
      if (flags === NO_SOLUTION) expect(row.qw).toBe('');
      else expect(offArcsec(row, spinAt(t))).toBeLessThan(1e-6);
    }
    expectContinuousSigns(rows);

    const own = await api.table(url);
    expect(own.map(secondsOf)).toEqual([...Array(51).keys()].filter((t) => t <= 40 || t >= 43));
    const [inSeam] = await api.table(`${url}?start=${at(30.5)}&stop=${at(30.5)}`);
    expect([inSeam.flags, offArcsec(inSeam, spinAt(30.5))]).toEqual([`${SEAM}`, expect.closeTo(0, 6)]);

    const { headers } = await api.send('GET', `${url}?format=parquet`);
    const sources = await api.get(/<(.*)>/.exec(headers.get('link'))[1]);
    expect(sources).toMatchObject({ asOf: Number(headers.get('alidade-as-of')), final: false });
    expect(sources.gaps).toEqual([{ start: '2024-05-01T00:00:40.000000001Z', stop: '2024-05-01T00:00:42.999999999Z' }]);
    expect(sources.pieces.map(({ seam }) => seam)).toEqual([false, false, false, true, false, false]);
    for (const { products } of [sources, (await readParquet(api, url)).facts])
      expect(products.map(({ id }) => id)).toEqual(ids);
    expect((await api.bytes(`${url}?format=ck`)).toString('latin1')).toMatch(
      new RegExp(`^DAF/CK[^]*${ids.join('[^]*')}`),
    );
  });

  test('prefers final to newer, fills its gaps from the next best, and repeats an earlier answer byte for byte', async () => {
    await api.put('/v1/spacecraft/ranks', {});
    const url = '/v1/spacecraft/ranks/attitude?step=0.5';
    const tilts = new Map();
    const upload = async (stretches, tilt) => {
      const id = await uploadSpin('ranks', stretches, { tilt, sign: tilt % 2 ? -1 : 1 });
      return tilts.set(id, tilt) && id;
    };
    const history = [];
    async function expectRuns(...expected) {
      const { text, headers } = await api.send('GET', url);
      const rows = parseCsv(text);
      expect(runsOf(rows)).toEqual(expected);
      for (const row of rows.filter(({ flags }) => flags === '0'))
        expect(offArcsec(row, spinAt(secondsOf(row), tilts.get(row.product)))).toBeLessThan(1e-6);
      expectContinuousSigns(rows);
      const files = await Promise.all(['parquet', 'npy'].map((format) => api.bytes(`${url}&format=${format}`)));
      history.push({ text, files, asOf: headers.get('alidade-as-of'), time: new Date().toISOString() });
      return rows;
    }
    const old = await upload([[0, 40]], 1);
    await expectRuns(old);
    // prettier-ignore
    const broken = await upload([[5, 10], [20, 25]], 2);
    await expectRuns(old, broken, old, broken, old);
    await mark(broken, 'final', 'checked against the stars');
    const [next, newest] = [await upload([[26, 30]], 3), await upload([[0, 35]], 4)];
    await mark(next, 'final');
    // The two final ones meet without a sliver of the quick-look between them.
    const rows = await expectRuns(newest, broken, newest, broken, next, newest, old);
    expect(rows[51]).toMatchObject({ flags: `${SEAM}`, grade: 'final' });
    expect(offArcsec(rows[51], quat.slerp(spinAt(25, 2), spinAt(26, 3), 0.5))).toBeLessThan(1e-6);
    expect(runsOf(await api.table(`${url}&grade=final`))).toEqual([broken, next]);
    const sources = (from) => api.get(`/v1/spacecraft/ranks/attitude/sources?start=${at(from)}&stop=${at(30)}`);
    expect([(await sources(20)).final, (await sources(19)).final]).toEqual([true, false]);
    await api.post(`/v1/uploads/${newest}/withdraw`);
    await mark(broken, 'excluded');
    await expectRuns(old, next, old);
    await api.post(`/v1/uploads/${old}/withdraw`);
    await expectRuns(next);

    for (const { text, files, asOf, time } of history) {
      expect(await api.get(`${url}&asOf=${asOf}`)).toBe(text);
      expect(await api.get(`${url}&asOf=${time}`)).toBe(text);
      for (const [k, format] of ['parquet', 'npy'].entries())
        expect((await api.bytes(`${url}&format=${format}&asOf=${asOf}`)).equals(files[k])).toBe(true);
    }
    expect(await api.get(`/v1/pointing/${broken}/grade`)).toMatchObject({
      grade: 'excluded',
      marks: [{ grade: 'final', reason: 'checked against the stars' }, { grade: 'excluded' }],
    });
  });

  describe('of reconstructions', () => {
    let sim, truth;
    beforeAll(async () => {
      sim = await prepare(api, 'alt', altimeterWith({ st1: {}, gyro: {}, lrs: {}, laser: {} }), { durationS: 90 });
      ({ truth } = await sim.run('simulate'));
    });

    test('grades them by their method, has no gap between windows, and never takes the truth', async () => {
      const url = `${sim.base}/attitude`;
      expect(await api.refusal('GET', url)).toMatchObject({ code: 'no-data' });
      expect(await api.get(`/v1/pointing/${truth}/grade`)).toEqual({ grade: null, marks: [] });
      expect(await api.refusal('PUT', `/v1/pointing/${truth}/grade`, { grade: 'final' })).toMatchObject({
        status: 409,
      });
      const made = async (input) => (await sim.run('reconstruct', input)).product;
      const first = await made({ start: at(10), stop: at(40) });
      const second = await made({ start: at(40), stop: at(70) });
      const filter = await made({ method: 'filter' });
      await uploadSpin('alt', [[0, 80]]);

      const span = `start=${at(5)}&stop=${at(75)}&step=0.37`;
      const rows = await api.table(`${url}?${span}`);
      expect(runsOf(rows)).toEqual([filter, first, second, filter]);
      expect(rows.filter(({ flags }) => flags !== '0')).toEqual([]);
      for (const [id, grade] of [
        [filter, 'quick-look'],
        [first, 'final'],
        [second, 'final'],
      ]) {
        const from = rows.filter(({ product }) => product === id).slice(0, 10);
        const range = `start=${from[0].utc}&stop=${from.at(-1).utc}&step=0.37`;
        for (const [i, row] of (await api.table(`/v1/pointing/${id}/attitude?${range}`)).entries()) {
          expect(from[i]).toMatchObject({ grade, tai_ns: row.tai_ns, sigma_x_arcsec: row.sigma_x_arcsec });
          expect(from[i].cov_yz_arcsec2).toBe(row.cov_yz_arcsec2);
          expect(offArcsec(from[i], quaternionOf(row))).toBeLessThan(1e-7);
        }
      }
      const range = `start=${at(41)}&stop=${at(42)}`;
      expect(await api.table(`${sim.base}/beams?${range}`)).toMatchObject(
        await api.table(`/v1/pointing/${second}/beams?${range}`),
      );
    });
  });

  test.each([
    ['nobody/attitude', 'not-found', /spacecraft/],
    ['empty/attitude?asOf=999999', 'invalid-input', /has not happened/],
    ['empty/attitude?asOf=2199-01-01', 'invalid-input', /not yet come/],
    ['empty/attitude?asOf=last-month', 'invalid-input', /asOf/],
    ['empty/attitude?start=2020-01-01&stop=2020-01-02', 'no-data', /no pointing product from 2020/],
    ['empty/attitude?start=2020-01-02&stop=2020-01-01', 'invalid-input', /before start/],
  ])('refuses %s', async (path, code, detail) => {
    await api.put('/v1/spacecraft/empty', {});
    expect(await api.refusal('GET', `/v1/spacecraft/${path}`)).toMatchObject({
      code,
      detail: expect.stringMatching(detail),
    });
  });
});
