import { ATTITUDE_FLAGS as FLAGS } from '@alidade/attitude';
import { ARCSEC, DEGREE, quat, rms, vec3 } from '@alidade/math';
import { describe, expect, test } from 'vitest';
import { useInstance } from '../support/instance.ts';
import {
  compare,
  errorOverSigma,
  fly,
  GYRO,
  MAGNETOMETER,
  named,
  orbitFile,
  referencesFor,
  SUN,
  upload,
  utcAt,
} from '../support/sunpointer.ts';

const { api } = useInstance();
const references = referencesFor(1200);
const eclipseS = references.sunlit.findIndex((share) => share < 1);
const flight = fly(references, 1);
const fieldOf = (row) => [row.MAG_X, row.MAG_Y, row.MAG_Z];
let made = 0;

async function prepare({ change = (row) => row, sensors = [SUN, MAGNETOMETER, GYRO], orbit, rows = flight.rows } = {}) {
  const name = `sat${made++}`;
  return { name, orbit: await upload(api, name, rows.flatMap(change), sensors, orbit) };
}

async function reconstruct(options, input, truth = flight.truth) {
  const { name, orbit } = await prepare(options);
  const result = await api.run('pointing.reconstruct', name, { orbit, ...input });
  return { ...result, said: result.warnings.join('\n'), points: await compare(api, result, truth) };
}

const worstSigmas = (points) =>
  Math.max(...points.flatMap(({ error, sigmas }) => error.map((e, k) => Math.abs(e) / sigmas[k])));
const flagged = (points, flag) => points.filter(({ flags }) => flags & flag).map(({ t }) => t);

function expectBias({ biasNt, biasSigmaNt }, expected) {
  biasNt.forEach((value, k) => expect(Math.abs(value - expected[k])).toBeLessThan(4 * biasSigmaNt[k]));
}

test('the sigmas are honest over 50 runs', { tags: ['slow'], timeout: 1_800_000 }, async () => {
  // A noisier gyro makes the errors change sooner, so that short runs hold enough independent ones.
  const isFull = Boolean(process.env.ALIDADE_FULL_RUNS);
  const gyro = isFull ? GYRO : { ...GYRO, angleRandomWalkRadPerRootS: 3e-4 };
  const along = referencesFor(isFull ? 17040 : 800);
  const runs = [];
  for (let seed = 100; seed < 150; seed += 2) {
    const pair = [seed, seed + 1].map(async (each) => {
      const { rows, truth, biasNt } = fly(along, each, gyro);
      const { points, sensors, flagged } = await reconstruct({ rows, sensors: [SUN, MAGNETOMETER, gyro] }, {}, truth);
      expect(points.filter(({ sigmas }) => sigmas)).toHaveLength(rows.length);
      expect(flagged.poorFit).toBeUndefined();
      return { points, bias: sensors[1].biasNt.map((value, k) => (value - biasNt[k]) / sensors[1].biasSigmaNt[k]) };
    });
    runs.push(...(await Promise.all(pair)));
  }
  const ratios = errorOverSigma(runs.flatMap(({ points }) => points));
  const biasRatio = rms(runs.flatMap(({ bias }) => bias));
  if (isFull) process.stdout.write(`error over sigma: ${ratios.join(' / ')}; of the bias: ${biasRatio}\n`);
  for (const ratio of ratios) expect(Math.abs(ratio - 1)).toBeLessThan(0.1);
  expect(Math.abs(biasRatio - 1)).toBeLessThan(0.2);
});

describe('the smoother', () => {
  test('finds a bias larger than the field, in other units, and flags the eclipse', async () => {
    const extra = [90_000, -40_000, 20_000];
    const { points, sensors, warnings } = await reconstruct({
      change: (row) => ({
        ...row,
        ...named('MAG', vec3.scale(vec3.add(fieldOf(row), extra), 1 / 100)),
        ...named('GYRO', vec3.scale([row.GYRO_X, row.GYRO_Y, row.GYRO_Z], DEGREE)),
      }),
      sensors: [SUN, { ...MAGNETOMETER, unit: 'mG', biasSigmaNt: 1e5 }, { ...GYRO, unit: 'rad/s' }],
    });
    expect(warnings).toEqual([]);
    expect(sensors[1].biasFrom).toBe('filter');
    expectBias(sensors[1], vec3.add(flight.biasNt, extra));
    expect(worstSigmas(points)).toBeLessThan(4.5);
    expect(flagged(points, FLAGS.eclipse)).toEqual(points.slice(eclipseS).map(({ t }) => t));
  });

  test("finds a magnetometer's scale errors and its misalignment", async () => {
    const [scalePpm, turn] = [
      [8000, -5000, 3000],
      [900, -600, 400],
    ];
    const sensorToBody = quat.turn(MAGNETOMETER.sensorToBody, vec3.scale(turn, -ARCSEC));
    const scaled = (row) => vec3.sub(fieldOf(row), flight.biasNt).map((value, k) => value * (1 + 1e-6 * scalePpm[k]));
    const { points, sensors } = await reconstruct({
      change: (row) => ({ ...row, ...named('MAG', scaled(row)) }),
      sensors: [SUN, { ...MAGNETOMETER, sensorToBody, scaleSigmaPpm: 10_000, alignmentSigmaArcsec: 1000 }, GYRO],
    });
    const found = sensors[1];
    for (const k of [0, 1, 2]) {
      expect(found.scaleSigmaPpm[k]).toBeLessThan(2000);
      expect(Math.abs(found.scalePpm[k] - scalePpm[k])).toBeLessThan(4 * found.scaleSigmaPpm[k]);
      expect(Math.abs(found.alignmentArcsec[k] - turn[k])).toBeLessThan(4 * found.alignmentSigmaArcsec[k]);
    }
    expect(worstSigmas(points)).toBeLessThan(4.5);
  });

  test('survives spikes, fill values, false Suns and gaps, and shows them', async () => {
    const faults = {
      0: { SUN_ALPHA: 5 },
      100: { MAG_X: 9e5 },
      200: { SUN_BETA: 1 },
      300: { GYRO_Y: 1e30 },
      400: { GYRO_Z: 30 },
      1100: { SUN_PRESENT: 1 },
    };
    const { points, said, stretches } = await reconstruct({
      change: (row) => (row.t >= 800 && row.t < 900 ? [] : { ...row, ...faults[row.t] }),
    });
    expect(flagged(points, FLAGS.rejected)).toEqual(expect.arrayContaining([100, 200]));
    expect(flagged(points, FLAGS.noSolution)).toEqual(Array.from({ length: 100 }, (_, k) => 800 + k));
    expect(stretches).toContainEqual({ flag: 'gap', start: utcAt(799), stop: utcAt(900) });
    for (const pattern of [/1 samples of magnetometer are rejected/, /umbra/, /1 missing samples of gyro/, /jump/])
      expect(said).toMatch(pattern);
    expect(worstSigmas(points.filter(({ sigmas }) => sigmas))).toBeLessThan(4.5);
  });

  test.each([
    [
      'a field that wanders by less than the noise',
      (row) => ({ ...row, MAG_Y: row.MAG_Y + 45 * Math.sin(row.t / 40) }),
    ],
    ['a gyro axis with the wrong sign', (row) => ({ ...row, GYRO_X: -row.GYRO_X })],
  ])('does not look good with %s', async (_, change) => {
    const { points, said, sensors } = await reconstruct({ change });
    expect(said).toMatch(/flagged/);
    expect(flagged(points, FLAGS.poorFit | FLAGS.lost).length).toBeGreaterThan(100);
    expect(sensors[1].biasFrom).not.toBe('filter');
  });

  test("adds a shared clock's error to the sigmas", async () => {
    const { points } = await reconstruct(
      {
        change: (row) => ({ ...row, t: row.t + 1 }),
        sensors: [SUN, { ...MAGNETOMETER, clockSigmaS: 1 }, GYRO],
      },
      { stop: utcAt(1199) },
    );
    const { error, sigmas } = points.find(({ t }) => t === 1000);
    expect(sigmas[0] / 1620).toBeCloseTo(1, 1);
    expect(Math.abs(error[0]) / 1620).toBeCloseTo(1, 0);
  });
});

test.each(['vector', 'cells'])('a Sun sensor may send %s', async (form) => {
  const normals = [
    [0.6, 0, 0.8],
    [-0.6, 0, 0.8],
    [0, 0.6, 0.8],
    [0, 0, -1],
  ];
  const change = (row) => {
    const sun = vec3.unit([Math.tan(row.SUN_ALPHA * DEGREE), Math.tan(row.SUN_BETA * DEGREE), 1]);
    const cells = normals.map((normal, i) => [`CELL_${i}`, (400 + i) * Math.max(0, vec3.dot(normal, sun))]);
    return { ...row, ...named('SUN', sun), ...Object.fromEntries(cells) };
  };
  const reading = {
    vector: { vector: { x: 'SUN_X', y: 'SUN_Y', z: 'SUN_Z' } },
    cells: {
      litAbove: 0.1,
      cells: normals.map((normal, i) => ({ parameter: `CELL_${i}`, normal, fullScale: 400 + i })),
    },
  }[form];
  const { points } = await reconstruct(
    { change, sensors: [{ ...SUN, angles: undefined, ...reading }, MAGNETOMETER] },
    { method: 'quest' },
  );
  const solved = points.filter(({ sigmas }) => sigmas);
  expect(solved.length / eclipseS).toBeCloseTo(1, 2);
  for (const ratio of errorOverSigma(solved).slice(1)) expect(Math.abs(ratio - 1)).toBeLessThan(0.1);
});

test("Simpson's method finds the drift of a lone roll gyro, across a gap in it", async () => {
  const sensors = [SUN, MAGNETOMETER, { ...GYRO, axes: [{ rate: 'GYRO_X', direction: [-1, 0, 0] }] }];
  const change = (row) => {
    const rate = quat.difference(flight.truth[Math.max(0, row.t - 1)], flight.truth[row.t])[0] + 30 * ARCSEC;
    return { ...row, GYRO_X: row.t > 250 && row.t < 300 ? NaN : -rate / DEGREE };
  };
  const { sensors: found, tables } = await reconstruct({ change, sensors }, { method: 'simpson' });
  expect(tables).toEqual(['roll']);
  expect(found[2].rollDriftSigmaArcsecPerS).toBeLessThan(1);
  expect(Math.abs(found[2].rollDriftArcsecPerS - 30)).toBeLessThan(4 * found[2].rollDriftSigmaArcsecPerS);
  expect((await reconstruct({ change, sensors })).said).toMatch(/gyro is not used/);
});

test('a magnetometer alone gives its bias, and no attitude', async () => {
  const { points, sensors, warnings } = await reconstruct({}, { sensors: ['magnetometer'] });
  expect(warnings).toEqual([expect.stringMatching(/no attitude/), expect.stringMatching(/too few/)]);
  expect(flagged(points, FLAGS.noSolution)).toHaveLength(points.length);
  expect(sensors[0].biasFrom).toBe('strength');
  expectBias(sensors[0], flight.biasNt);
});

describe('what cannot give an attitude says why:', () => {
  test('no orbit, or none for the span, or no samples in it', async () => {
    const { name, orbit } = await prepare({ orbit: orbitFile(0, 400) });
    const failure = (input) => api.failure('pointing.reconstruct', name, input);
    expect(await failure({})).toMatchObject({ code: 'missing-configuration', field: 'input.orbit' });
    expect((await failure({ orbit, start: utcAt(600) })).detail).toMatch(/no orbit for them/);
    expect((await failure({ orbit, start: utcAt(5000) })).detail).toMatch(/magnetometer has 0 valid samples/);
    const { warnings, flagged } = await api.run('pointing.reconstruct', name, { orbit });
    expect(warnings.join()).toMatch(/799 samples of magnetometer are not used, as there is no orbit/);
    expect(flagged.gyroOnly).toBeGreaterThan(790);
  });

  test.each(['mG', 'uT'])('nanotesla that are said to be %s', async (unit) => {
    const { name, orbit } = await prepare({ sensors: [SUN, { ...MAGNETOMETER, unit }, GYRO] });
    expect((await api.failure('pointing.reconstruct', name, { orbit })).detail).toMatch(/unit/);
  });
});

test.each([
  [{ sensors: [{ ...MAGNETOMETER, unit: undefined }] }, /unit/],
  [{ sensors: [{ ...GYRO, sampling: undefined }] }, /sampling/],
  [{ sensors: [{ ...SUN, angles: undefined }] }, /exactly one/],
  [{ sensors: [GYRO, { ...GYRO, name: 'other' }] }, /only one/],
  [
    {
      instruments: [
        {
          name: 'eye',
          alignments: ['2022-01-01T01:00:00+01:00', '2022-001T00:00:00'].map((validFrom) => ({
            validFrom,
            instrumentToBody: quat.IDENTITY,
          })),
        },
      ],
    },
    /alignments\[0\] holds from the same time/,
  ],
])('configuration %# is refused', async (spacecraft, pattern) => {
  expect((await api.refusal('PUT', '/v1/spacecraft/bad', spacecraft)).detail).toMatch(pattern);
});

test('a clock error that is declared stays within the sigmas, though it misplaces the field', async () => {
  const late = (sensor) => ({ ...sensor, timeOffsetS: 2 });
  const worst = async (clockSigmaS) => {
    const { points } = await reconstruct(
      { sensors: [{ ...late(SUN), clockSigmaS }, late(MAGNETOMETER), late(GYRO)] },
      { stop: utcAt(1190) },
    );
    return worstSigmas(points.filter(({ sigmas }) => sigmas));
  };
  expect(await worst(0)).toBeGreaterThan(6);
  expect(await worst(2)).toBeLessThan(4);
});

test('a gyro that slows down, sensors that are never sampled together and a wrong unit are named', async () => {
  const thinned = (row) => (row.t > 900 && row.t % 4 ? [] : row);
  expect((await reconstruct({ change: thinned })).said).toMatch(/00:15:00.* sampled much less often/);
  const said = async (sensors) => {
    const { name, orbit } = await prepare({ sensors });
    const job = await api.ended(await api.submit('pointing.reconstruct', name, { orbit }));
    return job.error?.detail ?? job.result.warnings.join();
  };
  expect(await said([SUN, { ...MAGNETOMETER, timeOffsetS: 0.01 }])).toContain('frameWindowS');
  expect(await said([SUN, { ...MAGNETOMETER, unit: 'uT' }, GYRO])).toMatch(
    /times as large as the modelled field: check their unit/,
  );
});
