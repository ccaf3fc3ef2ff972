import { ATTITUDE_FLAGS } from '@alidade/attitude';
import { ARCSEC, DEGREE, mat3, quat, rms, vec3 } from '@alidade/math';
import { beforeAll, describe, expect, test } from 'vitest';
import { downloadFits, readFits, verifyFits } from '../support/fits.ts';
import { useInstance } from '../support/instance.ts';
import { observatoryScenario, restingOrbit } from '../support/observatory.ts';
import { attitudeSigmasOf, quaternionOf } from '../support/orbits.ts';

const { api } = useInstance();
const { spacecraft, xtce, packets, catalogue, truthAt } = observatoryScenario();
const [FIRST, SECOND, GYRO] = spacecraft.sensors;
const at = (seconds) => new Date(Date.UTC(2024, 4, 1) + 1000 * seconds).toISOString();

async function create(name, sensors = spacecraft.sensors, stars = catalogue) {
  await api.put(`/v1/spacecraft/${name}`, { ...spacecraft, sensors });
  await api.put(`/v1/spacecraft/${name}/packet-definition`, xtce);
  if (stars) await api.put(`/v1/spacecraft/${name}/star-catalogue`, stars);
  await api.post(`/v1/spacecraft/${name}/telemetry`, packets);
  return api.uploadOrbit(name, restingOrbit());
}

const errorsOf = (row) => quat.difference(truthAt(row), quaternionOf(row)).map((angle) => angle / ARCSEC);
const solvedRows = async ({ product }) => (await api.table(`/v1/pointing/${product}/attitude`)).filter((row) => row.qw);
async function expectHonest(result) {
  const rows = await solvedRows(result);
  const normalised = rows.flatMap((row) => errorsOf(row).map((error, axis) => error / attitudeSigmasOf(row)[axis]));
  expect(Math.max(...normalised.map(Math.abs))).toBeLessThan(5);
  expect(rms(normalised)).toBeGreaterThan(0.3);
  return rows;
}

let orbit;
const reconstruct = (input) => api.run('pointing.reconstruct', 'obs', { orbit, ...input });
beforeAll(async () => void (orbit = await create('obs')));

describe('the smoother', () => {
  test('uses both cameras, and reports the wrong star, the unknown one, the faulty gyro and the slew', async () => {
    const result = await reconstruct();
    await expectHonest(result);
    expect(result.sensors).toMatchObject([
      { stars: { misidentified: 1, unknown: 1, outsideField: 0 }, measuredNoiseArcsec: expect.closeTo(2.9, 0.7) },
      { stars: { seen: 12 * 565, misidentified: 0, unknown: 0 }, measuredNoiseArcsec: expect.closeTo(2.9, 0.7) },
      { faults: [{ axis: 4, parameter: 'GYRO_D_{k}', stepArcsecPerS: expect.closeTo(0.3, 1.7) }] },
    ]);
    expect(result.warnings.join()).toContain('not in the catalogue: 99999');
    expect(result.stretches.map(({ flag }) => flag)).toEqual(['slew', 'gyroOnly']);
    const path = `/v1/pointing/${result.product}`;
    expect(await api.table(`${path}/tables/rejected-stars`)).toMatchObject([
      { sensor: 'str', slot: '2', id: '4', reason: 'misidentified' },
      { sensor: 'str', slot: '0', id: '99999', reason: 'unknown', offset_arcsec: '' },
    ]);
    const rows = await api.table(`${path}/attitude?start=${at(90)}&step=10`);
    expect([0, 1, 2, 11].map((i) => rows[i].flags)).toEqual(['0', '16', '16', '72']);
    expect((await api.refusal('GET', `${path}/tables/strAttitude`)).status).toBe(404);
  });

  test('works from the on-board unit vectors alone, and without a gyro that is named', async () => {
    const result = await reconstruct({ sensors: ['str-b', 'gyro'], excludeGyro: 4 });
    expect(result).toMatchObject({ warnings: [], sensors: [{ name: 'str-b' }, { faults: [] }] });
    await expectHonest(result);
  });
});

test.each(['q-method', 'quest', 'esoq2', 'triad', 'two-vector'])(
  '%s gives the full covariance of each frame',
  async (method) => {
    const rows = await expectHonest(await reconstruct({ method, sensors: ['str-b'] }));
    expect(rows).toHaveLength(565);
    for (const [a, b, name] of [
      [0, 1, 'xy'],
      [0, 2, 'xz'],
      [1, 2, 'yz'],
    ]) {
      const misses = rows.map((row) => {
        const [error, sigmas] = [errorsOf(row), attitudeSigmasOf(row)];
        return (error[a] * error[b] - Number(row[`cov_${name}_arcsec2`])) / (sigmas[a] * sigmas[b]);
      });
      expect(Math.abs(misses.reduce((sum, miss) => sum + miss) / rows.length)).toBeLessThan(0.2);
    }
  },
);

test("Herschel's method gives the paper's tables as FITS", async () => {
  const result = await reconstruct({ method: 'herschel', herschel: { windLenS: 100, debug: true } });
  const rows = await expectHonest(result);
  const path = `/v1/pointing/${result.product}`;
  const file = await downloadFits(api, `${path}/attitude?format=fits`);
  verifyFits(file);
  const { primary, attitude, pointing, strAttitude, gyroAttitude } = readFits(file);
  expect(primary.header).toMatchObject({ TELESCOP: 'obs', METHOD: 'herschel' });
  expect([attitude, pointing, strAttitude, gyroAttitude].map((table) => table.rows.length)).toEqual([
    2400,
    2400,
    2 * 564,
    2400,
  ]);
  expect(pointing.rows[0]).toMatchObject({
    obt: (BigInt(rows[0].tai_ns) + 500n) / 1000n,
    filterQuat: quaternionOf(rows[0]).map((part) => expect.closeTo(part, 11)),
    gyroAttSigmaY: expect.closeTo(Number(rows[0].sigma_y_arcsec), 5),
    filterQuatFlag: 0n,
  });
  expect(pointing.rows[800]).toMatchObject({ filterQuatFlag: -1n, gyroAttProbX: NaN });
  expect(strAttitude.rows.filter((row) => row.badStars[0] === 4n)).toMatchObject([
    { num_bad: 1n, nStarsUsed: 8n, sensor: 'str' },
  ]);
  const corrected = strAttitude.rows.filter(({ sensor }) => sensor === 'str-b');
  expect(rms(corrected.map((row) => row.TASTE_old))).toBeGreaterThan(10 * rms(corrected.map((row) => row.TASTE)));

  const { gyratt_ra: ra, gyratt_dec: dec, gyratt_roll: roll, num_meas: measurements } = gyroAttitude.rows[400];
  const [x, z] = [
    [1, 0, 0],
    [0, 0, 1],
  ].map((axis) => mat3.apply(quat.toMatrix(truthAt(gyroAttitude.rows[400])), axis));
  const east = vec3.unit(vec3.cross([0, 0, 1], x));
  const angles = [
    Math.atan2(x[1], x[0]),
    Math.asin(x[2]),
    Math.atan2(vec3.dot(z, east), vec3.dot(z, vec3.cross(x, east))),
  ];
  [ra, dec, roll].forEach((value, i) =>
    expect(Math.abs(Math.sin((value * DEGREE - angles[i]) / 2))).toBeLessThan(3 * ARCSEC),
  );
  expect(measurements).toBe(200n);

  const part = readFits(await downloadFits(api, `${path}/attitude?format=fits&start=${at(10)}&stop=${at(20)}&step=2`));
  expect([part.attitude.rows.length, part.pointing.rows.length]).toEqual([6, 40]);
  expect(Object.keys(readFits(await downloadFits(api, `${path}/tables/pointing?format=fits`)))).toEqual([
    'primary',
    'pointing',
  ]);
});

test('a fitted distortion is put in force as a version, which old products and the spacecraft do not touch', async () => {
  const wrong = { ...FIRST.distortion, y: FIRST.distortion.y.with(1, 1.003) };
  const input = {
    orbit: await create('bent', [{ ...FIRST, distortion: wrong }, SECOND, GYRO]),
    sensors: ['str', 'gyro'],
  };
  const before = await api.run('pointing.reconstruct', 'bent', input);
  expect(before.warnings.join()).toContain('the stars of str scatter by');
  expect((await api.failure('pointing.calibrate-distortion', 'bent', { orbit: input.orbit })).field).toBe(
    'input.sensor',
  );
  const fit = await api.run('pointing.calibrate-distortion', 'bent', { orbit: input.orbit, sensor: 'str' });
  expect(Math.abs(fit.calibration.cameras[0].distortion.y[1] - FIRST.distortion.y[1])).toBeLessThan(
    4 * fit.distortionSigmas.y[1],
  );

  expect(await api.put('/v1/spacecraft/bent/calibration', fit.calibration)).toMatchObject({ version: 1 });
  await api.put('/v1/spacecraft/bent', await api.get('/v1/spacecraft/bent'));
  expect(await api.get('/v1/spacecraft/bent/calibration')).toEqual(fit.calibration);
  const after = await api.run('pointing.reconstruct', 'bent', input);
  expect(after.sensors[0].measuredNoiseArcsec).toBeCloseTo(2.9, 0.7);
  const kinds = async ({ product }) =>
    (await api.get(`/v1/pointing/${product}`)).provenance.configuration.map(({ kind }) => kind);
  expect(await kinds(before)).not.toContain('calibration');
  expect(await kinds(after)).toEqual(expect.arrayContaining(['calibration', 'star-catalogue']));
  const stray = { cameras: [{ name: 'gyro', focalLengthMm: 30 }] };
  expect((await api.refusal('PUT', '/v1/spacecraft/bent/calibration', stray)).field).toBe('cameras[0].name');
});

describe('what cannot give an attitude says why', () => {
  test('no orbit, or one that ends too early', async () => {
    expect(await api.failure('pointing.reconstruct', 'obs', {})).toMatchObject({ field: 'input.orbit' });
    const short = await api.uploadOrbit('obs', restingOrbit('00:02:00'));
    const result = await reconstruct({ orbit: short, method: 'q-method' });
    expect(result.warnings.join()).toContain('there is no orbit for them');
    expect(result.stretches).toMatchObject([{ flag: 'noSolution' }]);
    const failure = await api.failure('pointing.reconstruct', 'obs', { orbit: short, start: at(300) });
    expect(failure).toMatchObject({ code: 'no-data', detail: expect.stringContaining('no orbit') });
  });

  test('no catalogue, one without these stars, or one without an epoch', async () => {
    const input = { orbit: await create('starless', [{ ...FIRST, catalogueEpoch: undefined }, GYRO], '') };
    const failure = () => api.failure('pointing.reconstruct', 'starless', input);
    const path = '/v1/spacecraft/starless/star-catalogue';
    expect((await failure()).detail).toContain('star-catalogue');
    await api.put(path, 'id,ra_deg,dec_deg\n500,1,2\n');
    expect((await failure()).detail).toContain('not in the catalogue: 1, 2, 3');
    const moving = catalogue.replaceAll(',0,0,0', ',1,0,0');
    expect((await api.put(path, moving)).warnings).toEqual([expect.stringContaining('no epoch')]);
    expect((await failure()).field).toBe('sensors[0].catalogueEpoch');
    expect(await api.put(`${path}?epoch=2016`, moving)).toMatchObject({ version: 3, stars: 42, warnings: [] });
    await api.run('pointing.reconstruct', 'starless', input);
    expect(await api.get(`${path}?version=1`)).toContain('500,1,2');
  });

  test.each([
    ['id,ra_deg,dec_deg\n1,10,20\n1,11,21', 3],
    ['id,ra_deg,dec_deg\n1,10,91', 2],
    ['id,ra_deg,dec_deg\n1.5,10,20', 2],
    ['ra_deg,dec_deg\n10,20', 1],
    ['id,ra_deg,dec_deg,pmra_mas_yr\n1,10,20,3', 1],
    ['id,ra_deg,dec_deg,epoch\n1,10,20,2451545', 2],
  ])('the catalogue %j is refused at line %i', async (file, line) => {
    expect(await api.refusal('PUT', '/v1/spacecraft/obs/star-catalogue', file)).toMatchObject({ status: 400, line });
  });

  test.each([
    [{ sensors: ['nobody'] }, 'input.sensors[0]'],
    [{ method: 'herschel', sensors: ['str'] }, 'input.sensors'],
    [{ excludeGyro: 5 }, 'input.excludeGyro'],
  ])('the input %j is refused', async (input, field) => {
    expect(await api.failure('pointing.reconstruct', 'obs', { orbit, ...input })).toMatchObject({ field });
  });

  test.each([
    [{ star: { ...FIRST.star, y: 'STR_Y_0' } }, 'sensors[0].star.y'],
    [{ mmPerUnit: undefined }, 'sensors[0]'],
    [{ distortion: { y: Array(8).fill(0), z: Array(8).fill(0) } }, 'sensors[0].distortion.y[1]'],
  ])('a camera with %j is refused', async (change, field) => {
    const sensors = [{ ...FIRST, ...change }];
    expect(await api.refusal('PUT', '/v1/spacecraft/refused', { sensors })).toMatchObject({ status: 400, field });
  });
});

test('when three gyro axes include the one whose drift steps, no wrong row goes unflagged', async () => {
  const rows = await solvedRows(await reconstruct({ sensors: ['str', 'gyro'], excludeGyro: 1 }));
  const wrong = rows.filter((row) =>
    errorsOf(row).some((error, axis) => Math.abs(error) > 6 * attitudeSigmasOf(row)[axis]),
  );
  expect(wrong.length).toBeGreaterThan(10);
  expect(wrong.filter(({ flags }) => !(flags & ATTITUDE_FLAGS.poorFit))).toEqual([]);
});
