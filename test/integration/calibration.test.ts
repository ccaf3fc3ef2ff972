// Each job must find what the simulator job planted.
import { cubic } from '@alidade/attitude';
import { ARCSEC, rms, vec3 } from '@alidade/math';
import * as h5 from 'h5wasm';
import { beforeAll, describe, expect, test } from 'vitest';
import { ALTIMETER_EXAMPLE } from '../support/altimeter-run.ts';
import { useInstance } from '../support/instance.ts';
import { tableInBoth } from '../support/parquet.ts';
import { altimeterWith, at, prepare } from '../support/simulated.ts';

const { api } = useInstance();
const EXACT = { alignmentSigmaArcsec: 0, alignmentCycle: undefined };
const expectHonest = ({ normalisedRms }) => normalisedRms.forEach((ratio) => expect(ratio).toBeLessThan(2.5));

describe('a whole altimeter', () => {
  let craft, simulated, smoothed;
  const blinded = [{ startS: 50, stopS: 70 }];
  beforeAll(async () => {
    craft = await prepare(api, 'whole', ALTIMETER_EXAMPLE, { durationS: 100 });
    simulated = await craft.run('simulate', {
      sensors: [
        { name: 'st1', alignmentArcsec: [10, -20, 30] },
        { name: 'st2', blinded: [{ startS: 10, stopS: 20 }] },
        { name: 'gyro', firstPacketS: 0.007 },
        { name: 'lrs', blinded, falseStarsPerFrame: 0.05 },
      ],
    });
    smoothed = await craft.run('reconstruct');
  });

  test('its packets are an upload, and give back the true attitude and beams', async () => {
    expect(simulated).toMatchObject({ packets: 100 * 24, warnings: [] });
    expect(simulated.sensors[0].alignmentArcsec).toEqual([10, -20, 30].map((each) => expect.closeTo(each, 9)));
    expect((await api.get(`/v1/pointing/${smoothed.product}`)).provenance.uploads).toContain(simulated.upload);
    expect(smoothed.warnings).toEqual([]);
    expect(smoothed.sensors[1].invalid).toBe(100);
    expect(smoothed.sensors[3].sightings.transient / (0.05 * 800)).toBeCloseTo(1, 0);
    for (const { normalisedRms = 1 } of smoothed.sensors) expect(normalisedRms).toBeCloseTo(1, 1);
    const errors = await craft.errors(smoothed, simulated);
    expect(errors.rms[0]).toBeLessThan(0.1);
    expectHonest(errors);

    const [found, truth] = await Promise.all(
      [smoothed.product, simulated.truth].map((id) =>
        api.table(`/v1/pointing/${id}/beams?start=${at(1)}&stop=${at(99)}&step=1`),
      ),
    );
    const apart = found.map(
      (row, i) => vec3.angle(...[row, truth[i]].map(({ x, y, z }) => [x, y, z].map(Number))) / ARCSEC,
    );
    expect(rms(apart)).toBeLessThan(0.2);
    expect(rms(apart) / rms(found.map((row) => Number(row.sigma_arcsec)))).toBeLessThan(1.8);
  });

  test('the batch fit agrees with the smoother and the truth', async () => {
    const batch = await craft.run('reconstruct', { method: 'batch', batchWindowS: 50 });
    expect(batch).toMatchObject({ method: 'batch', beams: 6, warnings: [] });
    const errors = await craft.errors(batch, simulated);
    const apart = await craft.errors(batch, { truth: smoothed.product });
    const windows = await api.table(`/v1/pointing/${batch.product}/tables/batch-windows`);
    expectHonest(errors);
    apart.rms.forEach((each, axis) => expect(each).toBeLessThan(2 * batch.sigmaArcsec.median[axis]));
    batch.sigmaArcsec.median.forEach((sigma, axis) =>
      expect(sigma / smoothed.sigmaArcsec.median[axis]).toSatisfy((ratio) => ratio > 1 && ratio < 2),
    );
    // Four axes on the diagonals of a cube.
    const bias = simulated.sensors[2].axes.reduce(
      (sum, { direction, biasArcsecPerS }) => vec3.add(sum, vec3.scale(direction, 0.75 * biasArcsecPerS)),
      vec3.ZERO,
    );
    expect(windows.map((row) => ['x', 'y', 'z'].map((axis) => Number(row[`bias_${axis}_arcsec_s`])))).toEqual(
      Array(2).fill(bias.map((rate) => expect.closeTo(rate, 1.6))),
    );
    expect((await craft.failure('reconstruct', { method: 'batch', sensors: ['st1'] })).detail).toContain('gyro');
  });

  test.each(['', '&step=0.25'])('the HDF5 file has the beams that the CSV has: %s', async (step) => {
    const [path, query] = [`/v1/pointing/${smoothed.product}`, `start=${at(75)}&stop=${at(95)}${step}`];
    const response = await fetch(`${api.url}${path}/attitude?format=hdf5&${query}`, {
      headers: { authorization: `Bearer ${api.token}` },
    });
    (await h5.ready).FS.writeFile('/beams.h5', new Uint8Array(await response.arrayBuffer()));
    const file = new h5.File('/beams.h5', 'r');
    const rows = await tableInBoth(api, `${path}/beams?${query}`);
    expect(file.get('beams/x').shape).toEqual([rows.length / 6, 6]);
    expect(Array.from(file.get('beams/tai_ns').value, String)).toEqual(
      rows.filter(({ beam }) => beam === '1').map((row) => row.tai_ns),
    );
    for (const [name, tolerance] of Object.entries({ x: 1e-12, y: 1e-12, z: 1e-12, sigma_arcsec: 1e-4, flags: 0 })) {
      const { value } = file.get(`beams/${name}`);
      expect(rows.filter((row, i) => !(Math.abs(row[name] - Number(value[i])) <= tolerance))).toEqual([]);
    }
    file.close();
  });

  test('a second run is refused until the first is withdrawn, and then gives the same packets', async () => {
    expect((await craft.failure('simulate')).code).toBe('conflict');
    const short = { start: at(0), stop: at(5) };
    const withdraw = ({ upload }) => api.post(`/v1/uploads/${upload}/withdraw`, {});
    await withdraw(simulated);
    const hashes = [];
    for (const seed of [4, 4, 5]) {
      const again = await craft.run('simulate', { ...short, seed });
      hashes.push((await withdraw(again)).sha256);
    }
    expect(hashes.map((hash) => hash === hashes[0])).toEqual([true, true, false]);
  });

  test('a bad star lies where it is planted', async () => {
    const passesOf = ({ product }) => api.table(`/v1/pointing/${product}/tables/star-passes`);
    const { id } = (await passesOf(smoothed)).find(({ duration_s }) => duration_s > 40);
    const badStars = [{ id: Number(id), offsetArcsec: { east: 9, north: -12 } }];
    await craft.run('simulate', { stop: at(15), sensors: [{ name: 'lrs', badStars }] });
    const pass = (await passesOf(await craft.run('reconstruct'))).find((each) => each.id === id);
    expect([pass.verdict, Number(pass.east_q2_arcsec), Number(pass.north_q2_arcsec)]).toEqual([
      'biased',
      expect.closeTo(9, -0.4),
      expect.closeTo(-12, -0.4),
    ]);
  });

  test.each([
    [{ sensors: [{ name: 'st3' }] }, 'input.sensors[0].name'],
    [{ sensors: [{ name: 'st1', faintestMagnitude: 5 }] }, 'does not apply to a star-tracker'],
    [{ sensors: [{ name: 'gyro', axes: [{}] }] }, '4 axes'],
    [{ sensors: [{ name: 'lrs', badStars: [{ id: 9999, offsetArcsec: { east: 1, north: 0 } }] }] }, 'no star 9999'],
    [{ sensors: [{ name: 'laser', beamsMrad: Array(6).fill([30, 0]) }] }, 'outside the range'],
    [{ stop: at(1000) }, 'input.orbit'],
  ])('what cannot be simulated is refused: %j', async (input, words) => {
    expect((await craft.failure('simulate', { start: at(300), stop: at(310), ...input })).detail).toContain(words);
  });
});

describe('a star imager with a distortion, and faint stars that are noisier', () => {
  // Up to 16 arcsec in the corners. The cross terms are equal, as their difference is a turn.
  const distortion = {
    h: [0, 1e-4, 4e-5, 8e-4, -5e-4, 3e-4, 2e-2, 4e-3, 1.5e-2, -3e-3],
    v: [0, 4e-5, -6e-5, -4e-4, 6e-4, 5e-4, 2e-3, 1.8e-2, -5e-3, 2.2e-2],
  };
  let craft, simulated;
  beforeAll(async () => {
    craft = await prepare(api, 'lens', altimeterWith({ st1: { sampleIntervalS: 1 }, lrs: {} }), { durationS: 600 });
    simulated = await craft.run('simulate', {
      motion: { jitter: [] },
      sensors: [{ name: 'lrs', intervalS: 1, distortion, noiseFactor: 0.5, noiseGrowthPerMagnitude: 1.3 }],
    });
  });

  test('the distortion is found, and a new calibration takes it out of new products only', async () => {
    const before = await craft.run('reconstruct');
    const fit = await craft.run('calibrate-distortion');
    const found = fit.calibration.imagers[0].distortion;
    for (const axis of ['h', 'v']) {
      distortion[axis].forEach((planted, k) =>
        expect(Math.abs(found[axis][k] - planted)).toBeLessThanOrEqual(4 * fit.distortionSigmas[axis][k]),
      );
      for (const h of [-0.09, 0, 0.09])
        for (const v of [-0.09, 0, 0.09])
          expect(Math.abs(cubic(found[axis], h, v) - cubic(distortion[axis], h, v)) / ARCSEC).toBeLessThan(1);
    }
    expect(fit.noiseAfterArcsec).toBeLessThan(0.6 * fit.noiseBeforeArcsec);

    await api.put(`${craft.base}/calibration`, fit.calibration);
    const after = await craft.run('reconstruct');
    const [old, mended] = await Promise.all([before, after].map((each) => craft.errors(each, simulated)));
    for (const axis of [0, 1]) expect(mended.rms[axis]).toBeLessThan(0.7 * old.rms[axis]);
    expect(after.sensors[1].measuredNoiseArcsec).toBeCloseTo(fit.noiseAfterArcsec, 1);
    const versions = async ({ product }) =>
      (await api.get(`/v1/pointing/${product}`)).provenance.configuration
        .filter(({ kind }) => kind === 'calibration')
        .map(({ version }) => version);
    expect([await versions(before), await versions(after)]).toEqual([[], [1]]);
    const again = await craft.run('calibrate-distortion');
    again.calibration.imagers[0].distortion.h.forEach((each, k) =>
      expect(Math.abs(each - found.h[k])).toBeLessThanOrEqual(fit.distortionSigmas.h[k]),
    );
  });

  test("triangles give each star's own noise", async () => {
    const { spots } = await craft.run('measure-noise');
    const magnitudes = (await api.table(`${craft.base}/star-catalogue`)).map(({ mag }) => Number(mag));
    const misses = spots
      .filter(({ frames }) => frames > 70)
      .map(
        ({ id, noiseArcsec, sigmaArcsec }) =>
          (noiseArcsec - 0.5 * 3.465 * 1.3 ** (magnitudes[id - 1] - 5)) / sigmaArcsec,
      );
    expect(misses.length).toBeGreaterThan(20);
    expect(rms(misses)).toBeLessThan(1.2);
    const noises = spots.map(({ noiseArcsec }) => noiseArcsec);
    expect(Math.max(...noises) / Math.min(...noises)).toBeGreaterThan(2);
  });
});

describe('a gyro with wrong scales and directions', () => {
  const axes = [
    { scalePpm: 800, misalignmentArcsec: [100, -100, 0] },
    { scalePpm: -500, misalignmentArcsec: [60, 60, 0] },
    { scalePpm: 1200, misalignmentArcsec: [0, 150, 150] },
    { scalePpm: 0, misalignmentArcsec: [0, 0, 0] },
  ];
  // It scans about x alone, then about all axes, and then stays at the nadir.
  const scans = [
    { startS: 0, stopS: 150, amplitudeDeg: [5, 0, 0], periodS: [70, 70, 70] },
    { startS: 150, stopS: 450, amplitudeDeg: [5, 5, 5], periodS: [70, 95, 120] },
  ];
  let craft, simulated;
  beforeAll(async () => {
    const spacecraft = altimeterWith({
      st1: { ...EXACT, sampleIntervalS: 0.4 },
      st2: { sampleIntervalS: 0.4 },
      gyro: { sampleIntervalS: 0.1, timeSigmaS: 0.01 },
    });
    craft = await prepare(api, 'spin', spacecraft, { durationS: 550 });
    simulated = await craft.run('simulate', {
      motion: { scans },
      sensors: [{ name: 'gyro', axes, timeErrorS: 0.004 }],
    });
  });

  test('scans give all twelve errors, and the calibration mends the attitude from the time that it holds', async () => {
    const fit = await craft.run('calibrate-gyro');
    expect(fit).toMatchObject({ unobservable: [], warnings: [] });
    fit.axes.forEach(({ scalePpm, scaleSigmaPpm, misalignmentArcsec, misalignmentSigmaArcsec }, i) => {
      expect([scaleSigmaPpm < 15, misalignmentSigmaArcsec < 3]).toEqual([true, true]);
      expect(Math.abs(scalePpm - axes[i].scalePpm)).toBeLessThan(4 * scaleSigmaPpm);
      expect(vec3.distance(misalignmentArcsec, axes[i].misalignmentArcsec)).toBeLessThan(4 * misalignmentSigmaArcsec);
    });

    await api.put(`${craft.base}/calibration?validFrom=${at(230)}`, fit.calibration);
    const product = await craft.run('reconstruct', { start: at(220) });
    const [early, late] = await Promise.all(
      [{ start: at(220), stop: at(229) }, { start: at(231) }].map((span) => craft.errors(product, simulated, span)),
    );
    expectHonest(late);
    expect(product.sensors.at(-1).lateS).toBeCloseTo(-0.004, 3.5);
    expect(Math.hypot(...late.rms)).toBeLessThan(0.3);
    expect(Math.hypot(...early.rms)).toBeGreaterThan(1);
    await api.put(`${craft.base}/calibration`, {});
  });

  test('it says what the motion leaves open, and changes nothing there', async () => {
    const { unobservable, calibration, warnings } = await craft.run('calibrate-gyro', { stop: at(150) });
    expect([unobservable.length, warnings.length]).toEqual([1, 1]);
    // A roll moves some of the orbit's rate to z, and leaves that about y almost as it is.
    const [{ aboutBodyAxis }] = unobservable;
    expect(aboutBodyAxis[1]).toBeCloseTo(1, 2);
    calibration.gyros[0].axes.forEach(({ direction, scalePpm }, i) => {
      const change = vec3.sub(
        vec3.scale(direction, 1 + scalePpm * 1e-6),
        ALTIMETER_EXAMPLE.sensors[2].axes[i].direction,
      );
      expect(vec3.dot(change, aboutBodyAxis)).toBeCloseTo(0, 12);
    });
    expect(calibration.gyros[0].scaleSigmaPpm).toBeGreaterThan(500);
    expect((await craft.failure('calibrate-gyro', { start: at(450) })).code).toBe('unobservable');
  });

  test('a calibration with its axes in another order is refused', async () => {
    const swapped = ALTIMETER_EXAMPLE.sensors[2].axes.toReversed().map(({ direction }) => ({ direction, scalePpm: 0 }));
    const gyros = [{ name: 'gyro', axes: swapped, axisSigmaArcsec: 0, scaleSigmaPpm: 0 }];
    expect((await api.refusal('PUT', `${craft.base}/calibration`, { gyros })).field).toBe('gyros[0].axes');
  });
});

test("the batch fit's sigmas hold where they are mostly the gyro's random walk, and across a blind time", async () => {
  const gyro = { sampleIntervalS: 0.5, angleRandomWalkRadPerRootS: 1e-5 };
  const craft = await prepare(api, 'rough', altimeterWith({ st1: { ...EXACT, sampleIntervalS: 0.5 }, gyro }), {
    durationS: 2400,
  });
  const blinded = Array.from({ length: 80 }, (_, k) => ({ startS: 30 * k + 5, stopS: 30 * k + 20 }));
  const simulated = await craft.run('simulate', { motion: { jitter: [] }, sensors: [{ name: 'st1', blinded }] });
  const errors = await craft.errors(await craft.run('reconstruct', { method: 'batch', batchWindowS: 30 }), simulated);
  // Eighty windows give each ratio to about 5%.
  for (const ratio of errors.normalisedRms) expect(Math.abs(ratio - 1)).toBeLessThan(0.15);
  expect(Math.min(...errors.rms)).toBeGreaterThan(2);
});

describe('the choice of process noise', () => {
  // The paper's 10 Hz is for a full run. Slower samples with less noise say as much about so slow a motion.
  const rateHz = process.env.ALIDADE_FULL_RUNS ? 10 : 1;
  test.each([
    [2, [0.002, 0.005, 0.007, 0.01, 0.015, 0.02, 0.025], 0.01],
    [10, [0.015, 0.02, 0.025, 0.03, 0.035, 0.04, 0.045], 0.03],
  ])(
    "picks the winner of Smith, Bae and Schutz's Table 2 for a motion of %d arcsec",
    async (amplitude, candidates, winner) => {
      const sampled = { sampleIntervalS: 1 / rateHz, alignmentCycle: undefined };
      const spacecraft = altimeterWith({
        // The study knows the body's attitude.
        st1: { ...sampled, noiseArcsec: [0.002, 0.002, 0.002], alignmentSigmaArcsec: 0 },
        st2: { ...sampled, noiseArcsec: [0.7, 0.7, 8.4].map((noise) => noise * Math.sqrt(rateHz / 10)) },
      });
      const craft = await prepare(api, `table${amplitude}`, spacecraft, { durationS: 5790 });
      const alignmentMotion = [{ periodS: 5790, amplitudeArcsec: [amplitude, 0, 0] }];
      await craft.run('simulate', { truthStepS: 60, sensors: [{ name: 'st2', alignmentMotion }] });
      const choice = await craft.run('choose-process-noise', { of: ['st2'], candidates });
      expect(choice.best).toBe(winner);
    },
  );

  test("finds a gyro's true angle random walk, and doubts a winner at the end of the list", async () => {
    const craft = await prepare(
      api,
      'walk',
      altimeterWith({ st1: {}, gyro: { sampleIntervalS: 0.1, angleNoiseRad: 0 } }),
      { durationS: 200 },
    );
    await craft.run('simulate', { sensors: [{ name: 'gyro', noiseFactor: 25 }] });
    const input = { of: ['gyro'], field: 'angleRandomWalkRadPerRootS' };
    const [choice, short] = await Promise.all(
      [
        [1, 10, 25, 60],
        [1, 10],
      ].map((factors) =>
        craft.run('choose-process-noise', { ...input, candidates: factors.map((factor) => factor * 4.363e-8) }),
      ),
    );
    expect(choice).toMatchObject({ best: 25 * 4.363e-8, warnings: [] });
    expect(short.warnings.join()).toContain('largest');
    expect((await craft.failure('choose-process-noise', { ...input, of: ['st1'], candidates: [0, 1] })).field).toBe(
      'input.of[0]',
    );
  });
});
