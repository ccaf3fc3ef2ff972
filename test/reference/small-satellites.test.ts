// @module-tag slow
import { NANOTESLA, parseUtc, secondsBetween } from '@alidade/astro';
import { ATTITUDE_FLAGS } from '@alidade/attitude';
import { readOrbitFile } from '@alidade/formats';
import { ARCSEC, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { referenceVectorsAlong } from '@alidade/trajectory';
import { describe, expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { dataFile, dataTable, figure } from '../support/reference-data.ts';

const { api } = useInstance();
const sky = bundledSky();
const utc = (text) => parseUtc(text, sky.leapSeconds);
const numbers = (row, ...names) => names.map((name) => Number(row[name]));

test.each(['noaa_calculator_2010.csv', 'ppigrf_igrf14_values.csv'])(
  'the field is that of %s within 1 nT',
  async (file) => {
    const rows = dataTable(`attitude-real/igrf/${file}`);
    const points = rows.map((row) => ({
      time: `${Number(row.year)}-01-01`,
      latitudeDeg: Number(row.lat_deg),
      longitudeDeg: Number(row.lon_deg),
      heightM: 1000 * row.height_km,
    }));
    const { items } = await api.post('/v1/geomagnetic-field', { points });
    const errors = rows.flatMap((row, i) =>
      ['north', 'east', 'down'].map((axis) => Math.abs(items[i][`${axis}Nt`] - row[`${axis}_nT`])),
    );
    expect(figure(`${file}, largest error in nT`, Math.max(...errors))).toBeLessThan(1);
  },
);

describe('SUCHAI-3', () => {
  const file = (name) => dataFile(`attitude-real/flight-suchai3/suchai3_${name}`);
  const spacecraft = JSON.parse(example('suchai3'));

  test('has its three recordings stored, and an orbit for every sample', async () => {
    const url = '/v1/spacecraft/suchai3';
    await api.put(url, spacecraft);
    const orbit = await api.post(`${url}/orbits`, file('52191.tle'));
    expect(orbit.warnings.join()).not.toMatch(/alias/);
    for (const name of ['2023-09-04.csv', '2023-08-24.csv', '2024-03-14.csv']) {
      const rows = dataTable(`attitude-real/flight-suchai3/suchai3_${name}`);
      const answer = await api.post(`${url}/samples`, file(name));
      figure(`${name}: duplicates, repeated times, backward steps`, [
        answer.duplicates,
        answer.repeatedTimes,
        answer.backwardSteps,
      ]);
      expect(answer.rows + answer.duplicates).toBe(rows.length);
      expect(answer.repeatedTimes).toBe(rows.length - new Set(rows.map((row) => row.timestamp)).size);
      expect(await api.post(`${url}/samples`, file(name))).toMatchObject({ rows: 0, duplicates: rows.length });

      const span = `start=${answer.start}&stop=${answer.stop}`;
      const stored = await api.table(`${url}/parameters/MAG_Y?${span}`);
      expect(new Set(stored.map((row) => `${Date.parse(row.utc) / 1000} ${row.value}`))).toEqual(
        new Set(rows.map((row) => `${row.timestamp} ${Number(row.mag_y)}`)),
      );
      const states = await api.table(`/v1/orbits/${orbit.id}/ephemeris?${span}&step=10`);
      expect(new Set(states.map((row) => row.flags))).toEqual(new Set(['0']));
    }
  });

  test('is where Orekit 13.1 has it in GCRF', async () => {
    await api.put('/v1/spacecraft/suchai3', spacecraft);
    const id = await api.uploadOrbit('suchai3', file('52191.tle'));
    const rows = await api.table(
      `/v1/orbits/${id}/ephemeris?start=2023-09-04T14:48:23&stop=2023-09-04T16:18:22&step=5399`,
    );
    const worst = (expected) =>
      Math.max(...expected.map((m, i) => vec3.distance(vec3.scale(numbers(rows[i], 'x_km', 'y_km', 'z_km'), 1000), m)));
    const byOwnTeme = [
      [-4853295.008, 3434481.45, -3368811.48],
      [-5525863.846, 3596534.785, -1793014.936],
    ];
    // Orekit's TEME state, turned by its sidereal time of 1982 into its TIRF, and from there to GCRF.
    const bySiderealTime = [
      [-4853294.74161, 3434481.14375, -3368812.17593],
      [-5525863.82958, 3596534.41352, -1793015.73249],
    ];
    figure("from Orekit's own TEME, m", worst(byOwnTeme));
    expect(figure('from Orekit by the sidereal time, m', worst(bySiderealTime))).toBeLessThan(0.01);
  });

  async function reconstruct(name, input) {
    const url = `/v1/spacecraft/suchai3-${name}`;
    await api.put(url, { ...spacecraft, aliases: [] });
    await api.post(`${url}/samples`, file(`${name}.csv`));
    const orbit = await api.uploadOrbit(`suchai3-${name}`, file('52191.tle'));
    const result = await api.run('pointing.reconstruct', `suchai3-${name}`, { orbit, ...input });
    const { biasNt, biasSigmaNt, strengthFit } = result.sensors[0];
    const [bias, sigmas] = [biasNt, biasSigmaNt].map((nt) => vec3.scale(nt, 1 / 100));
    figure(`${name}: bias in mG, its sigmas, and the RMS left`, [...bias, ...sigmas, strengthFit.residualRmsNt / 100]);
    expect(result.warnings.join()).toMatch(/a TLE is good to/);
    return { result, bias, sigmas, rows: await api.table(`/v1/pointing/${result.product}/attitude`) };
  }
  const looksGood = ({ flags }) => !(flags & (ATTITUDE_FLAGS.noSolution | ATTITUDE_FLAGS.poorFit));

  test.each([
    ['2023-09-04', {}, [1004, -324, -292]],
    ['2023-09-04', { method: 'simpson' }, [1004, -324, -292]],
    ['2023-09-04', { sensors: ['magnetometer'] }, [1004, -324, -292]],
    ['2023-08-24', {}, [992, -297, -285]],
  ])(
    'has its bias found within 55 mG on %s with %j, and no attitude that looks good',
    async (name, input, expected) => {
      const { bias, rows } = await reconstruct(name, input);
      expect(figure('its distance from the reference, mG', vec3.distance(bias, expected))).toBeLessThan(55);
      expect(rows.filter(looksGood)).toEqual([]);
    },
  );

  test('has two biases that fit alike in the 200 s of 2024-03-14, and says so', async () => {
    const { result, sigmas, rows } = await reconstruct('2024-03-14');
    expect(result.warnings.join()).toMatch(/one plane/);
    expect(sigmas[1]).toBeGreaterThan(55);
    expect(rows.filter(looksGood)).toEqual([]);
  });

  test("has sigmas of many degrees from Simpson's method on 2024-03-14", async () => {
    const { result } = await reconstruct('2024-03-14', { method: 'simpson' });
    const sigmas = figure('median sigmas, deg', vec3.scale(result.sigmaArcsec.median, 1 / 3600));
    expect(Math.min(...sigmas)).toBeGreaterThan(10);
  });
});

test('the BROAD recording is stored whole', async () => {
  const path = 'attitude-real/imu-broad/02_undisturbed_slow_rotation_B.csv.gz';
  const rows = dataTable(path);
  const parameters = Object.keys(rows[0])
    .slice(1)
    .map((name) => ({ name, column: name }));
  const time = { column: 't_s', scale: 'UTC', countsFrom: { epoch: '2020-01-01', unit: 's' } };
  await api.put('/v1/spacecraft/broad', { sampleMappings: { imu: { time, parameters } } });
  const answer = await api.post('/v1/spacecraft/broad/samples', dataFile(path));
  expect(answer).toMatchObject({ rows: 53240, duplicates: 0, missingValues: 4 * 1706, warnings: [] });
  const stored = await api.table('/v1/spacecraft/broad/parameters/q_z');
  expect(stored.map((row) => [secondsBetween(utc('2020-01-01'), BigInt(row.tai_ns)), parseFloat(row.value)])).toEqual(
    rows.map((row) => [Number(row.t_s), Number(row.q_z) + 0]),
  );
});

describe('sunpointer', () => {
  const path = (name) => `attitude-sim/sunpointer/${name}`;
  const { orbit } = readOrbitFile(dataFile(path('orbit.oem')), sky);

  test('has the true field and Sun', () => {
    const rows = dataTable(path('truth-references.csv.gz'));
    const { fieldT, sun } = referenceVectorsAlong(
      orbit,
      BigInt64Array.from(rows, (row) => utc(row.utc)),
      sky,
    );
    const fieldErrors = rows.map((row, i) =>
      vec3.distance(vec3.scale(vec3.at(fieldT, 3 * i), 1 / NANOTESLA), numbers(row, 'bx_nt', 'by_nt', 'bz_nt')),
    );
    const sunErrors = rows.map((row, i) => vec3.angle(vec3.at(sun, 3 * i), numbers(row, 'sun_x', 'sun_y', 'sun_z')));
    expect(figure('field, largest error in nT', Math.max(...fieldErrors))).toBeLessThan(1);
    expect(figure('Sun, largest error in arcsec', Math.max(...sunErrors) / ARCSEC)).toBeLessThan(0.1);
  });
});
