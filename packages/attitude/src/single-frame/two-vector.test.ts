import { mat3, quat, seededRandom, vec3 } from '@alidade/math';
import type { Quaternion, Vec3 } from '@alidade/math';
import { describe, expect, it } from 'vitest';
import { solveTwoVector, toVectorSet, twoVector, twoVectorErrors } from './index.ts';
import type { TwoVectorNoise } from './index.ts';

const X: Vec3 = [1, 0, 0];
const Y: Vec3 = [0, 1, 0];
const PAPER_NOISE: TwoVectorNoise = { model: 'additive', bodySigmas: [0.01, 0.01], referenceSigmas: [0.01, 0.01] };

const observe = (q: Quaternion, references = [X, Y]) =>
  references.map((reference) => ({
    reference,
    body: mat3.apply(quat.toMatrix(quat.conjugate(q)), reference),
    sigma: 1,
  }));
const expectClose = (actual: ArrayLike<number>, expected: readonly number[], tolerance: number) => {
  expect(actual.length).toBe(expected.length);
  expected.forEach((value, i) => expect(Math.abs(actual[i] - value)).toBeLessThan(tolerance));
};

describe("Peng and Choukroun's estimator", () => {
  const [most, half] = [Math.sqrt(0.75), Math.SQRT1_2];
  it.each([
    { name: 'A, no rotation', q: [0, 0, 0, 1], lengths: [0, 0, 0, 1] },
    { name: 'B, about the first vector', q: [0.5, 0, 0, most], lengths: [0, 0, 0.5, most] },
    { name: 'C, about the second', q: [0, 0.5, 0, most], lengths: [0, 0.5, 0, most] },
    { name: 'D, about an axis in their plane', q: [0.5, 0.5, 0, half], lengths: [0, 0.5, 0.5, half] },
  ])('turns away from singular case $name', ({ q, lengths }) => {
    const observations = observe(quat.at(q));
    expectClose(twoVector(observations).attitude, q, 1e-15);
    expectClose(Object.values(twoVectorErrors(toVectorSet(observations), PAPER_NOISE).lengths), lengths, 1e-15);
    expect(() => twoVectorErrors(toVectorSet(observations), PAPER_NOISE, 'none')).toThrow(/singular.*"z" avoids/);
  });

  it("predicts section 6.1's covariance and bias, and table 2's eigenvalues", () => {
    const q: Quaternion = [0, 0, -half, half];
    const errors = twoVectorErrors(toVectorSet(observe(q)), PAPER_NOISE);
    expect(errors.halfTurn).toBe('none');
    const quarters = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 2, -1, 0, 0, -1, 2];
    expectClose(
      errors.unnormalised.covariance.values,
      quarters.map((value) => value * 0.25e-4),
      1e-18,
    );
    expectClose(
      errors.additive.bias,
      q.map((value) => 7.5e-5 * value),
      1e-18,
    );
    expectClose(errors.additive.eigenvalues, [0.5e-4, 0.5e-4, 0.5e-4, 3.75e-9], 1e-15);
  });

  it.each(['additive', 'unit'] as const)('predicts a Monte Carlo run with %s noise, in a turned frame', (model) => {
    const truth = quat.normalise([0.3, 0.1, -0.1, 0.9]);
    const exact = toVectorSet(observe(truth, [vec3.unit([1, 0.3, 0.2]), vec3.unit([0.5, 0.8, -0.1])]));
    const noise = { model, bodySigmas: [4e-4, 8e-4], referenceSigmas: [6e-4, 2e-4] } as const;
    const predicted = twoVectorErrors(exact, noise);
    expect(predicted.halfTurn).not.toBe('none');

    const noisy = { ...exact, body: new Float64Array(6), reference: new Float64Array(6) };
    const out = new Float64Array(4);
    const estimate = (deviates: number[]) => {
      [...noise.bodySigmas, ...noise.referenceSigmas].forEach((sigma, k) => {
        const [frame, at] = [k < 2 ? 'body' : 'reference', 3 * (k % 2)] as const;
        const vector = vec3.add(vec3.at(exact[frame], at), vec3.scale(vec3.at(deviates, 3 * k), sigma));
        noisy[frame].set(model === 'unit' ? vec3.unit(vector) : vector, at);
      });
      solveTwoVector(noisy, 0, 2, out, 0);
      return quat.at(out);
    };
    const random = seededRandom(1);
    const estimates = Array.from({ length: 50000 }, () => estimate(Array.from({ length: 12 }, () => random.normal())));
    // The bias is lost in a Monte Carlo run's scatter. These 24 points give the mean exactly to the noise's third order.
    const cubature = Array.from({ length: 24 }, (_, k) =>
      estimate(Array.from({ length: 12 }, (_, i) => (i === k % 12 ? Math.sqrt(12) * (k < 12 ? 1 : -1) : 0))),
    );
    for (const [moments, errorOf] of [
      [predicted.additive, (q: Quaternion) => truth.map((value, i) => value - q[i])],
      [
        predicted.multiplicative,
        (q: Quaternion) => quat.multiply(quat.conjugate(truth), q).map((v, i) => v - quat.IDENTITY[i]),
      ],
      [predicted.rotation, (q: Quaternion) => quat.difference(truth, q)],
    ] as const) {
      const errors: (readonly number[])[] = estimates.map(errorOf);
      const n = moments.bias.length;
      const mean = moments.bias.map((_, i) => cubature.reduce((sum, q) => sum + errorOf(q)[i], 0) / 24);
      expectClose(mean, moments.bias, 1e-3 * Math.hypot(...moments.bias));
      moments.covariance.values.forEach((value, k, p) => {
        const [i, j] = [Math.floor(k / n), k % n];
        const seen = errors.reduce((sum, e) => sum + (e[i] - mean[i]) * (e[j] - mean[j]), 0) / errors.length;
        expect(Math.abs(seen - value) / Math.sqrt(p[i * (n + 1)] * p[j * (n + 1)])).toBeLessThan(0.04);
      });
    }
  });
});
