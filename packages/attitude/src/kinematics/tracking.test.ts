import { DEGREE, Dop853, mat3, quat, vec3 } from '@alidade/math';
import type { Quaternion, Vec3 } from '@alidade/math';
import { describe, expect, it } from 'vitest';
import { ERROR_FORMS, RATE_ERRORS, attitudeError, attitudePenalty, errorMotion, solveTracking } from './index.ts';
import type { TrackingProblem, TrackingSolution } from './index.ts';

const diagonal = (x: number, y = x, z = x) => [x, 0, 0, 0, y, 0, 0, 0, z];
const AXES = [0, 3, 6].map((row) => vec3.at(mat3.IDENTITY, row));

/** Section 4.3 and tables 4 and 5 of Bani Younes and Mortari: a half turn, from a tumble to rest. */
const PAPER: TrackingProblem = {
  inertia: diagonal(86.215, 85.07, 113.565),
  durationS: 25,
  definition: 'transported',
  error: ERROR_FORMS['modified-rodrigues'].toQuaternion(vec3.unit([1, 1, 1])),
  rateError: [-0.1, -0.2, -0.3],
  referenceRate: vec3.ZERO,
  weights: { attitude: 1, rate: mat3.IDENTITY, torque: mat3.IDENTITY },
};

const MOVING: TrackingProblem = {
  inertia: [12, 1, -2, 1, 20, 0.5, -2, 0.5, 16],
  durationS: 30,
  definition: 'transported',
  error: quat.fromRotationVector([1.2, -0.9, 1.1]),
  rateError: [0.02, 0.05, -0.03],
  referenceRate: [0.03, -0.06, 0.04],
  weights: { attitude: 2, rate: [9, 2, 0, 2, 5, 0, 0, 0, 14], torque: [1, 0.2, 0, 0.2, 2, 0, 0, 0, 0.5] },
};

const referenceAt = (problem: TrackingProblem, t: number) =>
  quat.fromRotationVector(vec3.scale(problem.referenceRate, t));
const attitudeAt = (problem: TrackingProblem, solution: TrackingSolution, t: number) =>
  quat.multiply(referenceAt(problem, t), solution.at(t).error);

/** Eq. 79 for any path, with its rate and torque from differences and Euler's equations. It knows nothing of costates. */
function costOf(problem: TrackingProblem, path: (t: number) => Quaternion): number {
  const h = 2e-3;
  const rateAt = (t: number) => vec3.scale(quat.difference(path(t - h), path(t + h)), 1 / (2 * h));
  const errorCost = (weights: NonNullable<TrackingProblem['finalWeights']>, t: number) => {
    const error = attitudeError(path(t), referenceAt(problem, t));
    const { rateError } = errorMotion(problem.definition, error, rateAt(t), problem.referenceRate);
    const penalty = Math.sin(vec3.norm(quat.toRotationVector(error)) / 2) ** 2;
    return (weights.attitude * penalty + vec3.dot(rateError, mat3.apply(weights.rate, rateError))) / 2;
  };
  const steps = 600;
  let sum = 0;
  for (let k = 0; k <= steps; k++) {
    const t = (problem.durationS * k) / steps;
    const acceleration = vec3.scale(vec3.sub(rateAt(t + h), rateAt(t - h)), 1 / (2 * h));
    const spin = vec3.cross(rateAt(t), mat3.apply(problem.inertia, rateAt(t)));
    const torque = vec3.add(mat3.apply(problem.inertia, acceleration), spin);
    const running = errorCost(problem.weights, t) + vec3.dot(torque, mat3.apply(problem.weights.torque, torque)) / 2;
    sum += (k === 0 || k === steps ? 1 : 2 + 2 * (k % 2)) * running;
  }
  const final = problem.finalWeights ? errorCost(problem.finalWeights, problem.durationS) : 0;
  return (sum * problem.durationS) / steps / 3 + final;
}

describe.each([
  { name: "the paper's example", problem: PAPER },
  ...RATE_ERRORS.flatMap((definition) => [
    { name: `a turning reference, ${definition}`, problem: { ...MOVING, definition } },
    {
      name: `a free end, ${definition}`,
      problem: { ...MOVING, definition, durationS: 12, finalWeights: { attitude: 30, rate: diagonal(100, 300, 50) } },
    },
  ]),
])('optimal tracking of $name', ({ problem }: { problem: TrackingProblem }) => {
  const [solution] = solveTracking(problem, ['shorter']);
  const { durationS } = problem;

  it('gives a torque that flies a rigid body along the plan', () => {
    const [a, b, c] = [0, 3, 6].map((row) => vec3.at(problem.inertia, row));
    const adjugate = mat3.fromRows(vec3.cross(b, c), vec3.cross(c, a), vec3.cross(a, b));
    const rateOf = (momentum: Vec3) => vec3.scale(mat3.apply(adjugate, momentum), 1 / vec3.dot(a, vec3.cross(b, c)));
    const body = new Dop853(
      {
        dimension: 7,
        controlled: 7,
        tolerances: (_y, out) => void out.fill(1e-12),
        derivative(t, y, out) {
          const rate = rateOf(vec3.at(y, 4));
          out.set(quat.multiply(quat.at(y), [...vec3.scale(rate, 0.5), 0]));
          out.set(vec3.sub(solution.at(t).torque, vec3.cross(rate, vec3.at(y, 4))), 4);
        },
      },
      0.1,
    );
    const offset = errorMotion(problem.definition, problem.error, vec3.ZERO, problem.referenceRate).rateError;
    body.restart(
      0,
      Float64Array.of(...problem.error, ...mat3.apply(problem.inertia, vec3.sub(problem.rateError, offset))),
    );
    while (body.t < durationS) {
      body.propose(durationS);
      body.accept();
    }
    const goal = problem.finalWeights ? attitudeAt(problem, solution, durationS) : referenceAt(problem, durationS);
    const goalRate = problem.finalWeights ? solution.at(durationS).rate : problem.referenceRate;
    expect(vec3.norm(quat.difference(quat.at(body.y), goal))).toBeLessThan(1e-9);
    expect(vec3.distance(rateOf(vec3.at(body.y, 4)), goalRate)).toBeLessThan(1e-10);
  });

  it('costs what it says, and less than the paths beside it', () => {
    const cost = costOf(problem, (t) => attitudeAt(problem, solution, t));
    expect(Math.abs(cost / solution.cost - 1)).toBeLessThan(1e-6);
    for (const axis of AXES) {
      for (const power of [0, 1, 3]) {
        const bump = (s: number) => s ** (2 + power) * (problem.finalWeights ? 1 : 16 * (1 - s) ** 2);
        const [above, below] = [1e-3, -1e-3].map(
          (size) =>
            costOf(problem, (t) =>
              quat.turn(attitudeAt(problem, solution, t), vec3.scale(axis, size * bump(t / durationS))),
            ) - cost,
        );
        expect(Math.min(above, below)).toBeGreaterThan(0);
        // The parabola through the three costs has its lowest point within 1e-5 rad of the plan.
        expect(Math.abs(above - below) / (above + below)).toBeLessThan(0.02);
      }
    }
  });
});

describe('optimal tracking', () => {
  const rest = { ...PAPER, rateError: vec3.ZERO, error: quat.fromRotationVector([0, 0, 100 * DEGREE]) };

  it('of least torque for a round body is the cubic, either way round', () => {
    const solutions = solveTracking(
      { ...rest, inertia: diagonal(113.565), weights: { ...PAPER.weights, attitude: 0, rate: diagonal(0) } },
      ['longer', 'shorter'],
    );
    expect(solutions.map(({ way }) => way)).toEqual(['shorter', 'longer']);
    [100 * DEGREE, -260 * DEGREE].forEach((angle, k) => {
      expect(solutions[k].cost / ((6 * (113.565 * angle) ** 2) / 25 ** 3)).toBeCloseTo(1, 9);
      expect(solutions[k].at(0).torque[2]).toBeCloseTo((-6 * 113.565 * angle) / 25 ** 2, 9);
    });
  });

  it("of a small error over a long time costs what Riccati's equation says", () => {
    const [inertia, angle, q, r] = [113.565, 1e-4, 1 / 4, 1];
    const [solution] = solveTracking({ ...rest, error: quat.fromRotationVector([0, 0, angle]), durationS: 3000 }, [
      'shorter',
    ]);
    const gain = Math.sqrt(q * (r + 2 * inertia * Math.sqrt(q)));
    expect(solution.cost / ((gain * angle ** 2) / 2)).toBeCloseTo(1, 6);
  });

  // SciPy's least_squares found these costs directly, with the rotation vector as a polynomial of degree 19.
  it("of the paper's example costs what a direct search finds", () => {
    expect(solveTracking(PAPER, ['shorter'])[0].cost).toBeCloseTo(50.575189414, 8);
  });

  it.each([
    { inertia: diagonal(10, 10, 20), cost: 2.322727 },
    { inertia: diagonal(5, 10, 14), cost: 1.276072 },
  ])('of a half turn about the greatest inertia passes over the plain turn, which is a saddle', ({ inertia, cost }) => {
    const weights = { ...PAPER.weights, attitude: 0, rate: diagonal(0) };
    const [solution] = solveTracking({ ...rest, inertia, weights, durationS: 20, error: [0, 0, 1, 0] }, ['shorter']);
    expect(solution.cost).toBeCloseTo(cost, 5);
    expect(solution.cost).toBeLessThan((0.9 * 6 * (inertia[8] * Math.PI) ** 2) / 20 ** 3);
  });

  it('refuses matrices and durations that it cannot use', () => {
    const solve = (changes: Partial<TrackingProblem>) => () => solveTracking({ ...PAPER, ...changes }, ['shorter']);
    expect(solve({ inertia: diagonal(1, -1, 1) })).toThrow(/inertiaKgM2: .*positive definite/);
    expect(solve({ inertia: [2, 1, 0, 0, 2, 0, 0, 0, 2] })).toThrow(/symmetric/);
    expect(solve({ weights: { ...PAPER.weights, torque: diagonal(0) } })).toThrow(/weights.torque/);
    expect(solve({ durationS: 1e6 })).toThrow(/time constant/);
  });

  it("has the penalty of table 3's rows", () => {
    const error = MOVING.error;
    const c = ERROR_FORMS.dcm.fromQuaternion(error);
    const [t1, t2, t3] = ERROR_FORMS['euler-313'].fromQuaternion(error);
    const k = ERROR_FORMS['cayley-klein'].fromQuaternion(error);
    for (const row of [
      (3 - c[0] - c[4] - c[8]) / 4,
      (3 - (1 + Math.cos(t2)) * Math.cos(t1 + t3) - Math.cos(t2)) / 4,
      1 - (k[0] + k[6]) ** 2 / 4,
    ]) {
      expect(attitudePenalty(error)).toBeCloseTo(row, 14);
    }
  });
});
