import { DEGREE, Dop853, mat3, quat, seededRandom, vec3 } from '@alidade/math';
import type { Quaternion, Vec3 } from '@alidade/math';
import { describe, expect, it } from 'vitest';
import {
  ERROR_FORMS,
  EULER_SEQUENCES,
  RATE_ERRORS,
  attitudeError,
  errorMotion,
  eulerRates,
  fromEuler,
  rateErrorDerivative,
  toEuler,
} from './index.ts';

// Table 1 of Bani Younes and Mortari.
const RATE: Vec3 = [0.7972, 0.5202, 0.3064];
const REFERENCE_RATE: Vec3 = [0.7931, 0.5898, 0.1521];
const START = quat.normalise([-0.3112, -0.2937, 0.5374, -0.7267]);
const REFERENCE_START = quat.normalise([-0.0104, -0.8248, 0.4319, 0.3647]);

const errorAt = (t: number) =>
  attitudeError(quat.turn(START, vec3.scale(RATE, t)), quat.turn(REFERENCE_START, vec3.scale(REFERENCE_RATE, t)));
const angleOf = (q: Quaternion) => vec3.norm(quat.toRotationVector(q));
const worst = (a: readonly number[], b: readonly number[]) => Math.max(...a.map((value, i) => Math.abs(value - b[i])));

describe.each(Object.entries(ERROR_FORMS))('the error as %s', (_, form) => {
  it.each(RATE_ERRORS)(
    "follows table 1's motion when its kinematics are integrated, with the %s rate error",
    (definition) => {
      const dimension = form.components.length;
      const integrator = new Dop853(
        {
          dimension,
          controlled: dimension,
          tolerances: (_y, out) => void out.fill(1e-13),
          derivative(_t, y, out) {
            const motion = errorMotion(definition, quat.normalise(form.toQuaternion([...y])), RATE, REFERENCE_RATE);
            out.set(form.rates([...y], motion));
          },
        },
        0.01,
      );
      integrator.restart(0, Float64Array.from(form.fromQuaternion(errorAt(0))));
      for (const [t, degrees] of [
        [0, 155.454955],
        [1, 164.549214],
        [5, 148.543822],
        [10, 155.697795],
      ]) {
        while (integrator.t < t) {
          integrator.propose(t);
          integrator.accept();
        }
        const error = form.toQuaternion([...integrator.y]);
        expect(Math.abs(angleOf(error) / DEGREE - degrees)).toBeLessThan(1e-5);
        expect(vec3.norm(quat.difference(error, errorAt(t)))).toBeLessThan(1e-9);
      }
    },
  );
});

describe('the forms', () => {
  it("follow the paper's conventions", () => {
    expect(worst(errorAt(0), [0.1953517, -0.5776925, 0.7634963, 0.2125618])).toBeLessThan(1e-7);
    const [c, estimate] = [START, REFERENCE_START].map((q) => mat3.transpose(quat.toMatrix(q)));
    const product = Array.from(mat3.product(c, mat3.transpose(estimate)));
    expect(worst(ERROR_FORMS.dcm.fromQuaternion(errorAt(0)), product)).toBeLessThan(1e-15);
    expect(ERROR_FORMS['cayley-klein'].fromQuaternion([1, 2, 3, 4])).toEqual([4, 3, -2, 1, 2, 1, 4, -3]);
    const turn = quat.fromRotationVector([0, 1, 0]);
    expect(worst(ERROR_FORMS.rodrigues.fromQuaternion(turn), [0, Math.tan(0.5), 0])).toBeLessThan(1e-15);
    expect(worst(ERROR_FORMS['modified-rodrigues'].fromQuaternion(turn), [0, Math.tan(0.25), 0])).toBeLessThan(1e-15);
  });

  it('give no number where they are singular', () => {
    const motion = errorMotion('transported', quat.IDENTITY, RATE, REFERENCE_RATE);
    expect(ERROR_FORMS.rodrigues.fromQuaternion(quat.fromRotationVector([Math.PI, 0, 0]))).toEqual([NaN, NaN, NaN]);
    expect(ERROR_FORMS['axis-angle'].fromQuaternion(quat.IDENTITY)).toEqual([NaN, NaN, NaN, 0]);
    expect(ERROR_FORMS['euler-313'].rates([0.3, 0, 0], motion)).toEqual([NaN, NaN, NaN]);
    expect(ERROR_FORMS['euler-321'].rates([0.3, Math.PI / 2, 0], motion)).toEqual([NaN, NaN, NaN]);
  });
});

describe('Euler angles', () => {
  it.each(EULER_SEQUENCES)(
    '%s are the product of three turns, and come back from it, at gimbal lock too',
    (sequence) => {
      const random = seededRandom(1);
      const turns = [mat3.turnX, mat3.turnY, mat3.turnZ];
      const lowest = sequence[0] === sequence[2] ? 0 : -Math.PI / 2;
      for (let run = 0; run < 200; run++) {
        const fraction = [random.uniform(), random.uniform(), 0, 1][run % 4];
        const angles: Vec3 = [6 * random.uniform() - 3, lowest + Math.PI * fraction, 6 * random.uniform() - 3];
        const q = quat.fromMatrix(
          mat3.transpose(mat3.product(...[2, 1, 0].map((k) => turns[+sequence[k] - 1](angles[k])))),
        );
        const found = toEuler(sequence, q);
        expect(vec3.norm(quat.difference(q, fromEuler(sequence, found)))).toBeLessThan(1e-14);
        if (run % 4 < 2) expect(worst(found, angles)).toBeLessThan(1e-12);
        else expect(Math.abs(found[2])).toBe(0);
      }
    },
  );

  it("have the rates of table A1's 3-1-3", () => {
    const [s2, c2, s3, c3] = [Math.sin(0.7), Math.cos(0.7), Math.sin(-1.1), Math.cos(-1.1)];
    const printed = vec3.scale(mat3.apply([s3, c3, 0, s2 * c3, -s2 * s3, 0, -c2 * s3, -c2 * c3, s2], RATE), 1 / s2);
    expect(worst(eulerRates('313', [0.2, 0.7, -1.1], RATE), printed)).toBeLessThan(1e-15);
  });
});

it.each(RATE_ERRORS)('the %s rate error changes as central differences say', (definition) => {
  const acceleration: Vec3 = [0.1, -0.3, 0.2];
  const reference = { rate: REFERENCE_RATE, acceleration: [-0.2, 0.1, 0.4] } as const;
  const rateErrorAt = (t: number) =>
    errorMotion(
      definition,
      errorAt(t),
      vec3.add(RATE, vec3.scale(acceleration, t)),
      vec3.add(REFERENCE_RATE, vec3.scale(reference.acceleration, t)),
    ).rateError;
  const slope = vec3.scale(vec3.sub(rateErrorAt(1e-5), rateErrorAt(-1e-5)), 1 / 2e-5);
  expect(
    worst(rateErrorDerivative(definition, errorAt(0), rateErrorAt(0), acceleration, reference), slope),
  ).toBeLessThan(1e-9);
});
