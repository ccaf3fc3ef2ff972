import { ARCSEC, quat, rms, TURN, vec3 } from '@alidade/math';
import { expect, test } from 'vitest';
import { errorOverSigma } from '../support/altimeter-errors.ts';
import { example } from '../support/client.ts';
import { useInstance } from '../support/instance.ts';
import { attitudeSigmasOf, quaternionOf } from '../support/orbits.ts';
import { dataFile, dataJson, dataTable, figure } from '../support/reference-data.ts';

const { api } = useInstance();
const folder = 'attitude-sim/altimeter';
const truth = dataTable(`${folder}/truth-attitude.csv.gz`);
const AXES = [0, 1, 2];

async function reconstruct(name, file, spacecraft = example('altimeter'), catalogue) {
  await api.put(`/v1/spacecraft/${name}`, spacecraft);
  await api.put(`/v1/spacecraft/${name}/packet-definition`, dataFile(`${folder}/packets.xtce.xml`));
  if (catalogue) await api.put(`/v1/spacecraft/${name}/star-catalogue`, catalogue);
  const counts = await api.post(`/v1/spacecraft/${name}/telemetry`, dataFile(`${folder}/${file}`));
  const result = await api.run('pointing.reconstruct', name, {
    orbit: await api.uploadOrbit(name, dataFile(`${folder}/orbit.oem`)),
  });
  const rows = await api.table(
    `/v1/pointing/${result.product}/attitude?start=${truth[0].utc}&stop=${truth.at(-1).utc}&step=1`,
  );
  expect(rows.map((row) => row.utc.slice(0, 23))).toEqual(truth.map((row) => row.utc.slice(0, 23)));
  const points = rows.map((row, i) => ({
    row,
    time: row.utc.slice(11, 19),
    error: quat.difference(quaternionOf(truth[i]), quaternionOf(row)).map((angle) => angle / ARCSEC),
  }));
  return { counts, result, points };
}

const worst = (points) => Math.max(...points.map(({ error }) => Math.hypot(...error)));
/** In three dimensions. */
const jitter = (points) =>
  rms(points.slice(1).map(({ error }, i) => Math.hypot(...AXES.map((axis) => error[axis] - points[i].error[axis]))));

test('without a catalogue, trackers and gyro stay within 60 arcsec of the truth, follow its jitter, and own up to their misalignment', async () => {
  const { counts, result, points } = await reconstruct('clean', 'packets.bin');
  expect(counts).toMatchObject({ packets: 43380, duplicates: 0, idle: 0, unknownApid: 0, truncatedBytes: 0 });
  expect(result).toMatchObject({
    method: 'smoother',
    start: '2021-03-14T06:20:00.000000000Z',
    gaps: 0,
    flagged: {},
    warnings: [expect.stringContaining('no star catalogue')],
  });
  expect(result.stop).toMatch(/^2021-03-14T06:49:59\.98(7000|6999)/);
  expect(figure('altimeter, worst error, arcsec', worst(points))).toBeLessThan(60);
  expect(figure('altimeter, change of the error in 1 s, arcsec RMS', jitter(points))).toBeLessThan(0.15);
  figure(
    'altimeter, error, arcsec RMS',
    AXES.map((axis) => rms(points.map(({ error }) => error[axis]))),
  );
  figure(
    'altimeter, sigma, arcsec RMS',
    AXES.map((axis) => rms(points.map(({ row }) => attitudeSigmasOf(row)[axis]))),
  );
  expect(
    points.every(({ row, error }) => AXES.every((axis) => Math.abs(error[axis]) < 3.5 * attitudeSigmasOf(row)[axis])),
  ).toBe(true);
  for (const { normalisedRms } of result.sensors.slice(0, 2)) expect(normalisedRms).toBeCloseTo(1, 1);
});

test('the dirty stream gives the counts of its README, and the filter recovers after the gap', async () => {
  const { counts, result, points } = await reconstruct('dirty', 'packets-dirty.bin');
  expect(counts).toMatchObject({ packets: 42897, duplicates: 146, idle: 187, unknownApid: 53, truncatedBytes: 20 });
  expect(result.gaps).toBe(1);
  const [before, gap, after] = [
    points.filter(({ time }) => time < '06:34:00'),
    points.filter(({ time }) => time >= '06:34:00' && time < '06:34:20'),
    points.filter(({ time }) => time >= '06:34:20'),
  ];
  expect(new Set(gap.map(({ row }) => `${row.flags}|${row.sigma_x_arcsec}`))).toEqual(new Set(['2|']));
  expect([...before, ...after].filter(({ row }) => row.flags !== '0')).toEqual([]);
  expect(figure('altimeter dirty, worst error, the gap included, arcsec', worst(points))).toBeLessThan(60);
  expect(jitter(before)).toBeLessThan(0.15);
  expect(figure('altimeter dirty, change of the error in 1 s after the gap, arcsec RMS', jitter(after))).toBeLessThan(
    0.15,
  );

  const times = (await api.table('/v1/spacecraft/dirty/parameters/GYRO_A_0')).map((row) => BigInt(row.tai_ns));
  expect(times).toHaveLength(8900);
  expect(times.every((time, i) => i === 0 || time > times[i - 1])).toBe(true);
});

test(
  'a gyro whose time tags are 7 ms late is found out if that is allowed for, and warned of if it is not',
  { tags: ['slow'] },
  async () => {
    const spacecraft = JSON.parse(example('altimeter'));
    const withGyro = (more) => ({
      ...spacecraft,
      sensors: [...spacecraft.sensors.slice(0, 2), { ...spacecraft.sensors[2], timeOffsetS: 0.007, ...more }],
    });
    const { result, points } = await reconstruct(
      'late',
      'packets.bin',
      withGyro({ timeSigmaS: 0.01, axisSigmaArcsec: 30, scaleSigmaPpm: 100 }),
    );
    const { lateS, lateSigmaS } = result.sensors[2];
    expect(Math.abs(lateS - 0.007)).toBeLessThan(4 * lateSigmaS);
    figure('altimeter with a late gyro, lateness and its sigma, ms', [1000 * lateS, 1000 * lateSigmaS]);
    expect(
      points.every(({ row, error }) => AXES.every((axis) => Math.abs(error[axis]) < 3.5 * attitudeSigmasOf(row)[axis])),
    ).toBe(true);
    expect(
      (await reconstruct('later', 'packets.bin', withGyro({ timeOffsetS: 0.02 }))).result.warnings.join(),
    ).toContain("the gyro's axes and time tags");
  },
);

const STARS = dataFile(`${folder}/stars.csv`);
const isBlinded = ({ time }) => time >= '06:37:30' && time < '06:42:30';
const errorsOf = (points) => AXES.map((axis) => rms(points.map(({ error }) => error[axis])));

/** Errors and sigmas are in µrad. */
async function beamsOf({ product }) {
  const wanted = dataTable(`${folder}/truth-lasers.csv.gz`);
  const rows = await api.table(`/v1/pointing/${product}/beams?start=${wanted[0].utc}&stop=${wanted.at(-1).utc}&step=1`);
  const key = ({ utc, beam }) => utc.slice(0, 23) + beam;
  expect(rows.map(key)).toEqual(wanted.map(key));
  const direction = ({ x, y, z }) => [x, y, z].map(Number);
  return rows.map((row, i) => ({
    row,
    time: row.utc.slice(11, 19),
    error: 1e6 * vec3.angle(direction(row), direction(wanted[i])),
    sigma: 1e6 * ARCSEC * row.sigma_arcsec,
  }));
}
const rmsOf = (beams, key) => rms(beams.map((beam) => beam[key]));

function expectBaseline(label, points) {
  const { rms_arcsec, predicted_rms_arcsec } = dataJson(`${folder}/baseline.json`).solutions.mekf_rts_thermal;
  const errors = figure(`${label}, error, arcsec RMS`, errorsOf(points));
  const ratios = AXES.map((axis) => errors[axis] / rms(points.map(({ row }) => attitudeSigmasOf(row)[axis])));
  figure(`${label}, error over sigma`, ratios);
  for (const axis of AXES) {
    expect(errors[axis]).toBeLessThanOrEqual(1.15 * Math.max(rms_arcsec[axis], predicted_rms_arcsec[axis]));
    expect(ratios[axis]).toBeGreaterThan(0.5);
    expect(ratios[axis]).toBeLessThan(1.8);
  }
}

test('with its stars, the attitude matches the best baseline, and the beams are within 1 µrad', async () => {
  const { result, points } = await reconstruct('whole', 'packets.bin', undefined, STARS);
  expect(result).toMatchObject({ gaps: 0, warnings: [], beams: 6 });
  expectBaseline('altimeter with stars', points);
  figure('altimeter with stars, error while blinded, arcsec RMS', errorsOf(points.filter(isBlinded)));

  const beams = await beamsOf(result);
  expect(figure('altimeter, beams, µrad RMS', rmsOf(beams, 'error'))).toBeLessThan(1);
  expect(figure('altimeter, beams while blinded, µrad RMS', rmsOf(beams.filter(isBlinded), 'error'))).toBeLessThan(1);
  const ratio = figure('altimeter, beams, error over sigma', rmsOf(beams, 'error') / rmsOf(beams, 'sigma'));
  expect(ratio).toBeGreaterThan(0.5);
  expect(ratio).toBeLessThan(1.8);

  const [st1, st2, , lrs, laser] = result.sensors;
  figure('altimeter, stars seen and not used', [lrs.sightings.seen / 1000, lrs.sightings.seen - lrs.sightings.used]);
  const noises = [lrs, laser].map(({ measuredNoiseArcsec }) => 1e6 * ARCSEC * measuredNoiseArcsec);
  expect(figure('altimeter, noise of a star and of a spot, µrad', noises)).toEqual([
    expect.closeTo(16.8, 0.3),
    expect.closeTo(1.5, 1),
  ]);
  const misses = [st1, st2].flatMap(({ name, alignmentCycle: [found] }) => {
    const { thermal_amplitude_arcsec: size, thermal_phase_at_start_rad: phase } = dataJson(
      `${folder}/truth-events.json`,
    )[name];
    const sinceZero = (TURN * (Date.parse(result.start) - Date.parse(found.phaseZero))) / 1000 / found.periodS;
    return AXES.flatMap((axis) => [
      (found.cosineArcsec[axis] - size[axis] * Math.sin(phase[axis] - sinceZero)) / found.cosineSigmaArcsec[axis],
      (found.sineArcsec[axis] - size[axis] * Math.cos(phase[axis] - sinceZero)) / found.sineSigmaArcsec[axis],
    ]);
  });
  expect(figure('altimeter, worst thermal coefficient, sigmas', Math.max(...misses.map(Math.abs)))).toBeLessThan(4);
  await expectTrueIds('altimeter', result);
});

/** Every used pass must be of a star that the truth has in view then, and nearly every true star must be in such a pass. */
async function expectTrueIds(label, { product }) {
  const passes = (await api.table(`/v1/pointing/${product}/tables/star-passes`))
    .filter(({ verdict }) => verdict === 'used')
    .map(({ id, utc, duration_s }) => ({
      id,
      from: Date.parse(utc) - 1,
      to: Date.parse(utc) + 1000 * duration_s + 2,
      duration_s,
    }));
  const seen = dataTable(`${folder}/truth-star-ids.csv.gz`).map(({ id, utc }) => ({ id, time: Date.parse(utc) }));
  const holds = (pass, { id, time }) => pass.id === id && time >= pass.from && time <= pass.to;
  expect(passes.filter((pass) => pass.duration_s > 30 && !seen.some((star) => holds(pass, star)))).toEqual([]);
  const missed = seen.filter((star) => !passes.some((pass) => holds(pass, star))).length;
  expect(figure(`${label}, true stars that are in no used pass of their id`, missed)).toBeLessThan(0.001 * seen.length);
}

test('the stars are found among all of Hipparcos to V = 7 too', { tags: ['slow'] }, async () => {
  const spacecraft = JSON.parse(example('altimeter'));
  spacecraft.sensors[3].catalogueEpoch = 2000;
  const { result, points } = await reconstruct(
    'deep',
    'packets.bin',
    spacecraft,
    dataFile('attitude-real/stars/hipparcos_v7.csv'),
  );
  expectBaseline('altimeter with Hipparcos', points);
  await expectTrueIds('altimeter with Hipparcos', result);
});

test('the dirty stream gives beams as good, and flags those in its gap', { tags: ['slow'] }, async () => {
  const { result, points } = await reconstruct('gappy', 'packets-dirty.bin', undefined, STARS);
  const isInGap = ({ time }) => time >= '06:34:00' && time < '06:34:20';
  figure(
    'altimeter dirty with stars, error outside the gap, arcsec RMS',
    errorsOf(points.filter((point) => !isInGap(point))),
  );
  const beams = await beamsOf(result);
  expect(new Set(beams.filter(isInGap).map(({ row }) => `${row.flags}|${row.sigma_arcsec}`))).toEqual(new Set(['2|']));
  expect(
    figure(
      'altimeter dirty, beams outside the gap, µrad RMS',
      rmsOf(
        beams.filter((beam) => !isInGap(beam)),
        'error',
      ),
    ),
  ).toBeLessThan(1);
});

test("the paper's random walks, in place of the cycles, give what the baseline's do", { tags: ['slow'] }, async () => {
  const spacecraft = JSON.parse(example('altimeter'));
  for (const i of [0, 1])
    Object.assign(spacecraft.sensors[i], { alignmentCycle: undefined, alignmentWalkArcsecPerRootS: 0.02 });
  const { points } = await reconstruct('walks', 'packets.bin', spacecraft, STARS);
  const { rms_arcsec } = dataJson(`${folder}/baseline.json`).solutions.mekf_rts;
  figure('altimeter with random walks, error, arcsec RMS', errorsOf(points)).forEach((error, axis) =>
    expect(Math.abs(error / rms_arcsec[axis] - 1)).toBeLessThan(0.15),
  );
});

test(
  'a warm start gives the second half what one run of the filter over both halves does',
  { tags: ['slow'] },
  async () => {
    await api.put('/v1/spacecraft/warm', example('altimeter'));
    await api.put('/v1/spacecraft/warm/packet-definition', dataFile(`${folder}/packets.xtce.xml`));
    await api.put('/v1/spacecraft/warm/star-catalogue', STARS);
    await api.post('/v1/spacecraft/warm/telemetry', dataFile(`${folder}/packets.bin`));
    const orbit = await api.uploadOrbit('warm', dataFile(`${folder}/orbit.oem`));
    const [middle, stop] = ['2021-03-14T06:39:00Z', '2021-03-14T06:42:00Z'];
    const run = (input) => api.run('pointing.reconstruct', 'warm', { orbit, method: 'filter', ...input });
    const first = await run({ stop: middle });
    const [whole, warm, cold] = await Promise.all(
      [{}, { start: middle, warmStart: first.product }, { start: middle }].map(async (input) =>
        api.table(`/v1/pointing/${(await run({ ...input, stop })).product}/attitude?start=${middle}&step=10`),
      ),
    );
    const sigmaOf = (rows, axis) => rms(rows.map((row) => attitudeSigmasOf(row)[axis]));
    const [apart, loss, coldLoss] = [
      (axis) => rms(whole.map((row, i) => quat.difference(quaternionOf(row), quaternionOf(warm[i]))[axis] / ARCSEC)),
      (axis) => sigmaOf(warm, axis),
      (axis) => sigmaOf(cold, axis),
    ].map((size) => AXES.map((axis) => size(axis) / sigmaOf(whole, axis)));
    figure('altimeter, warm start while blinded, apart from one run, in its sigmas', apart);
    figure('altimeter, sigmas of a warm and of a cold start over those of one run', [...loss, ...coldLoss]);
    // The attitude is found anew, which loses a little. Two best estimates differ by the root of the variance that is lost.
    for (const axis of AXES) {
      expect(loss[axis]).toBeLessThan(1.1);
      expect(apart[axis]).toBeLessThan(3 * Math.sqrt(loss[axis] ** 2 - 1));
    }
  },
);

test.runIf(process.env.ALIDADE_FULL_RUNS)(
  'the sigmas match the errors of 200 simulated half hours',
  { timeout: 3_600_000 },
  () => {
    const ratios = errorOverSigma(200, { durationS: 1800, rateHz: 10 });
    for (const ratio of figure('200 altimeter runs, error over sigma about x, y, z and of the beams', ratios))
      expect(Math.abs(ratio - 1)).toBeLessThan(0.1);
  },
);
