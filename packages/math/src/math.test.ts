import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  chiSquareQuantile,
  DenseRecorder,
  Dop853,
  evaluateDense,
  findRoot,
  firstCrossing,
  hermite,
  lagrangeWeights,
  leastSquares,
  mat3,
  matrix,
  median,
  pseudoInverse,
  quat,
  rms,
  seededRandom,
  vec3,
} from './index.ts';

fc.configureGlobal({ seed: 1, numRuns: 300 });
const number = (limit) => fc.double({ min: -limit, max: limit, noNaN: true });
const vector = (limit) => fc.tuple(number(limit), number(limit), number(limit));

describe('rotations', () => {
  test('a quarter turn about z takes x to y, as in SciPy', () => {
    const turned = mat3.apply(quat.toMatrix([0, 0, Math.SQRT1_2, Math.SQRT1_2]), [1, 0, 0]);
    expect(vec3.distance(turned, [0, 1, 0])).toBeLessThan(1e-15);
  });

  test('the product of quaternions is that of their matrices', () => {
    fc.assert(
      fc.property(vector(3), vector(3), (a, b) => {
        const [p, q] = [a, b].map(quat.fromRotationVector);
        const expected = mat3.product(quat.toMatrix(p), quat.toMatrix(q));
        quat.toMatrix(quat.multiply(p, q)).forEach((value, i) => expect(value).toBeCloseTo(expected[i], 13));
      }),
    );
  });

  test('a matrix comes back as its quaternion, at half turns too', () => {
    const axis = vector(1).filter((v) => vec3.norm(v) > 0.1);
    fc.assert(
      fc.property(axis, fc.oneof(fc.constant(Math.PI), number(Math.PI)), (direction, angle) => {
        const q = quat.fromRotationVector(vec3.scale(vec3.unit(direction), angle));
        expect(vec3.norm(quat.difference(q, quat.fromMatrix(quat.toMatrix(q))))).toBeLessThan(1e-14);
      }),
    );
  });

  test('q and -q are one rotation, and are never blended', () => {
    const [from, to] = [0.1, 0.3].map((angle) => quat.fromRotationVector([0, angle, 0]));
    expect(
      quat.toRotationVector(
        quat.slerp(
          from,
          to.map((value) => -value),
          0.25,
        ),
      )[1],
    ).toBeCloseTo(0.15, 14);
  });
});

describe('the integrator', () => {
  const kepler = {
    dimension: 4,
    controlled: 4,
    derivative: (_, [x, y, vx, vy], out) => out.set([vx, vy, -x / Math.hypot(x, y) ** 3, -y / Math.hypot(x, y) ** 3]),
    tolerances: (_, out) => out.fill(1e-13),
  };

  test.each([20, -20])("follows Kepler's equation at eccentricity 0.8 to t = %i, between its steps too", (end) => {
    const integrator = new Dop853(kepler, 0.1);
    const recorder = new DenseRecorder(4, 0);
    integrator.restart(0, Float64Array.of(0.2, 0, 0, 3));
    while (integrator.t !== end) {
      integrator.propose(end);
      recorder.add(integrator.tNext, integrator.dense());
      integrator.accept();
    }
    const [dense, out] = [recorder.finish(), new Float64Array(2)];
    for (let anomaly = 0; anomaly < 19; anomaly += 0.0137) {
      const e = Math.sign(end) * anomaly;
      evaluateDense(dense, e - 0.8 * Math.sin(e), out, 2);
      expect(Math.hypot(out[0] - Math.cos(e) + 0.8, out[1] - 0.6 * Math.sin(e))).toBeLessThan(1e-9);
    }
  });

  test('says so when it falls into a singularity', () => {
    const integrator = new Dop853(kepler, 0.1);
    integrator.restart(0, Float64Array.of(1, 0, 0, 0));
    expect(() => {
      for (;;) {
        integrator.propose(5);
        integrator.accept();
      }
    }).toThrow(expect.objectContaining({ code: 'propagation-failed' }));
  });
});

describe('least squares', () => {
  const noPrior = (size) => ({ mean: new Float64Array(size), weights: matrix.create(0, size) });
  const problemOf = (xs, ys, model, guess) => ({
    names: guess.map((_, i) => `b${i + 1}`),
    guess: Float64Array.from(guess),
    prior: noPrior(guess.length),
    groups: new Uint8Array(xs.length),
    linearise: (b) => ({
      residuals: Float64Array.from(xs, (x, i) => ys[i] - model(x, b)[0]),
      jacobian: Float64Array.from(xs.flatMap((x) => model(x, b).slice(1))),
    }),
  });

  test("reaches NIST's certified values for Misra1a from its far start", () => {
    const xs = [77.6, 114.9, 141.1, 190.8, 239.9, 289, 332.8, 378.4, 434.8, 477.3, 536.8, 593.1, 689.1, 760];
    const ys = [10.07, 14.73, 17.94, 23.93, 29.61, 35.18, 40.02, 44.82, 50.76, 55.05, 61.01, 66.4, 75.47, 81.78];
    const sigma = 0.1018787633;
    const model = (x, [b1, b2]) =>
      [b1 * (1 - Math.exp(-b2 * x)), 1 - Math.exp(-b2 * x), b1 * x * Math.exp(-b2 * x)].map((value) => value / sigma);
    const { parameters, outcome } = leastSquares(
      problemOf(
        xs,
        ys.map((y) => y / sigma),
        model,
        [500, 1e-4],
      ),
      { maxIterations: 50 },
    );
    expect(Math.abs(parameters[0] - 238.94212918)).toBeLessThan(0.02 * 2.707);
    expect(matrix.rowNorm(outcome.covarianceRoot, 0) / 2.7070075241).toBeCloseTo(1, 3);
    expect(matrix.rowNorm(outcome.covarianceRoot, 1) / 7.2668688436e-6).toBeCloseTo(1, 3);
  });

  test("ends at the model's own noise, but not while corrections still shrink or are large", () => {
    const fitWith = (model) => leastSquares(problemOf([0], [0], model, [30]), { maxIterations: 25 });
    // Its error pushes each correction past the solution.
    const jittering =
      (size) =>
      (_, [b]) => [b + size * Math.sign(b), 1];
    const noisy = fitWith(jittering(0.1));
    expect(noisy.outcome.failure).toBeUndefined();
    expect(Math.abs(noisy.parameters[0])).toBeLessThan(0.11);
    expect(fitWith(jittering(0.4)).outcome.failure).toMatchObject({ code: 'no-convergence' });
    // With a slope that is too steep, each correction takes a third of the error.
    expect(Math.abs(fitWith((_, [b]) => [b, 3]).parameters[0])).toBeLessThan(0.02);
  });

  test('editing takes out gross errors of any size, and nothing else', () => {
    const random = seededRandom(5);
    const xs = [...Array(200).keys()];
    const errors = new Map([
      [3, 1e9],
      [50, -12],
      [199, 4000],
    ]);
    const ys = xs.map((x) => 2 + 0.5 * x + random.normal() + (errors.get(x) ?? 0));
    const fit = leastSquares(
      problemOf(xs, ys, (x, [a, b]) => [a + b * x, 1, x], [0, 0]),
      { maxIterations: 10, rejectSigmas: 4 },
    );
    expect(xs.filter((x) => !fit.used[x])).toEqual([3, 50, 199]);
    expect(fit.parameters[1]).toBeCloseTo(0.5, 2);
  });

  test('names the parameter that the data leaves open', () => {
    const { outcome } = leastSquares(
      problemOf([1, 2, 3], [1, 2, 3], (x, [a, b]) => [(a + b) * x, x, x], [0, 0]),
      { maxIterations: 5 },
    );
    expect(outcome.failure).toMatchObject({ code: 'unobservable', message: expect.stringContaining('b2') });
  });

  test("gives the pseudo-inverse of Herschel's four gyro axes", () => {
    const axes = [
      [-1, -1, 1],
      [1, -1, 1],
      [1, -1, -1],
      [-1, -1, -1],
    ];
    const published = [-1, 1, 1, -1, -1, -1, -1, -1, 1, 1, -1, -1];
    pseudoInverse(matrix.create(4, 3, (i, j) => axes[i][j] / Math.sqrt(3))).values.forEach((value, i) =>
      expect(value).toBeCloseTo((Math.sqrt(3) / 4) * published[i], 14),
    );
  });
});

test('interpolation is exact for a polynomial of its degree', () => {
  const [f, slope] = [(x) => 3 - x + 2 * x ** 3 - x ** 5, (x) => -1 + 6 * x ** 2 - 5 * x ** 4];
  const nodes = [-1.5, -0.2, 0.9, 1.1, 2, 2.4];
  expect(lagrangeWeights(nodes).reduce((sum, weight, i) => sum + weight * f(nodes[i]), 0)).toBeCloseTo(3, 11);
  const three = nodes.slice(0, 3);
  hermite(three, three.map(f), three.map(slope)).forEach((value, i) => expect(value).toBeCloseTo([3, -1][i], 12));
});

test('roots are found across a jump, and a narrow dip is not missed', () => {
  const sample = (f, x) => ({ x, value: f(x) });
  const step = (x) => (x < 0.3 ? -1 : 1e-9);
  expect(findRoot(step, sample(step, 0), sample(step, 1), 1e-12)).toBeCloseTo(0.3, 11);
  const dip = (x) => Math.abs(x - 61.3) - 0.01;
  const search = { rateBound: 1, resolution: 1e-3, tolerance: 1e-9 };
  expect(firstCrossing(dip, sample(dip, 0), sample(dip, 100), search)).toBeCloseTo(61.29, 8);
  expect(firstCrossing(dip, sample(dip, 100), sample(dip, 0), search)).toBeCloseTo(61.31, 8);
});

test('the median is the middle of the sorted values', () => {
  fc.assert(
    fc.property(
      fc.array(fc.integer({ min: 0, max: 9 }), { minLength: 1 }),
      (values) => median(Float64Array.from(values)) === values.toSorted((a, b) => a - b)[values.length >> 1],
    ),
  );
});

test('chi-square quantiles match the tables', () => {
  expect(chiSquareQuantile(100, 2.3263) / 135.807).toBeCloseTo(1, 3);
  expect(chiSquareQuantile(3, 1.6449) / 7.815).toBeCloseTo(1, 1);
});

test('random numbers are normal, repeatable, and unrelated between streams', () => {
  const draw = (stream) => Array.from({ length: 20_000 }, seededRandom(7, stream).normal);
  const [first, second] = [draw(0), draw(1)];
  expect(draw(0)).toEqual(first);
  expect(rms(first)).toBeCloseTo(1, 1);
  expect(first.filter((value) => Math.abs(value) > 1.96).length / first.length).toBeCloseTo(0.05, 2);
  expect(Math.abs(first.reduce((sum, value, i) => sum + value * second[i], 0)) / first.length).toBeLessThan(0.025);
});
