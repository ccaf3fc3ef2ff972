import { addSeconds, secondsBetween } from '@alidade/astro';
import { chiSquareQuantile, DAY, informationRoot, matrix, seededRandom, sumOfSquares, vec3 } from '@alidade/math';
import { orbitAboutL2 } from '@alidade/simulator';
import { describe, expect, test } from 'vitest';
import {
  computed,
  COUNT,
  epoch,
  fly,
  roundTrip,
  series,
  sky,
  stop,
  truth,
} from '../../../../test/support/tracked-orbit.ts';
import {
  anchorAt,
  covarianceAnalysis,
  DEFAULT_FORCE_MODEL,
  determine,
  dopplerModel,
  passStarts,
  predict,
  propagate,
  rangeModel,
  STATE_ROWS,
  withBias,
  withPassBiases,
} from '../index.ts';

const OPTIONS = { maxIterations: 20, rejectSigmas: 5 };
const SOLVE_FOR = { cr: true, crSigma: 0.1, burnSigmaFraction: 1 };
/** Four measurements an hour apart, twice a day. */
const times = BigInt64Array.from({ length: 48 }, (_, i) =>
  addSeconds(epoch, 3000 + (i >> 2) * 43_000 + (i & 3) * 3000),
);
const [passes] = passStarts([{ station: '', times }], 3600).values();

function tracking(trajectory, random) {
  return [0, 1].flatMap((site) => {
    const [bias, ofPasses] = [20 * random.normal(), Array.from(passes, () => 5 * random.normal())];
    const noisy = (model, sigma, offset = () => 0) =>
      series({
        times,
        sigma,
        values: Float64Array.from(
          computed(model, trajectory),
          ({ value }, i) => value + offset(i) + sigma * random.normal(),
        ),
      });
    const ranges = noisy(rangeModel(roundTrip(site), series({ times })), 2, (i) => bias + ofPasses[i >> 2]);
    const rates = noisy(dopplerModel(roundTrip(site), series({ times }), COUNT), 1e-4);
    return [
      withPassBiases(withBias(rangeModel(roundTrip(site), ranges), 20), 5, passes),
      dopplerModel(roundTrip(site), rates, COUNT),
    ];
  });
}

/** The squared error of the state, in units of its covariance. */
function normalisedError(orbit, time, state) {
  const known = anchorAt(orbit, time, sky);
  const weights = informationRoot(matrix.selectRows(known.uncertainty.root, STATE_ROWS));
  return sumOfSquares(
    matrix.apply(
      weights,
      known.state.map((value, i) => value - state[i]),
    ),
  );
}

const sigmasAt = (orbit, time) => STATE_ROWS.map((i) => matrix.rowNorm(anchorAt(orbit, time, sky).uncertainty.root, i));

test.each([[[]], [['range-bias', 'cr']]])(
  'without process noise, and considering %j, the filter gives what the batch does',
  (consider) => {
    const burn = {
      epoch: addSeconds(epoch, 2.5 * DAY),
      frame: 'RTN',
      deltaVMps: [0.1, 0.2, 0],
      deltaMassKg: -1,
      durationS: 30_000,
    };
    const kick = {
      epoch: addSeconds(epoch, 4 * DAY),
      frame: 'GCRF',
      deltaVMps: [0, 0.01, 0],
      deltaMassKg: 0,
      offLoadingSigmaMps: 1e-3,
    };
    const models = tracking(
      fly({ ...truth, pending: [burn, { ...kick, deltaVMps: [5e-4, 0.011, 0] }] }),
      seededRandom(1),
    );
    const apriori = {
      ...truth,
      state: truth.state.map((value) => value * 1.0001),
      pending: [{ ...burn, deltaVMps: [0.1, 0.21, 0] }, kick],
      warnings: [],
    };
    const problem = { apriori, stop, models, solveFor: { ...SOLVE_FOR, consider } };
    // Errors that are only considered stay in the residuals, and are no outliers.
    const [batch, filter] = ['batch', 'filter'].map(
      (method) => determine(problem, { maxIterations: 20, method }, sky).fit,
    );
    expect(filter.unknowns.names).toEqual(batch.unknowns.names);
    batch.outcome.sigmas.forEach((sigma, i) => {
      expect(Math.abs(filter.values[i] - batch.values[i]) / sigma, batch.unknowns.names[i]).toBeLessThan(0.1);
      expect(filter.outcome.sigmas[i] / sigma, batch.unknowns.names[i]).toBeCloseTo(1, 2);
    });
    for (const time of [burn.epoch, stop]) {
      const expected = sigmasAt(batch.outcome.orbit, time);
      sigmasAt(filter.outcome.orbit, time).forEach((sigma, i) => expect(sigma / expected[i]).toBeCloseTo(1, 2));
    }
    expect(filter.outcome.orbit.vehicle.massKg).toBe(999);
  },
);

describe('with process noise', () => {
  const NOISE = [
    { type: 'acceleration', frame: 'GCRF', sigmaMps2: [2e-8, 2e-8, 2e-8], correlationS: DAY },
    { type: 'white-acceleration', frame: 'GCRF', densityMpsPerRootS: [0, 0, 1e-6] },
    { type: 'solar-pressure', sigmaFraction: 0.1, correlationS: 2 * DAY },
  ];
  const forceModel = { ...truth.forceModel, processNoise: NOISE, noiseStepS: 7200 };

  /** The random forces are drawn every 20 minutes, and are flown as a plain empirical acceleration and a changing Cr. */
  function wander(random, cr, until) {
    const stepS = 1200;
    const next = (value, correlationS) =>
      Math.exp(-stepS / correlationS) * value + Math.sqrt(1 - Math.exp((-2 * stepS) / correlationS)) * random.normal();
    let [now, push, light] = [truth, [0, 0, 0].map(() => random.normal()), random.normal()];
    const [arcs, states] = [[], new Map([[epoch, truth.state]])];
    while (now.epoch < until) {
      const accelerationMps2 = vec3.add(vec3.scale(push, 2e-8), [0, 0, (1e-6 * random.normal()) / Math.sqrt(stepS)]);
      const from = {
        ...now,
        vehicle: { ...now.vehicle, cr: cr * (1 + 0.1 * light) },
        forceModel: { ...truth.forceModel, empirical: { frame: 'GCRF', accelerationMps2 } },
      };
      const { end, trajectory } = propagate(from, addSeconds(now.epoch, stepS), sky, { dense: true });
      const offsetS = secondsBetween(epoch, now.epoch);
      arcs.push(
        ...trajectory.arcs.map((arc) => ({
          ...arc,
          dense: { ...arc.dense, edges: arc.dense.edges.map((t) => t + offsetS) },
        })),
      );
      [now, push, light] = [end, push.map((value) => next(value, DAY)), next(light, 2 * DAY)];
      states.set(now.epoch, now.state);
    }
    return { trajectory: { epoch, arcs }, states };
  }

  test(
    'the smoother, the filter and its prediction have covariances that match their errors over 100 arcs',
    { tags: ['slow'], timeout: 240_000 },
    () => {
      const [middle, later] = [addSeconds(epoch, 2.5 * DAY + 1200), addSeconds(stop, 2 * DAY)];
      const sums = [0, 0, 0, 0];
      let ofBatch = 0;
      for (let seed = 0; seed < 100; seed++) {
        const random = seededRandom(seed);
        const { trajectory, states } = wander(random, truth.vehicle.cr + 0.1 * random.normal(), later);
        const apriori = {
          ...truth,
          forceModel,
          state: truth.state.map((value, i) => value + (i < 3 ? 2e4 : 0.02) * random.normal()),
          warnings: [],
        };
        const problem = { apriori, stop, models: tracking(trajectory, random), solveFor: SOLVE_FOR };
        const { orbit } = determine(problem, { ...OPTIONS, method: 'filter' }, sky).fit.outcome;
        [epoch, middle, stop, later].forEach((time, k) => (sums[k] += normalisedError(orbit, time, states.get(time))));
        if (seed < 10)
          ofBatch += normalisedError(
            determine(problem, { ...OPTIONS, method: 'batch' }, sky).fit.outcome.orbit,
            stop,
            states.get(stop),
          );
      }
      for (const sum of sums) {
        expect(sum).toBeGreaterThan(chiSquareQuantile(600, -2.58));
        expect(sum).toBeLessThan(chiSquareQuantile(600, 2.58));
      }
      expect(ofBatch).toBeGreaterThan(3 * 60);
    },
  );

  test('a fit from the first half of the arc goes on to where a fit of the whole ends, and the steps join', () => {
    const random = seededRandom(7);
    const { trajectory } = wander(random, truth.vehicle.cr, stop);
    const all = [0, 1].map((site) =>
      computed(dopplerModel(roundTrip(site), series({ times }), COUNT), trajectory).map(
        ({ value }) => value + 1e-4 * random.normal(),
      ),
    );
    const fit = (apriori, until, [from, to]) => {
      const models = all.map((values, site) =>
        dopplerModel(
          roundTrip(site),
          { times: times.slice(from, to), values: Float64Array.from(values.slice(from, to)), sigma: 1e-4 },
          COUNT,
        ),
      );
      return determine({ apriori, stop: until, models, solveFor: SOLVE_FOR }, { ...OPTIONS, method: 'filter' }, sky).fit
        .outcome;
    };
    const [first, middle] = [{ ...truth, forceModel, warnings: [] }, addSeconds(epoch, 2.75 * DAY)];
    const { orbit, knowledge } = fit(first, stop, [0, 48]);
    const half = fit(first, middle, [0, 24]).orbit;
    const chained = fit(anchorAt(half, middle, sky), stop, [24, 48]).orbit;
    expect(normalisedError(orbit, stop, anchorAt(chained, stop, sky).state)).toBeLessThan(0.01);
    sigmasAt(chained, stop).forEach((sigma, i) => expect(sigma / sigmasAt(orbit, stop)[i]).toBeCloseTo(1, 2));
    const { root } = knowledge.find(({ time }) => time === middle);
    sigmasAt(half, middle).forEach((sigma, i) => expect(sigma / matrix.rowNorm(root, i)).toBeCloseTo(1, 2));
    for (const { start } of orbit.segments.slice(1))
      expect(vec3.distance(anchorAt(orbit, start, sky).state, anchorAt(orbit, start - 1n, sky).state)).toBeLessThan(
        0.15,
      );
  });

  test('a covariance analysis gives the sigmas of the fit', () => {
    const random = seededRandom(3);
    const problem = {
      apriori: { ...truth, forceModel, warnings: [] },
      stop,
      models: tracking(wander(random, 1.2, stop).trajectory, random),
      solveFor: SOLVE_FOR,
    };
    const expected = sigmasAt(determine(problem, { ...OPTIONS, method: 'filter' }, sky).fit.outcome.orbit, stop);
    sigmasAt(covarianceAnalysis(problem, 'filter', sky).outcome.orbit, stop).forEach((sigma, i) =>
      expect(sigma / expected[i]).toBeCloseTo(1, 1),
    );
  });

  // Far from the Earth and without the Sun, the motion is free, and the variances have closed forms.
  const spanS = 10 * DAY;
  const markov = (tau) => {
    const [x, e] = [spanS / tau, Math.exp(-spanS / tau)];
    return [2 * tau ** 4 * (x ** 3 / 3 - x ** 2 / 2 + 1 - e * (1 + x)), 2 * tau ** 2 * (x - 1 + e)];
  };
  test.each([
    [{ type: 'white-acceleration', densityMpsPerRootS: [0, 1e-8, 0] }, [spanS ** 3 / 3, spanS]],
    ...[100, 3600, 3 * DAY].map((correlationS) => [
      { type: 'acceleration', sigmaMps2: [0, 1e-8, 0], correlationS },
      markov(correlationS),
    ]),
  ])('a prediction grows by %j as theory says, forwards and backwards', (source, variances) => {
    const segment = {
      kind: 'sampled',
      start: epoch,
      stop: epoch,
      centre: 'earth',
      times: BigInt64Array.of(epoch),
      states: Float64Array.of(1e12, 0, 0, 0, 0, 100),
      covariances: [{ epoch, root: matrix.create(6, 6) }],
    };
    const model = { ...DEFAULT_FORCE_MODEL, thirdBodies: [], processNoise: [{ ...source, frame: 'GCRF' }] };
    for (const end of [spanS, -spanS].map((seconds) => addSeconds(epoch, seconds))) {
      const { orbit } = predict(
        { segments: [segment], flown: [], pending: [], vehicle: {}, forceModel: model },
        { stop: end, addedBurns: [] },
        sky,
      );
      const sigmas = sigmasAt(orbit, end);
      [1, 4].forEach((row, k) => expect(sigmas[row] / (1e-8 * Math.sqrt(variances[k]))).toBeCloseTo(1, 2));
    }
  });
});

test('the filter follows an orbit about L2 for 330 days, over which an error grows a millionfold', () => {
  const from = { ...truth, ...orbitAboutL2({ ...truth, amplitudeXM: 1e8, amplitudeZM: 2e8 }, sky) };
  const [random, until] = [seededRandom(1), addSeconds(epoch, 330 * DAY)];
  const { trajectory, end } = propagate(from, until, sky, { dense: true });
  const tags = BigInt64Array.from({ length: 700 }, (_, i) => addSeconds(epoch, (i + 1) * 40_000));
  const models = [0, 1].map((site) => {
    const exact = computed(rangeModel(roundTrip(site), series({ times: tags })), trajectory);
    return rangeModel(roundTrip(site), {
      times: tags,
      sigma: 2,
      values: Float64Array.from(exact, ({ value }) => value + 2 * random.normal()),
    });
  });
  const processNoise = [{ type: 'white-acceleration', frame: 'GCRF', densityMpsPerRootS: [1e-7, 1e-7, 1e-7] }];
  const apriori = {
    ...from,
    state: from.state.map((value, i) => value + (i < 3 ? 1e5 : 0.5)),
    forceModel: { ...from.forceModel, processNoise },
    warnings: [],
  };
  const { orbit } = determine(
    { apriori, stop: until, models, solveFor: SOLVE_FOR },
    { ...OPTIONS, method: 'filter' },
    sky,
  ).fit.outcome;
  expect(normalisedError(orbit, until, end.state)).toBeLessThan(chiSquareQuantile(6, 3));
  expect(vec3.norm(sigmasAt(orbit, until))).toBeLessThan(3000);
});
