import { DEGREE, mat3, quat, seededRandom, vec3 } from '@alidade/math';
import type { Mat3, Quaternion, Vec3 } from '@alidade/math';
import { describe, expect, it } from 'vitest';
import { NO_BIASES, STATIONARY_METHODS, alignStationary, alignmentErrors } from './index.ts';
import type { AlignmentBiases, AlignmentErrors, Site, StationaryMethod } from './index.ts';

// In mg and mG. Silva, Paiva and Carvalho do not print their site; these four values were fitted to their table 1.
const SITE: Site = { gravity: 997.836, field: 229.398, declination: -21.82 * DEGREE, inclination: -38.377 * DEGREE };
const MODEL_ERRORS: Site = { gravity: 0.005, field: 0.1, declination: 0.1 * DEGREE, inclination: 0.1 * DEGREE };
const BIASES: AlignmentBiases = { specificForce: [5, 5, 5], field: [5, 5, 5], site: MODEL_ERRORS };

const FORCE_SIGMAS: Vec3 = [0.3, 0.2, 0.6];
const FIELD_SIGMAS: Vec3 = [0.1, 0.2, 0.05];

function run(method: StationaryMethod, truth: Quaternion, biases: AlignmentBiases, weight: number | null = 0.75) {
  const toBody = quat.toMatrix(quat.conjugate(truth));
  const { gravity, field, declination: d, inclination: i } = SITE;
  const local = vec3.scale([Math.cos(d) * Math.cos(i), Math.sin(d) * Math.cos(i), Math.sin(i)], field);
  const readings = {
    specificForce: vec3.add(mat3.apply(toBody, [0, 0, -gravity]), biases.specificForce),
    field: vec3.add(mat3.apply(toBody, local), biases.field),
    specificForceSigma: FORCE_SIGMAS,
    fieldSigma: FIELD_SIGMAS,
  };
  const site = {
    gravity: gravity + biases.site.gravity,
    field: field + biases.site.field,
    declination: d + biases.site.declination,
    inclination: i + biases.site.inclination,
  };
  return alignStationary(method, readings, site, weight ?? undefined);
}

/** Eqs. 49 to 51. */
function measuredErrors(estimate: Mat3, truth: Quaternion): number[] {
  const e = mat3.product(estimate, mat3.transpose(quat.toMatrix(truth)));
  const doubled = [e[5] + e[7], e[2] + e[6], e[1] + e[3], e[5] - e[7], e[6] - e[2], e[1] - e[3]];
  return [e[0] - 1, e[4] - 1, e[8] - 1, ...doubled.map((value) => value / 2)];
}

const flat = (errors: AlignmentErrors) => [...errors.normality, ...errors.orthogonality, ...errors.alignment];
const worstDeg = (radians: number[], degrees: number[]) =>
  Math.max(...radians.map((value, i) => Math.abs(value / DEGREE - degrees[i])));
const NONE = [0, 0, 0, 0, 0, 0];

describe.each([
  {
    method: 'triad',
    table1: [0.6163, 0.4084, -0.2874, -0.2091, 0.5224, -0.0992, 0.0779, -0.8095, 1.6754],
    table5: [2.7353, 2.8126, 0.1069, 0.2463, -0.6151, 0.0369, 0.1597, 0.6423, 1.9875],
  },
  { method: 'quest', table1: [...NONE, 0.1802, -0.5542, 1.6754], table5: [...NONE, -0.129, -0.079, 1.9875] },
  { method: 'fqa', table1: [...NONE, 0.2871, -0.2871, 1.6754], table5: [...NONE, -0.0865, 0.0272, 1.9875] },
  { method: 'atan', table1: [...NONE, 0.2871, -0.2871, 1.6754], table5: [...NONE, -0.0865, 0.0272, 1.9875] },
] as const)('stationary alignment by $method', ({ method, table1, table5 }) => {
  const level = { method, site: SITE, attitude: quat.IDENTITY, gravityWeight: 0.75 };

  it("predicts the paper's tables 1 and 5", () => {
    expect(worstDeg(flat(alignmentErrors(level, BIASES)), [...table1])).toBeLessThan(2e-4);
    const site = { gravity: 997.962, field: 229.399, declination: -21.819 * DEGREE, inclination: -38.375 * DEGREE };
    const measured = { specificForce: [-0.4736, -1.5073, -1.8667], field: [10.5987, 2.5724, -4.1518] } as const;
    const errors = alignmentErrors({ ...level, site }, { ...measured, site: MODEL_ERRORS });
    expect(worstDeg(flat(errors), [...table5])).toBeLessThan(2e-4);
  });

  it('makes the alignment errors of table 1, but for their second order', () => {
    const errors = measuredErrors(run(method, quat.IDENTITY, BIASES).matrix, quat.IDENTITY);
    expect(worstDeg(errors.slice(6), table1.slice(6))).toBeLessThan(0.02);
  });

  it('is exact without biases, and errs as predicted with small ones, at any attitude', () => {
    const random = seededRandom(1);
    for (let trial = 0; trial < 100; trial++) {
      const truth = quat.normalise([...random.normal3(1), trial % 4 === 0 ? 0 : random.normal()]);
      expect(vec3.norm(quat.difference(truth, run(method, truth, NO_BIASES).attitude))).toBeLessThan(1e-12);
      const [declination, inclination] = random.normal3(1e-8);
      const [gravity, field] = random.normal3(1e-5);
      const site = { gravity, field, declination, inclination };
      const biases = { specificForce: random.normal3(1e-5), field: random.normal3(1e-5), site };
      const fix = run(method, truth, biases);
      const predicted = flat(alignmentErrors(fix, biases));
      measuredErrors(fix.matrix, truth).forEach((error, i) =>
        expect(Math.abs(error - predicted[i])).toBeLessThan(1e-12),
      );
      const turned = measuredErrors(quat.toMatrix(fix.attitude), truth);
      expect(vec3.distance(vec3.at(turned, 6), vec3.at(predicted, 6))).toBeLessThan(1e-12);
    }
  });

  it('gives the covariance that noise leaves about the body axes', () => {
    const random = seededRandom(2);
    const truth = quat.normalise([0.3, -0.4, 0.2, 0.7]);
    const draw = (sigmas: Vec3) => vec3.at(sigmas.map((sigma) => sigma * random.normal()));
    const errors = Array.from({ length: 4000 }, () => {
      const noise = { ...NO_BIASES, specificForce: draw(FORCE_SIGMAS), field: draw(FIELD_SIGMAS) };
      return quat.difference(truth, run(method, truth, noise, null).attitude);
    });
    const p = run(method, truth, NO_BIASES, null).covariance;
    for (let k = 0; k < 9; k++) {
      const [i, j] = [Math.floor(k / 3), k % 3];
      const seen = errors.reduce((sum, e) => sum + e[i] * e[j], 0) / errors.length;
      expect(Math.abs(seen - p[k]) / Math.sqrt(p[4 * i] * p[4 * j])).toBeLessThan(0.07);
    }
  });
});

it("gives TRIAD's matrix the stretch and shear of table 1, but for their second order", () => {
  const errors = measuredErrors(run('triad', quat.IDENTITY, BIASES).matrix, quat.IDENTITY);
  expect(worstDeg(errors.slice(0, 6), [0.6163, 0.4084, -0.2874, -0.2091, 0.5224, -0.0992])).toBeLessThan(0.02);
});

it('FQA is exact upside down and with the x axis vertical, where ATAN refuses', () => {
  const turns: Vec3[] = [
    [Math.PI, 0, 0],
    [0, 0, Math.PI],
    [0, Math.PI / 2, 0],
    [0, -Math.PI / 2, 0],
  ];
  for (const truth of turns.map(quat.fromRotationVector)) {
    expect(vec3.norm(quat.difference(truth, run('fqa', truth, NO_BIASES).attitude))).toBeLessThan(1e-12);
  }
  expect(() => run('atan', quat.fromRotationVector(turns[2]), NO_BIASES)).toThrow(/ATAN is singular/);
});

it.each(STATIONARY_METHODS)('%s refuses a vertical field, measured or modelled', (method) => {
  const readings = {
    specificForce: [1, 2, -3],
    field: [2, 4, -6],
    specificForceSigma: FORCE_SIGMAS,
    fieldSigma: FIELD_SIGMAS,
  } as const;
  expect(() => alignStationary(method, readings, SITE)).toThrow(/parallel to gravity/);
  const pole = { ...SITE, inclination: Math.PI / 2 };
  expect(() => alignStationary(method, { ...readings, field: [1, 0, 0] }, pole)).toThrow(/parallel to gravity/);
});
