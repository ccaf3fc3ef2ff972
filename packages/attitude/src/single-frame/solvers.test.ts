import { ARCSEC, DEGREE, mat3, matrix, quat, seededRandom, vec3 } from '@alidade/math';
import type { Quaternion, Random, Vec3 } from '@alidade/math';
import { describe, expect, it } from 'vitest';
import { SINGLE_FRAME_SOLVERS, esoq2, qMethod, quest, solveEsoq2, toVectorSet, triad } from './index.ts';
import type { VectorObservation } from './index.ts';

const angleBetween = (p: Quaternion, q: Quaternion) => vec3.norm(quat.difference(p, q));
const toBody = (q: Quaternion, v: Vec3) => mat3.apply(quat.toMatrix(quat.conjugate(q)), v);
const AXES: Vec3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** In turn: any attitude, a half turn about any axis and about a coordinate axis, nearly a half turn, none, nearly none. */
function attitudeOf(random: Random, run: number): Quaternion {
  const axis = run % 6 === 2 ? AXES[Math.floor(3 * random.uniform())] : vec3.unit(random.normal3(1));
  const tiny = 10 ** (-12 * random.uniform());
  const angle = [Math.PI * random.uniform(), Math.PI, Math.PI, Math.PI - tiny, 0, tiny][run % 6];
  return quat.fromRotationVector(vec3.scale(axis, angle));
}

function observe(
  random: Random,
  truth: Quaternion,
  references: Vec3[],
  sigmas: number[],
  noise = 1,
): VectorObservation[] {
  return references.map((reference, i) => ({
    reference,
    body: vec3.add(toBody(truth, reference), random.normal3(noise * sigmas[i])),
    sigma: sigmas[i],
  }));
}

function field(random: Random, n: number, radius: number): Vec3[] {
  const centre = vec3.unit(random.normal3(1));
  return Array.from({ length: n }, () => vec3.unit(vec3.add(centre, random.normal3(radius))));
}

describe('the optimal solvers', () => {
  it.each([qMethod, quest, esoq2])('give a turn about x that is known in closed form', (solver) => {
    const fix = solver([
      { reference: [1, 0, 0], body: [1, 0, 0], sigma: 1 / Math.sqrt(0.6) },
      { reference: [0, 1, 0], body: [0, 0.8, 0.6], sigma: 1 / Math.sqrt(0.4) },
    ]);
    expect(angleBetween(fix.attitude, quat.normalise([-1, 0, 0, 3]))).toBeLessThan(1e-14);
    expect(fix.taste).toBeLessThan(1e-28);
  });

  it.each([
    { name: 'over the whole sky', radius: 10, sigma: () => 0.3 * DEGREE },
    { name: 'with errors of 20°', radius: 10, sigma: () => 20 * DEGREE },
    { name: "in a star tracker's field", radius: 4 * DEGREE, sigma: () => 3 * ARCSEC },
    { name: 'in a field of arcminutes', radius: 0.1 * DEGREE, sigma: () => 0.1 * ARCSEC },
    { name: 'with sigmas 10,000 times apart', radius: 10, sigma: (i: number) => (i === 0 ? ARCSEC : 1e4 * ARCSEC) },
  ])('agree within 1e-9 rad $name, half turns included', ({ radius, sigma }) => {
    const random = seededRandom(1);
    let worst = 0;
    for (let run = 0; run < 3000; run++) {
      const references = field(random, 2 + Math.floor(8 * random.uniform()), radius);
      const sigmas = references.map((_, i) => sigma(i));
      const observations = observe(random, attitudeOf(random, run), references, sigmas, run % 5 === 0 ? 0 : 1);
      const { attitude } = qMethod(observations);
      for (const solver of [quest, esoq2])
        worst = Math.max(worst, angleBetween(attitude, solver(observations).attitude));
    }
    expect(worst).toBeLessThan(1e-9);
  });

  it('leave a loss that no small turn lowers', () => {
    const random = seededRandom(2);
    const observations = observe(random, attitudeOf(random, 0), field(random, 5, 1), [0.01, 0.02, 0.03, 0.1, 0.2]);
    const loss = (q: Quaternion) =>
      observations.reduce(
        (sum, o) => sum + (vec3.distance(vec3.unit(o.body), toBody(q, o.reference)) / o.sigma) ** 2,
        0,
      );
    const { attitude, taste } = esoq2(observations);
    expect(taste).toBeCloseTo(loss(attitude), 10);
    for (const axis of AXES) {
      for (const step of [-1e-7, 1e-7])
        expect(loss(quat.turn(attitude, vec3.scale(axis, step)))).toBeGreaterThan(taste);
    }
  });

  it('give a TASTE that is chi-square with 2n − 3 degrees of freedom', () => {
    const random = seededRandom(3);
    const tastes = Array.from({ length: 20000 }, (_, run) => {
      const sigmas = Array<number>(9).fill(2.9 * ARCSEC);
      return esoq2(observe(random, attitudeOf(random, run), field(random, 9, 4 * DEGREE), sigmas)).taste;
    });
    const mean = tastes.reduce((a, b) => a + b) / tastes.length;
    expect(Math.abs(mean - 15)).toBeLessThan(0.15);
    expect(Math.abs(tastes.reduce((sum, t) => sum + (t - mean) ** 2, 0) / tastes.length - 30)).toBeLessThan(1.5);
  });

  it.each([qMethod, quest, esoq2])('refuse a mirror image, which many attitudes fit equally', (solver) => {
    const mirrored = AXES.map((axis, i) => ({
      reference: axis,
      body: vec3.scale(axis, i ? 1 : -1),
      sigma: i ? 0.1 : 0.2,
    }));
    expect(solver(mirrored).attitude[3]).toBeCloseTo(1, 12);
    for (const sigmas of [
      [1, 1, 1],
      [1, 1, 0.5],
    ]) {
      expect(() => solver(mirrored.map((o, i) => ({ ...o, sigma: sigmas[i] })))).toThrow(/mirror/);
    }
  });

  it('work on one frame of a flat set, and leave the rest of the output alone', () => {
    const random = seededRandom(4);
    const observations = observe(random, attitudeOf(random, 0), field(random, 7, 1), Array<number>(7).fill(0.01));
    const out = new Float64Array(9).fill(7);
    expect(solveEsoq2(toVectorSet(observations), 2, 6, out, 4)).toBe(true);
    expect(solveEsoq2(toVectorSet(observations), 6, 7, out, 0)).toBe(false);
    expect(solveEsoq2(toVectorSet(observations), 7, 7, out, 0)).toBe(false);
    expect([...out]).toEqual([7, 7, 7, 7, ...esoq2(observations.slice(2, 6)).attitude, 7]);
  });
});

describe.each(Object.entries(SINGLE_FRAME_SOLVERS))('%s', (_, solver) => {
  it('recovers any attitude from two exact directions', () => {
    const random = seededRandom(5);
    let worst = 0;
    for (let run = 0; run < 1200; run++) {
      const truth = attitudeOf(random, run);
      const references = run % 5 === 0 ? AXES.slice(0, 2) : field(random, 2, run % 5 === 1 ? 1e-3 : 10);
      worst = Math.max(worst, angleBetween(truth, solver(observe(random, truth, references, [1, 2], 0)).attitude));
    }
    expect(worst).toBeLessThan(1e-9);
  });

  it('gives the covariance that its errors about the body axes have', () => {
    const random = seededRandom(6);
    const truth = quat.normalise([0.3, -0.6, 0.2, 0.5]);
    const references: Vec3[] = [vec3.unit([1, 0.2, 0.1]), vec3.unit([0.7, 0.6, -0.3])];
    const draw = (noise: number) => solver(observe(random, truth, references, [1e-4, 3e-4], noise));
    const errors = Array.from({ length: 8000 }, () => quat.difference(truth, draw(1).attitude));
    const { covariance } = draw(0);
    // Whitened by the stated covariance, the errors must have the identity for theirs.
    const root = matrix.cholesky(matrix.create(3, 3, (i, j) => covariance[3 * i + j]))!;
    const whiten = matrix.transpose(matrix.invertUpper(matrix.transpose(root)));
    const white = matrix.multiply(
      whiten,
      matrix.create(3, errors.length, (i, j) => errors[j][i]),
    );
    matrix.square(white).values.forEach((sum, k) => {
      expect(Math.abs(sum / errors.length - mat3.IDENTITY[k])).toBeLessThan(0.05);
    });
  });

  it('refuses parallel and opposite vectors in either frame', () => {
    const v: Vec3 = [0.3, -0.5, 0.7];
    for (const factor of [3, -1]) {
      const same = [v, vec3.scale(v, factor)];
      expect(() => solver(same.map((body, i) => ({ body, reference: AXES[i], sigma: 0.01 })))).toThrow(
        expect.objectContaining({
          code: 'unobservable',
          message: expect.stringContaining('body vectors are parallel'),
        }),
      );
      expect(() => solver(same.map((reference, i) => ({ body: AXES[i], reference, sigma: 0.01 })))).toThrow(
        /reference vectors are parallel/,
      );
    }
  });

  it('names a vector of no length, and a sigma of zero', () => {
    const good = { body: AXES[0], reference: AXES[0], sigma: 1 };
    expect(() => solver([good, { ...good, body: [0, 0, 0] }])).toThrow(/observations\[1\]\.body/);
    expect(() => solver([{ ...good, sigma: 0 }, good])).toThrow(/observations\[0\]: its sigma/);
  });
});

it('TRIAD matches its first direction exactly, and takes no third', () => {
  const random = seededRandom(7);
  const observations = observe(random, attitudeOf(random, 0), field(random, 3, 1), [0.05, 0.05, 0.05]);
  const { attitude } = triad(observations.slice(0, 2));
  expect(vec3.angle(toBody(attitude, observations[0].reference), observations[0].body)).toBeLessThan(1e-14);
  expect(() => triad(observations)).toThrow(/exactly two/);
});
