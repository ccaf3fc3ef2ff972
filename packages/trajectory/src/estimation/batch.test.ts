import {
  addSeconds,
  geodeticToItrf,
  parseUtc,
  rotationToGcrf,
  secondsBetween,
  SPEED_OF_LIGHT_MPS,
} from '@alidade/astro';
import { chiSquareQuantile, DAY, informationRoot, mat3, matrix, seededRandom, vec3 } from '@alidade/math';
import { bundledSky } from '@alidade/platform/compute';
import { describe, expect, test } from 'vitest';
import {
  angleModel,
  batchLeastSquares,
  DEFAULT_FORCE_MODEL,
  dopplerModel,
  frequencyModel,
  propagate,
  rangeModel,
  readTrajectory,
} from '../index.ts';

const sky = bundledSky();
const epoch = parseUtc('2019-06-01T00:00:00', sky.leapSeconds);
const stop = addSeconds(epoch, 6 * DAY);
const truth = {
  epoch,
  state: Float64Array.of(-5e8, -1.2e9, -4e8, 250, -120, 30),
  vehicle: { massKg: 1000, solarAreaM2: 20, cr: 1.2 },
  forceModel: { ...DEFAULT_FORCE_MODEL, solarPressure: true },
  flown: [],
  pending: [],
};
const fly = (from, sensitivities) => propagate(from, stop, sky, { dense: true, sensitivities }).trajectory;
const PLACE = { latitude: -0.54, longitude: 2.03, heightM: 250 };
const sites = [geodeticToItrf(PLACE), geodeticToItrf({ latitude: 0.7, longitude: -0.08, heightM: 800 })];
const times = BigInt64Array.from({ length: 40 }, (_, i) => addSeconds(epoch, 3000 + i * 12_345));
const link = (site, more) => ({
  station: `S${site}`,
  stationItrf: sites[site],
  taggedAt: 'receive',
  times,
  values: new Float64Array(times.length),
  sigma: 1,
  ...more,
});
const COUNT = { startS: -60, stopS: 0 };

function computed(model, trajectory, columns = 0) {
  const residual = model.prepare(epoch, sky)({ trajectory, columns, own: [] });
  return Array.from(model.measurements.times, (_, i) => {
    const row = new Float64Array(columns);
    return { value: model.measurements.values[i] - residual(i, row), row };
  });
}

describe('measurements', () => {
  test('are delayed by the troposphere: 2.3 m at the zenith, and about as the secant below it', () => {
    const trajectory = fly(truth);
    const [dry, wet, elevations] = [
      rangeModel(link(0)),
      rangeModel(link(0, { troposphere: PLACE })),
      angleModel({ ...link(0), type: 'elevation', place: PLACE }),
    ].map((model) => computed(model, trajectory));
    const visible = [...elevations.keys()].filter((i) => elevations[i].value > 0.3);
    expect(visible.length).toBeGreaterThan(5);
    for (const i of visible) expect((wet[i].value - dry[i].value) * Math.sin(elevations[i].value)).toBeCloseTo(2.3, 1);
  });

  test.each([
    ['receive', -1],
    ['transmit', 1],
  ])('tagged at %s match a plain iteration of both light times', (taggedAt, sense) => {
    const trajectory = fly(truth);
    const stationAt = (t) => mat3.apply(rotationToGcrf('ITRF', addSeconds(epoch, t), sky), sites[0]);
    computed(rangeModel(link(0, { taggedAt })), trajectory).forEach(({ value }, i) => {
      const [t, spacecraft] = [secondsBetween(epoch, times[i]), new Float64Array(3)];
      let [first, second] = [0, 0];
      for (let k = 0; k < 6; k++) {
        readTrajectory(trajectory, t + sense * first, spacecraft, 3);
        first = vec3.distance(spacecraft, stationAt(t)) / SPEED_OF_LIGHT_MPS;
        second = vec3.distance(spacecraft, stationAt(t + sense * (first + second))) / SPEED_OF_LIGHT_MPS;
      }
      expect(Math.abs(value - (SPEED_OF_LIGHT_MPS * (first + second)) / 2)).toBeLessThan(1e-5);
    });
  });

  test.each([
    ['range', rangeModel(link(0))],
    ['Doppler', dopplerModel(link(0), COUNT)],
    ['frequency', frequencyModel({ ...link(0), place: PLACE, count: COUNT }, { nominalHz: 2e9 }, true)],
    ['azimuth', angleModel({ ...link(0), type: 'azimuth', place: PLACE })],
    ['elevation', angleModel({ ...link(0), type: 'elevation', place: PLACE }, { refracts: true })],
  ])('have %s partials that match finite differences', (_, model) => {
    const analytic = computed(model, fly(truth, []), 6);
    for (let j = 0; j < 6; j++) {
      const step = j < 3 ? 1e4 : 0.1;
      const [plus, minus] = [step, -step].map((h) =>
        computed(model, fly({ ...truth, state: truth.state.map((value, i) => value + (i === j ? h : 0)) })),
      );
      const scale = Math.max(...analytic.map(({ row }) => Math.abs(row[j])));
      analytic.forEach(({ row }, i) =>
        expect(Math.abs((plus[i].value - minus[i].value) / (2 * step) - row[j]) / scale).toBeLessThan(1e-3),
      );
    }
  });

  test('a range that repeats is compared within its modulus', () => {
    const trajectory = fly(truth);
    const values = Float64Array.from(computed(rangeModel(link(0)), trajectory), ({ value }) => (value + 3) % 32768);
    const residual = rangeModel(link(0, { values }), { modulusM: 32768 }).prepare(
      epoch,
      sky,
    )({ trajectory, columns: 0, own: [] });
    expect(residual(17, new Float64Array(0))).toBeCloseTo(3, 5);
  });
});

describe('batch least squares', () => {
  const trajectory = fly(truth);
  const exact = [0, 1].map((site) =>
    [rangeModel(link(site)), dopplerModel(link(site), COUNT)].map((model) => computed(model, trajectory)),
  );

  function fit(seed, noiseScale, options) {
    const random = seededRandom(seed);
    const biases = [20 * random.normal(), 20 * random.normal()];
    const noisy = (points, sigma, bias = 0) => ({
      sigma,
      values: Float64Array.from(points, ({ value }) => value + bias + noiseScale * sigma * random.normal()),
    });
    const models = exact.flatMap(([ranges, rates], site) => [
      rangeModel(link(site, noisy(ranges, 2, biases[site])), { biasSigmaM: 20 }),
      dopplerModel(link(site, noisy(rates, 1e-4)), COUNT),
    ]);
    const apriori = {
      ...truth,
      vehicle: { ...truth.vehicle, cr: 1 },
      state: truth.state.map((value, i) => value + (i < 3 ? 2e5 : 0.2) * random.normal()),
      warnings: [],
    };
    const result = batchLeastSquares(
      { apriori, stop, models, solveFor: { cr: true, burnSigmaFraction: 1 } },
      { maxIterations: 20, rejectSigmas: 4, ...options },
      sky,
    );
    return {
      ...result,
      errors: [...truth.state, truth.vehicle.cr, ...biases].map((value, i) => result.values[i] - value),
    };
  }

  test('has a covariance that matches its errors over 100 arcs', () => {
    let sum = 0;
    for (let seed = 0; seed < 100; seed++) {
      const { outcome, errors } = fit(seed, 1);
      sum +=
        Math.hypot(
          ...matrix.multiply(
            informationRoot(outcome.uncertainty.root),
            matrix.create(9, 1, (i) => errors[i]),
          ).values,
        ) ** 2;
    }
    expect(sum).toBeGreaterThan(chiSquareQuantile(900, -2.58));
    expect(sum).toBeLessThan(chiSquareQuantile(900, 2.58));
  });

  test('widens its sigmas when the noise is larger than stated, and fails when it is far larger', () => {
    expect(fit(1, 1).outcome.sigmaScale).toBe(1);
    expect(fit(1, 3).outcome.sigmaScale / 3).toBeCloseTo(1, 0);
    const failed = fit(1, 30, { maxNormalisedRms: 10 });
    expect(failed.outcome.failure.code).toBe('poor-fit');
    expect(failed.residuals.flatMap((set) => [...set.residuals])).toHaveLength(160);
  });
});

test('a considered parameter that is one sigma off moves the solution by its column of the covariance', () => {
  const flown = fly({ ...truth, vehicle: { ...truth.vehicle, cr: truth.vehicle.cr - 0.001 } });
  const models = [0, 1].map((site) => {
    const values = Float64Array.from(computed(rangeModel(link(site)), flown), ({ value }) => value);
    return rangeModel(link(site, { values, sigma: 0.1 }));
  });
  const solveFor = { cr: false, crSigma: 0.001, consider: ['cr'], burnSigmaFraction: 0 };
  const { values, outcome } = batchLeastSquares(
    { apriori: { ...truth, warnings: [] }, stop, models, solveFor },
    { maxIterations: 9 },
    sky,
  );
  expect(values[6]).toBe(truth.vehicle.cr);
  expect(matrix.rowNorm(outcome.uncertainty.root, 6)).toBeCloseTo(0.001, 12);
  truth.state.forEach((value, i) =>
    expect((values[i] - value) / matrix.get(outcome.uncertainty.root, i, 6)).toBeCloseTo(1, 2),
  );
});
