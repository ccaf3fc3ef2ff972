import { matrix, vec3 } from '@alidade/math';
import { describe, expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { positionOf, sigmasOf } from '../support/orbits.ts';
import { dataFile, dataJson, dataTable, dataText, figure, putStations } from '../support/reference-data.ts';
import { asDeepSpaceTdm } from '../support/tracking-forms.ts';

const { api } = useInstance();

async function load(name, folder, rewrite) {
  await putStations(api, `${folder}/stations.json`);
  await api.put(`/v1/spacecraft/${name}`, { ...JSON.parse(example('l2sat')), aliases: ['L2SAT'] });
  const tdm = dataText(`${folder}/tracking.tdm`);
  const sent = await api.post(`/v1/spacecraft/${name}/tracking`, rewrite?.(tdm) ?? tdm);
  expect(sent).toMatchObject({ measurements: rewrite ? 2160 : 1440, duplicates: 0, warnings: [] });
  return api.uploadOrbit(name, dataFile(`${folder}/apriori.opm`));
}

/** The length of a difference in units of a covariance. */
function mahalanobis(difference, covariance) {
  const lower = matrix.cholesky(matrix.create(6, 6, (i, j) => covariance[i][j]));
  const inverse = matrix.transpose(matrix.invertUpper(matrix.transpose(lower)));
  return Math.hypot(
    ...matrix.multiply(
      inverse,
      matrix.create(6, 1, (i) => difference[i]),
    ).values,
  );
}

describe('od-l2', () => {
  const folder = 'orbit-oracle/od-l2';
  const orekit = dataJson(`${folder}/orekit.json`);

  async function compare(result, label) {
    const { estimatedState, sigma, covariance, epoch } = orekit.atLastMeasurement;
    expect(result).toMatchObject({
      start: '2011-03-01T00:00:00.000000000Z',
      stop: `${epoch}000000Z`,
      used: 1440,
      rejected: 0,
      warnings: [],
    });
    const ours = await api.get(`/v1/orbits/${result.orbit}/state`);
    const difference = [...ours.positionKm, ...ours.velocityKmS].map((value, i) => value - estimatedState[i]);
    expect(figure(`${label}, from Orekit's state, sigmas in 6-D`, mahalanobis(difference, covariance))).toBeLessThan(
      0.5,
    );
    figure(`${label}, from Orekit's position, m`, 1000 * vec3.norm(difference));
    const ratios = sigma.map((value, i) => Math.abs(Math.sqrt(ours.covariance[i][i]) / value - 1));
    expect(figure(`${label}, worst difference in sigma, %`, 100 * Math.max(...ratios))).toBeLessThan(10);

    const last = (await api.table(`/v1/orbits/${result.orbit}/ephemeris`)).at(-1);
    positionOf(last).forEach((value, i) => expect(Math.abs(value - estimatedState[i])).toBeLessThan(0.5 * sigma[i]));
    sigmasOf(last).forEach((value, i) => expect(Math.abs(value / sigma[i] - 1)).toBeLessThan(0.1));
    const expected = {
      cr: orekit.cr,
      ...Object.fromEntries(
        Object.entries(orekit.rangeBiasM).map(([station, bias]) => [`range bias ${station}`, bias]),
      ),
    };
    for (const [name, { value, sigma }] of Object.entries(expected)) {
      const estimate = result.estimates.find((each) => each.name === name);
      expect(Math.abs(estimate.value - value), name).toBeLessThan(0.5 * sigma);
      expect(Math.abs(estimate.sigma / sigma - 1), name).toBeLessThan(0.1);
    }
  }

  test("ends at Orekit's solution with Orekit's sigmas, also when the tracking is sent twice", async () => {
    const apriori = await load('once', folder);
    const first = await api.run('orbit.determine', 'once', { apriori });
    await compare(first, 'od-l2');
    expect(await api.post('/v1/spacecraft/once/tracking', dataFile(`${folder}/tracking.tdm`))).toMatchObject({
      measurements: 0,
      duplicates: 1440,
    });
    const second = await api.run('orbit.determine', 'once', { apriori });
    await compare(second, 'od-l2 sent twice');
    expect(second.estimates).toEqual(first.estimates);
  });

  test('so does the filter', async () => {
    await compare(
      await api.run('orbit.determine', 'filter', { apriori: await load('filter', folder), method: 'filter' }),
      'od-l2 by the filter',
    );
  });

  test('so does its tracking in range units and frequencies', async () => {
    const apriori = await load('units', folder, (tdm) => asDeepSpaceTdm(tdm, 'L2SAT'));
    await compare(await api.run('orbit.determine', 'units', { apriori }), 'od-l2 in range units and frequencies');
  });

  test('a solution is only a first guess for a fit to its own measurements', async () => {
    const first = await api.run('orbit.determine', 'again', { apriori: await load('again', folder) });
    const second = await api.run('orbit.determine', 'again', { apriori: first.orbit, start: first.start });
    expect((await api.get(`/v1/fits/${second.fit}`)).aprioriCovarianceUsed).toBe(false);
    await compare(second, 'od-l2 from its own solution');
  });

  test('two half arcs, the second from the first, end where the whole arc does', async () => {
    const first = await api.run('orbit.determine', 'halves', {
      apriori: await load('halves', folder),
      stop: '2011-03-15T23:00:00',
    });
    const second = await api.run('orbit.determine', 'halves', { apriori: first.orbit, start: first.stop });
    expect(first.used + second.used).toBe(1440);
    await compare({ ...second, start: first.start, used: 1440 }, 'od-l2 in two halves');
  });
});

test.each(['batch', 'filter'])(
  'od-l2-hard by the %s: editing finds the faulty measurements and no others, and the burn is estimated',
  async (method) => {
    const folder = 'orbit-oracle/od-l2-hard';
    const result = await api.run('orbit.determine', `hard-${method}`, {
      apriori: await load(`hard-${method}`, folder),
      method,
    });
    const key = (time, station, type) => `${time.slice(0, 19)} ${station} ${type.slice(0, 5).toLowerCase()}`;
    const faulty = dataTable(`${folder}/truth-measurements.csv`)
      .filter((row) => row.fault)
      .map((row) => key(row.timeUtc, row.station, row.type));
    const rejected = (await api.table(`/v1/fits/${result.fit}/residuals`))
      .filter((row) => row.used === '0')
      .map((row) => key(row.utc, row.station, row.type));
    expect(faulty).toHaveLength(46);
    expect(rejected.sort()).toEqual(faulty.sort());
    expect(
      (await api.get(`/v1/fits/${result.fit}`)).rejections.filter(({ reason }) => reason === 'bad-pass'),
    ).not.toEqual([]);

    const { estimatedState, covariance } = dataJson(`${folder}/orekit.json`).atLastMeasurement;
    const ours = await api.get(`/v1/orbits/${result.orbit}/state`);
    const difference = [...ours.positionKm, ...ours.velocityKmS].map((value, i) => value - estimatedState[i]);
    expect(figure("od-l2-hard, from Orekit's state, sigmas in 6-D", mahalanobis(difference, covariance))).toBeLessThan(
      0.5,
    );
    const trueBurn = [0.027399, -0.037945, -0.017592];
    expect(result.manoeuvres).toHaveLength(1);
    expect(
      figure(
        'od-l2-hard, error of the burn, %',
        (100 * vec3.distance(result.manoeuvres[0].deltaVMps, trueBurn)) / vec3.norm(trueBurn),
      ),
    ).toBeLessThan(1);
  },
);

describe("JWST's flown orbit", () => {
  const table = 'orbit-real/l2-ephemerides/jwst_ssb_ecliptic_2021-2025.horizons.txt.gz';
  const fit = (id) =>
    api.run('orbit.determine', 'jwst', {
      apriori: id,
      ephemeris: id,
      start: '2022-06-24T00:00:00',
      stop: '2022-07-14T00:00:00',
    });
  // orbit-real/SOURCES.md: the geocentric position on 2022-07-01 at 0 h TDB, worked out with DE440.
  const checkValue = [400331.206, -1309849.541, -1072919.834];
  async function missKm(id) {
    const { utc } = await api.get('/v1/time?time=2022-07-01T00:00:00&scale=TDB');
    return vec3.distance((await api.get(`/v1/orbits/${id}/state?time=${utc}`)).positionKm, checkValue);
  }

  test('loads as it is, and 20 days of it fit with state and Cr', async () => {
    await api.put('/v1/spacecraft/jwst', example('jwst'));
    const { id, source, warnings } = await api.post('/v1/spacecraft/jwst/orbits', dataFile(table));
    expect(source).toBe('Horizons');
    expect(warnings).toEqual([]);
    expect(figure('JWST with DE421, from the DE440 check value, km', await missKm(id))).toBeLessThan(0.5);
    const result = await fit(id);
    expect(result).toMatchObject({ used: 20, rejected: 0 });
    expect(result.estimates.map(({ name }) => name)).toEqual(['x', 'y', 'z', 'vx', 'vy', 'vz', 'cr']);
    expect(figure('JWST fit with DE421, km RMS', result.positionRmsKm)).toBeLessThan(0.8);

    const kernel = await api.post(
      '/v1/auxiliary/planetary-ephemeris',
      dataFile('orbit-real/aux/planets/de440s_2000_2030.bsp'),
    );
    expect(kernel.planetaryEphemeris.name).toBe('DE440');
    expect(await missKm(id)).toBeLessThan(0.002);
    expect(figure('JWST fit with DE440, km RMS', (await fit(id)).positionRmsKm)).toBeLessThan(0.8);
    await api.post(`/v1/uploads/${kernel.id}/withdraw`);
  });
});
