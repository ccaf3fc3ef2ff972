import { addSeconds } from '@alidade/astro';
import { matrix, rms, seededRandom, TURN } from '@alidade/math';
import { describe, expect, test } from 'vitest';
import { ATTITUDE_FLAGS } from '../flags.ts';
import { filterSpots, measureSpotNoise, oceanScanAt, referenceMotion } from './index.ts';
import { smoothTrend } from './trend.ts';

const range = (count) => [...Array(count).keys()];
const at = (t) => addSeconds(2_000_000_000_000_000_000n, t);
const NOISE = 1.5e-6;

test('the trend is the conditional mean and variance of an integrated random walk', () => {
  const [random, walk] = [seededRandom(1), 0.05];
  const times = Float64Array.of(0, 1, 2, 3.5, 4, 7, 8, 9);
  const series = {
    times,
    values: times.map((t) => (t === 4 ? NaN : t / 3 + random.normal())),
    variances: times.map((t) => 1 + t / 9),
  };
  // All values and rates at once, by least squares: each step's noise has the inverse covariance `weights`.
  const information = matrix.create(16, 16, (i, j) => (i === 1 && j === 1 ? 1e-4 : 0));
  const right = new Float64Array(16);
  times.forEach((t, i) => {
    if (t !== 4) information.values[34 * i] += 1 / series.variances[i];
    if (t !== 4) right[2 * i] = series.values[i] / series.variances[i];
    if (i === 7) return;
    const dt = times[i + 1] - t;
    const weights = matrix.invert(matrix.create(2, 2, (a, b) => walk * [dt ** 3 / 3, dt ** 2 / 2, dt][a + b]));
    const rows = matrix.create(
      2,
      16,
      (a, k) =>
        [
          [-1, -dt, 1, 0],
          [0, -1, 0, 1],
        ][a][k - 2 * i] ?? 0,
    );
    matrix
      .multiply(matrix.transpose(rows), matrix.multiply(weights, rows))
      .values.forEach((value, k) => (information.values[k] += value));
  });
  const covariance = matrix.invert(information);
  const trend = smoothTrend(series, walk);
  times.forEach((_, i) => {
    expect(trend.values[i]).toBeCloseTo(matrix.apply(covariance, right)[2 * i], 8);
    expect(trend.variances[i]).toBeCloseTo(covariance.values[34 * i], 7);
  });
});

describe('filtered spots', () => {
  const wave = (t, periodS, size) => size * Math.sin((TURN * t) / periodS);
  const gentle = (t, spot, axis) => 1e-3 * spot + wave(t + 9 * axis, 300, 1e-5) + wave(t + axis, 1.7, 1.5e-6);

  function run(truth, { count = 6, spoil = (value) => value, maxGapS = 5 } = {}) {
    const random = seededRandom(2);
    const cells = range(6000).flatMap((i) => range(count).map((spot) => ({ t: i / 50, spot })));
    const tangents = Float64Array.from(
      cells.flatMap(({ t, spot }) =>
        [0, 1].map((axis) => spoil(truth(t, spot, axis) + NOISE * random.normal(), t, spot)),
      ),
    );
    const spots = { times: BigInt64Array.from(range(6000), (i) => at(i / 50)), count, tangents };
    const filtered = filterSpots(spots, NOISE, maxGapS);
    const points = cells.map(({ t, spot }, k) => ({
      ...{ t, spot, flags: filtered.flags[k], sigma: Math.sqrt(filtered.variances[k]) },
      error: Math.hypot(...[0, 1].map((axis) => filtered.tangents[2 * k + axis] - truth(t, spot, axis))),
    }));
    const good = points.filter(({ flags }) => flags === 0);
    const [error, sigma] = ['error', 'sigma'].map((key) => rms(good.map((point) => point[key])));
    const worst = good.reduce((most, point) => Math.max(most, point.error / point.sigma), 0);
    return { spots, points, error, ratio: error / sigma, worst };
  }

  test.each([
    ['slow shared motion', gentle, 6, 0.2],
    ['shared jitter at 15 Hz', (t, spot) => 1e-3 * spot + wave(t, 1 / 15, 2e-5), 6, 0.43],
    ['beams that each go their own way', (t, spot) => 1e-3 * spot + wave(t, 3 + spot, 1e-5), 6, 0.35],
    ['a single beam', gentle, 1, 0.35],
  ])('follow %s, and know how well', (_, truth, count, share) => {
    const { error, ratio, worst } = run(truth, { count });
    expect(error).toBeLessThan(share * Math.SQRT2 * NOISE);
    expect(ratio).toBeGreaterThan(0.75);
    expect(ratio).toBeLessThan(1.1);
    expect(worst).toBeLessThan(4);
  });

  test.each([0, 1, 3])('can be as few as %i samples', (length) => {
    const spots = {
      times: BigInt64Array.from(range(length), at),
      count: 2,
      tangents: new Float64Array(4 * length).fill(1e-3),
    };
    expect(measureSpotNoise(spots)).toBeUndefined();
    expect([...filterSpots(spots, NOISE, 5).tangents]).toEqual(range(4 * length).map(() => expect.closeTo(1e-3, 12)));
  });

  test('give the noise whatever they share', () => {
    const { spots } = run((t, spot) => 1e-3 * spot + wave(t, 1 / 15, 2e-5));
    expect(measureSpotNoise(spots) / NOISE).toBeCloseTo(1, 1.4);
  });

  test.each([
    ['all beams', () => 5e-5],
    ['one beam', (spot) => (spot === 2 ? 5e-5 : 0)],
  ])('do not smear a step of %s', (_, step) => {
    const { error, worst } = run((t, spot, axis) => gentle(t, spot, axis) + (t >= 60 ? step(spot) : 0));
    expect(error).toBeLessThan(0.3 * Math.SQRT2 * NOISE);
    expect(worst).toBeLessThan(4.5);
  });

  test('flag wild and missing centroids, which leave the other beams alone', () => {
    const isMissing = (t, spot) =>
      (spot === 1 && t >= 20 && t < 23) || (spot === 4 && (t < 10 || (t >= 70 && t < 100))) || spot === 5;
    const spoil = (value, t, spot) => (isMissing(t, spot) ? NaN : value + (t === 50 && spot === 3 ? 1e-4 : 0));
    const { points, worst } = run(gentle, { spoil });
    const pointAt = (time, beam) => points.find(({ t, spot }) => t === time && spot === beam);
    expect(pointAt(50, 3).flags).toBe(ATTITUDE_FLAGS.rejected);
    expect(pointAt(50, 3).error).toBeLessThan(NOISE);
    expect(pointAt(21, 1)).toMatchObject({ flags: ATTITUDE_FLAGS.gap, sigma: NaN, error: expect.closeTo(0, 5.5) });
    for (const [t, spot] of [
      [5, 4],
      [80, 4],
      [60, 5],
    ])
      expect(pointAt(t, spot)).toMatchObject({ flags: ATTITUDE_FLAGS.noSolution, error: NaN });
    expect(points.filter(({ t, spot, flags }) => flags && !isMissing(t, spot))).toHaveLength(1);
    expect(worst).toBeLessThan(4);
  });
});

test("reference spots move against their camera's turn", () => {
  const random = seededRandom(3);
  const nominal = Float64Array.of(8e-3, 8e-3, -8e-3, 8e-3, -8e-3, -8e-3, 8e-3, -8e-3);
  // The boresight tips towards +x, so the spots go to −x; and x turns towards y, so a spot on +x goes to −y.
  const [tip, twist] = [(t) => 2e-5 * Math.sin(t / 10), 3e-4];
  const tangents = Float64Array.from(
    range(3000).flatMap((i) =>
      range(4).flatMap((spot) => {
        const [h, v] = nominal.subarray(2 * spot);
        const seen = [h - tip(i / 50) + twist * v, v - twist * h].map((each) => each + NOISE * random.normal());
        return i >= 1000 && i < 1100 && spot > (i < 1050 ? 1 : 0) ? [NaN, NaN] : seen;
      }),
    ),
  );
  const times = BigInt64Array.from(range(3000), (i) => at(i / 50));
  const motion = referenceMotion({ times, count: 4, tangents }, nominal, NOISE);
  expect(motion.times).toHaveLength(2950);
  const truth = (time) => [0, tip(Number(time - times[0]) / 1e9), twist];
  for (const axis of [0, 1, 2]) {
    const misses = Array.from(
      motion.times,
      (time, i) => (motion.angles[axis][i] - truth(time)[axis]) / Math.sqrt(motion.variances[axis][i]),
    );
    expect(rms(misses)).toBeLessThan(2.5);
    expect(Math.sqrt(motion.variances[axis][1500])).toBeLessThan(axis < 2 ? 1e-7 : 5e-6);
  }
});

test('ocean scans are joined by lines, and held beyond the ends', () => {
  const scans = [
    { time: at(0), turn: [4, 0, 0], sigma: 1 },
    { time: at(100), turn: [0, 8, 0], sigma: 5 },
  ];
  expect([-1, 0, 25, 101].map((t) => oceanScanAt(scans, at(t)))).toEqual([
    { turn: [4, 0, 0], sigma: 1, isHeld: true },
    { turn: [4, 0, 0], sigma: 1, isHeld: false },
    { turn: [3, 2, 0], sigma: 2, isHeld: false },
    { turn: [0, 8, 0], sigma: 5, isHeld: true },
  ]);
});
