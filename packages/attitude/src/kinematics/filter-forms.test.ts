import { addSeconds } from '@alidade/astro';
import { ARCSEC, DEGREE, mat3, matrix, quat, rms, seededRandom, vec3 } from '@alidade/math';
import type { Matrix, Quaternion, Vec3 } from '@alidade/math';
import { describe, expect, it } from 'vitest';
import { GyroTrack } from '../gyro.ts';
import { FILTER_FORMS, RATE_ERRORS } from './index.ts';
import type { RateErrorDefinition } from './index.ts';

const AXES = [0, 3, 6].map((row) => vec3.at(mat3.IDENTITY, row));
const cross = ([x, y, z]: Vec3) => [0, -z, y, z, 0, -x, -y, x, 0];
const times = (m, factor: number) => Array.from(m, (value: number) => value * factor);
const add = (a: Matrix, b: Matrix, factor = 1) => ({
  ...a,
  values: a.values.map((value, k) => value + factor * b.values[k]),
});
const blocks = (...parts) =>
  matrix.create(6, 6, (i, j) => parts[2 * Math.floor(i / 3) + Math.floor(j / 3)][3 * (i % 3) + (j % 3)]);
const [I, O] = [mat3.IDENTITY, times(mat3.IDENTITY, 0)];
const toBody = (q: Quaternion, v: Vec3) => mat3.apply(quat.toMatrix(quat.conjugate(q)), v);

function startFilter(
  form: RateErrorDefinition,
  angles: number[],
  stepS: number,
  noise,
  attitude: Quaternion,
  sigma: number,
) {
  const instants = BigInt64Array.from({ length: angles.length / 3 }, (_, k) => addSeconds(0n, k * stepS));
  const exact = { readoutNoise: 0, axisSigma: 0, scaleSigma: 0, timeSigma: 0 };
  const track = new GyroTrack(
    { times: instants, angles: Float64Array.from(angles), axes: AXES, ...exact, ...noise },
    0n,
  );
  const filter = new FILTER_FORMS[form]([{ name: 'stars', times: instants, states: [] }], track);
  filter.attitude = attitude;
  for (let i = 0; i < 3; i++) filter.covariance[7 * i] = sigma * sigma;
  return {
    filter,
    propagate: (k: number) => filter.propagate(track.runs[0], (k - 1) * stepS, k * stepS),
    /** Eqs. 70 and 71, for the whole angle. */
    measure(reference: Vec3, body: Vec3, variance: number) {
      const predicted = toBody(filter.attitude, reference);
      filter.update(0, {
        residuals: vec3.sub(body, predicted),
        variances: [variance, variance, variance],
        partials: cross(predicted),
      });
    },
  };
}

/** Bani Younes and Mortari's filter as they write it, with the state δq_v and the form's own δβ. */
class PaperFilter {
  bias = vec3.ZERO;
  p: Matrix;

  constructor(
    readonly form: RateErrorDefinition,
    public attitude: Quaternion,
    sigma: number,
    readonly noise,
  ) {
    this.p = blocks(times(I, (sigma / 2) ** 2), O, O, times(I, noise.biasSigma ** 2));
  }

  /** Table 2 and eq. 78, by one Runge-Kutta step. */
  propagate(measured: Vec3, dt: number) {
    const [rate, b] = [vec3.sub(measured, this.bias), cross(this.bias)];
    const [f, g] =
      this.form === 'difference'
        ? [blocks(times(cross(rate), -1), times(I, -0.5), O, O), blocks(times(I, -0.5), O, O, I)]
        : [
            blocks(times(cross(measured), -1), times(I, -0.5), times(mat3.product(b, cross(measured)), 2), b),
            blocks(times(I, -0.5), O, b, I),
          ];
    const driving = matrix.square(
      matrix.multiply(g, blocks(times(I, this.noise.angleRandomWalk), O, O, times(I, this.noise.rateRandomWalk))),
    );
    const slope = (p: Matrix) => add(add(matrix.multiply(f, p), matrix.multiply(p, matrix.transpose(f))), driving);
    this.p = [4, 3, 2, 1].reduce((inner, order) => add(this.p, slope(inner), dt / order), this.p);
    this.attitude = quat.turn(this.attitude, vec3.scale(rate, dt));
  }

  /** Eqs. 71 and 74 to 77, a component at a time. */
  measure(reference: Vec3, body: Vec3, variance: number) {
    const predicted = toBody(this.attitude, reference);
    let state = matrix.create(6, 1);
    for (let row = 0; row < 3; row++) {
      const h = matrix.create(1, 6, (_, j) => (j < 3 ? 2 * cross(predicted)[3 * row + j] : 0));
      const ph = matrix.multiply(this.p, matrix.transpose(h));
      const total = matrix.multiply(h, ph).values[0] + variance;
      state = add(state, ph, (body[row] - predicted[row] - matrix.multiply(h, state).values[0]) / total);
      this.p = add(this.p, matrix.square(ph), -1 / total);
    }
    const error = quat.fromRotationVector(vec3.scale(vec3.at(state.values), 2));
    this.attitude = quat.multiply(this.attitude, error);
    this.bias = vec3.add(this.form === 'difference' ? this.bias : toBody(error, this.bias), vec3.at(state.values, 3));
  }
}

describe.each(RATE_ERRORS)('the filter with the %s rate error', (form) => {
  it("follows its own column of table 2, and not the other's", () => {
    // The forms differ in the second order, so the bias and the errors here are huge.
    const [stepS, sigma, rate, bias] = [0.002, 0.1, [0.1, 0.3, -0.2], [0.05, -0.08, 0.03]] as const;
    const noise = { angleRandomWalk: 0.01, rateRandomWalk: 0.003, biasSigma: 0.1 };
    const measured = vec3.add(rate, bias);
    const angles = Array.from({ length: 2001 }, (_, k) => vec3.scale(measured, k * stepS)).flat();
    const guess = quat.fromRotationVector([0.1, -0.05, 0.08]);
    const ours = startFilter(form, angles, stepS, noise, guess, sigma);
    const papers = RATE_ERRORS.map((each) => new PaperFilter(each, guess, sigma, noise));
    const random = seededRandom(1);
    for (let k = 1; k <= 2000; k++) {
      ours.propagate(k);
      for (const paper of papers) paper.propagate(measured, stepS);
      if (k % 200 !== 0) continue;
      const star = vec3.unit(random.normal3(1));
      const seen = vec3.add(toBody(quat.fromRotationVector(vec3.scale(rate, k * stepS)), star), random.normal3(0.02));
      for (const filter of [ours, ...papers]) filter.measure(star, seen, 0.02 ** 2);
    }
    for (const paper of papers) {
      const apart = [
        vec3.norm(quat.difference(paper.attitude, ours.filter.attitude)),
        vec3.distance(paper.bias, vec3.at(ours.filter.values, 3)),
        Math.abs((4 * paper.p.values[0]) / ours.filter.covariance[0] - 1),
      ];
      if (paper.form === form) expect(Math.max(...apart)).toBeLessThan(1e-6);
      else expect(Math.min(...apart)).toBeGreaterThan(1e-5);
    }
  });

  it("stays within its sigmas in section 3.4's spin", () => {
    // The paper gives no gyro, so this is a small satellite's. Six stars lie in its field of 10° by 12°.
    const [stepS, steps, rate, starSigma] = [0.1, 3000, [0, 1.01, 0], (20 / 3) * ARCSEC] as const;
    const noise = { angleRandomWalk: 3e-5, rateRandomWalk: 1e-7, biasSigma: 1e-4 };
    const random = seededRandom(2);
    const angles = [0, 0, 0];
    let bias = random.normal3(noise.biasSigma);
    for (let k = 0; k < steps; k++) {
      bias = vec3.add(bias, random.normal3(noise.rateRandomWalk * Math.sqrt(stepS)));
      const turned = vec3.add(
        vec3.scale(vec3.add(rate, bias), stepS),
        random.normal3(noise.angleRandomWalk * Math.sqrt(stepS)),
      );
      angles.push(...vec3.add(vec3.at(angles, 3 * k), turned));
    }
    const { filter, propagate, measure } = startFilter(
      form,
      angles,
      stepS,
      noise,
      quat.fromRotationVector(random.normal3(1e-3)),
      1e-3,
    );
    const normalised = Array.from({ length: steps }, (_, k) => {
      propagate(k + 1);
      const truth = quat.fromRotationVector(vec3.scale(rate, (k + 1) * stepS));
      for (let star = 0; star < 6; star++) {
        const body = vec3.unit([(random.uniform() - 0.5) * 10 * DEGREE, (random.uniform() - 0.5) * 12 * DEGREE, 1]);
        measure(mat3.apply(quat.toMatrix(truth), body), vec3.add(body, random.normal3(starSigma)), starSigma ** 2);
      }
      return quat
        .difference(filter.attitude, truth)
        .map((error, axis) => error / Math.sqrt(filter.covariance[7 * axis]));
    });
    for (let axis = 0; axis < 3; axis++) {
      expect(Math.abs(rms(normalised.map((errors) => errors[axis])) - 1)).toBeLessThan(0.1);
      expect(Math.abs(filter.values[3 + axis] - bias[axis])).toBeLessThan(
        3 * Math.sqrt(filter.covariance[7 * (3 + axis)]),
      );
    }
  });
});
