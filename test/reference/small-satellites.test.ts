import { ALL_TIME, NANOTESLA, parseUtc, secondsBetween, timeOrder } from '@alidade/astro';
import { estimateMagnetometerBias, fitRollDrift, rollAboutSun, solarPole, sunFieldFix } from '@alidade/attitude';
import { PacketTable, readOrbitFile, readSampleTable, readXtce } from '@alidade/formats';
import { ARCSEC, DEGREE, mat3, quat, rms, TURN, vec3, wrapSigned } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { referenceVectorsAlong } from '@alidade/trajectory';
import { describe, expect, test } from 'vitest';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { quaternionOf } from '../support/orbits.ts';
import { dataFile, dataJson, dataTable, figure } from '../support/reference-data.ts';

const { api } = useInstance();
const sky = bundledSky();
const utc = (text) => parseUtc(text, sky.leapSeconds);
const numbers = (row, ...names) => names.map((name) => Number(row[name]));
const interleaved = (columns, order, unit) =>
  Float64Array.from([...order].flatMap((i) => columns.map((column) => column[i] * unit)));
const sigmasOf = ({ covariance }) => [0, 4, 8].map((k) => Math.sqrt(covariance[k]));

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
  const MILLIGAUSS = 1e-7;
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

  test.each([
    ['2023-09-04.csv', [1004, -324, -292]],
    ['2023-08-24.csv', [992, -297, -285]],
  ])("has its magnetometer's bias found within 55 mG on %s", (name, expected) => {
    const table = readSampleTable(file(name), spacecraft.sampleMappings.attitude, sky);
    const order = timeOrder(table.times);
    const columns = table.columns.filter((column) => column.unit === 'mG').map(({ values }) => values);
    const { orbit } = readOrbitFile(file('52191.tle'), sky);
    const { fieldT } = referenceVectorsAlong(orbit, table.times.toSorted(), sky);
    const fit = estimateMagnetometerBias(interleaved(columns, order, MILLIGAUSS), fieldT);
    const bias = vec3.scale(fit.biasT, 1 / MILLIGAUSS);
    figure(`${name}: bias less the reference, mG`, vec3.sub(bias, expected));
    figure('its sigmas, mG', vec3.scale(sigmasOf(fit), 1 / MILLIGAUSS));
    figure('RMS residual in mG, samples rejected', [fit.residualRmsT / MILLIGAUSS, fit.used.filter((u) => !u).length]);
    expect(figure('its distance, mG', vec3.distance(bias, expected))).toBeLessThan(55);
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
  const events = dataJson(path('truth-events.json'));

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

  test("has its eclipses, bias, attitude, roll and roll drift found by Simpson's method", () => {
    const { magnetometer, sun: sunSensor, gyro } = dataJson(path('sensors.json')).sensors;
    const fields = [
      { parameter: 'TIME_COARSE', unit: 's' },
      { parameter: 'TIME_FINE', countsPerSecond: 2 ** 24 },
    ];
    const value = {
      ...readXtce(dataFile(path('packets.xtce.xml'))),
      clock: { scale: 'TAI', epoch: '1958-01-01', fields },
    };
    const chunk = { bytes: dataFile(path('packets.bin')), arrivals: new Uint32Array(3 * 17040 + 1704) };
    const packets = PacketTable.of([chunk], [{ ...ALL_TIME, value }], sky);
    const column = (name) => packets.having([name]).numbers(name);
    const { times } = packets.having(['MAG_X']);
    expect(packets.having(['SUN_ALPHA']).times).toEqual(times);
    const [present, alpha, beta] = ['SUN_PRESENT', 'SUN_ALPHA', 'SUN_BETA'].map(column);
    const { fieldT, sun, sunlit } = referenceVectorsAlong(orbit, times, sky);
    expect(
      figure('samples whose eclipse differs', present.filter((flag, i) => (flag === 1) !== (sunlit[i] === 1)).length),
    ).toBe(0);

    const readings = interleaved(magnetometer.parameters.field.map(column), times.keys(), NANOTESLA);
    const sigmaT = magnetometer.noise_nt * NANOTESLA;
    const fit = estimateMagnetometerBias(readings, fieldT, sigmaT);
    const biasError = figure(
      'bias error, nT',
      vec3.sub(vec3.scale(fit.biasT, 1 / NANOTESLA), events.magnetometer_bias_nt),
    );
    const biasSigmas = figure('its sigmas, nT', vec3.scale(sigmasOf(fit), 1 / NANOTESLA));
    biasError.forEach((error, i) => expect(Math.abs(error)).toBeLessThan(3 * biasSigmas[i]));

    const rates = packets.having(['GYRO_X']);
    let angle = 0;
    const gyroAngles = new Map(
      Array.from(rates.numbers('GYRO_X'), (rate, i) => [rates.times[i], (angle += rate * DEGREE)]),
    );
    const truth = new Map(dataTable(path('truth-attitude.csv.gz')).map((row) => [utc(row.utc), quaternionOf(row)]));
    const toBody = (sensor, vector) => mat3.apply(sensor.matrix_sensor_to_body.flat(), vector);
    const fixes = [...times.keys()]
      .filter((i) => present[i] && truth.has(times[i]))
      .map((i) => {
        const body = toBody(sunSensor, [Math.tan(alpha[i] * DEGREE), Math.tan(beta[i] * DEGREE), 1]);
        const [reference, pole, actual] = [vec3.at(sun, 3 * i), solarPole(times[i], sky), truth.get(times[i])];
        const bodyT = toBody(magnetometer, vec3.sub(vec3.at(readings, 3 * i), fit.biasT));
        const fix = sunFieldFix(
          { body, reference, sigma: sunSensor.noise_arcsec * ARCSEC },
          { bodyT, referenceT: vec3.at(fieldT, 3 * i), sigmaT },
          pole,
        );
        return {
          ...fix,
          time: times[i],
          t: secondsBetween(times[0], times[i]),
          gyroAngle: gyroAngles.get(times[i]),
          error: quat.difference(actual, fix.attitude),
          rollError: wrapSigned(fix.roll - rollAboutSun(actual, reference, pole), TURN),
        };
      });
    const errors = figure(
      'TRIAD, RMS in arcsec',
      [0, 1, 2].map((k) => rms(fixes.map(({ error }) => error[k])) / ARCSEC),
    );
    [429, 20.4, 20.8].forEach((baseline, k) => expect(errors[k] / baseline).toBeCloseTo(1, 1));
    expect(figure('roll error over its sigma', rms(fixes.map((fix) => fix.rollError / fix.rollSigma)))).toBeCloseTo(
      1,
      1,
    );
    const meanRoll = (some) => some.reduce((sum, { roll }) => sum + roll, 0) / some.length / DEGREE;
    const [start, stop] = events.windows.roll_turn[0].map(utc);
    const rolls = [fixes.filter(({ time }) => time < start), fixes.filter(({ time }) => time > stop)].map(meanRoll);
    figure('mean roll before the turn, and after it less 90, deg', [rolls[0], rolls[1] - 90]);
    expect(rolls).toEqual([expect.closeTo(0, 1), expect.closeTo(events.roll_turn_deg, 1)]);

    const { driftRadS, sigmaRadS } = fitRollDrift(fixes, gyro.arw_rad_per_sqrt_s);
    const drifts = dataTable(path('truth-states.csv.gz')).map((row) => Number(row.bias_x_arcsec_s));
    const mean = drifts.reduce((sum, drift) => sum + drift) / drifts.length;
    figure('roll drift, its sigma and the true mean, arcsec/s', [driftRadS / ARCSEC, sigmaRadS / ARCSEC, mean]);
    expect(Math.abs(driftRadS - mean * ARCSEC)).toBeLessThan(3 * sigmaRadS);
  });
});
