import { addSeconds } from '@alidade/astro';
import { DAY, seededRandom, vec3 } from '@alidade/math';
import { describe, expect, test } from 'vitest';
import { burnParameters } from '../burns.ts';
import { batchLeastSquares, DEFAULT_FORCE_MODEL, determine, propagate, rangeModel, readTrajectory } from '../index.ts';
import { shiftTrajectory } from '../shift.ts';
import { withGuessFromLeadingPart } from './rough-fits.ts';
import { computed, epoch, roundTrip, series, sky } from '../../../../test/support/tracked-orbit.ts';

const LOW = {
  ...{ epoch, state: Float64Array.of(7000e3, 100e3, -300e3, 100, 6000, 4500), flown: [], pending: [], warnings: [] },
  vehicle: { massKg: 100, solarAreaM2: 2, cr: 1.3 },
  forceModel: DEFAULT_FORCE_MODEL,
};

function apartM(a, b, t) {
  const [first, second] = [new Float64Array(3), new Float64Array(3)];
  readTrajectory(a, t, first, 3);
  readTrajectory(b, t, second, 3);
  return vec3.distance(first, second);
}

describe('a trajectory that is shifted by its partials', () => {
  const burn = { epoch: addSeconds(epoch, 4000), deltaVMps: [1, 0, 0], frame: 'GCRF', deltaMassKg: 0 };
  const flown = (change, sensitivities) => {
    const from = {
      ...LOW,
      state: LOW.state.map((value, i) => value + change[i]),
      vehicle: { ...LOW.vehicle, cr: LOW.vehicle.cr + change[6] },
      forceModel: { ...DEFAULT_FORCE_MODEL, solarPressure: true },
      pending: [{ ...burn, deltaVMps: burn.deltaVMps.map((value, i) => value + change[7 + i]) }],
    };
    return propagate(from, addSeconds(epoch, 12_000), sky, { dense: true, sensitivities }).trajectory;
  };
  const base = flown(new Float64Array(10), [{ kind: 'cr' }, ...burnParameters(burn)]);
  const change = Float64Array.of(3e-3, -2e-3, 1e-3, 2e-6, 1e-6, -3e-6, 0.01, 4e-6, -5e-6, 6e-6);

  test('is the one that an integration gives, through eclipses and a burn', () => {
    const [shifted, integrated] = [shiftTrajectory(base, change, 1e-13), flown(change)];
    expect(apartM(base, integrated, 12_000)).toBeGreaterThan(0.05);
    for (let t = 0; t <= 12_000; t += 37.5) expect(apartM(shifted, integrated, t)).toBeLessThan(2e-5);
  });

  test('is refused where the second order would show', () => {
    expect(
      shiftTrajectory(
        base,
        change.map((value) => 100 * value),
        1e-13,
      ),
    ).toBeUndefined();
  });
});

describe('a batch fit of many revolutions', () => {
  const stop = addSeconds(epoch, 2 * DAY);
  const truth = propagate(LOW, stop, sky, { dense: true }).trajectory;
  const times = BigInt64Array.from({ length: 200 }, (_, i) => addSeconds(epoch, 100 + 860 * i));
  const exact = [0, 1].map((site) => computed(rangeModel(roundTrip(site), series({ times })), truth));

  function fit(seed, sigma) {
    const random = seededRandom(seed);
    const models = exact.map((points, site) => {
      const values = Float64Array.from(points, ({ value }) => value + sigma * random.normal());
      return rangeModel(roundTrip(site), series({ times, values, sigma }));
    });
    const problem = { apriori: LOW, stop, models, solveFor: { cr: false, burnSigmaFraction: 0 } };
    return batchLeastSquares(problem, { maxIterations: 30 }, sky);
  }

  // Rounding moves each integration by some 0.01 mm, which is several times what counts as converged in these fits.
  test.each([1, 2, 3, 4, 5])('converges under the noise of its integrator, with the seed %i', (seed) => {
    const { iterations, values, outcome, linearisation } = fit(seed, 4e-4);
    expect(iterations.length).toBeLessThanOrEqual(3);
    expect(iterations.at(-1).correctionSigmas).toBeLessThan(0.02);
    LOW.state.forEach((value, i) => expect(Math.abs(values[i] - value)).toBeLessThan(4 * outcome.sigmas[i]));
    const again = propagate({ ...LOW, state: values }, stop, sky, { dense: true }).trajectory;
    expect(apartM(linearisation.trajectory, again, 0)).toBeLessThan(1e-8);
    expect(apartM(linearisation.trajectory, again, 2 * DAY)).toBeLessThan(1e-4);
  });
});

describe('a fit of 100 revolutions from a poor first guess', () => {
  const stop = addSeconds(epoch, 7 * DAY);
  const truth = { ...LOW, forceModel: { ...DEFAULT_FORCE_MODEL, solarPressure: true } };
  const flown = propagate(truth, stop, sky, { dense: true }).trajectory;
  const times = BigInt64Array.from({ length: 300 }, (_, i) => addSeconds(epoch, 100 + 2000 * i));
  const models = [0, 1].map((site) => {
    const exact = computed(rangeModel(roundTrip(site), series({ times })), flown);
    return rangeModel(roundTrip(site), series({ times, values: Float64Array.from(exact, ({ value }) => value) }));
  });
  const state = truth.state.map((value, i) => value + (i < 3 ? 300 : 0.3));
  const apriori = { ...truth, state, vehicle: { ...truth.vehicle, cr: 1 } };
  const problem = { apriori, stop, models, solveFor: { cr: true, crSigma: 1, burnSigmaFraction: 0 } };

  test('begins from its leading part, and reaches the truth in three iterations', () => {
    const { iterations, values, outcome, unknowns } = determine(
      problem,
      { method: 'batch', maxIterations: 9 },
      sky,
    ).fit;
    expect(iterations.length).toBeLessThanOrEqual(3);
    [...truth.state, truth.vehicle.cr].forEach((value, i) =>
      expect(Math.abs(values[i] - value)).toBeLessThan(0.05 * outcome.sigmas[i]),
    );
    expect(unknowns.prior.mean[6]).toBe(1);
  });

  test('leaves a considered parameter where it was', () => {
    const solveFor = { ...problem.solveFor, consider: ['cr'] };
    const guessed = withGuessFromLeadingPart({ ...problem, solveFor }, { maxIterations: 9 }, sky);
    expect([...guessed.firstValues.values()]).not.toContain(1);
    expect(batchLeastSquares(guessed, { maxIterations: 1 }, sky).values[6]).toBe(1);
  });
});
