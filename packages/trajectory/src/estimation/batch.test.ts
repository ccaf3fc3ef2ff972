import { chiSquareQuantile, informationRoot, matrix, seededRandom } from '@alidade/math';
import { describe, expect, test } from 'vitest';
import { batchLeastSquares, dopplerModel, rangeModel, withBias } from '../index.ts';
import { computed, COUNT, fly, roundTrip, series, sky, stop, truth } from '../../../../test/support/tracked-orbit.ts';

describe('batch least squares', () => {
  const trajectory = fly(truth);
  const exact = [0, 1].map((site) =>
    [rangeModel(roundTrip(site), series()), dopplerModel(roundTrip(site), series(), COUNT)].map((model) =>
      computed(model, trajectory),
    ),
  );

  function fit(seed, noiseScale, options) {
    const random = seededRandom(seed);
    const biases = [20 * random.normal(), 20 * random.normal()];
    const noisy = (points, sigma, bias = 0) => ({
      sigma,
      values: Float64Array.from(points, ({ value }) => value + bias + noiseScale * sigma * random.normal()),
    });
    const models = exact.flatMap(([ranges, rates], site) => [
      withBias(rangeModel(roundTrip(site), series(noisy(ranges, 2, biases[site]))), 20),
      dopplerModel(roundTrip(site), series(noisy(rates, 1e-4)), COUNT),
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
    const values = Float64Array.from(computed(rangeModel(roundTrip(site), series()), flown), ({ value }) => value);
    return rangeModel(roundTrip(site), series({ values, sigma: 0.1 }));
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
