import { ARCSEC, DEGREE, mat3, quat, rms, vec3 } from '@alidade/math';
import { beforeAll, describe, expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import { aem, attitudeSigmasOf, opm, quaternionOf } from '../support/orbits.ts';
import { tableInBoth } from '../support/parquet.ts';
import { demosatScenario } from '../support/scenarios.ts';

const { api } = useInstance();
const START = Date.UTC(2023, 0, 1);
const utc = (t) => new Date(START + Math.round(1000 * t)).toISOString();
const secondsOf = (text) => (Date.parse(text) - START) / 1000;
const cells = (row, names) => names.split(' ').map((name) => Number(row[name]));
const close = (values, digits) => values.map((value) => expect.closeTo(value, digits));
const grid = (from, to, step) => Array.from({ length: Math.round((to - from) / step) + 1 }, (_, i) => from + i * step);

async function upload(attitudeAt, ...segments) {
  const file = aem(segments.map((times) => times.map((t) => `${utc(t)} ${attitudeAt(t).join(' ')}`)));
  return (await api.post('/v1/spacecraft/sat/pointing', file)).id;
}

/** An instrument frame with z at an RA and a Dec, and x at a position angle, all in degrees. */
const aimedAt = (ra, dec, pa) =>
  quat.fromMatrix(
    mat3.product(mat3.turnZ(-ra * DEGREE), mat3.turnY((dec - 90) * DEGREE), mat3.turnZ((pa - 180) * DEGREE)),
  );
const SIDEWAYS = quat.fromRotationVector([0, 90 * DEGREE, 0]);

let orbit;
beforeAll(async () => {
  const instruments = [
    { name: 'camera', alignments: [{ instrumentToBody: quat.IDENTITY }] },
    {
      name: 'side',
      alignments: [
        { validFrom: utc(50), instrumentToBody: quat.turn(SIDEWAYS, [0, 0, DEGREE]) },
        { validFrom: utc(-100), instrumentToBody: SIDEWAYS },
      ],
    },
  ];
  await api.put('/v1/spacecraft/sat', { instruments, forceModel: { solarPressure: false } });
  const state = await api.uploadOrbit('sat', opm({ name: 'sat', epoch: utc(0), state: [0, 1.5e6, 0, 0, 3, 1] }));
  ({ orbit } = await api.run('orbit.propagate', 'sat', { orbit: state, stop: utc(100) }));
});

describe('a comparison', () => {
  // Table 1 of Bani Younes and Mortari.
  const rates = [
    [0.7972, 0.5202, 0.3064],
    [0.7931, 0.5898, 0.1521],
  ];
  const [own, other] = [
    [-0.3112, -0.2937, 0.5374, -0.7267],
    [-0.0104, -0.8248, 0.4319, 0.3647],
  ].map((q, k) => (t) => quat.turn(quat.normalise(q), vec3.scale(rates[k], t)));
  let input;
  beforeAll(async () => {
    input = { product: await upload(own, grid(0, 12, 0.001)), reference: await upload(other, grid(-1, 10.5, 0.5)) };
  });

  test("gives the paper's error angles, over every sample of a product of two chunks", async () => {
    const result = await api.run('pointing.compare', 'sat', { ...input, rateError: 'difference' });
    expect(result).toMatchObject({ compared: 10501, missing: 0, normalisedRms: [null, null, null], warnings: [] });
    expect(result.statistics.angle_arcsec.largest / 3600).toBeCloseTo(167.968, 3);
    expect(result.statistics.sigma_x_arcsec).toBeNull();
    expect(result.statistics.rate_error_y_arcsec_s).toMatchObject({
      mean: expect.closeTo((0.5202 - 0.5898) / ARCSEC, 5),
      standardDeviation: expect.closeTo(0, 5),
    });

    const rows = await tableInBoth(api, `/v1/comparisons/${result.comparison}/errors`);
    expect(rows.map((row) => secondsOf(row.utc))).toEqual(close(grid(0, 10.5, 0.001), 6));
    expect([0, 1000, 5000, 10000].map((k) => rows[k].angle_arcsec / 3600)).toEqual(
      close([155.454955, 164.549214, 148.543822, 155.697795], 5),
    );
    expect(quaternionOf(rows[0])).toEqual(close([0.1953517, -0.5776925, 0.7634963, 0.2125618], 6));
    expect(result.statistics.error_z_arcsec.rms).toBeCloseTo(rms(rows.map((row) => Number(row.error_z_arcsec))), 5);
    expect((await api.get('/v1/spacecraft/sat/comparisons')).items[0].id).toBe(result.comparison);
  });

  test('has in every form the rates that its own values show, with either rate error', async () => {
    const { comparison } = await api.run('pointing.compare', 'sat', {
      ...input,
      stepS: 0.001,
      start: utc(3),
      stop: utc(3.002),
    });
    const forms = [
      'dcm',
      'quaternion',
      'rodrigues',
      'modified-rodrigues',
      'axis-angle',
      'cayley-klein',
      'euler-313',
      'euler-132',
    ];
    for (const query of forms.flatMap((form) =>
      ['transported', 'difference'].map((rate) => `form=${form}&rateError=${rate}`),
    )) {
      const [before, row, after] = await api.table(`/v1/comparisons/${comparison}/errors?${query}`);
      const rateColumns = Object.keys(row).filter((name) => /_rate_(per|deg)_s$/.test(name));
      expect(rateColumns.length).toBeGreaterThan(2);
      for (const name of rateColumns) {
        const value = name.replace(/_rate(_per)?(_deg)?_s$/, '$2');
        const slope = (after[value] - before[value]) / 0.002;
        expect(Math.abs(row[name] - slope), `${query} ${name}`).toBeLessThan(1e-5 * Math.max(1, Math.abs(slope)));
      }
    }
  });

  test('keeps the rows of a gap, and leaves empty what a form cannot say', async () => {
    const gapped = await upload(other, [0, 0.5, 1], [3, 3.5]);
    const result = await api.run('pointing.compare', 'sat', {
      ...input,
      product: gapped,
      stepS: 1,
      form: 'axis-angle',
    });
    expect(result).toMatchObject({ compared: 3, missing: 1, statistics: { axis_x: null, phi_deg: { count: 3 } } });
    const rows = await api.table(`/v1/comparisons/${result.comparison}/errors?start=${utc(0.5)}`);
    expect(rows.map((row) => [secondsOf(row.utc), row.phi_deg && Math.round(row.phi_deg), row.flags])).toEqual([
      [1, 0, '0'],
      [2, '', '1'],
      [3, 0, '0'],
    ]);
  });

  test('fails for products that share no time, or a start outside them', async () => {
    const later = await upload(own, [20, 21]);
    expect(await api.failure('pointing.compare', 'sat', { ...input, reference: later })).toMatchObject({
      code: 'no-data',
    });
    expect(await api.failure('pointing.compare', 'sat', { ...input, start: utc(11) })).toMatchObject({
      code: 'outside-span',
    });
  });
});

describe('a slew', () => {
  test("solves the paper's example, and its attitude is a pointing product", async () => {
    const result = await api.run('pointing.slew', 'sat', {
      start: utc(0),
      durationS: 25,
      from: { quaternion: [...vec3.unit([1, 1, 1]), 0], rateDegPerS: vec3.scale([-0.1, -0.2, -0.3], 1 / DEGREE) },
      to: { quaternion: quat.IDENTITY },
      inertiaKgM2: [86.215, 85.07, 113.565],
      weights: { attitude: 1, rate: 1, torque: 1 },
      way: 'shorter',
    });
    expect(result.finalErrorArcsec).toBeLessThan(1e-6);
    expect(result.warnings).toEqual([expect.stringContaining("Earth's centre")]);

    const rows = await tableInBoth(api, `/v1/slews/${result.slew}/profile`);
    const running = rows.map((row) => {
      const rate = vec3.scale(cells(row, 'rate_x_deg_s rate_y_deg_s rate_z_deg_s'), DEGREE);
      return (
        Math.sin((row.error_deg * DEGREE) / 2) ** 2 +
        Math.hypot(...rate, ...cells(row, 'torque_x_nm torque_y_nm torque_z_nm')) ** 2
      );
    });
    const simpson = running.reduce((sum, value, k) => sum + value * (k % 1000 === 0 ? 1 : 2 + 2 * (k % 2)), 0);
    expect(result.cost).toBeCloseTo((simpson * 0.025) / 3 / 2, 6);
    expect(result.peakTorqueNm[2]).toBeCloseTo(Math.max(...rows.map((row) => Math.abs(row.torque_z_nm))), 4);
    const attitude = await api.table(`/v1/pointing/${result.product}/attitude`);
    expect(attitude.map(quaternionOf)).toEqual(rows.map(quaternionOf));
  });

  test('finds the closest approach to the Sun between its samples, and another the longer way round', async () => {
    // From ERFA's epv00, for this orbit at the start. The Sun moves 0.0001° in the ten seconds.
    const sun = [0.1715725403, -0.9054877047, -0.3881428603];
    const [ra, dec] = [Math.atan2(sun[1], sun[0]) / DEGREE, Math.asin(sun[2]) / DEGREE];
    // The camera sweeps a great circle that passes 7° south of the Sun.
    const along = (degrees) => ({ quaternion: quat.turn(aimedAt(ra, dec - 7, 0), [degrees * DEGREE, 0, 0]) });
    const input = {
      start: utc(0),
      durationS: 10,
      from: along(-33),
      to: along(50),
      inertiaKgM2: 100,
      orbit,
      sunLimitDeg: 30,
      intervals: 10,
    };
    const result = await api.run('pointing.slew', 'sat', input);
    expect(result.instruments[0]).toMatchObject({
      name: 'camera',
      closestSunDeg: expect.closeTo(7, 3),
      tooClose: true,
    });
    const s = secondsOf(result.instruments[0].closestAt) / 10;
    expect(83 * (3 * s * s - 2 * s * s * s)).toBeCloseTo(33, 1);
    expect(result.instruments[1]).toMatchObject({
      name: 'side',
      closestSunDeg: expect.closeTo(83, 3),
      tooClose: false,
    });
    expect(result.peakRateDegPerS).toEqual(close([(1.5 * 83) / 10, 0, 0], 7));
    expect(result.warnings).toEqual([
      expect.stringContaining('camera comes within 7.00°'),
      expect.stringContaining('raise intervals'),
    ]);

    const longer = await api.run('pointing.slew', 'sat', { ...input, way: 'longer' });
    expect(longer.cost).toBeCloseTo(result.otherWayCost, 6);
    const atTheStart = Math.acos(Math.cos(7 * DEGREE) * Math.cos(33 * DEGREE)) / DEGREE;
    expect(longer.instruments[0]).toMatchObject({ closestSunDeg: expect.closeTo(atTheStart, 3), tooClose: false });
  });

  test('leaves one turning product and joins another, with no jump in attitude or rate', async () => {
    const from = await upload((t) => quat.fromRotationVector([0, 0.01 * t, 0]), grid(0, 100, 10));
    const to = await upload((t) => quat.turn(aimedAt(10, 20, 30), [0.004 * t, 0, -0.003 * t]), grid(0, 100, 10));
    const input = {
      start: utc(15),
      durationS: 60,
      from: { product: from },
      to: { product: to },
      inertiaKgM2: [50, 60, 70],
    };
    const { product, peakTorqueNm } = await api.run('pointing.slew', 'sat', {
      ...input,
      weights: { attitude: 1 },
      intervals: 6000,
    });
    // The product's rate at an end is its mean over the 10 ms beside it.
    const gained = ((vec3.norm(peakTorqueNm) / 50) * 0.005) / ARCSEC;
    for (const [reference, span] of [
      [from, { stop: utc(15.001) }],
      [to, { start: utc(74.999) }],
    ]) {
      const { statistics } = await api.run('pointing.compare', 'sat', { product, reference, ...span });
      expect(statistics.angle_arcsec.largest).toBeLessThan(1e-6);
      for (const axis of 'xyz')
        expect(Math.abs(statistics[`rate_error_${axis}_arcsec_s`].largest)).toBeLessThan(gained);
    }
  });

  test('of no length needs no torque', async () => {
    const end = { quaternion: aimedAt(10, 20, 30) };
    const result = await api.run('pointing.slew', 'sat', {
      start: utc(0),
      durationS: 60,
      from: end,
      to: end,
      inertiaKgM2: 5,
    });
    expect(result).toMatchObject({ way: 'shorter', peakTorqueNm: close([0, 0, 0], 12) });
  });

  test.each([
    [{ inertiaKgM2: [1, 1, -1] }, 'input.inertiaKgM2', /positive definite/],
    [{ start: utc(-200) }, 'instruments', /no alignment of "side"/],
    [{ start: utc(90) }, 'input.orbit', /does not cover/],
  ])('names what is wrong with its input (%#)', async (change, field, cause) => {
    const ends = { from: { quaternion: quat.IDENTITY }, to: { quaternion: SIDEWAYS } };
    const input = { start: utc(0), durationS: 60, ...ends, inertiaKgM2: 5, orbit, ...change };
    expect(await api.failure('pointing.slew', 'sat', input)).toMatchObject({
      field,
      detail: expect.stringMatching(cause),
    });
  });
});

describe("an instrument's pointing", () => {
  test('follows a scan in RA through a change of alignment and a gap', async () => {
    const scan = (t) => quat.multiply(aimedAt(359.99 + t / 3600, 60, 25), quat.conjugate(SIDEWAYS));
    const id = await upload(scan, grid(-120, 60, 10), [80, 90]);
    const rows = await api.table(`/v1/pointing/${id}/instruments/side?start=${utc(30)}&step=10`);
    expect(cells(rows[0], 'ra_deg dec_deg pa_deg')).toEqual(close([359.99 + 30 / 3600, 60, 25], 9));
    expect(cells(rows[2], 'ra_deg dec_deg pa_deg')).toEqual(close([50 / 3600 - 0.01, 60, 24], 9));
    expect(cells(rows[2], 'ra_cos_dec_rate_arcsec_s dec_rate_arcsec_s pa_rate_arcsec_s')).toEqual(
      close([0.5, 0, 0], 5),
    );
    expect(rows[2]).toMatchObject({ sigma_dec_arcsec: '', flags: '0', spacecraft_version: '1' });
    expect(rows[4]).toMatchObject({ ra_deg: '', cov_yz_arcsec2: '', flags: '1', spacecraft_version: '1' });

    const refusal = (path) => api.refusal('GET', `/v1/pointing/${id}/instruments/${path}`);
    expect(await refusal('side')).toMatchObject({ code: 'missing-configuration' });
    expect(await refusal('top')).toMatchObject({ code: 'not-found', detail: expect.stringContaining('camera, side') });
    expect(await refusal('camera?aberration=true')).toMatchObject({ field: 'orbit' });
    expect(await refusal(`camera?aberration=true&orbit=${orbit}`)).toMatchObject({ code: 'outside-span' });
  });

  test('takes off the aberration that ERFA puts on, only if asked', async () => {
    // From ERFA's epv00, ab and pas: how RA 80°, Dec 60° and its north look from this orbit at the start.
    const seen = [80.01110018501, 60.00105366722, 0.0096131];
    const url = `/v1/pointing/${await upload(() => aimedAt(...seen), [0, 1])}/instruments/camera`;
    expect(cells((await api.table(url))[0], 'ra_deg dec_deg pa_deg')).toEqual(close(seen, 9));
    const [row] = await api.table(`${url}?aberration=true&orbit=${orbit}`);
    expect(cells(row, 'ra_deg dec_deg')).toEqual(close([80, 60], 8));
    expect(Math.abs(Math.sin(row.pa_deg * DEGREE))).toBeLessThan(0.001 * ARCSEC);
  });
});

describe('a reconstructed product', () => {
  const { spacecraft, packets, xtce, truthAt } = demosatScenario(120, (_, t) => t > 50 && t < 70);
  const tilt = quat.fromRotationVector([0, 0, 45 * DEGREE]);
  let product, rows;
  beforeAll(async () => {
    const alignments = [{ instrumentToBody: quat.IDENTITY }];
    const instruments = [
      { name: 'body', alignments },
      { name: 'tilted', alignments: [{ instrumentToBody: tilt, sigmaArcsec: [0, 0, 2] }] },
    ];
    await api.put('/v1/spacecraft/demo', { ...spacecraft, instruments });
    await api.put('/v1/spacecraft/demo/packet-definition', xtce);
    await api.post('/v1/spacecraft/demo/telemetry', Buffer.concat(packets));
    ({ product } = await api.run('pointing.reconstruct', 'demo', {}));
    rows = await api.table(`/v1/pointing/${product}/attitude`);
  });

  test('is held against the truth in units of its sigmas, with or without its flagged rows', async () => {
    const truth = aem([rows.map((row) => `${row.utc} ${truthAt(row).join(' ')}`)]);
    const input = { product, reference: (await api.post('/v1/spacecraft/demo/pointing', truth)).id };
    const good = rows.filter((row) => row.flags === '0');
    expect(good.length).toBeLessThan(rows.length);
    const ratios = [0, 1, 2].map(
      (axis) =>
        rms(good.map((row) => quat.difference(truthAt(row), quaternionOf(row))[axis] / ARCSEC)) /
        rms(good.map((row) => attitudeSigmasOf(row)[axis])),
    );
    expect(await api.run('pointing.compare', 'demo', { ...input, skipFlagged: true })).toMatchObject({
      compared: good.length,
      flagged: rows.length - good.length,
      normalisedRms: close(ratios, 4),
    });
    expect((await api.run('pointing.compare', 'demo', input)).warnings).toContainEqual(
      expect.stringContaining('skipFlagged'),
    );
  });

  test('comes from either form of the filter, and the two differ far less than their sigmas', async () => {
    const [first, second] = await Promise.all(
      ['difference', 'transported'].map((rateError) =>
        api.run('pointing.reconstruct', 'demo', { method: 'filter', rateError }),
      ),
    );
    const result = await api.run('pointing.compare', 'demo', { product: second.product, reference: first.product });
    expect(result.statistics.angle_arcsec.largest).toBeGreaterThan(1e-7);
    expect(Math.max(...result.normalisedRms)).toBeLessThan(0.01);
  });

  test("gives an instrument its whole covariance, with the alignment's", async () => {
    const [body, tilted] = await Promise.all(
      ['body', 'tilted'].map(async (name) => (await api.table(`/v1/pointing/${product}/instruments/${name}`))[100]),
    );
    const [x, y, z] = attitudeSigmasOf(rows[100]).map((sigma) => sigma * sigma);
    const xy = Number(body.cov_xy_arcsec2);
    expect(Math.abs(xy)).toBeGreaterThan(1e-4);
    expect(attitudeSigmasOf(tilted).map((sigma) => sigma * sigma)).toEqual(
      close([(x + y) / 2 + xy, (x + y) / 2 - xy, z + 4], 4),
    );
    expect(Number(tilted.cov_xy_arcsec2)).toBeCloseTo((y - x) / 2, 4);
    expect(Math.hypot(...cells(tilted, 'sigma_ra_cos_dec_arcsec sigma_dec_arcsec'))).toBeCloseTo(Math.sqrt(x + y), 4);
  });
});
